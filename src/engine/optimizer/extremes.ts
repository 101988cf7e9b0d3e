import { BOOLEAN, constant } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { type GroupBy, mapped, type Operator, singleRow } from '../plan/operators.ts';
import { scalarSubplan } from '../plan/projection.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import { orderedAccess } from './access-paths.ts';
import type { Optimization } from './step.ts';

/** `min` and `max` over a table, as the first rows in the order of its indexes. */
export function extremesByIndex(
  optimization: Optimization,
  { input, keys, aggregates, groupingSets }: GroupBy,
): Operator | undefined {
  if (input.kind !== 'scan' || keys.length > 0 || groupingSets || aggregates.length === 0) return undefined;
  const computed = aggregates.map(({ column, call }) => {
    const { name, oid } = optimization.catalog.get('routine', call.routine);
    if (oid >= FIRST_USER_OID || (name !== 'min' && name !== 'max') || call.filter) return undefined;
    const [expression] = call.args;
    const isPresent: Expression = {
      kind: 'nullTest',
      operand: expression,
      negated: true,
      fieldwise: false,
      ...BOOLEAN,
    };
    const scan = { ...input, restrictions: [...input.restrictions, isPresent] };
    const access = orderedAccess(
      optimization,
      scan,
      [{ expression, descending: name === 'max', nullsFirst: name === 'max' }],
      1,
    );
    const first: Operator = { kind: 'limit', input: { ...scan, access }, count: constant(1, TYPE.int8) };
    return access && { column, expression: scalarSubplan(first, expression) };
  });
  return computed.every((item) => item !== undefined) ? mapped(singleRow(), computed) : undefined;
}
