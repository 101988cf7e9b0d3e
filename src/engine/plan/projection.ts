/** Turns expressions into columns of a plan. */
import { selectOf, typeOf } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { mapOperands } from '../bound/operands.ts';
import { findOperand } from '../bound/walk.ts';
import { type Column, type Computed, isColumn, newColumn, type Subplan } from './columns.ts';
import { mapped, type Operator, type SetCall } from './operators.ts';
import { outputsOf } from './properties.ts';
import type { Planned } from './translation.ts';
import { returnsSet } from './traverse.ts';

export const hasSetCall = (expression: Expression): boolean => findOperand(expression, returnsSet) !== undefined;

/** Moves set-returning calls into operators: those at one depth of nesting run in lockstep, the innermost first. */
export function expandSets(
  input: Operator,
  expressions: readonly Expression[],
): { plan: Operator; expressions: readonly Expression[] } {
  if (!expressions.some(hasSetCall)) return { plan: input, expressions };
  const calls: SetCall[] = [];
  const extract = (expression: Expression): Expression => {
    if (!returnsSet(expression) || expression.args.some(hasSetCall)) return mapOperands(expression, extract);
    const column = newColumn('element', expression);
    calls.push({ column, call: expression });
    return column;
  };
  const remaining = expressions.map(extract);
  return expandSets({ kind: 'expand', input, calls }, remaining);
}

/** A column from further out is copied, since an outer join above must be able to make it null. */
export function project(input: Operator, sources: readonly Expression[], names: readonly string[] = []): Planned {
  const { plan, expressions } = expandSets(input, sources);
  const own = outputsOf(plan);
  const computed: Computed[] = [];
  const outputs = expressions.map((expression, position): Column => {
    if (isColumn(expression) && own.has(expression)) return expression;
    const column = newColumn(names[position] ?? '?column?', expression);
    computed.push({ column, expression });
    return column;
  });
  return { plan: mapped(plan, computed), outputs };
}

/** The value of an expression for the plan's only row, or null. */
export function scalarSubplan(input: Operator, value: Expression, name?: string): Subplan {
  const { plan, outputs } = project(input, [value], name ? [name] : []);
  return { kind: 'subquery', form: 'scalar', query: selectOf(0, [], []), plan, outputs, ...typeOf(value) };
}
