import { sameExpression } from '../bound/equal.ts';
import type { Expression } from '../bound/expression.ts';
import { mapOperands, operandsOf } from '../bound/operands.ts';
import { type Column, newColumn } from '../plan/columns.ts';
import { isPlainComputation } from '../plan/properties.ts';
import type { Compiler } from './compiler.ts';
import type { Binding, Scope } from './scope.ts';

const isCall = ({ kind }: Expression) => kind === 'call' || kind === 'operator';

/** The calls, with each computation that their operands repeat replaced by a column that the scope computes once. */
export function withCommonParts<Call extends Expression>(
  compiler: Compiler,
  calls: readonly Call[],
  scope: Scope,
): { calls: Call[]; scope: Scope } {
  const partsOf = (expression: Expression): Expression[] =>
    isCall(expression) ? [expression, ...operandsOf(expression).flatMap(partsOf)] : [];
  const parts = calls.flatMap(operandsOf).flatMap(partsOf);
  const common: { part: Expression; column: Column }[] = [];
  const replace = (part: Expression): Expression => {
    if (!isCall(part)) return part;
    const known = common.find((other) => sameExpression(other.part, part));
    if (known) return known.column;
    const isRepeated = parts.some((other) => other !== part && sameExpression(other, part));
    if (!isRepeated || !isPlainComputation(compiler.catalog, part)) return mapOperands(part, replace);
    const column = newColumn('common', part);
    common.push({ part, column });
    return column;
  };
  // An ordered-set aggregate's direct arguments are computed for the group, outside this scope.
  const replaced = calls.map((call) =>
    call.kind === 'aggregate' && call.directArgs ? call : (mapOperands(call, replace) as Call),
  );
  const bindings = common.map(({ part, column }): [Column, Binding] => [
    column,
    { read: compiler.code.onDemand(() => compiler.value(part, scope)) },
  ]);
  return { calls: replaced, scope: scope.with(bindings) };
}
