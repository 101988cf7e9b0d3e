/** Searches and rewrites over whole bound trees. Unless it says otherwise, each goes into subqueries. */
import type { Expression, ExpressionOf, RangeId } from './expression.ts';
import { mapOperands, operandsOf } from './operands.ts';
import type { Query, Range } from './query.ts';
import { mapQueryParts, ownRanges } from './query-parts.ts';

export interface Visitor {
  /** Runs before the operands; `false` skips them. */
  readonly expression?: (expression: Expression) => unknown;
  readonly range?: (range: Range) => void;
  readonly query?: (query: Query) => void;
}

export function visitExpression(expression: Expression, visitor: Visitor): void {
  if (visitor.expression?.(expression) === false) return;
  for (const operand of operandsOf(expression)) visitExpression(operand, visitor);
  if (expression.kind === 'subquery') visitQuery(expression.query, visitor);
}

export function visitQuery(query: Query, visitor: Visitor): void {
  visitor.query?.(query);
  if (visitor.range) ownRanges(query).forEach(visitor.range);
  mapQueryParts(query, {
    expression(expression) {
      visitExpression(expression, visitor);
      return expression;
    },
    query(part) {
      visitQuery(part, visitor);
      return part;
    },
  });
}

type Test = (expression: Expression) => boolean;

export const isSetCall: Test = (expression) => expression.kind === 'call' && expression.returnsSet;

/** The first match, without going into subqueries. */
export function findOperand(expression: Expression, test: Test): Expression | undefined {
  if (test(expression)) return expression;
  for (const operand of operandsOf(expression)) {
    const found = findOperand(operand, test);
    if (found) return found;
  }
  return undefined;
}

export function findExpression(root: Expression, test: Test): Expression | undefined {
  let found: Expression | undefined;
  visitExpression(root, {
    expression(expression) {
      if (!found && test(expression)) found = expression;
      return !found;
    },
  });
  return found;
}

export const someExpression = (root: Expression, test: Test): boolean => findExpression(root, test) !== undefined;

/** Gives what takes an expression's place, which is not searched further; or nothing, to go on into its operands. */
export type Replacer = (expression: Expression) => Expression | undefined;

export function replaceExpressions(expression: Expression, replace: Replacer): Expression {
  const replacement = replace(expression);
  if (replacement) return replacement;
  const mapped = mapOperands(expression, (operand) => replaceExpressions(operand, replace));
  return mapped.kind === 'subquery' ? { ...mapped, query: replaceInQuery(mapped.query, replace) } : mapped;
}

export function replaceInQuery<Q extends Query>(query: Q, replace: Replacer): Q {
  return mapQueryParts(query, {
    expression: (expression) => replaceExpressions(expression, replace),
    query: (part) => replaceInQuery(part, replace),
  });
}

export type Column = ExpressionOf<'column'>;

function columnReplacer(range: RangeId, replace: (column: Column) => Expression): Replacer {
  return (expression) => (expression.kind === 'column' && expression.range === range ? replace(expression) : undefined);
}

export function replaceColumns(root: Expression, range: RangeId, replace: (column: Column) => Expression): Expression {
  return replaceExpressions(root, columnReplacer(range, replace));
}

/** The attnums of one range that the expression reads. */
export function attnumsOf(root: Expression, range: RangeId): Set<number> {
  const attnums = new Set<number>();
  visitExpression(root, {
    expression(expression) {
      if (expression.kind === 'column' && expression.range === range) attnums.add(expression.attnum);
    },
  });
  return attnums;
}

export function readsRange(query: Query, range: RangeId): boolean {
  let found = false;
  visitQuery(query, {
    expression(expression) {
      found ||= expression.kind === 'column' && expression.range === range;
    },
  });
  return found;
}
