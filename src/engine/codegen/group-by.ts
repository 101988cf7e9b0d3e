/** Hash aggregation. With grouping sets, a row enters one group of each set, with the other keys made null. */

import { typed } from '../bound/build.ts';
import { TYPE } from '../facts/oids.ts';
import type { Column } from '../plan/columns.ts';
import type { GroupBy } from '../plan/operators.ts';
import { columnsOfAll } from '../plan/properties.ts';
import { expressionsOf } from '../plan/traverse.ts';
import { type Accumulator, accumulatorFor, type Group, type SharedState } from './accumulators.ts';
import type { Section } from './code.ts';
import { withCommonParts } from './common-parts.ts';
import type { Compiler, Consume, Request } from './compiler.ts';
import { whenAll } from './conditions.ts';
import { cachedByCodes, newKeyTable, tableCall } from './hash-keys.ts';
import { StoredValues } from './row-store.ts';
import { type Binding, boundTo, NULL, notNull, type Scope, type Value } from './scope.ts';

const FIRST_GROUP_CAPACITY = 8;

export function produceGroupBy(compiler: Compiler, plan: GroupBy, request: Request, consume: Consume): void {
  const aggregation = new Aggregation(compiler, plan);
  const needed = columnsOfAll(expressionsOf(plan));
  compiler.pipeline(() => {
    compiler.produce(plan.input, { scope: request.scope, needed, exhaustive: true }, (scope) =>
      aggregation.addRow(scope),
    );
  });
  aggregation.completeSetUp();
  compiler.timed(plan, () => aggregation.produceGroups(request.scope, consume));
}

class Aggregation {
  private readonly setUp: Section;
  private readonly numbers: string;
  private readonly table: string | undefined;
  private readonly stored: (readonly [Column, StoredValues])[];
  private readonly accumulators: Accumulator[] = [];
  /** Code that depends on the accumulators, which are known only once their arguments have been generated. */
  private readonly deferred: (() => void)[] = [];
  private readonly shared: SharedState[] = [];
  private stride = 0;

  constructor(
    private readonly compiler: Compiler,
    private readonly plan: GroupBy,
  ) {
    const { keys, carried, groupingSets } = plan;
    const keyColumns = [...keys, ...(groupingSets ? [groupingSets] : [])];
    this.table = keyColumns.length > 0 ? newKeyTable(compiler, keyColumns.length) : undefined;
    this.stored = [...keyColumns, ...carried].map(({ column }) => [column, new StoredValues(compiler)]);
    this.numbers = compiler.hoist(undefined, 'undefined', 'numbers');
    this.setUp = compiler.code.section();
  }

  addRow(scope: Scope): void {
    const { compiler, plan } = this;
    const { code } = compiler;
    const keys = plan.keys.map(({ expression }) => expression);
    const keyValues = () => keys.map((key) => compiler.value(key, scope));
    const carriedValues = () => plan.carried.map(({ expression }) => compiler.value(expression, scope));
    if (!plan.groupingSets) {
      const number = this.table
        ? cachedByCodes(compiler, keys, scope, () => this.lookUp(keyValues(), carriedValues))
        : '0';
      const group = this.groupAt(number);
      this.accumulate(scope, (add) => add(group));
      return;
    }
    const { sets } = plan.groupingSets;
    const membership = code.slot(sets.map((set) => keys.map((_, position) => set.includes(position))));
    const [values, groups, set] = [keyValues(), code.constant('[]', 'groups'), code.name('set')];
    code.block(`for (let ${set} = 0; ${set} < ${sets.length}; ${set}++)`, () => {
      const masked = values.map((value, position) => ({
        ...value,
        code: code.constant(`${membership}[${set}][${position}] ? ${value.code} : null`),
        nullable: true,
      }));
      code.line(`${groups}.push(${this.lookUp([...masked, notNull(set)], carriedValues)});`);
    });
    this.accumulate(scope, (add) => {
      const number = code.name('group');
      code.block(`for (const ${number} of ${groups})`, () => add(this.groupAt(number)));
    });
  }

  /** An empty set of keys has its group even if no row comes. */
  completeSetUp(): void {
    const { compiler, plan, table } = this;
    const { code } = compiler;
    this.setUp(() => {
      code.line(`${this.numbers} = new Float64Array(${this.stride * (table ? FIRST_GROUP_CAPACITY : 1)});`);
      if (!table) this.startGroup('0');
    });
    for (const [set, keys] of plan.groupingSets?.sets.entries() ?? []) {
      if (keys.length === 0)
        this.lookUp([...plan.keys.map(() => NULL), notNull(`${set}`)], () => plan.carried.map(() => NULL));
    }
    for (const emit of this.deferred) emit();
  }

  produceGroups(outer: Scope, consume: Consume): void {
    const { compiler, plan, table } = this;
    const { code } = compiler;
    const produceGroup = (number: string) => {
      const group = this.groupAt(number);
      const scope = outer.with(this.stored.map(([column, values]) => [column, values.binding(number)]));
      const results = plan.aggregates.map(({ column }, position): [Column, Binding] => [
        column,
        boundTo(this.accumulators[position].finish(group, scope)),
      ]);
      consume(scope.with(results));
    };
    if (!table) {
      code.block('', () => produceGroup('0'));
      return;
    }
    const number = code.name('group');
    const sets = plan.groupingSets && this.stored[plan.keys.length][1].array;
    const header = sets
      ? `for (const ${number} of Array.from({ length: ${table}.size }, (_, group) => group).sort((left, right) => ${sets}[left] - ${sets}[right]))`
      : `for (let ${number} = 0; ${number} < ${table}.size; ${number}++)`;
    code.block(header, () => {
      compiler.tick();
      produceGroup(number);
    });
  }

  private groupAt(number: string): Group {
    const { code } = this.compiler;
    const numbers = code.constant(this.numbers, 'numbers');
    if (!this.table) return { number, numbers, base: '0' };
    const [base, declaration] = [code.name('base'), code.section()];
    const declare = () => declaration(() => code.line(`const ${base} = ${number} * ${this.stride};`));
    if (this.accumulators.length === this.plan.aggregates.length) declare();
    else this.deferred.push(declare);
    return { number, numbers, base };
  }

  private lookUp(keys: readonly Value[], carried: () => readonly Value[]): string {
    const { compiler, plan, table = '' } = this;
    const { code } = compiler;
    const domains = [...plan.keys.map(({ column }) => column), typed(TYPE.int4)];
    const size = code.constant(`${table}.size`);
    const number = code.constant(tableCall(compiler, table, 'add', keys, domains), 'group');
    code.when(`${number} === ${size}`, () => {
      for (const [position, value] of [...keys, ...carried()].entries()) this.stored[position][1].write(number, value);
      const section = code.section();
      this.deferred.push(() => section(() => this.startGroup(number)));
    });
    return number;
  }

  private startGroup(number: string): void {
    const { compiler, numbers, stride } = this;
    const { code } = compiler;
    if (this.table) {
      code.line(
        `if ((${number} + 1) * ${stride} > ${numbers}.length) ${numbers} = ${compiler.workspace()}.grown(${numbers});`,
      );
      compiler.reportGrowth(
        number,
        this.stored.length + this.accumulators.length,
        this.stored.map(([, { array }]) => array),
      );
    }
    for (const accumulator of this.accumulators) accumulator.start?.(number);
  }

  private accumulate(scope: Scope, forEachGroup: (add: (group: Group) => void) => void): void {
    const { compiler, setUp: declarations } = this;
    const allocate = (count: number) => {
      this.stride += count;
      return this.stride - count;
    };
    const { aggregates } = this.plan;
    const { calls, scope: row } = withCommonParts(
      compiler,
      aggregates.map(({ call }) => call),
      scope,
    );
    for (const [position, call] of calls.entries()) {
      whenAll(compiler, call.filter ? [call.filter] : [], row, () => {
        const args = call.args.map((argument) => compiler.value(argument, row));
        this.accumulators[position] ??= accumulatorFor({
          compiler,
          call,
          args,
          declarations,
          allocate,
          shared: this.shared,
        });
        forEachGroup((group) => this.accumulators[position].add(group, args, row));
      });
    }
  }
}
