// A LIMIT in a subquery, DISTINCT ON or a window can make an answer depend on the order in which a table's rows happen
// to be stored. These probes ask the reference the same query with its tables read in other orders. Each answer is one
// that PostgreSQL itself could have given, so a candidate that gives one of them is right.
import { parseLeniently } from '../replay/parse-leniently.ts';
import type { Probe } from '../replay/probe.ts';
import { type Node, nodeAs, type RangeVar, scanSql } from '../sql/index.ts';
import { findNodes, lastName } from '../sql/walk.ts';
import type { Query } from './query-index.ts';
import { probeOf } from './query-order.ts';
import { collectsUnsorted } from './unordered-aggregates.ts';

/**
 * The first is the order as it stands, which shows whether the probes see what the step saw. Each names `ctid`, so that
 * it fails on a view, whose order may be its own.
 */
export const STORAGE_ORDERS = ['ctid', 'ctid desc', '1, ctid', '1 desc, ctid'];

export const storageOrderKey = ({ origin }: Query, order: string): string => `${origin} by ${order}`;

function mayDependOnOrder(node: Node): boolean {
  const top = nodeAs(node, 'SelectStmt');
  const choosesRows = findNodes(node, 'SelectStmt').some(
    (select) =>
      (select !== top && (select.limitCount || select.limitOffset)) ||
      select.distinctClause?.some((key) => Object.keys(key).length > 0),
  );
  return (
    choosesRows ||
    findNodes(node, 'SubLink').some(({ subLinkType }) => subLinkType === 'ARRAY_SUBLINK') ||
    findNodes(node, 'FuncCall').some(
      (call) => call.over || collectsUnsorted(call) || lastName(call.funcname) === 'any_value',
    )
  );
}

/** The tables that a query names, from the last in its text to the first. */
function tablesOf(node: Node): RangeVar[] {
  const commonTables = new Set(findNodes(node, 'CommonTableExpr').map(({ ctename }) => ctename));
  return findNodes(node, 'RangeVar')
    .filter(({ schemaname, relname }) => schemaname !== undefined || !commonTables.has(relname))
    .sort((a, b) => (b.location ?? 0) - (a.location ?? 0));
}

function withTablesSorted(sql: string, tables: readonly RangeVar[], order: string): string {
  const bytes = Buffer.from(sql);
  const tokens = scanSql(sql).filter(({ kind }) => kind !== 'comment');
  return tables.reduce((text, { location = 0, catalogname, schemaname, alias }) => {
    const start = bytes.toString('utf8', 0, location).length;
    const qualifiers = [catalogname, schemaname].filter((name) => name !== undefined).length;
    const name = tokens[tokens.findIndex((token) => token.start === start) + 2 * qualifiers];
    if (!name) return text;
    const sorted = `(select * from ${sql.slice(start, name.end)} order by ${order} offset 0) ${alias ? '' : name.text}`;
    return text.slice(0, start) + sorted + text.slice(name.end);
  }, sql);
}

export function storageOrderProbes(query: Query): Probe[] {
  if (query.batch || !query.node || !('SelectStmt' in query.node) || !mayDependOnOrder(query.node)) return [];
  // The query's own tree counts positions from the start of its whole step.
  const tables = parseLeniently(query.text).flatMap(({ node }) => tablesOf(node));
  if (tables.length === 0) return [];
  const { portal, columns = [] } = query.source;
  const formats = portal?.bind.resultFormats ?? columns.map(({ format }) => format);
  return STORAGE_ORDERS.map((order) =>
    probeOf(query, storageOrderKey(query, order), withTablesSorted(query.text, tables, order), formats),
  );
}
