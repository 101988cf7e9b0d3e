/** UNION, INTERSECT, EXCEPT and DISTINCT, shared rows and recursion. */
import type { Expression } from '../bound/expression.ts';
import type { Column } from '../plan/columns.ts';
import type { Branch, OperatorOf } from '../plan/operators.ts';
import { columnsOfAll } from '../plan/properties.ts';
import { neededBelow } from '../plan/prune-columns.ts';
import { SharedRows } from '../runtime/operators/generated-stream.ts';
import type { Compiler, Consume, Request } from './compiler.ts';
import { batchSize, bindRow, elementBinding, emitStream, funnel, giveRow } from './funnel.ts';
import { cachedByCodes, newKeyTable, tableCall } from './hash-keys.ts';
import { type Binding, boundTo, notNull, type Scope } from './scope.ts';
import { rowOf } from './values.ts';

/** Produces a branch's rows under the names of the operator's own columns. */
function produceBranch(
  compiler: Compiler,
  { plan, outputs }: Branch,
  columns: readonly Column[],
  request: Request,
  consume: Consume,
): void {
  compiler.produce(plan, { ...request, needed: columnsOfAll(outputs) }, (scope) => {
    const read = (position: number): Binding => ({
      read: compiler.code.onDemand(() => compiler.value(outputs[position], scope)),
    });
    consume(scope.with(columns.map((column, position) => [column, read(position)])));
  });
}

export function produceAppend(
  compiler: Compiler,
  { branches, columns }: OperatorOf<'append'>,
  request: Request,
  consume: Consume,
): void {
  funnel(compiler, request, columns, branches.length, consume, (give) => {
    for (const branch of branches)
      compiler.code.block('', () => produceBranch(compiler, branch, columns, request, give));
  });
}

/** Adds the row's key to the table. Gives its number, and code that tells whether it is new. */
function addKey(
  compiler: Compiler,
  table: string,
  keys: readonly Expression[],
  scope: Scope,
): { key: string; isNew: string } {
  const { code } = compiler;
  const size = code.constant(`${table}.size`);
  const lookUp = () =>
    tableCall(
      compiler,
      table,
      'add',
      keys.map((key) => compiler.value(key, scope)),
      keys,
    );
  const key = code.constant(cachedByCodes(compiler, keys, scope, lookUp), 'key');
  code.when(`${key} === ${size}`, () => compiler.reportGrowth(key, keys.length));
  return { key, isNew: `${key} === ${size}` };
}

export function produceDistinct(
  compiler: Compiler,
  plan: OperatorOf<'distinct'>,
  request: Request,
  consume: Consume,
): void {
  const seen = newKeyTable(compiler, plan.keys.length);
  compiler.produce(plan.input, { ...request, needed: neededBelow(plan, request.needed) }, (scope) => {
    compiler.code.when(addKey(compiler, seen, plan.keys, scope).isNew, () => consume(scope));
  });
}

/** The right input is counted, and each left row then uses up one of its like, or all of them. */
export function produceSetOperation(
  compiler: Compiler,
  plan: OperatorOf<'setOperation'>,
  request: Request,
  consume: Consume,
): void {
  const { code } = compiler;
  const { columns, branches, all } = plan;
  const [table, counts] = [newKeyTable(compiler, columns.length), compiler.state('[]', 'counts')];
  const countOf = (scope: Scope) => {
    const { key, isNew } = addKey(compiler, table, columns, scope);
    code.line(`if (${isNew}) ${counts}.push(0);`);
    return `${counts}[${key}]`;
  };
  compiler.pipeline(() => {
    produceBranch(compiler, branches[1], columns, { ...request, exhaustive: true }, (scope) =>
      code.line(`${countOf(scope)}++;`),
    );
  });
  produceBranch(compiler, branches[0], columns, request, (scope) => {
    const count = countOf(scope);
    const isOnRight = code.constant(`${count} > 0`);
    const isIntersect = plan.operation === 'intersect';
    code.line(all ? `${count}--;` : `${count} = ${isIntersect ? 0 : 1};`);
    code.when(isIntersect ? isOnRight : `!${isOnRight}`, () => consume(scope));
  });
}

export function produceShare(compiler: Compiler, plan: OperatorOf<'share'>, request: Request, consume: Consume): void {
  const { code } = compiler;
  const { definition, wholeStatement } = plan;
  const { scope } = request;
  const start = () => {
    const stream = emitStream(compiler, () => {
      const count = code.variable('0', 'count');
      compiler.produce(
        definition.plan,
        { scope, needed: columnsOfAll(definition.outputs), exhaustive: false },
        (row) => {
          compiler.reportGrowth(count, definition.outputs.length + 2);
          code.line(`${count}++;`);
          giveRow(compiler, rowOf(compiler, definition.outputs, row));
        },
      );
    });
    const rows = `new ${code.slot(SharedRows)}(${stream})`;
    if (!wholeStatement) return compiler.state(rows, 'shared');
    compiler.outlivesRun = true;
    const key = code.slot(wholeStatement);
    code.line(`if (!execution.computed.has(${key})) execution.computed.set(${key}, ${rows});`);
    return compiler.state(`execution.computed.get(${key})`, 'shared');
  };
  const rows = compiler.materialize(definition.plan, scope, start);
  const binding = { ...boundTo(notNull(rows)), invariant: compiler.isInvariant(definition.plan, scope) };
  compiler.produce(plan.input, { ...request, scope: scope.with([[plan.table, binding]]) }, consume);
}

export function produceSharedScan(
  compiler: Compiler,
  plan: OperatorOf<'sharedScan'>,
  request: Request,
  consume: Consume,
): void {
  const { code } = compiler;
  const [shared, position] = [request.scope.read(plan.table).code, code.name('at')];
  const hasRow = `${position} < ${shared}.rows.length || (yield* ${shared}.extend(${batchSize(request)}))`;
  code.block(`for (let ${position} = 0; ${hasRow}; ${position}++)`, () => {
    compiler.tick();
    const row = code.constant(`${shared}.rows[${position}]`, 'row');
    consume(
      request.scope.with(plan.columns.map(({ column, attnum }) => [column, elementBinding(compiler, row, attnum - 1)])),
    );
  });
}

export function produceRecursion(
  compiler: Compiler,
  plan: OperatorOf<'recursion'>,
  request: Request,
  consume: Consume,
): void {
  const { code } = compiler;
  const { columns, branches } = plan;
  const seen = plan.all ? undefined : newKeyTable(compiler, columns.length);
  const added = compiler.state('[]', 'added');
  funnel(compiler, request, columns, 2, consume, (give) => {
    const add = (scope: Scope) =>
      code.block(seen ? `if (${addKey(compiler, seen, columns, scope).isNew})` : '', () => {
        const row = code.constant(rowOf(compiler, columns, scope), 'row');
        code.line(`${added}.push(${row});`);
        compiler.reportGrowth(`${added}.length`, columns.length);
        give(bindRow(compiler, row, columns, request.scope));
      });
    code.block('', () => produceBranch(compiler, branches[0], columns, request, add));
    code.block(`while (${added}.length > 0)`, () => {
      const previous = compiler.state(`new ${code.slot(SharedRows)}(undefined, ${added})`, 'previousRound');
      code.line(`${added} = [];`);
      const scope = request.scope.with([[plan.table, boundTo(notNull(previous))]]);
      compiler.repeatedly(() => produceBranch(compiler, branches[1], columns, { ...request, scope }, add));
    });
  });
}
