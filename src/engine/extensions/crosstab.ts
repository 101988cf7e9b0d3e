/** The pivot tables of tablefunc. Values pass through their text form into the columns that the call defines. */
import { PgError } from '../errors.ts';
import type { CallSite, FunctionFamily, Implementation } from '../functions/implementation.ts';
import { type QueryResult, runQueryArgument } from '../functions/query-argument.ts';
import type { Session } from '../runtime/session.ts';
import { fieldsOf } from '../schema/type-info.ts';
import type { RecordField } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';

type TextRow = (string | null)[];
type Fields = readonly RecordField[];

const badSource = (query: string, detail: string) =>
  new PgError('invalid_parameter_value', `invalid crosstab ${query} query`, { detail });
const badResult = (detail: string) => new PgError('datatype_mismatch', 'invalid crosstab return type', { detail });

const textRows = (session: Session, { columns, rows }: QueryResult): TextRow[] =>
  rows.map((row) =>
    row.map((value, index) => (value === null ? null : behaviourOf(session, columns[index].type).format(value))),
  );

/** Consecutive rows with the same first column. */
function groupsOf(rows: readonly TextRow[]): TextRow[][] {
  const groups: TextRow[][] = [];
  for (const row of rows) {
    const last = groups.at(-1);
    if (last?.[0][0] === row[0]) last.push(row);
    else groups.push([row]);
  }
  return groups;
}

function byPosition(session: Session, [name, ...columns]: Fields, source: QueryResult): TextRow[] {
  const { rows } = source;
  const types = source.columns.map(({ type }) => type);
  if (rows.length === 0) return [];
  if (types.length !== 3)
    throw badSource('source data', 'The query must return 3 columns: row_name, category, and value.');
  if (columns.length === 0) throw badResult('Return row must have at least two columns.');
  if (name.type !== types[0] || columns.some(({ type }) => type !== types[2]))
    throw badResult('The types of the source row_name and value must be those of the return row.');
  return groupsOf(textRows(session, source)).map((group) => [group[0][0], ...group.map(([, , value]) => value)]);
}

function byCategory(session: Session, fields: Fields, source: QueryResult, listed: QueryResult): TextRow[] {
  if (listed.columns.length !== 1) throw badSource('categories', 'The query must return one column.');
  const categories = textRows(session, listed).flat();
  if (categories.includes(null))
    throw new PgError('null_value_not_allowed', 'crosstab category value must not be null');
  if (new Set(categories).size < categories.length) throw new PgError('duplicate_object', 'duplicate category name');
  if (source.rows.length === 0) return [];
  if (categories.length === 0)
    throw new PgError('cardinality_violation', 'crosstab categories query must return at least one row');
  if (source.columns.length < 3) throw badSource('source data', 'The query must return at least 3 columns.');
  const width = source.columns.length - 2 + categories.length;
  if (fields.length !== width) throw badResult(`Return row must have ${width} columns, not ${fields.length}.`);
  return groupsOf(textRows(session, source)).map((group) => {
    const values = new Map(group.map((row) => [row.at(-2), row.at(-1)]));
    return [...group[0].slice(0, -2), ...categories.map((category) => values.get(category) ?? null)];
  });
}

/** A second argument that is a number is obsolete, and means nothing. */
const crosstab: Implementation = {
  kind: 'setTask',
  bind: ({ session, resultType, resultFields }: CallSite) =>
    function* (sql: string, categories?: string | number) {
      const fields = resultFields ?? fieldsOf(session.catalog, resultType);
      if (!fields)
        throw new PgError(
          'feature_not_supported',
          'function returning record called in context that cannot accept type record',
        );
      const source = yield* runQueryArgument(session, sql);
      const rows =
        typeof categories === 'string'
          ? byCategory(session, fields, source, yield* runQueryArgument(session, categories))
          : byPosition(session, fields, source);
      const parse = (text: string | null, { type, typmod }: RecordField) =>
        text === null ? null : behaviourOf(session, type).parse(text, typmod);
      return rows.map((row) => ({
        type: resultType,
        fields: resultFields,
        values: fields.map((field, index) => parse(row[index] ?? null, field)),
      }));
    },
};

export const crosstabFunctions: FunctionFamily = { crosstab, crosstab_hash: crosstab };
