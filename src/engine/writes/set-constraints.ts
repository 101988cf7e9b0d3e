import { type ConstraintsSetStmt, nodesOf, type RangeVar } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Command } from '../runtime/statement.ts';
import type { Constraint } from '../schema/relation.ts';
import { lookupNamespace, qualifiedName, rangeVarNames, searchPath } from '../schema/search-path.ts';
import type { Oid } from '../types/datum.ts';
import { setTiming } from './after-events.ts';

/** Every constraint of that name in the first schema that has one. */
function findConstraints(session: Session, rangeVar: RangeVar): Constraint[] {
  const { catalog } = session;
  const { schema, name } = qualifiedName(session, rangeVarNames(rangeVar));
  const namespaces = schema === undefined ? searchPath(session).namespaces : [lookupNamespace(session, schema)];
  const namespaceOf = ({ subject, onDomain }: Constraint) =>
    catalog.get(onDomain ? 'type' : 'relation', subject).namespace;
  for (const namespace of namespaces) {
    const found = catalog.named('constraint', name).filter((constraint) => namespaceOf(constraint) === namespace);
    if (found.length > 0) return found;
  }
  throw new PgError('undefined_object', `constraint "${name}" does not exist`);
}

function withCopies(session: Session, { oid }: Constraint): Oid[] {
  return [oid, ...session.catalog.linked('constraint', 'parent', oid).flatMap((copy) => withCopies(session, copy))];
}

export const setConstraints: Command<ConstraintsSetStmt> = {
  *run({ constraints, deferred = false }, { session, topLevel }) {
    if (topLevel && !session.inTransactionBlock) {
      session.notice('SET CONSTRAINTS can only be used in transaction blocks', {
        severity: 'WARNING',
        condition: 'no_active_sql_transaction',
      });
    }
    const named = nodesOf(constraints, 'RangeVar').flatMap((rangeVar) => findConstraints(session, rangeVar));
    const rigid = named.find(({ deferrable }) => !deferrable);
    if (deferred && rigid) throw new PgError('wrong_object_type', `constraint "${rigid.name}" is not deferrable`);
    const oids = named.flatMap((constraint) => withCopies(session, constraint));
    yield* setTiming(session, constraints ? oids : 'all', deferred);
    return { command: 'SET CONSTRAINTS' };
  },
};
