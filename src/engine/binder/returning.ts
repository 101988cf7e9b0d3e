import type { ReturningClause } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import type { RelationRange, Returning } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import type { Relation } from '../schema/relation.ts';
import { withKnownType } from './coerce.ts';
import { startOfNode } from './location.ts';
import { namedRowItem } from './name-items.ts';
import { findItem } from './name-lookup.ts';
import type { Scope } from './scope.ts';
import { bindTargets } from './targets.ts';

export function bindReturning(
  scope: Scope,
  target: RelationRange,
  relation: Relation,
  clause: ReturningClause | undefined,
  place: 'returning' | 'mergeReturning' = 'returning',
): Returning | undefined {
  if (!clause) return undefined;
  const rows = { old: { id: scope.binding.newId(), name: 'old' }, new: { id: scope.binding.newId(), name: 'new' } };
  const named = new Set<'old' | 'new'>();
  const bringIntoSight = (which: 'old' | 'new', name: string) => {
    rows[which].name = name;
    named.add(which);
    scope.addRange({ ...target, id: rows[which].id, name });
    scope.items = [...scope.items, namedRowItem(scope, rows[which].id, name, relation)];
  };
  for (const { option, value = '', location } of nodesOf(clause.options, 'ReturningOption')) {
    const which = option === 'RETURNING_OPTION_NEW' ? 'new' : 'old';
    if (named.has(which))
      throw new PgError('syntax_error', `${which.toUpperCase()} cannot be specified multiple times`, { location });
    if (findItem(scope, [value], location)) {
      throw new PgError('duplicate_alias', `table name "${value}" specified more than once`, { location });
    }
    bringIntoSight(which, value);
  }
  // The default names give way to any other use of them, such as a rule's own OLD and NEW.
  for (const which of ['old', 'new'] as const) {
    if (!named.has(which) && !findItem(scope, [which], undefined)) bringIntoSight(which, which);
  }
  const targets = scope
    .at(place, () => bindTargets(scope, clause.exprs))
    .map((output) => ({ ...output, expression: withKnownType(scope.session, output.expression) }));
  if (targets.length > 0) return { targets, ...rows };
  throw new PgError('syntax_error', 'RETURNING must have at least one column', {
    location: startOfNode(clause.exprs?.[0]),
  });
}
