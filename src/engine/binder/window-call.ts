import type { FuncCall, WindowDef } from 'libpg-query';
import { sameTree } from '../bound/equal.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { requireAggregateSyntax, requireNoSetOrWindow } from './aggregate-call.ts';
import { applyArguments } from './call-arguments.ts';
import { requireAllowed } from './place.ts';
import type { CallShape, RoutineMatch } from './routine-match.ts';
import type { Scope } from './scope.ts';

/** The index of the window that OVER means. Its definition is bound after the rest of the query. */
function useWindow(scope: Scope, over: WindowDef, location: number | undefined): number {
  requireAllowed(scope.place, 'window', location);
  scope.hasWindowCalls = true;
  if (over.name === undefined) {
    const same = scope.windows.findIndex((other) => sameTree({ ...other, name: undefined }, over));
    return same >= 0 ? same : scope.windows.push(over) - 1;
  }
  const named = scope.windows.findIndex((other) => other.name === over.name);
  if (named >= 0) return named;
  throw new PgError('undefined_object', `window "${over.name}" does not exist`, { location: over.location });
}

function unavailableSyntax(node: FuncCall, isAggregate: boolean): string | undefined {
  if (node.agg_distinct) return 'DISTINCT is not implemented for window functions';
  if (node.agg_order) return 'aggregate ORDER BY is not implemented for window functions';
  return node.agg_filter && !isAggregate ? 'FILTER is not implemented for non-aggregate window functions' : undefined;
}

export function bindWindowCall(
  scope: Scope,
  node: FuncCall,
  match: RoutineMatch,
  call: CallShape,
  given: readonly Expression[],
  filter: Expression | undefined,
): Expression {
  const { over, location } = node;
  const isAggregate = match.routine.form === 'aggregate';
  if (isAggregate) requireAggregateSyntax(node, match, call);
  if (!over || node.agg_within_group) {
    const problem = over ? 'cannot have WITHIN GROUP' : 'requires an OVER clause';
    throw new PgError('wrong_object_type', `window function ${call.names.join('.')} ${problem}`, { location });
  }
  const unavailable = unavailableSyntax(node, isAggregate);
  if (unavailable) throw new PgError('feature_not_supported', unavailable, { location });
  const { routine, args, inputCollation, result } = applyArguments(scope, match, call, given);
  requireNoSetOrWindow(args, 'window');
  const window = useWindow(scope, over, location);
  return {
    kind: 'window',
    routine,
    args,
    inputCollation,
    window,
    star: node.agg_star ?? false,
    filter,
    location,
    ...result,
  };
}
