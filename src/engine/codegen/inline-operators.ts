/** Built-in operators that become JavaScript's own, with a call only for the rare case: an overflow or a huge value. */

import type { Expression, Invocation } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { compareFixed, fixedOfInteger } from '../runtime/operators/fixed-scale.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Numeric } from '../types/datum.ts';
import { roundNumeric } from '../types/numbers/numeric.ts';
import { collatorOf } from '../types/text/collation.ts';
import type { Compiler } from './compiler.ts';
import { anyNull, notNull, type Value } from './scope.ts';
import { boxed, listOf, strictly } from './values.ts';

const COMPARISONS: Readonly<Record<string, string>> = { eq: '===', ne: '!==', lt: '<', le: '<=', gt: '>', ge: '>=' };
const ARITHMETIC: Readonly<Record<string, string>> = { pl: '+', add: '+', mi: '-', sub: '-', mul: '*' };
const MAX_FIXED_SCALE = 15;

export const isSafe = (code: string): string => `Math.abs(${code}) <= ${Number.MAX_SAFE_INTEGER}`;
const areNumbers = (values: readonly Value[]) => values.map(({ code }) => `typeof ${code} === 'number'`).join(' && ');

interface Site {
  readonly compiler: Compiler;
  readonly call: Invocation;
  readonly args: readonly Value[];
  /** The code of the general implementation, applied to Datums. */
  readonly general: (args: readonly Value[]) => string;
}

type Inliner = (site: Site, operation: string) => Value | undefined;

const nativeComparison: Inliner = ({ compiler, args }, operation) =>
  strictly(compiler, args, `${args[0].code} ${COMPARISONS[operation]} ${args[1].code}`);

const textEquality: Inliner = (site, operation) => {
  const { inputCollation } = site.call;
  const isExact = inputCollation !== 0 && collatorOf(site.compiler.session, inputCollation).deterministic;
  return isExact ? nativeComparison(site, operation) : undefined;
};

/** Emits `fast` into a variable, and falls back to the general implementation unless `holds` of the result. */
function guarded(site: Site, fast: string, holds: (result: string) => string, scale?: number): Value {
  const { compiler, args } = site;
  const { code } = compiler;
  const test = anyNull(args);
  const result = code.variable(test ? 'null' : fast);
  const check = () => {
    if (test) code.line(`${result} = ${fast};`);
    code.when(`!(${holds(result)})`, () => {
      code.line(`${result} = ${site.general(args.map((value) => boxed(compiler, value)))};`);
    });
  };
  if (test) code.when(`!(${test})`, check);
  else check();
  return { code: result, nullable: test !== '', scale };
}

/** Adding zero turns a product's negative zero into the integer. */
const integerResult = ([left, right]: readonly Value[], operation: string) =>
  `${left.code} ${ARITHMETIC[operation]} ${right.code}${operation === 'mul' ? ' + 0' : ''}`;

const int4Arithmetic: Inliner = (site, operation) =>
  guarded(site, integerResult(site.args, operation), (result) => `(${result} | 0) === ${result}`);

const int8Arithmetic: Inliner = (site, operation) =>
  guarded(site, `${areNumbers(site.args)} ? ${integerResult(site.args, operation)} : NaN`, isSafe);

/** The operands in fixed-scale form, if one already is and the others are small constants. */
function fixedOperands({ compiler, call, args }: Site, isAligned: boolean): Required<Value>[] | undefined {
  if (args.every(({ scale }) => scale === undefined)) return undefined;
  const wanted = isAligned ? Math.max(...args.map(({ scale = 0 }) => scale)) : 0;
  const operands = args.map((value, position) =>
    value.scale === undefined ? fixedConstant(compiler, call.args[position], wanted) : { ...value, scale: value.scale },
  );
  return operands.every((operand) => operand !== undefined) ? operands : undefined;
}

function fixedConstant({ code }: Compiler, expression: Expression, leastScale: number): Required<Value> | undefined {
  if (expression.kind !== 'constant' || expression.type !== TYPE.numeric || expression.value === null) return undefined;
  const value = expression.value as Numeric;
  const { digits, scale } = value.scale < leastScale ? roundNumeric(value, leastScale) : value;
  return Number.isSafeInteger(digits) && scale <= MAX_FIXED_SCALE
    ? { ...notNull(code.slot(digits)), scale }
    : undefined;
}

/** Both operands' digits at their larger scale, and a test that those are exact. */
function aligned(operands: readonly Required<Value>[]): { digits: string[]; exact: string; scale: number } {
  const scale = Math.max(...operands.map((operand) => operand.scale));
  const digits = operands.map((operand) =>
    operand.scale < scale ? `${operand.code} * 1e${scale - operand.scale}` : operand.code,
  );
  const shifted = digits.filter((_, position) => operands[position].scale < scale);
  return { digits, exact: shifted.map(isSafe).join(' && ') || 'true', scale };
}

/** An operand in object form makes the result unsafe, so no `typeof` is needed: for that V8 would box every large value. */
const fixedArithmetic: Inliner = (site, operation) => {
  const operands = fixedOperands(site, operation !== 'mul');
  if (!operands) return undefined;
  if (operation === 'mul') {
    const scale = operands[0].scale + operands[1].scale;
    const product = `${operands[0].code} * ${operands[1].code}`;
    return scale <= MAX_FIXED_SCALE ? guarded(site, product, isSafe, scale) : undefined;
  }
  const { digits, exact, scale } = aligned(operands);
  return scale <= MAX_FIXED_SCALE
    ? guarded(site, `${exact} ? ${digits.join(` ${ARITHMETIC[operation]} `)} : NaN`, isSafe, scale)
    : undefined;
};

const fixedComparison: Inliner = (site, operation) => {
  const operands = fixedOperands(site, true);
  if (!operands || operands.some(({ scale }) => scale > MAX_FIXED_SCALE)) return undefined;
  const { digits, exact } = aligned(operands);
  const symbol = COMPARISONS[operation];
  const general = `${site.compiler.code.slot(compareFixed)}(${operands.map(({ code, scale }) => `${code}, ${scale}`).join(', ')})`;
  const difference = `(${digits.join(' - ')})`;
  const isKnown = `${exact} && ${difference} === ${difference}`;
  return strictly(site.compiler, operands, `(${isKnown} ? ${difference} : ${general}) ${symbol} 0`);
};

const integerToNumeric: Inliner = ({ compiler, args }, width) => {
  const value =
    width === '8' ? strictly(compiler, args, `${compiler.code.slot(fixedOfInteger)}(${listOf(args)})`) : args[0];
  return { ...value, scale: 0 };
};

/** By the routine's symbol. A pattern's group names the operation. */
const INLINERS: readonly (readonly [RegExp, Inliner])[] = [
  [/^(?:int[248]{1,2}|oid|bool|date_|time_|timestamp_)(eq|ne|lt|le|gt|ge)$/, nativeComparison],
  [/^(?:char|enum_|uuid_|tid)(eq|ne)$/, nativeComparison],
  [/^(?:text|name)(eq|ne)(?:text|name)?$/, textEquality],
  [/^int(?:4|24|42)(pl|mi|mul)$/, int4Arithmetic],
  [/^int(?:8|84|48|82|28)(pl|mi|mul)$/, int8Arithmetic],
  [/^numeric_(add|sub|mul)$/, fixedArithmetic],
  [/^numeric_(eq|ne|lt|le|gt|ge)$/, fixedComparison],
  [/^int([248])_numeric$/, integerToNumeric],
  [/^(i2toi4|int48|int28|i4tod|i2tod|ftod)$/, ({ args }) => args[0]],
];

const inlinersBySymbol = new Map<string, ((site: Site) => Value | undefined) | undefined>();

function inlinerOf(symbol: string): ((site: Site) => Value | undefined) | undefined {
  for (const [pattern, inliner] of INLINERS) {
    const operation = pattern.exec(symbol)?.[1];
    if (operation) return (site) => inliner(site, operation);
  }
  return undefined;
}

export function inlineCall(site: Site): Value | undefined {
  if (site.call.routine >= FIRST_USER_OID) return undefined;
  const { source } = site.compiler.catalog.get('routine', site.call.routine);
  if (!inlinersBySymbol.has(source)) inlinersBySymbol.set(source, inlinerOf(source));
  return inlinersBySymbol.get(source)?.(site);
}
