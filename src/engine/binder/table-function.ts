/** JSON_TABLE and XMLTABLE are bound as a function in FROM: `unnest` over an intrinsic that gives all the rows. */
import type { Alias } from 'libpg-query';
import { typed } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { RecordField } from '../types/datum.ts';
import type { BoundFromItem } from './from-relation.ts';
import { rangeBase, rangeItem } from './name-items.ts';
import type { Scope } from './scope.ts';

interface RowSource {
  readonly name: string;
  readonly args: readonly Expression[];
  readonly options: { readonly fields: readonly RecordField[] };
}

export function bindTableFunction(
  scope: Scope,
  keyword: string,
  { alias, lateral = false }: { alias?: Alias; lateral?: boolean },
  bindSource: () => RowSource,
): BoundFromItem {
  scope.lateralActive = true;
  const source = scope.at('fromFunction', bindSource);
  scope.lateralActive = false;
  const resultFields = source.options.fields.map(({ name, type, typmod, collation }) => ({
    name,
    type,
    typmod,
    collation,
  }));
  const named = alias?.colnames?.length ?? 0;
  if (named > resultFields.length) {
    const counts = `${resultFields.length} columns available but ${named} columns specified`;
    throw new PgError('invalid_column_reference', `${keyword.toUpperCase()} function has ${counts}`);
  }
  const rows: Expression = { kind: 'intrinsic', ...source, volatility: 's', ...typed(TYPE._record) };
  const unnest = required(
    scope.catalog.named('routine', 'unnest').find(({ source }) => source === 'array_unnest'),
    'unnest',
  );
  const invocation = { routine: unnest.oid, args: [rows], inputCollation: 0, returnsSet: true, variadicArray: false };
  const call: Expression = { kind: 'call', syntax: 'sql', ...invocation, resultFields, ...typed(TYPE.record) };
  const fields = resultFields.map((field, index) => ({ ...field, attnum: index + 1 }));
  const item = scope.addRange({
    kind: 'function',
    ...rangeBase(scope, keyword, resultFields, alias),
    functions: [{ call, fields, defined: false }],
    ordinality: false,
    lateral,
  });
  return { item, names: [rangeItem(scope, item)] };
}
