import { sameExpression } from '../bound/equal.ts';
import type { ExpressionOf } from '../bound/expression.ts';
import type { FrameBound, Window } from '../bound/query.ts';
import { unsupported } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { OperatorOf } from '../plan/operators.ts';
import { isVolatile } from '../plan/properties.ts';
import { hasSubplan } from '../plan/traverse.ts';
import { bindAggregate, bindNow } from '../runtime/operators/call-site.ts';
import { WindowCursor } from '../runtime/operators/window.ts';
import { checkedEdge } from '../runtime/operators/window-frame.ts';
import { overFrame, WINDOW_FUNCTIONS, type WindowFunction } from '../runtime/operators/window-functions.ts';
import type { Compiler, Consume, Request } from './compiler.ts';
import { whenAll } from './conditions.ts';
import { bindRow } from './funnel.ts';
import type { Scope } from './scope.ts';
import { emitComparator, sortInput } from './sort.ts';
import { datumOf, rowOf } from './values.ts';

function windowFunctionOf(compiler: Compiler, call: ExpressionOf<'window'>, window: Window): WindowFunction {
  const { catalog, session } = compiler;
  const routine = catalog.get('routine', call.routine);
  compiler.requireExecute(routine.oid);
  if (routine.form === 'window') {
    if (Object.hasOwn(WINDOW_FUNCTIONS, routine.source)) return WINDOW_FUNCTIONS[routine.source];
    throw unsupported(`the window function ${routine.name}`);
  }
  const aggregator = bindAggregate(session, call);
  const mayRemove = window.start.kind !== 'unboundedPreceding' && !isVolatile(catalog, call) && !hasSubplan(call);
  return overFrame((mayRemove && aggregator.moving) || aggregator, window.exclude !== undefined);
}

function emitEdge(
  compiler: Compiler,
  window: Window,
  bound: FrameBound,
  side: 'starting' | 'ending',
  scope: Scope,
): string {
  const { code, session } = compiler;
  if (!('offset' in bound)) return code.slot({ kind: bound.kind, offset: null });
  const key = window.orderBy[0]?.expression;
  const inRange =
    bound.inRangeRoutine &&
    bindNow(
      session,
      bound.inRangeRoutine,
      [key.type, key.type, bound.offset.type, TYPE.bool, TYPE.bool],
      key.collation,
    );
  const edge = `{ kind: '${bound.kind}', offset: ${datumOf(compiler, bound.offset, scope).code}, inRange: ${code.slot(inRange)} }`;
  return code.constant(`${code.slot(checkedEdge)}(${edge}, '${window.unit}', '${side}')`, 'edge');
}

export function produceWindow(
  compiler: Compiler,
  plan: OperatorOf<'window'>,
  request: Request,
  consume: Consume,
): void {
  const { code } = compiler;
  const { window, functions } = plan;
  const edges = [
    emitEdge(compiler, window, window.start, 'starting', request.scope),
    emitEdge(compiler, window, window.end, 'ending', request.scope),
  ];
  const hasRangeOffset = window.unit === 'range' && ('offset' in window.start || 'offset' in window.end);
  const orderValues = hasRangeOffset ? compiler.state('[]', 'orderValues') : undefined;
  const argumentLists = functions.map(() => compiler.state('[]', 'args'));
  const onEntry = (entry: string, scope: Scope) => {
    if (orderValues)
      code.line(`${orderValues}[${entry}] = ${datumOf(compiler, window.orderBy[0].expression, scope).code};`);
    for (const [position, { call }] of functions.entries()) {
      const target = `${argumentLists[position]}[${entry}]`;
      if (call.filter) code.line(`${target} = undefined;`);
      whenAll(compiler, call.filter ? [call.filter] : [], scope, () =>
        code.line(`${target} = ${rowOf(compiler, call.args, scope)};`),
      );
    }
  };
  const partitionKeys = window.partitionBy.map(
    (expression) =>
      window.orderBy.find((key) => sameExpression(key.expression, expression)) ?? {
        expression,
        descending: false,
        nullsFirst: false,
      },
  );
  const { rows, keys, sorted } = sortInput(compiler, request, {
    plan,
    keys: [...partitionKeys, ...window.orderBy],
    onEntry,
  });
  compiler.timed(plan, () => {
    const calls = functions.map(
      ({ call }, position) =>
        `{ windowFunction: ${code.slot(windowFunctionOf(compiler, call, window))}, args: ${argumentLists[position]} }`,
    );
    const input = [
      `window: ${code.slot(window)}`,
      `edges: [${edges.join(', ')}]`,
      `sorted: ${sorted}`,
      `comparePartitions: ${emitComparator(compiler, keys.slice(0, partitionKeys.length))}`,
      `compareOrder: ${emitComparator(compiler, keys.slice(partitionKeys.length))}`,
      `orderValues: ${orderValues}`,
      `calls: [${calls.join(', ')}]`,
    ];
    const cursor = code.constant(`new ${code.slot(WindowCursor)}({ ${input.join(', ')} })`, 'cursor');
    code.block(`while (${cursor}.advance())`, () => {
      code.line('if (session.shouldYield()) yield;');
      const scope = rows.bind(code.constant(`${cursor}.entry`, 'entry'), request.scope);
      consume(
        bindRow(
          compiler,
          `${cursor}.values`,
          functions.map(({ column }) => column),
          scope,
        ),
      );
    });
  });
}
