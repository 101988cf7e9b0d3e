import type { Catalog } from '../schema/catalog.ts';
import type { Oid } from '../types/datum.ts';
import type { Expression } from './expression.ts';
import { visitExpression } from './walk.ts';

export type Volatility = 'i' | 's' | 'v';

/** The routines that one node calls, apart from those of its operands. */
export function routinesOf(catalog: Catalog, expression: Expression): Oid[] {
  if ('routine' in expression) return [expression.routine];
  if (expression.kind === 'rowComparison') {
    return expression.steps.map((step) => catalog.get('operator', step.operator).routine);
  }
  if (expression.kind !== 'textCast') return [];
  return [catalog.get('type', expression.operand.type).output, catalog.get('type', expression.type).input];
}

/** The most changeable function anywhere in the expression: immutable, stable or volatile. */
export function volatilityOf(catalog: Catalog, root: Expression): Volatility {
  let highest: Volatility = 'i';
  const note = (volatility: Volatility) => {
    if (volatility > highest) highest = volatility;
  };
  visitExpression(root, {
    expression(expression) {
      if (expression.kind === 'intrinsic') note(expression.volatility);
      for (const routine of routinesOf(catalog, expression)) note(catalog.get('routine', routine).volatility);
    },
  });
  return highest;
}
