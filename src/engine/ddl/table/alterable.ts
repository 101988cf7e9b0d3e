import { PgError } from '../../errors.ts';
import { callStackOf } from '../../routines/call-stack.ts';
import type { Session } from '../../runtime/session.ts';
import type { LockMode } from '../../runtime/transaction.ts';
import { requireOwner } from '../../schema/privileges.ts';
import type { Relation, Table } from '../../schema/relation.ts';
import { childrenOf, descendantsOf } from '../../schema/table-info.ts';
import { hasPendingTriggers } from '../../writes/after-events.ts';
import type { SchemaChange } from '../schema-change.ts';

export const isOthersTemporary = (session: Session, relation: Relation): boolean =>
  relation.persistence === 'temporary' && relation.namespace !== session.temporaryNamespace();

/** Locks keep other sessions away; this keeps a session from changing a relation under its own work. */
export function requireIdle(session: Session, relation: Relation, command: string): void {
  const refuse = (reason: string) =>
    new PgError('object_in_use', `cannot ${command} "${relation.name}" because ${reason}`);
  const isInUse = session.cursors.uses(relation.oid) || callStackOf(session).uses(relation.oid);
  if (isInUse) throw refuse('it is being used by active queries in this session');
  if (hasPendingTriggers(session, relation.oid)) throw refuse('it has pending trigger events');
}

function claimChildren(change: SchemaChange, children: Table[], mode: LockMode): Table[] {
  for (const child of children) {
    change.lock(child.oid, mode);
    if (isOthersTemporary(change.session, child)) {
      throw new PgError('feature_not_supported', 'cannot alter temporary tables of other sessions');
    }
    requireIdle(change.session, child, 'ALTER TABLE');
    requireOwner(change.session, child);
  }
  return children;
}

export function alterableChildren(change: SchemaChange, table: Relation, mode: LockMode = 'accessExclusive'): Table[] {
  return claimChildren(change, childrenOf(change.catalog, table.oid), mode);
}

export function alterableDescendants(
  change: SchemaChange,
  table: Relation,
  mode: LockMode = 'accessExclusive',
): Table[] {
  return table.form === 'table' ? claimChildren(change, descendantsOf(change.catalog, table), mode) : [];
}
