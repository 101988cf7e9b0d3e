/** Sorting and LIMIT. */

import type { Expression, OrderedExpression } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { keyDomain } from '../plan/equality.ts';
import type { Operator, OperatorOf } from '../plan/operators.ts';
import { neededBelow } from '../plan/prune-columns.ts';
import { rowComparator, valueComparator } from '../runtime/operators/comparators.ts';
import { compareFixed } from '../runtime/operators/fixed-scale.ts';
import { Sorter } from '../runtime/operators/sorter.ts';
import { prefixRank } from '../runtime/operators/text-prefix.ts';
import type { Int64 } from '../types/datum.ts';
import { compareCodePoints } from '../types/text/characters.ts';
import { collatorOf } from '../types/text/collation.ts';
import type { Compiler, Consume, Request } from './compiler.ts';
import { RowStore, StoredValues } from './row-store.ts';
import { notNull, type Scope, type Value } from './scope.ts';
import { comparesNatively, datumOf, rowOf } from './values.ts';

export interface StoredKey {
  readonly key: OrderedExpression;
  readonly values: StoredValues;
  /** Numbers that are compared first. Null has one that puts it in its place. */
  readonly ranks?: StoredValues;
}

function sortsByCodePoint({ session, catalog }: Compiler, { expression, operator }: OrderedExpression): boolean {
  if (operator !== undefined || keyDomain(catalog, expression.type) !== TYPE.text || expression.collation === 0)
    return false;
  return collatorOf(session, expression.collation).compare === compareCodePoints;
}

function rankOf({ code }: Compiler, { descending, nullsFirst }: OrderedExpression, text: Value): Value {
  const rank = `${descending ? '0 - ' : ''}${code.slot(prefixRank)}(${text.code})`;
  return notNull(code.constant(`${text.code} === null ? ${nullsFirst ? '-' : ''}Number.MAX_SAFE_INTEGER : ${rank}`));
}

function orderOfValues(compiler: Compiler, key: OrderedExpression, left: Value, right: Value): string {
  const { code } = compiler;
  const [first, second] = key.descending ? [right.code, left.code] : [left.code, right.code];
  const native = `${first} < ${second} ? -1 : ${first} > ${second} ? 1 : 0`;
  if (left.scale !== undefined) {
    const general = `${code.slot(compareFixed)}(${first}, ${left.scale}, ${second}, ${left.scale})`;
    return `typeof ${first} === 'number' && typeof ${second} === 'number' ? (${native}) : ${general}`;
  }
  if (key.operator === undefined && comparesNatively(compiler, key.expression)) return native;
  return `${code.slot(valueComparator(compiler.session, key))}(${left.code}, ${right.code})`;
}

/** Emits a function that compares two entries. Every write of the keys must have been emitted. */
export function emitComparator(compiler: Compiler, keys: readonly StoredKey[]): string {
  const { code } = compiler;
  const name = code.name('compare');
  const body = () => {
    for (const { key, values, ranks } of keys) {
      if (ranks) {
        const [first, second] = [ranks.read('left').code, ranks.read('right').code];
        code.line(`if (${first} !== ${second}) return ${first} < ${second} ? -1 : 1;`);
      }
      const [left, right] = [values.read('left'), values.read('right')];
      const nullOrder = key.nullsFirst ? -1 : 1;
      const ofNulls = `${left.code} === null ? (${right.code} === null ? 0 : ${nullOrder}) : ${right.code} === null ? ${-nullOrder} : `;
      const order = code.constant(
        `${left.nullable ? ofNulls : ''}${orderOfValues(compiler, key, left, right)}`,
        'order',
      );
      code.line(`if (${order} !== 0) return ${order};`);
    }
    code.line('return 0;');
  };
  code.block(`const ${name} = (left, right) =>`, body, ';');
  return name;
}

interface SortedInput {
  readonly plan: Operator & { readonly input: Operator };
  readonly keys: readonly OrderedExpression[];
  readonly bound?: string;
  /** Stores more of each row. */
  readonly onEntry?: (entry: string, scope: Scope) => void;
}

/** Emits the pipeline that stores the input's rows, and gives the name of the array of their entries in order. */
export function sortInput(compiler: Compiler, request: Request, { plan, keys, bound = '', onEntry }: SortedInput) {
  const { code } = compiler;
  const rows = new RowStore(compiler, plan.input, request.needed);
  const stored = keys.map(
    (key, position): StoredKey => ({
      key,
      values: new StoredValues(compiler),
      ranks: position === 0 && sortsByCodePoint(compiler, key) ? new StoredValues(compiler) : undefined,
    }),
  );
  const [sorter, setUp] = [compiler.hoist(undefined, 'undefined', 'sorter'), code.section()];
  const store = (scope: Scope) => {
    const entry = code.constant(`${sorter}.vacant`, 'entry');
    for (const { key, values, ranks } of stored) {
      const value =
        key.operator === undefined ? compiler.value(key.expression, scope) : datumOf(compiler, key.expression, scope);
      values.write(entry, value);
      ranks?.write(entry, rankOf(compiler, key, value));
    }
    code.when(`${sorter}.accept()`, () => {
      rows.write(entry, scope);
      onEntry?.(entry, scope);
      compiler.reportGrowth(
        entry,
        rows.width + keys.length,
        plan.kind === 'sort' && plan.bound ? [] : [...stored.map(({ values }) => values.array), ...rows.lists],
      );
    });
  };
  const needed = neededBelow(plan, request.needed);
  compiler.pipeline(() => compiler.produce(plan.input, { scope: request.scope, needed, exhaustive: true }, store));
  setUp(() => code.line(`${sorter} = new ${code.slot(Sorter)}(${emitComparator(compiler, stored)}, ${bound});`));
  return { rows, keys: stored, sorted: `yield* ${sorter}.sorted(session)` };
}

function rowCount(value: Int64 | null, clause: 'LIMIT' | 'OFFSET'): number {
  if (value === null) return clause === 'LIMIT' ? Number.POSITIVE_INFINITY : 0;
  if (value >= 0) return Number(value);
  const condition =
    clause === 'LIMIT' ? 'invalid_row_count_in_limit_clause' : 'invalid_row_count_in_result_offset_clause';
  throw new PgError(condition, `${clause} must not be negative`);
}

function emitRowCount(
  compiler: Compiler,
  expression: Expression | undefined,
  clause: 'LIMIT' | 'OFFSET',
  scope: Scope,
): string {
  const value = expression ? datumOf(compiler, expression, scope).code : 'null';
  return compiler.code.variable(`${compiler.code.slot(rowCount)}(${value}, '${clause}')`, 'count');
}

export function produceSort(compiler: Compiler, plan: OperatorOf<'sort'>, request: Request, consume: Consume): void {
  const { code } = compiler;
  const { scope } = request;
  const bound =
    plan.bound &&
    `${emitRowCount(compiler, plan.bound, 'LIMIT', scope)} + ${emitRowCount(compiler, plan.skipped, 'OFFSET', scope)}`;
  const { rows, sorted } = sortInput(compiler, request, { plan, keys: plan.keys, bound });
  compiler.timed(plan, () => {
    const [entries, position] = [code.constant(sorted, 'sorted'), code.name('at')];
    code.block(`for (let ${position} = 0; ${position} < ${entries}.length; ${position}++)`, () => {
      compiler.tick();
      consume(rows.bind(code.constant(`${entries}[${position}]`, 'entry'), scope));
    });
  });
}

export function produceLimit(compiler: Compiler, plan: OperatorOf<'limit'>, request: Request, consume: Consume): void {
  const { code } = compiler;
  const { ties } = plan;
  const toSkip = emitRowCount(compiler, plan.offset, 'OFFSET', request.scope);
  const remaining = emitRowCount(compiler, plan.count, 'LIMIT', request.scope);
  const lastKeys = ties && code.variable('undefined', 'lastKeys');
  const below = { scope: request.scope, needed: neededBelow(plan, request.needed), exhaustive: false };
  code.escapable((leave) => {
    code.line(`if (${remaining} === 0) ${leave}`);
    compiler.produce(plan.input, below, (scope) => {
      code.block(`if (${toSkip} > 0) ${toSkip}--; else`, () => {
        if (ties) {
          const keys = code.constant(
            rowOf(
              compiler,
              ties.map(({ expression }) => expression),
              scope,
            ),
          );
          code.line(`if (--${remaining} === 0) ${lastKeys} = ${keys};`);
          code.line(
            `if (${remaining} < 0 && ${code.slot(rowComparator(compiler.session, ties))}(${lastKeys}, ${keys}) !== 0) ${leave}`,
          );
        }
        consume(scope);
        if (!ties) code.line(`if (--${remaining} === 0) ${leave}`);
      });
    });
  });
}
