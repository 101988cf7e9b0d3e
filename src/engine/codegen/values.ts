/** Values in and out of their unboxed forms, and what their types allow to be inlined. */
import type { Expression, Typed } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { keyDomain } from '../plan/equality.ts';
import { boxFixed } from '../runtime/operators/fixed-scale.ts';
import type { Oid } from '../types/datum.ts';
import type { Compiler } from './compiler.ts';
import { anyNull, type Scope, type Value } from './scope.ts';

/** The value as a Datum. */
export function boxed({ code }: Compiler, value: Value): Value {
  if (value.scale === undefined) return value;
  return { code: code.constant(`${code.slot(boxFixed)}(${value.code}, ${value.scale})`), nullable: value.nullable };
}

export const datumOf = (compiler: Compiler, expression: Expression, scope: Scope): Value =>
  boxed(compiler, compiler.value(expression, scope));

export const datumsOf = (compiler: Compiler, expressions: readonly Expression[], scope: Scope): Value[] =>
  expressions.map((expression) => datumOf(compiler, expression, scope));

export const listOf = (values: readonly Value[]): string => values.map(({ code }) => code).join(', ');

export const rowOf = (compiler: Compiler, expressions: readonly Expression[], scope: Scope): string =>
  `[${listOf(datumsOf(compiler, expressions, scope))}]`;

/** For a place that holds values of one form. The object form is valid at any scale. */
export const atScale = (compiler: Compiler, value: Value, scale: number | undefined): Value =>
  value.scale === scale ? value : boxed(compiler, value);

/** `result`, or null if an argument is. */
export function strictly({ code }: Compiler, args: readonly Value[], result: string, mayGiveNull = false): Value {
  const test = anyNull(args);
  return { code: code.constant(test ? `${test} ? null : ${result}` : result), nullable: mayGiveNull || test !== '' };
}

const ALWAYS_NUMBERS: ReadonlySet<Oid> = new Set([TYPE.int2, TYPE.int4, TYPE.oid, TYPE.date, TYPE.time, TYPE.tid]);
const NUMBERS_OR_BIGINTS: ReadonlySet<Oid> = new Set([TYPE.int8, TYPE.timestamp, TYPE.timestamptz, TYPE.money]);

export const isAlwaysNumber = (type: Oid): boolean => ALWAYS_NUMBERS.has(type);

/** Whether JavaScript's `<` and `===` order the type's values. */
export function comparesNatively({ catalog }: Compiler, { type }: Typed): boolean {
  const domain = keyDomain(catalog, type);
  return ALWAYS_NUMBERS.has(domain) || NUMBERS_OR_BIGINTS.has(domain);
}
