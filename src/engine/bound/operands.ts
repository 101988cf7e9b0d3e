/** One level of an expression. A subquery's query is not an operand; its test is. */
import type { Expression } from './expression.ts';

export type ExpressionMapper = (expression: Expression) => Expression;

const NONE: readonly Expression[] = [];

const present = (operands: readonly (Expression | null | undefined)[]): Expression[] =>
  operands.filter((operand) => operand !== null && operand !== undefined);

export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'constant':
    case 'parameter':
    case 'column':
    case 'placeholder':
    case 'default':
    case 'mergeAction':
      return NONE;
    case 'call':
    case 'intrinsic':
    case 'operator':
    case 'distinct':
    case 'nullIf':
    case 'arrayComparison':
    case 'and':
    case 'or':
    case 'coalesce':
    case 'extremum':
    case 'row':
    case 'grouping':
      return expression.args;
    case 'not':
    case 'nullTest':
    case 'booleanTest':
    case 'field':
    case 'relabel':
    case 'textCast':
    case 'rowCast':
    case 'domainCast':
    case 'collate':
      return [expression.operand];
    case 'rowComparison':
      return [...expression.left, ...expression.right];
    case 'case': {
      const branches = expression.branches.flatMap(({ when, result }) => [when, result]);
      return present([expression.operand, ...branches, expression.otherwise]);
    }
    case 'array':
      return expression.elements;
    case 'fieldUpdate':
      return [expression.operand, expression.value];
    case 'subscript':
      return present([expression.container, ...(expression.lower ?? NONE), ...expression.upper, expression.assigned]);
    case 'arrayCast':
      return [expression.operand, expression.element];
    case 'aggregate': {
      const orderBy = expression.orderBy.map((key) => key.expression);
      return present([...(expression.directArgs ?? NONE), ...expression.args, ...orderBy, expression.filter]);
    }
    case 'window':
      return present([...expression.args, expression.filter]);
    case 'subquery':
      return present([expression.test]);
    case 'currentOf':
      return [expression.cursor];
  }
}

export function mapOperands(expression: Expression, map: ExpressionMapper): Expression {
  const mapAll = (operands: readonly Expression[]) => operands.map((operand) => map(operand));
  switch (expression.kind) {
    case 'constant':
    case 'parameter':
    case 'column':
    case 'placeholder':
    case 'default':
    case 'mergeAction':
      return expression;
    case 'call':
    case 'intrinsic':
    case 'operator':
    case 'distinct':
    case 'nullIf':
    case 'arrayComparison':
    case 'and':
    case 'or':
    case 'coalesce':
    case 'extremum':
    case 'row':
    case 'grouping':
      return { ...expression, args: mapAll(expression.args) };
    case 'not':
    case 'nullTest':
    case 'booleanTest':
    case 'field':
    case 'relabel':
    case 'textCast':
    case 'rowCast':
    case 'domainCast':
    case 'collate':
      return { ...expression, operand: map(expression.operand) };
    case 'rowComparison':
      return { ...expression, left: mapAll(expression.left), right: mapAll(expression.right) };
    case 'case':
      return {
        ...expression,
        operand: expression.operand && map(expression.operand),
        branches: expression.branches.map(({ when, result }) => ({ when: map(when), result: map(result) })),
        otherwise: map(expression.otherwise),
      };
    case 'array':
      return { ...expression, elements: mapAll(expression.elements) };
    case 'fieldUpdate':
      return { ...expression, operand: map(expression.operand), value: map(expression.value) };
    case 'subscript':
      return {
        ...expression,
        container: map(expression.container),
        lower: expression.lower?.map((bound) => bound && map(bound)),
        upper: expression.upper.map((bound) => bound && map(bound)),
        assigned: expression.assigned && map(expression.assigned),
      };
    case 'arrayCast':
      return { ...expression, operand: map(expression.operand), element: map(expression.element) };
    case 'aggregate':
      return {
        ...expression,
        directArgs: expression.directArgs && mapAll(expression.directArgs),
        args: mapAll(expression.args),
        orderBy: expression.orderBy.map((key) => ({ ...key, expression: map(key.expression) })),
        filter: expression.filter && map(expression.filter),
      };
    case 'window':
      return { ...expression, args: mapAll(expression.args), filter: expression.filter && map(expression.filter) };
    case 'subquery':
      return { ...expression, test: expression.test && map(expression.test) };
    case 'currentOf':
      return { ...expression, cursor: map(expression.cursor) };
  }
}
