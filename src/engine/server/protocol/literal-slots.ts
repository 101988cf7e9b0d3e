/**
 * Clients of the simple protocol send the same short statement over and over with other literals in it. Its shape is its
 * text without them. The pattern that finds literals is only a guess; the parse tree decides which of them can become
 * parameters without changing the statement's meaning, and the others must repeat exactly.
 */
import type { Node } from '../../../sql/index.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Oid } from '../../types/datum.ts';

export interface Literal {
  readonly text: string;
  readonly start: number;
  readonly type: Oid;
}

const LONGEST_TEXT = 2048;
const SIMPLE_STATEMENT = /^\s*(?:select|insert|update|delete)\s/i;
/** Comments, escapes and dollar quotes could hide a quote from the pattern. */
const UNSAFE = /--|\/\*|[$\\]/;
const LITERAL = /'(?:[^']|'')*'|(?:(?<=[\s(,])-|(?<![\w."\u0080-\uffff]))\d{1,9}(?:\.\d+)?(?![\w.\u0080-\uffff])/g;
/** No text with a dollar sign has a shape, so these stand for nothing else. */
const MARKS = new Map<Oid, string>([
  [TYPE.int4, '$i'],
  [TYPE.numeric, '$n'],
  [TYPE.unknown, '$s'],
]);
const OPERATORS = new Set(['=', '<>', '<', '>', '<=', '>=', '+', '-', '*', 'BETWEEN']);

export function shapeOf(text: string): { shape: string; literals: Literal[] } | undefined {
  if (text.length > LONGEST_TEXT || !SIMPLE_STATEMENT.test(text) || UNSAFE.test(text)) return undefined;
  const literals: Literal[] = [];
  let shape = '';
  let copied = 0;
  LITERAL.lastIndex = 0;
  for (let match = LITERAL.exec(text); match; match = LITERAL.exec(text)) {
    const [literal] = match;
    const type = literal[0] === "'" ? TYPE.unknown : literal.includes('.') ? TYPE.numeric : TYPE.int4;
    literals.push({ text: literal, start: match.index, type });
    shape += text.slice(copied, match.index) + MARKS.get(type);
    copied = LITERAL.lastIndex;
  }
  return literals.length > 0 ? { shape: shape + text.slice(copied), literals } : undefined;
}

export const contentOf = ({ text, type }: Literal): string =>
  type === TYPE.unknown ? text.slice(1, -1).replaceAll("''", "'") : text;

/** Turns constants of the tree into parameters, in place. Gives the index of each parameter's literal. */
export function parameterize(statement: Node, text: string, literals: readonly Literal[]): number[] {
  const byLocation = new Map(literals.map(({ start }, index) => [Buffer.byteLength(text.slice(0, start)), index]));
  const slots: number[] = [];
  const visit = (node: Node): Node => {
    if ('A_Const' in node) {
      const { location = -1, sval } = node.A_Const;
      const index = byLocation.get(location);
      // A string that continues on the next line is longer than its literal.
      if (index === undefined || (sval && (sval.sval ?? '') !== contentOf(literals[index]))) return node;
      return { ParamRef: { number: slots.push(index), location } };
    }
    if ('BoolExpr' in node) node.BoolExpr.args = node.BoolExpr.args?.map(visitOperation);
    else if ('List' in node) node.List.items = node.List.items?.map(visit);
    else if ('ResTarget' in node) node.ResTarget.val &&= visit(node.ResTarget.val);
    else if ('A_Expr' in node && isOperationOnColumn(node)) node.A_Expr.rexpr &&= visit(node.A_Expr.rexpr);
    return node;
  };
  const visitOperation = (node: Node): Node => ('A_Const' in node ? node : visit(node));
  for (const part of openParts(statement)) if (part) visitOperation(part);
  return slots;
}

/** An operation on constants alone is computed by the planner, whose errors come at another moment. */
function isOperationOnColumn({ A_Expr: { kind, name = [], lexpr } }: Extract<Node, { A_Expr: unknown }>): boolean {
  const [operator] = name;
  const isPlain = kind === 'AEXPR_OP' || kind === 'AEXPR_IN' || kind === 'AEXPR_BETWEEN';
  return (
    isPlain &&
    'String' in operator &&
    OPERATORS.has(operator.String.sval ?? '') &&
    lexpr !== undefined &&
    'ColumnRef' in lexpr
  );
}

/** Only in statements on one table: the order of a join depends on the values. */
function openParts(node: Node): (Node | undefined)[] {
  if ('UpdateStmt' in node)
    return node.UpdateStmt.fromClause ? [] : [...(node.UpdateStmt.targetList ?? []), node.UpdateStmt.whereClause];
  if ('DeleteStmt' in node) return node.DeleteStmt.usingClause ? [] : [node.DeleteStmt.whereClause];
  if ('InsertStmt' in node) {
    const source = node.InsertStmt.selectStmt;
    const rows = source && 'SelectStmt' in source ? source.SelectStmt.valuesLists : undefined;
    return rows?.length === 1 ? rows : [];
  }
  if (!('SelectStmt' in node)) return [];
  const { fromClause = [], whereClause, intoClause } = node.SelectStmt;
  return fromClause.length === 1 && 'RangeVar' in fromClause[0] && !intoClause ? [whereClause] : [];
}
