// Finds, from a query's parse tree, the output columns that hold an implementation detail or an unordered aggregate.
import type { Cell } from '../replay/cell-text.ts';
import { readsCatalog } from '../replay/parse-leniently.ts';
import { type FuncCall, type Node, nodeAs, stringNodes } from '../sql/index.ts';
import { findNodes, lastName } from '../sql/walk.ts';
import { type Detail, IMPLEMENTATION_DETAILS, matchesName, PLANS } from './implementation-details.ts';
import type { OwnNames } from './own-names.ts';
import type { Query } from './query-index.ts';
import { orderOf, outputTargets, type QueryOrder } from './query-order.ts';
import { unorderedList } from './unordered-aggregates.ts';
import type { Loose } from './volatility.ts';

/** Says how loosely a cell of the reference's is to be met, or nothing for exactly. */
export type ColumnRule = (cell: Cell, row: readonly Cell[]) => Loose | undefined;

export interface SessionText {
  /** Whether the session itself wrote this comment or function body, or unless `isWhole`, one that holds the text. */
  wrote(text: string, isWhole: boolean): boolean;
  readonly planFunctions: ReadonlySet<string>;
  readonly own: OwnNames;
}

const NUMBER = /^-?[\d.]+(e[+-]?\d+)?$/;
const DEFINES_SETTING = /^(name|unit|vartype|context)$/;
const COLUMN_VERSION = /\bpg_attver=\d+, ?|(, ?)?\bpg_attver=\d+/g;

function relationsOf(tree: unknown): string[] {
  return findNodes(tree, 'RangeVar').map(({ relname = '' }) => relname);
}

/** The reason why none of the query's rows are compared, if there is one. */
export function opaqueReason({ node }: Query, details: readonly Detail[], text: SessionText): string | undefined {
  if (node && 'ExplainStmt' in node) return PLANS;
  if (findNodes(node, 'FuncCall').some(({ funcname }) => text.planFunctions.has(lastName(funcname)))) return PLANS;
  const relations = relationsOf(node);
  const calls = findNodes(findNodes(node, 'RangeFunction'), 'FuncCall').map(({ funcname }) => lastName(funcname));
  const read = relations.length > 0 ? relations : calls;
  if (read.length === 0) return undefined;
  const covers = (detail: Detail, name: string) =>
    matchesName(detail.relations, name) && (detail.byOutputName || !text.own.tables.has(name));
  return details.find((detail) => !detail.columns && read.every((name) => covers(detail, name)))?.reason;
}

export function majorVersion(text: Cell): string | undefined {
  return /^(?:PostgreSQL )?\d\d?/.exec(text ?? '')?.[0];
}

/** The reference keeps a WAL position among each column's options. Where it is the only one, others have NULL. */
function hasSameOptions(expected: string, actual: Cell): boolean {
  const others = (options: string) => options.replace(COLUMN_VERSION, '');
  return actual === null ? /^(\{\})?$/.test(others(expected)) : others(actual) === others(expected);
}

function ruleOf({ reason, treatment = 'shape' }: Detail, text: SessionText, isComputed = true): ColumnRule {
  const anything: Loose = { reason, accepts: () => true };
  return (cell, row) => {
    if (treatment === 'optional') return anything;
    if (cell === null) return undefined;
    switch (treatment) {
      case 'shape':
        return { reason, accepts: (other) => other !== null && (!NUMBER.test(cell) || NUMBER.test(other)) };
      case 'prose':
        return text.wrote(cell, !isComputed) ? undefined : anything;
      case 'system-row':
        return row.includes('pg_catalog') || row.includes('information_schema') ? anything : undefined;
      case 'version':
        return majorVersion(cell)
          ? { reason, accepts: (other) => majorVersion(other) === majorVersion(cell) }
          : undefined;
      case 'column-version':
        return cell.includes('pg_attver=') ? { reason, accepts: (other) => hasSameOptions(cell, other) } : undefined;
      default:
        return treatment satisfies never;
    }
  };
}

/** Tells the query's expressions and names that are computed from the detail, also by way of a subquery's alias. */
function detailTests(detail: Detail, { node, text }: Query, own: OwnNames) {
  const relations = relationsOf(node);
  const applies = !detail.relations || relations.some((name) => matchesName(detail.relations, name));
  /** Whether each alias holds the detail. A user's `min(x) as xmin` does not. */
  const aliases = new Map<string, boolean>();
  const mayShadow = !detail.byOutputName && !readsCatalog(text);
  const isDetailName = (name: string) =>
    aliases.get(name) ??
    (applies && matchesName(detail.columns, name) && (detail.byOutputName || !own.hasColumn(relations, name)));
  // Without a schema, the name finds the built-in one first.
  const isOwnCall = (funcname: FuncCall['funcname'] = []) =>
    !detail.byOutputName &&
    own.functions.has(lastName(funcname)) &&
    funcname.length > 1 &&
    lastName(funcname.slice(0, -1)) !== 'pg_catalog';
  const isDetailCall = ({ funcname, args }: FuncCall) =>
    (matchesName(detail.functions, lastName(funcname)) && !isOwnCall(funcname)) ||
    (lastName(funcname) === 'current_setting' &&
      matchesName(detail.settings, findNodes(args, 'A_Const')[0]?.sval?.sval ?? ''));
  const holds = (value: Node | undefined): boolean => {
    // pg_get_expr turns a tree into SQL, which is no detail.
    if (value && 'FuncCall' in value && lastName(value.FuncCall.funcname) === 'pg_get_expr') return false;
    // Nor is the number of rows that have one.
    if (value && 'FuncCall' in value && lastName(value.FuncCall.funcname) === 'count' && !value.FuncCall.agg_distinct)
      return false;
    if (value && 'ColumnRef' in value) return isDetailName(lastName(value.ColumnRef.fields));
    if (value && 'FuncCall' in value && isDetailCall(value.FuncCall)) return true;
    if (value && 'SubLink' in value && readsSetting(value.SubLink.subselect, detail)) return true;
    if (value && 'SubLink' in value) return outputTargets(value.SubLink.subselect).some(({ val }) => holds(val));
    if (value && ('NullTest' in value || 'CaseWhen' in value))
      return 'CaseWhen' in value && holds(value.CaseWhen.result);
    return Object.values(value ?? {}).some((child) => typeof child === 'object' && holds(child as Node));
  };
  for (const { name, val } of findNodes(node, 'ResTarget').reverse()) {
    const alias = name ?? (val && 'FuncCall' in val ? lastName(val.FuncCall.funcname) : undefined);
    if (alias === undefined || aliases.get(alias)) continue;
    const isDetail = holds(val);
    if (isDetail || mayShadow) aliases.set(alias, isDetail);
  }
  return { holds, isDetailName };
}

/** The order that every server owes. A list of objects by size says nothing from that key on. */
export function owedOrder(query: Query, own: OwnNames): QueryOrder {
  const order = orderOf(query);
  if (order.keys.length === 0 || !readsCatalog(query.text)) return order;
  const targets = outputTargets(query.node);
  const tests = IMPLEMENTATION_DETAILS.filter(({ treatment = 'shape' }) => treatment === 'shape').map((detail) =>
    detailTests(detail, query, own),
  );
  const first = order.keys.findIndex(({ column = -1, sortBy }) =>
    tests.some(({ holds }) => holds(targets[column]?.val ?? sortBy.node)),
  );
  return first < 0 ? order : { ...order, keys: order.keys.slice(0, first), detailKey: order.keys[first] };
}

function columnsHolding(detail: Detail, query: Query, names: readonly string[], own: OwnNames): number[] {
  const { node } = query;
  const { holds, isDetailName } = detailTests(detail, query, own);
  const targets = outputTargets(node);
  const shown = node && 'VariableShowStmt' in node && matchesName(detail.settings, node.VariableShowStmt.name ?? '');
  const isOutput = (name: string) => shown || isDetailName(name) || matchesName(detail.functions, name);
  return [...names.keys()].filter((index) =>
    targets.length === names.length
      ? holds(targets[index].val) || (detail.byOutputName && isOutput(names[index]))
      : isOutput(names[index]),
  );
}

/** Whether the query may cut the detail's text, so that a cell holds only a part of it. */
function computesText(node: Node | undefined, { functions, columns }: Detail): boolean {
  const isDetailCall = ({ funcname }: FuncCall) => matchesName(functions, lastName(funcname));
  const holdsDetail = (tree: unknown) =>
    findNodes(tree, 'FuncCall').some(isDetailCall) ||
    findNodes(tree, 'ColumnRef').some(({ fields }) => matchesName(columns, lastName(fields)));
  return (
    findNodes(node, 'FuncCall').some(({ args }) => holdsDetail(args)) ||
    findNodes(node, 'TypeCast').some(({ arg, typeName }) => typeName?.typmods && holdsDetail(arg))
  );
}

/** The one setting that a query on pg_settings asks for, as in `where name = 'port'`. */
function soleSetting(node: Node | undefined): string | undefined {
  const { kind, name, lexpr, rexpr } = nodeAs(nodeAs(node, 'SelectStmt')?.whereClause, 'A_Expr') ?? {};
  const isByName =
    kind === 'AEXPR_OP' && lastName(name) === '=' && lastName(nodeAs(lexpr, 'ColumnRef')?.fields) === 'name';
  return isByName ? nodeAs(rexpr, 'A_Const')?.sval?.sval : undefined;
}

/** Whether a subquery is the long way to write `current_setting` of one of the detail's settings. */
function readsSetting(subquery: Node | undefined, { settings }: Detail): boolean {
  return (
    matchesName(settings, soleSetting(subquery) ?? '') &&
    relationsOf(subquery).includes('pg_settings') &&
    findNodes(outputTargets(subquery), 'ColumnRef').some(({ fields }) => lastName(fields) === 'setting')
  );
}

/** pg_settings and SHOW ALL have a setting in each row. */
function settingRule(
  node: Node | undefined,
  names: readonly string[],
  details: readonly Detail[],
  text: SessionText,
): ColumnRule {
  const [sole, nameColumn] = [soleSetting(node), Math.max(0, names.indexOf('name'))];
  return (cell, row) => {
    const setting = sole ?? row[nameColumn] ?? '';
    const detail = details.find(({ settings }) => setting !== cell && matchesName(settings, setting));
    return detail && ruleOf(detail, text)(cell, row);
  };
}

/** The rules for each output column. The first that speaks about a cell holds. */
export function columnRules(
  query: Query,
  width: number,
  details: readonly Detail[],
  text: SessionText,
): ColumnRule[][] {
  const { node, source } = query;
  const names = Array.from({ length: width }, (_, index) => source.columns?.[index]?.name ?? '');
  const rules: ColumnRule[][] = names.map(() => []);
  const targets = outputTargets(node);
  const showsAll = node !== undefined && 'VariableShowStmt' in node && node.VariableShowStmt.name === 'all';
  for (const detail of details) {
    const prose = showsAll && detail.treatment === 'prose' && width === 3 ? [2] : [];
    for (const column of [...columnsHolding(detail, query, names, text.own), ...prose])
      rules[column].push(ruleOf(detail, text, computesText(node, detail)));
  }
  if (showsAll || relationsOf(node).includes('pg_settings'))
    for (const [column, each] of rules.entries())
      if (!DEFINES_SETTING.test(names[column])) each.push(settingRule(node, names, details, text));
  for (const [column, name] of names.entries()) {
    // Behind a `*`, a column is known only by its name.
    const value = targets.length > 0 ? targets[column]?.val : { ColumnRef: { fields: stringNodes([name]) } };
    const loosen = unorderedList(value, node);
    if (loosen) rules[column].push((cell) => (cell ? loosen(cell) : undefined));
  }
  return rules;
}
