/** A subquery's loop stands right where its value is needed. One that reads nothing from around it runs only once. */
import { conjunctsOf } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { findOperand } from '../bound/walk.ts';
import { PgError, required } from '../errors.ts';
import { isColumn, type Subplan } from '../plan/columns.ts';
import { joinKeyOf } from '../plan/equality.ts';
import type { JoinKey } from '../plan/operators.ts';
import { expressionsOf, someOperator } from '../plan/traverse.ts';
import { accumulateArrays } from '../runtime/operators/composite-values.ts';
import { elementTypeOf } from '../schema/type-info.ts';
import { listToArray } from '../types/datum.ts';
import type { Compiler, Consume } from './compiler.ts';
import { recordOf } from './containers.ts';
import { buildJoinTable, keyValues } from './join-table.ts';
import { anyNull, boundTo, notNull, nullable, type Scope, type Value } from './scope.ts';
import { datumOf, rowOf } from './values.ts';

export const tooManyRows = (): PgError =>
  new PgError('cardinality_violation', 'more than one row returned by a subquery used as an expression');

export function emitSubplan(compiler: Compiler, subplan: Subplan, scope: Scope): Value {
  const isInvariant = compiler.isInvariant(subplan.plan, scope);
  if (subplan.form === 'any' || subplan.form === 'all') {
    return isInvariant ? emitStoredQuantifier(compiler, subplan, scope) : emitQuantifier(compiler, subplan, scope);
  }
  const result = isInvariant ? emitOnce(compiler, subplan, scope) : emitResult(compiler, subplan, scope);
  if (subplan.form !== 'compare') return result;
  const { code } = compiler;
  const outcome = code.variable('null');
  code.when(`${result.code} !== null`, () => {
    const row = scope.with(
      subplan.outputs.map((column, at) => [column, boundTo(nullable(code.constant(`${result.code}[${at}]`)))]),
    );
    code.line(`${outcome} = ${compiler.value(testOf(subplan), row).code};`);
  });
  return nullable(outcome);
}

const testOf = (subplan: Subplan): Expression => required(subplan.test, "a subquery's test");

function forEachRow(
  compiler: Compiler,
  { plan, outputs }: Subplan,
  scope: Scope,
  exhaustive: boolean,
  consume: Consume,
): void {
  compiler.produce(plan, { scope, needed: new Set(outputs), exhaustive }, consume);
}

function readsInputRows({ plan }: Subplan): boolean {
  const isInput = (expression: Expression) => expression.kind === 'column' && !isColumn(expression);
  return someOperator(plan, (operator) =>
    expressionsOf(operator).some((expression) => findOperand(expression, isInput)),
  );
}

/** Expressions run again for each row of their statement, so they keep the result with the execution. */
function emitOnce(compiler: Compiler, subplan: Subplan, scope: Scope): Value {
  const { code } = compiler;
  const key = compiler.kind === 'expressions' && !readsInputRows(subplan) ? code.slot(subplan) : undefined;
  const result = compiler.hoist(subplan.plan, key ? `execution.computed.get(${key})` : 'undefined', 'subquery');
  code.when(`${result} === undefined`, () => {
    compiler.separately(() => code.line(`${result} = ${emitResult(compiler, subplan, scope).code};`));
    if (key) code.line(`execution.computed.set(${key}, ${result});`);
  });
  return nullable(result);
}

/** For `compare`, the one row as an array. */
function emitResult(compiler: Compiler, subplan: Subplan, scope: Scope): Value {
  const { code, catalog } = compiler;
  const { form, outputs, type } = subplan;
  if (form === 'exists') {
    const found = code.variable('false');
    code.escapable((leave) =>
      forEachRow(compiler, subplan, scope, false, () => code.line(`${found} = true; ${leave}`)),
    );
    return notNull(found);
  }
  if (form === 'array') {
    const elements = code.constant('[]');
    forEachRow(compiler, subplan, scope, true, (row) => {
      code.line(`${elements}.push(${datumOf(compiler, outputs[0], row).code});`);
      compiler.reportGrowth(`${elements}.length`, 1);
    });
    const elementType = elementTypeOf(catalog, type) ?? outputs[0].type;
    const collect = elementType === outputs[0].type ? listToArray : accumulateArrays;
    return notNull(code.constant(`${code.slot(collect)}(${code.slot(elementType)}, ${elements})`));
  }
  const result = code.variable('undefined');
  forEachRow(compiler, subplan, scope, false, (row) => {
    code.line(`if (${result} !== undefined) throw ${code.slot(tooManyRows)}();`);
    const value = form === 'scalar' ? datumOf(compiler, outputs[0], row).code : rowOf(compiler, outputs, row);
    code.line(`${result} = ${form === 'row' ? recordOf(compiler, type, value, outputs, []) : value};`);
  });
  return nullable(code.constant(`${result} ?? null`));
}

/** Runs `rows` with the code that tests one row. ANY stops at the first true, and ALL at the first false. */
function quantify(
  compiler: Compiler,
  subplan: Subplan,
  rows: (test: Consume, result: string, leave: string) => void,
): Value {
  const { code } = compiler;
  const decisive = subplan.form === 'any';
  const result = code.variable(`${!decisive}`);
  code.escapable((leave) => {
    const test = (row: Scope) => {
      const outcome = compiler.value(testOf(subplan), row).code;
      code.line(`if (${outcome} === ${decisive}) { ${result} = ${decisive}; ${leave} }`);
      code.line(`if (${outcome} === null) ${result} = null;`);
    };
    rows(test, result, leave);
  });
  return nullable(result);
}

const emitQuantifier = (compiler: Compiler, subplan: Subplan, scope: Scope): Value =>
  quantify(compiler, subplan, (test) => forEachRow(compiler, subplan, scope, false, test));

function hashKeysOf(compiler: Compiler, subplan: Subplan): JoinKey[] {
  const outputs = new Set(subplan.outputs);
  const keys = conjunctsOf(subplan.test).map((condition) => joinKeyOf(compiler.catalog, condition, outputs));
  return subplan.form === 'any' && keys.every((key) => key !== undefined) ? keys : [];
}

/** IN looks its key up. On a miss, only a null on one side or the other can make the result unknown. */
function emitStoredQuantifier(compiler: Compiler, subplan: Subplan, scope: Scope): Value {
  const { code } = compiler;
  const keys = hashKeysOf(compiler, subplan);
  const withNulls = compiler.hoist(undefined, 'undefined', 'entriesWithNulls');
  const onNullKey = (entry: string) => code.line(`${withNulls}.push(${entry});`);
  const needed = new Set(subplan.outputs);
  const build = { plan: subplan.plan, scope, keys, side: 'right', needed, keepsUnmatched: true, onNullKey } as const;
  const { table, rows, find } = buildJoinTable(compiler, build, () => code.line(`${withNulls} = [];`));
  return quantify(compiler, subplan, (test, result, leave) => {
    const values = keyValues(
      compiler,
      keys.map(({ left }) => left),
      scope,
    );
    if (keys.length > 0) code.line(`if (${find(values)} >= 0) { ${result} = true; ${leave} }`);
    const triesAll = code.constant(keys.length > 0 ? anyNull(values) || 'false' : 'true');
    const position = code.name('at');
    code.block(
      `for (let ${position} = 0; ${position} < (${triesAll} ? ${table}.size : ${withNulls}.length); ${position}++)`,
      () => {
        compiler.tick();
        test(rows.bind(code.constant(`${triesAll} ? ${position} : ${withNulls}[${position}]`, 'entry'), scope));
        if (keys.length > 0) code.line(`if (${result} === null) ${leave}`);
      },
    );
  });
}
