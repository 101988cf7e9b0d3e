/** tablefunc's walk down a table of keys and parent keys. Its names are SQL text, as the manual says. */
import { quoteLiteral } from '../../sql/quote.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { CallSite, FunctionFamily, Implementation } from '../functions/implementation.ts';
import { runQueryArgument } from '../functions/query-argument.ts';
import type { Task } from '../runtime/task.ts';
import type { RecordValue } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';

interface Walk {
  readonly table: string;
  readonly key: string;
  readonly parent: string;
  /** With it, the rows are numbered too. */
  readonly order?: string;
  readonly start: string;
  /** 0 for no limit. */
  readonly depth: number;
  /** With it, each row shows its branch. */
  readonly delimiter?: string;
}

const badResult = (detail: string) => new PgError('datatype_mismatch', 'invalid connectby return type', { detail });

function* connect(
  { session, resultFields: fields = [] }: CallSite,
  { table, key, parent, order, start, depth, delimiter }: Walk,
): Task<RecordValue[]> {
  const laterTypes = [TYPE.int4, ...(delimiter === undefined ? [] : [TYPE.text]), ...(order ? [TYPE.int4] : [])];
  if (
    fields
      .slice(2)
      .map(({ type }) => type)
      .join() !== laterTypes.join()
  )
    throw badResult(
      'The columns must be the key, the parent key, an integer depth, and any branch text and integer position.',
    );
  const [keys, parents] = fields.map(({ type }) => behaviourOf(session, type));
  const found: RecordValue[] = [];
  function* visit(own: string, above: readonly string[]): Task<void> {
    if (above.includes(own)) throw new PgError('invalid_recursion', 'infinite recursion detected');
    const branch = [...above, own];
    const values = [
      keys.parse(own, -1),
      above.length > 0 ? parents.parse(above[above.length - 1], -1) : null,
      above.length,
    ];
    if (delimiter !== undefined) values.push(branch.join(delimiter));
    if (order) values.push(found.length + 1);
    found.push({ type: TYPE.record, fields, values });
    if (depth > 0 && above.length >= depth) return;
    const condition = `${parent} = ${quoteLiteral(own)} AND ${key} <> ${parent}`;
    const { columns, rows } = yield* runQueryArgument(
      session,
      `SELECT ${key}, ${parent} FROM ${table} WHERE ${condition}${order ? ` ORDER BY ${order}` : ''}`,
    );
    if (rows.length > 0 && columns.some(({ type }, index) => type !== fields[index].type))
      throw badResult('The types of the source keys must be those of the return row.');
    for (const [child] of rows) yield* visit(keys.format(child), branch);
  }
  yield* visit(start, []);
  return found;
}

const connecting = (walkOf: (...args: never[]) => Walk): Implementation => ({
  kind: 'setTask',
  bind:
    (site) =>
    (...args) =>
      connect(site, walkOf(...args)),
});

export const connectbyFunctions: FunctionFamily = {
  connectby_text: connecting((table, key, parent, start, depth, delimiter) => ({
    table,
    key,
    parent,
    start,
    depth,
    delimiter,
  })),
  connectby_text_serial: connecting((table, key, parent, order, start, depth, delimiter) => ({
    table,
    key,
    parent,
    order,
    start,
    depth,
    delimiter,
  })),
};
