// Finds, from a query's parse tree, the output columns that hold an implementation detail or an unordered aggregate.
import type { Cell } from '../replay/cell-text.ts';
import type { FuncCall, Node } from '../sql/nodes.ts';
import { findNodes, lastName } from '../sql/walk.ts';
import { type Detail, matchesName, PLANS } from './implementation-details.ts';
import type { Query } from './query-index.ts';
import { outputTargets } from './query-order.ts';
import type { Loose } from './volatility.ts';

/** Says how loosely a cell of the reference's is to be met, or nothing for exactly. */
export type ColumnRule = (cell: Cell, row: readonly Cell[]) => Loose | undefined;

export interface SessionText {
  /** Whether the session itself wrote this comment or function body. */
  wrote(text: string): boolean;
  readonly planFunctions: ReadonlySet<string>;
}

const NUMBER = /^-?[\d.]+(e[+-]?\d+)?$/;
const COLLECTS = /^(array_agg|string_agg|jsonb?_agg|jsonb?_agg_strict|json_object_agg)$/;
const COLUMN_VERSION = /\bpg_attver=\d+, ?|(, ?)?\bpg_attver=\d+/g;
const ROW_ORDER = 'the order inside an aggregate without ORDER BY';

function relationsOf(tree: unknown): string[] {
  return findNodes(tree, 'RangeVar').map(({ relname = '' }) => relname);
}

/** The reason why none of the query's rows are compared, if there is one. */
export function opaqueReason({ node }: Query, details: readonly Detail[], text: SessionText): string | undefined {
  if (node && 'ExplainStmt' in node) return PLANS;
  if (findNodes(node, 'FuncCall').some(({ funcname }) => text.planFunctions.has(lastName(funcname)))) return PLANS;
  const read = relationsOf(node);
  if (read.length === 0) return undefined;
  return details.find(({ relations, columns }) => !columns && read.every((name) => matchesName(relations, name)))
    ?.reason;
}

export function majorVersion(text: Cell): string | undefined {
  return /^(?:PostgreSQL )?\d\d?/.exec(text ?? '')?.[0];
}

/** The reference keeps a WAL position among each column's options. Where it is the only one, others have NULL. */
function hasSameOptions(expected: string, actual: Cell): boolean {
  const others = (options: string) => options.replace(COLUMN_VERSION, '');
  return actual === null ? /^(\{\})?$/.test(others(expected)) : others(actual) === others(expected);
}

function ruleOf({ reason, treatment = 'shape' }: Detail, text: SessionText): ColumnRule {
  const anything: Loose = { reason, accepts: () => true };
  return (cell, row) => {
    if (cell === null) return undefined;
    switch (treatment) {
      case 'shape':
        return { reason, accepts: (other) => other !== null && (!NUMBER.test(cell) || NUMBER.test(other)) };
      case 'prose':
        return text.wrote(cell) ? undefined : anything;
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

/** The output columns that are computed from the detail, also by way of a subquery's alias. */
function columnsHolding(detail: Detail, node: Node | undefined, names: readonly string[]): number[] {
  const applies = !detail.relations || relationsOf(node).some((name) => matchesName(detail.relations, name));
  const aliases = new Set<string>();
  const isDetailName = (name: string) => aliases.has(name) || (applies && matchesName(detail.columns, name));
  const isDetailCall = ({ funcname, args }: FuncCall) =>
    matchesName(detail.functions, lastName(funcname)) ||
    (lastName(funcname) === 'current_setting' &&
      matchesName(detail.settings, findNodes(args, 'A_Const')[0]?.sval?.sval ?? ''));
  const holds = (value: Node | undefined): boolean => {
    // pg_get_expr turns a tree into SQL, which is no detail.
    if (value && 'FuncCall' in value && lastName(value.FuncCall.funcname) === 'pg_get_expr') return false;
    if (value && 'ColumnRef' in value) return isDetailName(lastName(value.ColumnRef.fields));
    if (value && 'FuncCall' in value && isDetailCall(value.FuncCall)) return true;
    if (value && 'SubLink' in value) return outputTargets(value.SubLink.subselect).some(({ val }) => holds(val));
    if (value && ('NullTest' in value || 'CaseWhen' in value))
      return 'CaseWhen' in value && holds(value.CaseWhen.result);
    return Object.values(value ?? {}).some((child) => typeof child === 'object' && holds(child as Node));
  };
  for (const { name, val } of findNodes(node, 'ResTarget').reverse()) {
    const alias = name ?? (val && 'FuncCall' in val ? lastName(val.FuncCall.funcname) : undefined);
    if (alias !== undefined && holds(val)) aliases.add(alias);
  }
  const targets = outputTargets(node);
  const shown = node && 'VariableShowStmt' in node && matchesName(detail.settings, node.VariableShowStmt.name ?? '');
  const isOutput = (name: string) => shown || isDetailName(name) || matchesName(detail.functions, name);
  return [...names.keys()].filter((index) =>
    targets.length === names.length
      ? holds(targets[index].val) || (detail.byOutputName && isOutput(names[index]))
      : isOutput(names[index]),
  );
}

/** pg_settings and SHOW ALL have a setting in each row. */
function settingRule(details: readonly Detail[], text: SessionText): ColumnRule {
  return (cell, row) => {
    const detail = details.find(({ settings }) => row[0] !== cell && matchesName(settings, row[0] ?? ''));
    return detail && ruleOf(detail, text)(cell, row);
  };
}

/** Splits a list at its top-level commas, leaving brackets and quotes whole. */
function listItems(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [part] of text.slice(1, -1).matchAll(/"(?:\\.|[^"\\])*"|[^"[\]{},]+|./gs)) {
    depth += '[{'.includes(part) ? 1 : ']}'.includes(part) ? -1 : 0;
    if (part === ',' && depth === 0) items.push('');
    else items[items.length - 1] += part;
  }
  return [text[0], ...items.map((item) => item.trim())];
}

/** An aggregate over tables collects in physical order, unless it or its input is sorted. */
function aggregateRule(value: Node | undefined, scope: Node | undefined): ColumnRule | undefined {
  if (value && 'SubLink' in value && value.SubLink.subLinkType === 'EXPR_SUBLINK') {
    return aggregateRule(outputTargets(value.SubLink.subselect)[0]?.val, value.SubLink.subselect);
  }
  const call = value && 'FuncCall' in value ? value.FuncCall : undefined;
  const array =
    value && 'SubLink' in value && value.SubLink.subLinkType === 'ARRAY_SUBLINK' ? value.SubLink : undefined;
  const collects =
    call && COLLECTS.test(lastName(call.funcname)) && !call.agg_order && !call.agg_distinct && !call.over;
  const input =
    array ??
    (collects && scope && 'SelectStmt' in scope
      ? [scope.SelectStmt.fromClause, scope.SelectStmt.withClause]
      : undefined);
  if (relationsOf(input).length === 0 || findNodes(input, 'SortBy').length > 0) return undefined;
  const delimiter =
    lastName(call?.funcname) === 'string_agg'
      ? (findNodes(call?.args?.[1], 'A_Const')[0]?.sval?.sval ?? '')
      : undefined;
  const items = (text: string) =>
    JSON.stringify((delimiter === undefined ? listItems(text) : text.split(delimiter)).sort());
  return (cell) =>
    cell ? { reason: ROW_ORDER, accepts: (other) => Boolean(other) && items(other ?? '') === items(cell) } : undefined;
}

/** The rules for each output column. The first that speaks about a cell holds. */
export function columnRules(
  { node, source }: Query,
  width: number,
  details: readonly Detail[],
  text: SessionText,
): ColumnRule[][] {
  const names = Array.from({ length: width }, (_, index) => source.columns?.[index]?.name ?? '');
  const rules: ColumnRule[][] = names.map(() => []);
  const showsAll = node !== undefined && 'VariableShowStmt' in node && node.VariableShowStmt.name === 'all';
  for (const detail of details) {
    const prose = showsAll && detail.treatment === 'prose' && width === 3 ? [2] : [];
    for (const column of [...columnsHolding(detail, node, names), ...prose]) rules[column].push(ruleOf(detail, text));
  }
  if (showsAll || relationsOf(node).includes('pg_settings'))
    for (const each of rules) each.push(settingRule(details, text));
  for (const [column, { val }] of outputTargets(node).entries()) {
    const rule = aggregateRule(val, node);
    if (rule) rules[column]?.push(rule);
  }
  return rules;
}
