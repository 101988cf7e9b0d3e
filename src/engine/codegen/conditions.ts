import type { Expression } from '../bound/expression.ts';
import { findOperand } from '../bound/walk.ts';
import { columnsOf, isVolatile } from '../plan/properties.ts';
import type { Compiler } from './compiler.ts';
import { type Dictionary, nullable, type Scope, type Value } from './scope.ts';

const OUTCOME = { untried: 0, true: 1, false: 2, null: 3 };

/** The dictionary of the one column on which the condition depends, if that is all that it depends on. */
function soleDictionary(compiler: Compiler, condition: Expression, scope: Scope): Dictionary | undefined {
  const columns = columnsOf(condition);
  const [column] = columns;
  const dictionary = columns.size === 1 ? scope.find(column)?.dictionary : undefined;
  if (!dictionary || condition.kind === 'nullTest' || isVolatile(compiler.catalog, condition)) return undefined;
  return findOperand(condition, ({ kind }) => kind === 'placeholder') ? undefined : dictionary;
}

/** A condition's value. One on a string is computed once for each distinct value in a chunk. */
export function emitCondition(compiler: Compiler, condition: Expression, scope: Scope): Value {
  const { code } = compiler;
  const dictionary = soleDictionary(compiler, condition, scope);
  if (!dictionary) return compiler.value(condition, scope);
  const outcomes = dictionary.perChunk(() => code.constant(`new Uint8Array(${dictionary.size()})`, 'outcomes'));
  const entry = dictionary.code();
  const outcome = code.variable(`${outcomes}[${entry}]`);
  code.when(`${outcome} === ${OUTCOME.untried}`, () => {
    const plain = scope.with([...columnsOf(condition)].map((column) => [column, { read: () => scope.read(column) }]));
    const value = compiler.value(condition, plain).code;
    code.line(
      `${outcome} = ${value} === true ? ${OUTCOME.true} : ${value} === null ? ${OUTCOME.null} : ${OUTCOME.false};`,
    );
    code.line(`${outcomes}[${entry}] = ${outcome};`);
  });
  return nullable(code.constant(`${outcome} === ${OUTCOME.null} ? null : ${outcome} === ${OUTCOME.true}`));
}

/** Code that is truthy if the condition is true. */
export function emitTest(compiler: Compiler, condition: Expression, scope: Scope): string {
  const value = emitCondition(compiler, condition, scope);
  return value.nullable ? `${value.code} === true` : value.code;
}

/** Emits `body` for where all the conditions hold, testing them in order. */
export function whenAll(compiler: Compiler, conditions: readonly Expression[], scope: Scope, body: () => void): void {
  if (conditions.length === 0) {
    body();
    return;
  }
  compiler.code.escapable((leave) => {
    for (const condition of conditions) compiler.code.line(`if (!(${emitTest(compiler, condition, scope)})) ${leave}`);
    body();
  });
}
