/** How one aggregate keeps its state for each group. Counts and exact sums are inlined, in one typed array. */

import { sameExpression, sameTree } from '../bound/equal.ts';
import type { ExpressionOf } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { isVolatile } from '../plan/properties.ts';
import { hasSubplan } from '../plan/traverse.ts';
import { bindAggregate } from '../runtime/operators/call-site.ts';
import { compareFixed, SumOverflow } from '../runtime/operators/fixed-scale.ts';
import { OrderedAggregate } from '../runtime/operators/ordered-aggregate.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Routine } from '../schema/signature.ts';
import type { Oid } from '../types/datum.ts';
import type { Section } from './code.ts';
import type { Compiler } from './compiler.ts';
import { newKeyTable, tableCall } from './hash-keys.ts';
import { isSafe } from './inline-operators.ts';
import { anyNull, notNull, nullable, type Scope, type Value } from './scope.ts';
import { atScale, boxed, comparesNatively, datumsOf, listOf } from './values.ts';

type Call = ExpressionOf<'aggregate'>;

export interface Group {
  readonly number: string;
  /** The typed array that all groups share, and where this one's numbers start in it. */
  readonly numbers: string;
  readonly base: string;
}

export interface Accumulator {
  /** Emits the start of a new group; the typed array starts as zeros. */
  start?(group: string): void;
  add(group: Group, args: readonly Value[], scope: Scope): void;
  finish(group: Group, scope: Scope): Value;
}

/** Aggregates that differ only in how they finish, such as `sum(x)` and `avg(x)`, keep one state. */
export interface SharedState {
  readonly call: Call;
  /** Equal for aggregates that would compute the same state from the same input. */
  readonly method: string;
  readonly variable: string;
  readonly offset?: number;
}

export interface AccumulatorSite {
  readonly compiler: Compiler;
  readonly call: Call;
  /** The arguments as they first arrive, which shows whether a numeric has a fixed scale. */
  readonly args: readonly Value[];
  readonly declarations: Section;
  readonly shared: SharedState[];
  /** The offset of `count` more numbers for each group. */
  allocate(count: number): number;
}

const INTEGER_TYPES: readonly Oid[] = [TYPE.int2, TYPE.int4, TYPE.int8];

function unlessNull({ code }: Compiler, args: readonly Value[], body: () => void): void {
  const test = anyNull(args);
  if (test) code.when(`!(${test})`, body);
  else body();
}

function sharedState({ compiler, call, shared }: AccumulatorSite, method: string): SharedState | undefined {
  const hasSameInput = (other: Call) => sameTree([other.args, other.filter], [call.args, call.filter]);
  if (isVolatile(compiler.catalog, call) || hasSubplan(call)) return undefined;
  return shared.find((other) => other.method === method && hasSameInput(other.call));
}

function counter({ compiler, allocate }: AccumulatorSite): Accumulator {
  const offset = allocate(1);
  return {
    add: ({ numbers, base }, args) =>
      unlessNull(compiler, args, () => compiler.code.line(`${numbers}[${base} + ${offset}]++;`)),
    finish: ({ numbers, base }) => notNull(compiler.code.constant(`${numbers}[${base} + ${offset}]`)),
  };
}

/** Counts the pairs of a group and a value that one table has not seen. */
function distinctCounter(site: AccumulatorSite): Accumulator {
  const { compiler, call } = site;
  const count = counter(site);
  const seen = site.declarations(() => newKeyTable(compiler, 2));
  const domains = [{ ...call.args[0], type: TYPE.int4 }, call.args[0]];
  return {
    add: (group, args, scope) =>
      unlessNull(compiler, args, () => {
        const size = compiler.code.constant(`${seen}.size`);
        compiler.code.when(
          `${tableCall(compiler, seen, 'add', [notNull(group.number), args[0]], domains)} === ${size}`,
          () => {
            count.add(group, [], scope);
            compiler.reportGrowth(size, 2);
          },
        );
      }),
    finish: count.finish,
  };
}

function exactSum(site: AccumulatorSite, result: 'sum' | 'average'): Accumulator {
  const { compiler, call } = site;
  const { code } = compiler;
  const [{ scale }] = site.args;
  const earlier = sharedState(site, 'exact sum');
  const offset = earlier?.offset ?? site.allocate(2);
  const overflow =
    earlier?.variable ??
    site.declarations(() => compiler.state(`new ${code.slot(SumOverflow)}(${scale ?? 0})`, 'overflow'));
  site.shared.push({ call, method: 'exact sum', variable: overflow, offset });
  return {
    add: ({ numbers, base }, args) =>
      unlessNull(compiler, args, () => {
        if (earlier) return;
        const value = atScale(compiler, args[0], scale).code;
        const addition = `${numbers}[${base} + ${offset + 1}] + ${value}`;
        const mayBeBigint = call.args[0].type === TYPE.int8;
        const sum = code.constant(mayBeBigint ? `typeof ${value} === 'number' ? ${addition} : NaN` : addition);
        code.line(`${numbers}[${base} + ${offset}]++;`);
        code.line(`if (${isSafe(sum)}) ${numbers}[${base} + ${offset + 1}] = ${sum};`);
        code.line(`else ${overflow}.add(${numbers}, ${base} + ${offset}, ${value});`);
      }),
    finish({ numbers, base }) {
      const method = call.type === TYPE.int8 ? 'integerSum' : result;
      const value = nullable(code.constant(`${overflow}.${method}(${numbers}, ${base} + ${offset})`));
      return method === 'sum' ? { ...value, scale: scale ?? 0 } : value;
    },
  };
}

function extremum({ compiler, args: [{ scale }], declarations }: AccumulatorSite, symbol: '<' | '>'): Accumulator {
  const { code } = compiler;
  const best = declarations(() => compiler.state('[]', 'best'));
  const isBetter = (value: string, old: string) =>
    scale === undefined
      ? `${value} ${symbol} ${old}`
      : `(typeof ${value} === 'number' && typeof ${old} === 'number' ? ${value} ${symbol} ${old} : ${code.slot(compareFixed)}(${value}, ${scale}, ${old}, ${scale}) ${symbol}= 0)`;
  return {
    start: (number) => code.line(`${best}[${number}] = null;`),
    add: ({ number }, args) =>
      unlessNull(compiler, args, () => {
        const [value, old] = [atScale(compiler, args[0], scale).code, code.constant(`${best}[${number}]`)];
        code.line(`if (${old} === null || ${isBetter(value, old)}) ${best}[${number}] = ${value};`);
      }),
    finish: ({ number }) => ({ ...nullable(code.constant(`${best}[${number}]`)), scale }),
  };
}

/** A built-in aggregate's state is its own affair, and one whose final function changes the state cannot share it. */
function transitionOf({ oid, aggregate }: Routine): string {
  const isShareable = oid >= FIRST_USER_OID && aggregate && aggregate.finalModify !== 'w';
  return isShareable ? JSON.stringify([aggregate.transition, aggregate.stateType, aggregate.initial]) : `${oid}`;
}

function general(site: AccumulatorSite): Accumulator {
  const { compiler, call } = site;
  const { code } = compiler;
  const aggregator = bindAggregate(compiler.session, call);
  const method = transitionOf(compiler.catalog.get('routine', call.routine));
  const earlier = sharedState(site, method);
  const [slot, states] = [
    code.slot(aggregator),
    earlier?.variable ?? site.declarations(() => compiler.state('[]', 'states')),
  ];
  site.shared.push({ call, method, variable: states });
  return {
    start: earlier ? undefined : (number) => code.line(`${states}[${number}] = ${slot}.start();`),
    add: ({ number }, args) =>
      unlessNull(compiler, aggregator.skipsNulls ? args : [], () => {
        if (earlier) return;
        const datums = args.map((value) => boxed(compiler, value));
        code.line(`${states}[${number}] = ${slot}.add(${states}[${number}], ${listOf(datums)});`);
      }),
    finish: ({ number }) => nullable(code.constant(`${slot}.finish(${states}[${number}])`)),
  };
}

function ordered({ compiler, call, declarations }: AccumulatorSite): Accumulator {
  const { code } = compiler;
  const aggregate = new OrderedAggregate(compiler.session, call);
  const [rows, count] = declarations(() => [compiler.state('[]', 'rows'), compiler.state('0', 'kept')]);
  return {
    start: (number) => code.line(`${rows}[${number}] = [];`),
    add({ number }, args, scope) {
      const datums = args.map((value) => boxed(compiler, value));
      const keys = aggregate.keys.map(
        ({ expression }) =>
          datums[call.args.findIndex((argument) => sameExpression(argument, expression))] ??
          datumsOf(compiler, [expression], scope)[0],
      );
      code.line(`${rows}[${number}].push([${listOf([...datums, ...keys])}]); ${count}++;`);
      compiler.reportGrowth(count, datums.length + keys.length + 2);
    },
    finish({ number }, scope) {
      const direct = listOf(datumsOf(compiler, call.directArgs ?? [], scope));
      return nullable(code.constant(`yield* ${code.slot(aggregate)}.finish(${rows}[${number}], ${direct})`));
    },
  };
}

export function accumulatorFor(site: AccumulatorSite): Accumulator {
  const { compiler, call, args } = site;
  compiler.requireExecute(call.routine);
  const name = call.routine < FIRST_USER_OID ? compiler.catalog.get('routine', call.routine).name : undefined;
  if (name === 'count' && call.orderBy.length === 0) return call.distinct ? distinctCounter(site) : counter(site);
  if (call.distinct || call.orderBy.length > 0) return ordered(site);
  const isFixed = args[0]?.scale !== undefined;
  if ((name === 'sum' || name === 'avg') && (isFixed || INTEGER_TYPES.includes(call.args[0].type))) {
    return exactSum(site, name === 'sum' ? 'sum' : 'average');
  }
  if ((name === 'min' || name === 'max') && (isFixed || comparesNatively(compiler, call.args[0]))) {
    return extremum(site, name === 'min' ? '<' : '>');
  }
  return general(site);
}
