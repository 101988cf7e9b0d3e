import type { Node } from 'libpg-query';
import { itemsOf } from '../../sql/index.ts';
import type { Expression } from '../bound/expression.ts';
import type { ValuesRange } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { unifyValues } from './common-type.ts';
import { startOf } from './location.ts';
import type { Scope } from './scope.ts';
import { bindExpressionList } from './targets.ts';

export function bindValuesRows(scope: Scope, lists: readonly Node[], allowDefault: boolean): Expression[][] {
  const rows = scope.at('values', () => lists.map((list) => bindExpressionList(scope, itemsOf(list), allowDefault)));
  const uneven = rows.find((row) => row.length !== rows[0].length);
  if (uneven)
    throw new PgError('syntax_error', 'VALUES lists must all be the same length', { location: startOf(uneven[0]) });
  return rows;
}

export function valuesRange(
  scope: Scope,
  rows: ValuesRange['rows'],
  types: readonly Omit<ValuesRange['columns'][number], 'name'>[],
) {
  const columns = types.map(({ type, typmod, collation }, index) => ({
    name: `column${index + 1}`,
    type,
    typmod,
    collation,
  }));
  return scope.addRange<ValuesRange>({ kind: 'values', id: scope.binding.newId(), name: '*VALUES*', columns, rows });
}

export function bindValues(scope: Scope, lists: readonly Node[]): ValuesRange {
  const written = bindValuesRows(scope, lists, false);
  const columnAt = (index: number) => written.map((row) => row[index]);
  const columns = written[0].map((_, index) => unifyValues(scope.session, columnAt(index), 'VALUES'));
  const rows = written.map((_, index) => columns.map(({ values }) => values[index]));
  const types = columns.map(({ result }) => result);
  return valuesRange(scope, rows, types);
}
