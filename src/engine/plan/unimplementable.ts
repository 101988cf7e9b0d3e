/** Queries for which PostgreSQL has no method. This engine could run them, but code that is tested on it must not rely on that. */
import type { Expression, Typed } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { ACCESS_METHOD } from '../facts/oids.ts';
import type { Catalog } from '../schema/catalog.ts';
import { baseType, defaultOperatorClass, elementTypeOf, fieldsOf } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { overlaps } from './columns.ts';
import type { GroupBy, Join } from './operators.ts';
import { columnsOf, outputsOf } from './properties.ts';

function isHashable(catalog: Catalog, type: Oid): boolean {
  const element = elementTypeOf(catalog, baseType(catalog, type));
  const parts = element
    ? [element]
    : (fieldsOf(catalog, type)?.flatMap((field) => (field.dropped ? [] : field.type)) ?? []);
  return (
    defaultOperatorClass(catalog, type, ACCESS_METHOD.hash) !== undefined &&
    parts.every((part) => isHashable(catalog, part))
  );
}

export function requireHashableRecursion(catalog: Catalog, columns: readonly Typed[]): void {
  if (columns.every(({ type }) => isHashable(catalog, type))) return;
  throw new PgError('feature_not_supported', 'could not implement recursive UNION', {
    detail: 'All column datatypes must be hashable.',
  });
}

/** A set's keys must all be sortable, or all hashable; and only sorting serves an aggregate that orders its input. */
export function requireGroupable(catalog: Catalog, { keys, aggregates, groupingSets }: GroupBy): void {
  const mayHash = aggregates.every(({ call }) => !call.distinct && call.orderBy.length === 0);
  const isGroupable = (types: readonly Oid[]) =>
    types.every((type) => defaultOperatorClass(catalog, type, ACCESS_METHOD.btree)) ||
    (mayHash && types.every((type) => isHashable(catalog, type)));
  const sets = groupingSets?.sets ?? [[...keys.keys()]];
  if (sets.every((set) => isGroupable(set.map((position) => keys[position].column.type)))) return;
  throw new PgError('feature_not_supported', 'could not implement GROUP BY', {
    detail: 'Some of the datatypes only support hashing, while others only support sorting.',
  });
}

export function requireFullJoinKey(catalog: Catalog, { left, right, conditions }: Join): void {
  const sides = [outputsOf(left), outputsOf(right)];
  const sideOf = (operand: Expression) => sides.map((side) => overlaps(columnsOf(operand), side)).join();
  const isKey = (condition: Expression) => {
    if (condition.kind !== 'operator') return false;
    const { canHash, canMerge } = catalog.get('operator', condition.operator);
    return (
      (canHash || canMerge) &&
      !condition.args.map(sideOf).includes('true,true') &&
      sideOf(condition.args[0]) !== sideOf(condition.args[1])
    );
  };
  if (conditions.some(isKey) || conditions.every(({ kind }) => kind === 'constant')) return;
  throw new PgError(
    'feature_not_supported',
    'FULL JOIN is only supported with merge-joinable or hash-joinable join conditions',
  );
}
