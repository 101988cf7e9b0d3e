/** A name in FROM: a WITH item, a transition table, or a relation. */
import type { RangeTableSample, RangeVar } from 'libpg-query';
import { stringsOf } from '../../sql/index.ts';
import type { FromItem, RelationRange } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Relation } from '../schema/relation.ts';
import { findRelation, rangeVarNames } from '../schema/search-path.ts';
import { coerceArgument } from './coerce.ts';
import { rangeBase, rangeColumnsOf, rangeItem, relationItem } from './name-items.ts';
import type { NameItem, Scope } from './scope.ts';

export interface BoundFromItem {
  readonly item: FromItem;
  /** The last one holds the item's own columns. */
  readonly names: readonly NameItem[];
}

function missingRelation(scope: Scope, rangeVar: RangeVar): PgError {
  const { relname = '', schemaname, location } = rangeVar;
  const message = `relation "${rangeVarNames(rangeVar).slice(-2).join('.')}" does not exist`;
  if (schemaname || !scope.levels().some((level) => level.laterCommonTables.includes(relname))) {
    return new PgError('undefined_table', message, { location });
  }
  return new PgError('undefined_table', message, {
    detail: `There is a WITH item named "${relname}", but it cannot be referenced from this part of the query.`,
    hint: 'Use WITH RECURSIVE, or re-order the WITH items to remove forward references.',
    location,
  });
}

export function bindRelation(
  scope: Scope,
  rangeVar: RangeVar,
): { range: RelationRange; relation: Relation; name: NameItem } {
  const relation = findRelation(scope.session, rangeVar);
  if (!relation) throw missingRelation(scope, rangeVar);
  if (relation.form === 'index' || relation.form === 'composite') {
    throw new PgError('wrong_object_type', `cannot open relation "${relation.name}"`, {
      detail: `This operation is not supported for ${relation.form === 'index' ? 'indexes' : 'composite types'}.`,
      location: rangeVar.location,
    });
  }
  const base = rangeBase(scope, relation.name, rangeColumnsOf(relation), rangeVar.alias);
  const range = scope.addRange({
    kind: 'relation',
    ...base,
    relation: relation.oid,
    descendants: rangeVar.inh ?? false,
  });
  return { range, relation, name: relationItem(scope, range, relation) };
}

export function bindNamedItem(scope: Scope, rangeVar: RangeVar): BoundFromItem {
  const { relname = '', schemaname, alias, location } = rangeVar;
  const commonTables = schemaname ? [] : scope.levels().flatMap((level) => level.commonTables);
  const table = commonTables.find(({ name }) => name === relname);
  if (table) {
    if (!table.columns) {
      throw new PgError('feature_not_supported', `WITH query "${relname}" does not have a RETURNING clause`, {
        location,
      });
    }
    const base = rangeBase(scope, relname, table.columns, alias);
    const item = scope.addRange({ kind: 'commonTable', ...base, table: table.id, selfReference: !table.bound });
    const name = rangeItem(scope, item);
    // Inside its own query, `*` leaves out the columns that SEARCH and CYCLE add.
    return { item, names: [table.bound ? name : { ...name, starWidth: table.ownWidth }] };
  }
  const rowSet = schemaname ? undefined : scope.binding.environment.rowSets?.get(relname);
  if (rowSet) {
    const item = scope.addRange({ kind: 'rowSet', ...rangeBase(scope, relname, rowSet, alias), rowSet: relname });
    return { item, names: [rangeItem(scope, item)] };
  }
  const { range, name } = bindRelation(scope, rangeVar);
  return { item: range, names: [name] };
}

export function bindSampledItem(scope: Scope, node: RangeTableSample): BoundFromItem {
  const { args = [], repeatable, location } = node;
  const rangeVar = node.relation && 'RangeVar' in node.relation ? node.relation.RangeVar : {};
  const { item, names } = bindNamedItem(scope, rangeVar);
  const form = item.kind === 'relation' && scope.catalog.get('relation', item.relation).form;
  if (item.kind !== 'relation' || (form !== 'table' && form !== 'materializedView')) {
    throw new PgError(
      'feature_not_supported',
      'TABLESAMPLE clause can only be applied to tables and materialized views',
      {
        location: rangeVar.location,
      },
    );
  }
  const method = stringsOf(node.method)
    .join('.')
    .replace(/^pg_catalog\./, '');
  if (method !== 'system' && method !== 'bernoulli') {
    throw new PgError('undefined_object', `tablesample method ${method} does not exist`, { location });
  }
  if (args.length !== 1) {
    const message = `tablesample method ${method} requires 1 argument, not ${args.length}`;
    throw new PgError('invalid_tablesample_argument', message, { location });
  }
  const percent = coerceArgument(scope.session, scope.bindAt('fromFunction', args[0]), TYPE.float4, 'TABLESAMPLE');
  const seed =
    repeatable && coerceArgument(scope.session, scope.bindAt('fromFunction', repeatable), TYPE.float8, 'REPEATABLE');
  return { item: { ...item, sample: { method, percent, seed } }, names };
}
