// What a query promises about the order of its rows, and the probe that asks the reference for the rest: all the rows
// that the query could have returned, each with its rank, so that ties show.
import { type Probe, probeMessages } from '../replay/probe.ts';
import { type Node, nodesOf, type SelectStmt, type SortBy } from '../sql/index.ts';
import { scanSql, type Token } from '../sql/scan.ts';
import { lastName, nameParts } from '../sql/walk.ts';
import { formatAt } from '../wire/messages.ts';
import type { Query } from './query-index.ts';

export const MAX_PROBED_ROWS = 50_000;

export interface SortKey {
  /** The output column that holds it, if one does. */
  readonly column: number | undefined;
  readonly sortBy: SortBy;
}

export interface QueryOrder {
  readonly keys: readonly SortKey[];
  /** The key that follows them, if it is an implementation detail. */
  readonly detailKey?: SortKey;
  /** The result may be only some of the rows that qualify. */
  readonly isPartial: boolean;
  /** It need not begin with the first of them. */
  readonly isOffset: boolean;
}

function selectOf(node: Node | undefined): SelectStmt | undefined {
  if (node && 'CopyStmt' in node) return selectOf(node.CopyStmt.query);
  return node && 'SelectStmt' in node ? node.SelectStmt : undefined;
}

/** The output expressions, if no `*` hides their positions. */
export function outputTargets(node: Node | undefined) {
  const [body]: { returningClause?: { exprs?: Node[] } }[] = Object.values<object>(node ?? { none: {} });
  let select = selectOf(node);
  while (select?.larg) select = select.larg;
  const targets = nodesOf(select?.targetList ?? body.returningClause?.exprs, 'ResTarget');
  return targets.some(({ val }) => isStar(val)) ? [] : targets;
}

function isStar(node: Node | undefined): boolean {
  const parts =
    node &&
    ('ColumnRef' in node ? node.ColumnRef.fields : 'A_Indirection' in node ? node.A_Indirection.indirection : []);
  return parts?.some((part) => 'A_Star' in part) ?? false;
}

function structure(node: Node | undefined): string {
  return JSON.stringify(node, (key, value) => (/location$|_(start|end)$/.test(key) ? undefined : value));
}

export function orderOf({ node, source, batch }: Query): QueryOrder {
  const select = selectOf(node);
  const targets = outputTargets(node);
  const names =
    source.columns?.map(({ name }) => name) ??
    targets.map(({ name, val }) => name ?? (val && 'ColumnRef' in val ? lastName(val.ColumnRef.fields) : ''));
  const columnOf = (key: Node | undefined) => {
    if (key && 'A_Const' in key) return (key.A_Const.ival?.ival ?? 0) - 1;
    const parts = key && 'ColumnRef' in key ? nameParts(key.ColumnRef.fields) : [];
    if (parts.length === 1 && names.includes(parts[0])) return names.indexOf(parts[0]);
    return targets.findIndex(({ val }) => structure(val) === structure(key));
  };
  const keys = nodesOf(select?.sortClause, 'SortBy').map((sortBy) => {
    const column = columnOf(sortBy.node);
    return { column: column < 0 ? undefined : column, sortBy };
  });
  const isOffset = select?.limitOffset !== undefined || batch !== undefined;
  return { keys, isOffset, isPartial: isOffset || select?.limitCount !== undefined };
}

/** The tokens outside all brackets. A word that follows a dot or AS is a name, whatever it spells. */
function outerTokens(sql: string): (Token & { readonly keyword: string })[] {
  const outer = [];
  let [depth, previous] = [0, ''];
  for (const token of scanSql(sql)) {
    if (token.kind === 'comment') continue;
    const word = token.text.toLowerCase();
    if (word === '(' || word === '[') depth++;
    const isName = /^(\.|as|collation)$/.test(previous) || (previous === 'distinct' && word === 'from');
    if (depth === 0) outer.push({ ...token, keyword: isName ? '' : word });
    if (word === ')' || word === ']') depth--;
    previous = word;
  }
  return outer;
}

function direction({ sortby_dir, sortby_nulls, useOp }: SortBy): string {
  const way = sortby_dir === 'SORTBY_USING' ? ` using ${lastName(useOp)}` : sortby_dir === 'SORTBY_DESC' ? ' desc' : '';
  return (
    way +
    (sortby_nulls === 'SORTBY_NULLS_FIRST' ? ' nulls first' : sortby_nulls === 'SORTBY_NULLS_LAST' ? ' nulls last' : '')
  );
}

/** The query without its LIMIT, OFFSET and locking, and with its hidden sort keys as further columns. */
function widened(sql: string, keys: readonly SortKey[]): string | undefined {
  const tokens = outerTokens(sql);
  const end = tokens.find(({ keyword }) => /^(limit|offset|fetch|for)$/.test(keyword))?.start ?? sql.length;
  // A parameter that is dropped would be left without a type.
  const parameters = sql.slice(end).match(/\$\d+/g) ?? [];
  const limit = `\nlimit ${MAX_PROBED_ROWS}${parameters.map((name) => ` + 0 * coalesce(${name}::bigint, 0)`).join('')}`;
  if (keys.every(({ column }) => column !== undefined)) return sql.slice(0, end) + limit;
  const from = tokens.find(({ keyword }) => keyword === 'from');
  const order = tokens.findIndex(({ keyword }) => keyword === 'order');
  if (!from || order < 0) return undefined;
  const clause = tokens.slice(order + 1).filter(({ start }) => start < end);
  const expressions = clause
    .filter(({ keyword }, index) => index === 0 || keyword === ',')
    .map((opening) => {
      const closing = clause.find(
        ({ start, keyword }) => start > opening.start && /^(,|asc|desc|using|nulls)$/.test(keyword),
      );
      return sql.slice(opening.end, closing?.start ?? end);
    });
  const hidden = expressions.filter((_, index) => keys[index]?.column === undefined).map((text) => `, ${text}\n`);
  return sql.slice(0, from.start) + hidden.join('') + sql.slice(from.start, end) + limit;
}

/** Its rows are the query's `width` columns and then a rank. Undefined where the order needs, or allows, no probe. */
export function orderProbe(query: Query, { keys, isPartial }: QueryOrder, width: number): Probe | undefined {
  const inner = query.node && 'SelectStmt' in query.node && (isPartial || keys.length > 0) && widened(query.text, keys);
  if (!inner || width === 0) return undefined;
  let count = width;
  const sort = keys.map(({ column, sortBy }) => `c${column ?? count++}${direction(sortBy)}`).join(', ');
  const columns = Array.from({ length: count }, (_, index) => `c${index}`);
  const sql = `select ${columns.slice(0, width).join(', ')}, dense_rank() over (${sort && `order by ${sort}`})
from (${inner}) as probed(${columns.join(', ')}) order by ${width + 1}`;
  const { source } = query;
  const formatOf = (index: number) =>
    source.portal ? formatAt(source.portal.bind.resultFormats, index) : (source.columns?.[index]?.format ?? 0);
  const resultFormats = [...columns.slice(0, width).map((_, index) => formatOf(index)), 0];
  return probeOf(query, query.origin, sql, resultFormats);
}

/** Other SQL with the query's parameters. */
export function probeOf({ portal }: Query, key: string, sql: string, resultFormats: readonly number[]): Probe {
  return {
    key,
    messages: probeMessages(sql, { ...portal?.bind, types: portal?.statement.parameterTypes, resultFormats }),
  };
}
