/** Dispatches on a plan's operators, and emits those that work on one row at a time. */
import { type Column, isColumn } from '../plan/columns.ts';
import type { Operator, OperatorOf, SetCall } from '../plan/operators.ts';
import { isVolatile } from '../plan/properties.ts';
import { neededBelow } from '../plan/prune-columns.ts';
import { returnsSet } from '../plan/traverse.ts';
import { bindCall, bindIntrinsic } from '../runtime/operators/call-site.ts';
import { conformRecord } from '../runtime/operators/composite-values.ts';
import { invocationOf } from './calls.ts';
import type { Compiler, Consume, Request } from './compiler.ts';
import { whenAll } from './conditions.ts';
import { produceGroupBy } from './group-by.ts';
import { produceJoin } from './join.ts';
import { produceLock } from './row-locks.ts';
import { produceScan, produceSuppliedRows, produceValues } from './scan.ts';
import { anyNull, type Binding, boundTo, notNull, nullable, type Scope } from './scope.ts';
import {
  produceAppend,
  produceDistinct,
  produceRecursion,
  produceSetOperation,
  produceShare,
  produceSharedScan,
} from './set-operations.ts';
import { produceLimit, produceSort } from './sort.ts';
import { datumOf, datumsOf } from './values.ts';
import { produceWindow } from './window.ts';

type Producers = {
  readonly [Kind in Operator['kind']]: (
    compiler: Compiler,
    plan: OperatorOf<Kind>,
    request: Request,
    consume: Consume,
  ) => void;
};

const PRODUCERS: Producers = {
  scan: produceScan,
  values: produceValues,
  suppliedRows: produceSuppliedRows,
  filter: (compiler, plan, request, consume) =>
    forEachInput(compiler, plan, request, (scope) => whenAll(compiler, plan.conditions, scope, () => consume(scope))),
  map: produceMap,
  expand: produceExpand,
  barrier: (compiler, plan, request, consume) => compiler.produce(plan.input, request, consume),
  join: produceJoin,
  groupBy: produceGroupBy,
  window: produceWindow,
  sort: produceSort,
  limit: produceLimit,
  distinct: produceDistinct,
  append: produceAppend,
  setOperation: produceSetOperation,
  share: produceShare,
  sharedScan: produceSharedScan,
  recursion: produceRecursion,
  lock: produceLock,
};

export function emitOperator(compiler: Compiler, plan: Operator, request: Request, consume: Consume): void {
  PRODUCERS[plan.kind](compiler, plan as never, request, consume);
}

function forEachInput(
  compiler: Compiler,
  plan: OperatorOf<'filter' | 'map' | 'expand'>,
  request: Request,
  consume: Consume,
): void {
  compiler.produce(plan.input, { ...request, needed: neededBelow(plan, request.needed) }, consume);
}

function produceMap(compiler: Compiler, plan: OperatorOf<'map'>, request: Request, consume: Consume): void {
  // Volatile calls run for every row, and in the order written, so then nothing is put off.
  const isEager = plan.computed.some(({ expression }) => isVolatile(compiler.catalog, expression));
  forEachInput(compiler, plan, request, (scope) => {
    const bindings = plan.computed.map(({ column, expression }): [Column, Binding] => {
      const read = () => compiler.value(expression, scope);
      const copied = isColumn(expression) ? scope.find(expression) : undefined;
      return [column, copied ?? (isEager ? boundTo(read()) : { read: compiler.code.onDemand(read) })];
    });
    consume(scope.with(bindings));
  });
}

/** Code for an iterable of the call's results. Anything but a set-returning call gives one. */
function resultsOf(compiler: Compiler, { call, fields }: SetCall, scope: Scope): string {
  const { session } = compiler;
  if (call.kind !== 'intrinsic' && !returnsSet(call) && !(call.kind === 'call' && fields)) {
    return `[${datumOf(compiler, call, scope).code}]`;
  }
  if (call.kind === 'call') compiler.requireExecute(call.routine);
  const bound = call.kind === 'call' ? bindCall(session, call, fields) : bindIntrinsic(session, call);
  const args = datumsOf(compiler, call.args, scope);
  const invocation = invocationOf(compiler, bound, args);
  const hasNull = (bound.strict && anyNull(args)) || 'false';
  if (bound.kind === 'scalar' || bound.kind === 'task') return `[${hasNull} ? null : ${invocation}]`;
  return `(${hasNull} ? [] : ${invocation})`;
}

function produceExpand(compiler: Compiler, plan: OperatorOf<'expand'>, request: Request, consume: Consume): void {
  const { code } = compiler;
  const { calls, ordinality } = plan;
  forEachInput(compiler, plan, request, (scope) => {
    const iterators = calls.map((call) =>
      code.constant(`${resultsOf(compiler, call, scope)}[Symbol.iterator]()`, 'results'),
    );
    const number = code.name('ordinality');
    code.block(`for (let ${number} = 1; ; ${number}++)`, () => {
      compiler.tick();
      const steps = iterators.map((iterator) => code.constant(`${iterator}.next()`, 'step'));
      code.line(`if (${steps.map((step) => `${step}.done`).join(' && ')}) break;`);
      const bindings = calls.map(({ column, fields }, position): [Column, Binding] => {
        const value = `${steps[position]}.done ? null : ${steps[position]}.value`;
        const checked = fields ? `${code.slot(conformRecord)}(session, ${value}, ${code.slot(fields)})` : value;
        return [column, boundTo(nullable(code.constant(checked)))];
      });
      consume(scope.with(ordinality ? [...bindings, [ordinality, boundTo(notNull(number))]] : bindings));
    });
  });
}
