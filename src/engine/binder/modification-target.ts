import type { RangeVar } from 'libpg-query';
import { PgError } from '../errors.ts';
import { bindRelation } from './from-relation.ts';
import type { Scope } from './scope.ts';

/** The table that a statement writes. A WITH item of the same name does not hide it. */
export function bindTarget(scope: Scope, rangeVar: RangeVar = {}): ReturnType<typeof bindRelation> {
  const { schemaname, relname = '' } = rangeVar;
  if (!schemaname && scope.binding.environment.rowSets?.has(relname)) {
    throw new PgError('feature_not_supported', `relation "${relname}" cannot be the target of a modifying statement`);
  }
  return bindRelation(scope, rangeVar);
}
