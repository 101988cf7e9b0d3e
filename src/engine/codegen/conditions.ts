import type { Expression } from '../bound/expression.ts';
import { findOperand } from '../bound/walk.ts';
import { columnsOf, isVolatile } from '../plan/properties.ts';
import type { Compiler } from './compiler.ts';
import type { Dictionary, Scope } from './scope.ts';

const [UNKNOWN, FAILS, HOLDS] = [0, 1, 2];

/** The dictionary of the one column on which the condition depends, if that is all that it depends on. */
function soleDictionary(compiler: Compiler, condition: Expression, scope: Scope): Dictionary | undefined {
  const columns = columnsOf(condition);
  const [column] = columns;
  const dictionary = columns.size === 1 ? scope.find(column)?.dictionary : undefined;
  if (!dictionary || condition.kind === 'nullTest' || isVolatile(compiler.catalog, condition)) return undefined;
  return findOperand(condition, ({ kind }) => kind === 'placeholder') ? undefined : dictionary;
}

/** Code that is truthy if the condition is true. A test on a string is made once for each distinct value in a chunk. */
export function emitTest(compiler: Compiler, condition: Expression, scope: Scope): string {
  const { code } = compiler;
  const dictionary = soleDictionary(compiler, condition, scope);
  const evaluate = () => {
    const value = compiler.value(condition, scope);
    return value.nullable ? `${value.code} === true` : value.code;
  };
  if (!dictionary) return evaluate();
  const outcomes = dictionary.perChunk(() => code.constant(`new Uint8Array(${dictionary.size()})`, 'outcomes'));
  const entry = dictionary.code();
  const outcome = code.variable(`${outcomes}[${entry}]`);
  code.when(`${outcome} === ${UNKNOWN}`, () => {
    code.line(`${outcomes}[${entry}] = ${outcome} = ${evaluate()} ? ${HOLDS} : ${FAILS};`);
  });
  return `${outcome} === ${HOLDS}`;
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
