// An aggregate over tables collects in physical order, unless it or its input is sorted. An output column that is
// nothing but such a list is compared as a multiset of its elements.
import { type FuncCall, type Node, nodeAs } from '../sql/index.ts';
import { findNodes, lastName } from '../sql/walk.ts';
import { outputTargets } from './query-order.ts';
import type { Loose } from './volatility.ts';

const COLLECTS = /^(array_agg|string_agg|jsonb?_agg|jsonb?_agg_strict|json_object_agg)$/;
const KEEPS_ELEMENTS = /^(array_to_json|to_jsonb?)$/;
const REASON = 'the order inside an aggregate without ORDER BY';

/** Without a delimiter, the list is an array or JSON. */
interface List {
  readonly delimiter?: string;
}

export function collectsUnsorted({ funcname, agg_order, agg_distinct, over }: FuncCall): boolean {
  return COLLECTS.test(lastName(funcname)) && !agg_order && !agg_distinct && !over;
}

function isUnsorted(input: unknown): boolean {
  return findNodes(input, 'RangeVar').length > 0 && findNodes(input, 'SortBy').length === 0;
}

function joinedBy(node: Node | undefined): List | undefined {
  const delimiter = nodeAs(nodeAs(node, 'TypeCast')?.arg ?? node, 'A_Const');
  return delimiter && { delimiter: delimiter.sval?.sval ?? '' };
}

/** The subqueries that a SELECT reads, at its top level. */
function sourcesOf(scope: Node | undefined): unknown[] {
  const select = nodeAs(scope, 'SelectStmt');
  return [select?.fromClause, select?.withClause];
}

/** Follows a column to the one subquery that computes a column of its name. */
function listNamed(name: string, scope: Node | undefined): List | undefined {
  const definitions = findNodes(sourcesOf(scope), 'SelectStmt').flatMap((SelectStmt) =>
    outputTargets({ SelectStmt })
      .filter((target) => (target.name ?? lastName(nodeAs(target.val, 'FuncCall')?.funcname)) === name)
      .map(({ val }) => ({ val, select: { SelectStmt } })),
  );
  return definitions.length === 1 ? listOf(definitions[0].val, definitions[0].select) : undefined;
}

function listOfCall(call: FuncCall, scope: Node | undefined): List | undefined {
  const name = lastName(call.funcname);
  const [first, second] = call.args ?? [];
  if (collectsUnsorted(call)) {
    if (!isUnsorted(sourcesOf(scope))) return undefined;
    return name === 'string_agg' ? joinedBy(second) : {};
  }
  if (name !== 'array_to_string' && !KEEPS_ELEMENTS.test(name)) return undefined;
  const inner = listOf(first, scope);
  if (!inner || inner.delimiter !== undefined) return undefined;
  return name === 'array_to_string' ? joinedBy(second) : inner;
}

function listOf(value: Node | undefined, scope: Node | undefined): List | undefined {
  if (!value) return undefined;
  if ('FuncCall' in value) return listOfCall(value.FuncCall, scope);
  if ('TypeCast' in value) return listOf(value.TypeCast.arg, scope);
  if ('CoalesceExpr' in value) return listOf(value.CoalesceExpr.args?.[0], scope);
  if ('ColumnRef' in value) return listNamed(lastName(value.ColumnRef.fields), scope);
  const { subLinkType, subselect } = nodeAs(value, 'SubLink') ?? {};
  if (subLinkType === 'EXPR_SUBLINK') return listOf(outputTargets(subselect)[0]?.val, subselect);
  return subLinkType === 'ARRAY_SUBLINK' && isUnsorted(subselect) ? {} : undefined;
}

/** Splits a list at its top-level commas, leaving brackets and quotes whole. */
function bracketedItems(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [part] of text.slice(1, -1).matchAll(/"(?:\\.|[^"\\])*"|[^"[\]{},]+|./gs)) {
    depth += '[{'.includes(part) ? 1 : ']}'.includes(part) ? -1 : 0;
    if (part === ',' && depth === 0) items.push('');
    else items[items.length - 1] += part;
  }
  return [text[0] + text.at(-1), ...items.map((item) => item.trim())];
}

/** How to meet a cell of this output expression, if it is an unordered list. */
export function unorderedList(value: Node | undefined, scope: Node | undefined): ((cell: string) => Loose) | undefined {
  const list = listOf(value, scope);
  if (!list) return undefined;
  const items = (text: string) =>
    JSON.stringify((list.delimiter === undefined ? bracketedItems(text) : text.split(list.delimiter)).sort());
  return (cell) => ({ reason: REASON, accepts: (other) => Boolean(other) && items(other ?? '') === items(cell) });
}
