/** Where the pretty style can do without parentheses. */
import type { Expression, ExpressionKind } from '../bound/expression.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Printer } from './printer.ts';

/** These put their operands between brackets or commas of their own. */
const ENCLOSING: ReadonlySet<ExpressionKind> = new Set([
  'subscript',
  'array',
  'row',
  'coalesce',
  'extremum',
  'nullIf',
  'aggregate',
  'grouping',
  'window',
  'case',
]);

const encloses = (parent: Expression) =>
  ENCLOSING.has(parent.kind) || (parent.kind === 'call' && parent.syntax === 'call');

const ARITHMETIC_LEVELS: Readonly<Record<string, number>> = { '+': 1, '-': 1, '*': 2, '/': 2, '%': 2 };

function arithmeticLevel(catalog: Catalog, expression: Expression): number | undefined {
  if (expression.kind !== 'operator' || expression.args.length !== 2) return undefined;
  return ARITHMETIC_LEVELS[catalog.get('operator', expression.operator).name];
}

function standsAlone(catalog: Catalog, operand: Expression, parent: Expression): boolean {
  const isInsideCondition = parent.kind === 'and' || parent.kind === 'or' || parent.kind === 'not';
  switch (operand.kind) {
    case 'relabel':
    case 'textCast':
    case 'arrayCast':
    case 'rowCast':
    case 'domainCast':
      return standsAlone(catalog, operand.operand, operand);
    case 'field':
      return parent.kind !== 'field';
    case 'operator': {
      if (parent.kind !== 'operator') return isInsideCondition || encloses(parent);
      const [own, outer] = [arithmeticLevel(catalog, operand), arithmeticLevel(catalog, parent)];
      return own !== undefined && outer !== undefined && (own > outer || (own === outer && parent.args[0] === operand));
    }
    case 'subquery':
    case 'nullTest':
    case 'booleanTest':
    case 'distinct':
      return isInsideCondition || encloses(parent);
    case 'and':
    case 'not':
      return parent.kind === 'and' || parent.kind === 'or' || encloses(parent);
    case 'or':
      return parent.kind === 'or' || encloses(parent);
    case 'arrayComparison':
    case 'rowComparison':
    case 'collate':
      return false;
    default:
      return true;
  }
}

export function printOperand(printer: Printer, operand: Expression, parent: Expression, showImplicit: boolean): void {
  const needsParentheses = printer.style.pretty && !standsAlone(printer.catalog, operand, parent);
  printer.parenthesized(needsParentheses, () => printer.expression(operand, showImplicit));
}

/** The plain style wraps every operation in parentheses, and the pretty style leaves that to `printOperand`. */
export function printOperation(printer: Printer, print: () => void): void {
  printer.parenthesized(!printer.style.pretty, print);
}

/** Whether its text has the form of a function call, which some places take without parentheses. */
export function looksLikeCall(expression: Expression): boolean {
  if (expression.kind === 'call') return expression.syntax === 'call' || expression.syntax === 'sql';
  return ['nullIf', 'coalesce', 'extremum', 'intrinsic'].includes(expression.kind);
}
