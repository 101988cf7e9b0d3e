/** Calls of functions and operators, and the syntax that is built on an operator. */
import { BOOLEAN, placeholder, typed } from '../bound/build.ts';
import type { ExpressionOf, Invocation, Typed } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { comparisonName, keyDomain } from '../plan/equality.ts';
import { type BoundCall, bindCall, bindIntrinsic } from '../runtime/operators/call-site.ts';
import { compareOf, hashKeyOf } from '../runtime/operators/comparators.ts';
import { baseType, elementTypeOf } from '../schema/type-info.ts';
import type { ArrayValue } from '../types/datum.ts';
import type { Compiler } from './compiler.ts';
import { inlineCall } from './inline-operators.ts';
import { anyNull, notNull, nullable, type Scope, type Value } from './scope.ts';
import { boxed, datumOf, datumsOf, listOf, strictly } from './values.ts';

const MIN_HASHED_ELEMENTS = 5;

export function invocationOf({ code }: Compiler, { kind, call }: BoundCall, args: readonly Value[]): string {
  const invocation = `${code.slot(call)}(${listOf(args)})`;
  return kind === 'task' || kind === 'setTask' ? `(yield* ${invocation})` : invocation;
}

function invoke(compiler: Compiler, bound: BoundCall, values: readonly Value[]): Value {
  if (bound.kind === 'set' || bound.kind === 'setTask') {
    throw new PgError('feature_not_supported', 'set-valued function called in context that cannot accept a set');
  }
  const args = values.map((value) => boxed(compiler, value));
  return strictly(compiler, bound.strict ? args : [], invocationOf(compiler, bound, args), true);
}

function applyCall(compiler: Compiler, call: Invocation & Typed, args: readonly Value[]): Value {
  compiler.requireExecute(call.routine);
  const general = (datums: readonly Value[]) => invocationOf(compiler, bindCall(compiler.session, call), datums);
  return inlineCall({ compiler, call, args, general }) ?? invoke(compiler, bindCall(compiler.session, call), args);
}

export function emitCall(compiler: Compiler, call: Invocation & Typed, scope: Scope): Value {
  return applyCall(
    compiler,
    call,
    call.args.map((argument) => compiler.value(argument, scope)),
  );
}

export function emitIntrinsic(compiler: Compiler, call: ExpressionOf<'intrinsic'>, scope: Scope): Value {
  return invoke(compiler, bindIntrinsic(compiler.session, call), datumsOf(compiler, call.args, scope));
}

const asNotNull = (value: Value): Value => ({ ...value, nullable: false });

export function emitDistinct(compiler: Compiler, call: ExpressionOf<'distinct'>, scope: Scope): Value {
  const { code } = compiler;
  const args = call.args.map((argument) => compiler.value(argument, scope));
  const result = code.variable(`(${args[0].code} === null) !== (${args[1].code} === null)`);
  code.when(`!(${anyNull(args) || 'false'})`, () => {
    const equal = applyCall(compiler, call, args.map(asNotNull));
    code.line(`${result} = ${equal.code} === null ? null : !${equal.code};`);
  });
  return nullable(result);
}

export function emitNullIf(compiler: Compiler, call: ExpressionOf<'nullIf'>, scope: Scope): Value {
  const { code } = compiler;
  const args = call.args.map((argument) => compiler.value(argument, scope));
  const result = code.variable(args[0].code);
  code.when(`!(${anyNull(args) || 'false'})`, () => {
    code.line(`if (${applyCall(compiler, { ...call, ...BOOLEAN }, args.map(asNotNull)).code}) ${result} = null;`);
  });
  return { ...args[0], code: result, nullable: true };
}

/** `x IN (constants)` and `x NOT IN (constants)`, as a lookup in a set. */
function emitMembership(
  compiler: Compiler,
  call: ExpressionOf<'arrayComparison'>,
  element: Typed,
  left: Value,
): Value | undefined {
  const { catalog, session, code } = compiler;
  const [, list] = call.args;
  const elements = list.kind === 'constant' ? (list.value as ArrayValue | null)?.elements : undefined;
  const domain = keyDomain(catalog, element.type);
  if (!elements || elements.length < MIN_HASHED_ELEMENTS || domain !== keyDomain(catalog, call.args[0].type))
    return undefined;
  const isAny = call.quantifier === 'any';
  const equality = isAny ? call.operator : catalog.get('operator', call.operator).negator;
  if (equality === 0 || comparisonName(catalog, equality, domain) !== '=') return undefined;
  const hashKey = hashKeyOf(session, typed(domain, -1, call.inputCollation));
  const keys = code.slot(new Set(elements.filter((value) => value !== null).map((value) => hashKey(value))));
  const missing = elements.includes(null) ? 'null' : `${!isAny}`;
  const found = `${keys}.has(${code.slot(hashKey)}(${boxed(compiler, left).code}))`;
  return strictly(compiler, [left], `(${found} ? ${isAny} : ${missing})`, missing === 'null');
}

export function emitArrayComparison(compiler: Compiler, call: ExpressionOf<'arrayComparison'>, scope: Scope): Value {
  const { catalog, code } = compiler;
  const [operand, list] = call.args;
  const element = placeholder(
    typed(elementTypeOf(catalog, baseType(catalog, list.type)) ?? operand.type, -1, list.collation),
  );
  const left = compiler.value(operand, scope);
  const hashed = emitMembership(compiler, call, element, left);
  if (hashed) return hashed;
  const array = datumOf(compiler, list, scope).code;
  const decisive = call.quantifier === 'any';
  const result = code.variable(`${array} === null ? null : ${!decisive}`);
  const position = code.name('at');
  code.block(
    `if (${array} !== null) for (let ${position} = 0; ${position} < ${array}.elements.length; ${position}++)`,
    () => {
      const right = nullable(code.constant(`${array}.elements[${position}]`));
      const outcome = applyCall(compiler, { ...call, args: [operand, element] }, [left, right]).code;
      code.line(`if (${outcome} === ${decisive}) { ${result} = ${decisive}; break; }`);
      code.line(`if (${outcome} === null) ${result} = null;`);
    },
  );
  return nullable(result);
}

export function emitRowComparison(compiler: Compiler, comparison: ExpressionOf<'rowComparison'>, scope: Scope): Value {
  const { code } = compiler;
  const order = code.variable('0');
  code.escapable((leave) => {
    for (const [position, { compareRoutine, inputCollation }] of comparison.steps.entries()) {
      const args = [comparison.left[position], comparison.right[position]];
      const step = emitCall(compiler, { routine: compareRoutine, args, inputCollation, ...typed(TYPE.int4) }, scope);
      code.line(`${order} = ${step.code}; if (${order} !== 0) ${leave}`);
    }
  });
  return strictly(compiler, [nullable(order)], `${order} ${comparison.comparison} 0`);
}

export function emitExtremum(compiler: Compiler, extremum: ExpressionOf<'extremum'>, scope: Scope): Value {
  const { code } = compiler;
  const compare = code.slot(compareOf(compiler.session, extremum));
  const [first, ...others] = datumsOf(compiler, extremum.args, scope);
  const best = code.variable(first.code);
  for (const { code: other } of others) {
    const isBetter = `${compare}(${other}, ${best}) ${extremum.which === 'greatest' ? '>' : '<'} 0`;
    code.line(`if (${other} !== null && (${best} === null || ${isBetter})) ${best} = ${other};`);
  }
  return first.nullable ? nullable(best) : notNull(best);
}
