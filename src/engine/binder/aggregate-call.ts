import type { FuncCall, GroupingFunc } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import { typed } from '../bound/build.ts';
import { sameExpression, withoutImplicitCasts } from '../bound/equal.ts';
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { operandsOf } from '../bound/operands.ts';
import { findExpression, findOperand, isSetCall, visitExpression } from '../bound/walk.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { defaultOperators } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import { applyArguments } from './call-arguments.ts';
import { withKnownType } from './coerce.ts';
import { commonCollation } from './collation.ts';
import { unifyValues } from './common-type.ts';
import { startOf } from './location.ts';
import { orderBy, requireGroupable } from './ordering.ts';
import { requireAllowed } from './place.ts';
import { type CallShape, noSingleRoutine, type RoutineMatch } from './routine-match.ts';
import type { Scope } from './scope.ts';

type AggregateParts = Pick<ExpressionOf<'aggregate'>, 'args' | 'orderBy' | 'directArgs'>;

const MAXIMUM_GROUPING_ARGUMENTS = 31;

const isAggregateOf = (level: Scope) => (expression: Expression) =>
  (expression.kind === 'aggregate' || expression.kind === 'grouping') && expression.level === level.id;

/** An aggregate belongs to the innermost query whose columns it reads, and to its own if it reads none. */
function levelOf(scope: Scope, inputs: readonly Expression[]): Scope {
  const levels = scope.levels();
  let innermost: Scope | undefined;
  for (const input of inputs) {
    visitExpression(input, {
      expression(expression) {
        const level = levels.find((candidate) =>
          expression.kind === 'column'
            ? scope.binding.ranges.get(expression.range)?.scope === candidate
            : isAggregateOf(candidate)(expression),
        );
        if (level && level.depth > (innermost?.depth ?? -1)) innermost = level;
      },
    });
  }
  return innermost ?? scope;
}

export function requireNoSetOrWindow(inputs: readonly Expression[], noun: 'aggregate' | 'window'): void {
  for (const input of inputs) {
    const found = findOperand(input, (part) => part.kind === 'window' || isSetCall(part));
    if (!found) continue;
    const { location } = found;
    if (found.kind !== 'window') {
      throw new PgError('feature_not_supported', `${noun} function calls cannot contain set-returning function calls`, {
        hint: 'You might be able to move the set-returning function into a LATERAL FROM item.',
        location,
      });
    }
    if (noun === 'window') throw new PgError('windowing_error', 'window function calls cannot be nested', { location });
    throw new PgError('grouping_error', 'aggregate function calls cannot contain window function calls', { location });
  }
}

/** Decides which query computes the aggregate, and checks that it may. */
function placeAggregate<A extends ExpressionOf<'aggregate' | 'grouping'>>(scope: Scope, aggregate: A): A {
  const direct = aggregate.kind === 'aggregate' ? (aggregate.directArgs ?? []) : [];
  const inputs = operandsOf(aggregate);
  requireNoSetOrWindow(inputs, 'aggregate');
  const level = levelOf(scope, inputs.slice(direct.length));
  for (const input of inputs) {
    const nested = findExpression(input, isAggregateOf(level));
    if (nested)
      throw new PgError('grouping_error', 'aggregate function calls cannot be nested', { location: nested.location });
  }
  const lower = direct.find(
    (input) => findExpression(input, (part) => part.kind === 'column') && levelOf(scope, [input]).depth > level.depth,
  );
  if (lower) {
    const message = 'outer-level aggregate cannot contain a lower-level variable in its direct arguments';
    throw new PgError('grouping_error', message, { location: startOf(lower) });
  }
  requireAllowed(level.place, aggregate.kind, aggregate.location);
  level.hasAggregates = true;
  return { ...aggregate, level: level.id };
}

export function requireAggregateSyntax(node: FuncCall, { routine }: RoutineMatch, call: CallShape): void {
  const { location } = node;
  const name = call.names.join('.');
  const misuse = (message: string) => new PgError('wrong_object_type', message, { location });
  const isOrderedSet = routine.aggregate?.form !== 'n';
  if (isOrderedSet && !node.agg_within_group)
    throw misuse(`WITHIN GROUP is required for ordered-set aggregate ${name}`);
  if (!isOrderedSet && node.agg_within_group) {
    throw misuse(`${name} is not an ordered-set aggregate, so it cannot have WITHIN GROUP`);
  }
  if (isOrderedSet && node.over) {
    throw new PgError('feature_not_supported', `OVER is not supported for ordered-set aggregate ${name}`, { location });
  }
  if (call.types.length === 0 && !node.agg_star)
    throw misuse(`${name}(*) must be used to call a parameterless aggregate function`);
  if (!node.over && call.argumentNames?.some((argument) => argument !== undefined)) {
    throw new PgError('feature_not_supported', 'aggregates cannot use named arguments', { location });
  }
}

/** Checks how an ordered-set call splits its arguments. A hypothetical row takes the types of the sorted columns. */
function orderedSetArguments(
  scope: Scope,
  match: RoutineMatch,
  call: CallShape,
  args: readonly Expression[],
  direct: number,
) {
  const { form, directArguments } = required(match.routine.aggregate, 'the definition of an aggregate');
  const sorted = args.length - direct;
  const allDirectAreVariadic = match.routine.variadic !== 0 && directArguments >= match.parameters.length;
  const fixed = match.parameters.length - 1;
  const fits = allDirectAreVariadic
    ? form === 'h'
      ? direct - fixed === sorted
      : direct > fixed
    : direct === directArguments;
  if (!fits) throw noSingleRoutine(scope.session, call, 0);
  const unified = [...args];
  for (let index = direct; form === 'h' && index < args.length; index++) {
    [unified[index], unified[index - sorted]] = unifyValues(
      scope.session,
      [args[index], args[index - sorted]],
      'WITHIN GROUP',
    ).values;
  }
  return unified;
}

function plainParts(scope: Scope, node: FuncCall, given: readonly Expression[]): AggregateParts {
  const { session } = scope;
  const keys = nodesOf(node.agg_order, 'SortBy').map((sortBy) => orderBy(session, scope.bind(sortBy.node), sortBy));
  if (!node.agg_distinct) return { args: given, orderBy: keys };
  const args = given.map((arg) => withKnownType(session, arg));
  const sorted = keys.map((key) => {
    const expression = args.find((arg) => sameExpression(withoutImplicitCasts(arg), key.expression));
    if (expression) return { ...key, expression };
    const message = 'in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list';
    throw new PgError('invalid_column_reference', message, { location: startOf(key.expression) });
  });
  for (const arg of args) {
    requireGroupable(session, arg);
    if (defaultOperators(scope.catalog, arg.type).less !== undefined) continue;
    throw new PgError(
      'undefined_function',
      `could not identify an ordering operator for type ${formatType(session, arg.type)}`,
      {
        detail: 'Aggregates with DISTINCT must be able to sort their inputs.',
        location: startOf(arg),
      },
    );
  }
  return { args, orderBy: sorted };
}

function orderedSetParts(scope: Scope, node: FuncCall, all: readonly Expression[]): AggregateParts {
  const sortBys = nodesOf(node.agg_order, 'SortBy');
  const direct = all.length - sortBys.length;
  const keys = sortBys.map((sortBy, index) => orderBy(scope.session, all[direct + index], sortBy));
  return { directArgs: all.slice(0, direct), args: keys.map((key) => key.expression), orderBy: keys };
}

export function bindAggregateCall(
  scope: Scope,
  node: FuncCall,
  match: RoutineMatch,
  call: CallShape,
  written: readonly Expression[],
  filter: Expression | undefined,
): Expression {
  requireAggregateSyntax(node, match, call);
  const given = node.agg_within_group
    ? orderedSetArguments(scope, match, call, written, node.args?.length ?? 0)
    : written;
  const applied = applyArguments(scope, match, call, given);
  const parts = node.agg_within_group
    ? orderedSetParts(scope, node, applied.args)
    : plainParts(scope, node, applied.args);
  return placeAggregate(scope, {
    kind: 'aggregate',
    routine: applied.routine,
    ...parts,
    inputCollation: commonCollation(scope.catalog, applied.args),
    variadicArray: applied.variadicArray,
    level: scope.id,
    star: node.agg_star ?? false,
    distinct: node.agg_distinct ?? false,
    filter,
    location: node.location,
    ...applied.result,
  });
}

export function bindGroupingCall(scope: Scope, { args = [], location }: GroupingFunc): Expression {
  if (args.length > MAXIMUM_GROUPING_ARGUMENTS) {
    throw new PgError('too_many_arguments', 'GROUPING must have fewer than 32 arguments', { location });
  }
  const bound = args.map((arg) => scope.bind(arg));
  return placeAggregate(scope, { kind: 'grouping', level: scope.id, args: bound, location, ...typed(TYPE.int4) });
}
