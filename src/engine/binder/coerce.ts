/** Builds the expression that converts a value to another type. */
import { constant, placeholder } from '../bound/build.ts';
import { type CastSyntax, type Expression, type ExpressionOf, type Typed, WHOLE_ROW } from '../bound/expression.ts';
import { findOperand, isSetCall } from '../bound/walk.ts';
import { atLocation, PgError, required } from '../errors.ts';
import { COLLATION, TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { castName } from '../schema/signature.ts';
import { baseType, baseTypeAndModifier, elementTypeOf, fieldsOf, isPolymorphic, typedAs } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { behaviourOf } from '../types/registry.ts';
import { type CastContext, type CastPath, canCoerce, findCastPath } from './cast-path.ts';
import { commonCollation, isCollatable, resultOf } from './collation.ts';
import { startOf } from './location.ts';
import { inferParameter } from './parameters.ts';

interface Conversion {
  readonly session: Session;
  readonly context: CastContext;
  readonly syntax: CastSyntax;
  readonly location?: number;
}

const ACCEPTS_UNKNOWN: ReadonlySet<Oid> = new Set([
  TYPE.any,
  TYPE.anyelement,
  TYPE.anynonarray,
  TYPE.anycompatible,
  TYPE.anycompatiblenonarray,
]);

/** When one cast takes several steps, only the last is printed. */
function hidden(expression: Expression): Expression {
  return 'syntax' in expression && expression.syntax === 'explicitCast'
    ? { ...expression, syntax: 'implicitCast' }
    : expression;
}

function relabel(
  { session, syntax, location }: Conversion,
  operand: Expression,
  type: Oid,
  typmod: number,
): Expression {
  return { kind: 'relabel', operand, syntax, location, ...resultOf(session.catalog, type, [operand], typmod) };
}

function followPath(
  conversion: Conversion,
  path: CastPath,
  operand: Expression,
  type: Oid,
  typmod: number,
): Expression {
  const { session, context, syntax, location } = conversion;
  const { catalog } = session;
  switch (path.kind) {
    case 'binary':
      return relabel(conversion, operand, type, -1);
    case 'text':
      return { kind: 'textCast', operand, syntax, location, ...resultOf(catalog, type, [operand]) };
    case 'function': {
      const { length } = catalog.get('routine', path.routine).argumentTypes;
      const args = [operand, constant(typmod, TYPE.int4), constant(context === 'explicit', TYPE.bool)].slice(0, length);
      const inputCollation = commonCollation(catalog, [operand]);
      const result = resultOf(catalog, type, [operand], length > 1 ? typmod : -1);
      const call = { routine: path.routine, args, inputCollation, returnsSet: false, variadicArray: false };
      return { kind: 'call', ...call, syntax, location, ...result };
    }
    case 'array': {
      const source = baseTypeAndModifier(catalog, operand.type, operand.typmod);
      const elementOf = (array: Oid) => required(elementTypeOf(catalog, array), 'an element type');
      const input = placeholder({ type: elementOf(source.type), typmod: source.typmod, collation: operand.collation });
      const element = required(convert(conversion, input, elementOf(type), typmod), 'the cast of an element');
      return {
        kind: 'arrayCast',
        operand,
        element,
        syntax,
        location,
        ...resultOf(catalog, type, [operand], element.typmod),
      };
    }
  }
}

/** `type` is the operand's, or one that the operand is binary-coercible to. */
function applyModifier(conversion: Conversion, operand: Expression, typmod: number, type = operand.type): Expression {
  if (typmod === operand.typmod && type === operand.type) return operand;
  const { catalog } = conversion.session;
  const element = elementTypeOf(catalog, type);
  const sized = element ?? type;
  const [cast] = typmod < 0 ? [] : catalog.named('cast', castName(sized, sized));
  if (!cast) {
    return operand.kind === 'constant' ? { ...operand, typmod } : relabel(conversion, operand, type, typmod);
  }
  const path: CastPath = element ? { kind: 'array' } : { kind: 'function', routine: cast.routine };
  return followPath(conversion, path, operand, type, typmod);
}

/** `operand` is binary-coercible to the base type of `type`, which need not be a domain. */
function intoDomain(conversion: Conversion, operand: Expression, type: Oid): Expression {
  const { session, syntax, location } = conversion;
  const domain = session.catalog.get('type', type);
  if (!domain.domain) return operand;
  const { type: base, typmod } = baseTypeAndModifier(session.catalog, type, -1);
  const sized = typmod < 0 ? operand : applyModifier({ ...conversion, syntax: 'implicitCast' }, operand, typmod, base);
  const inherits = domain.collation === COLLATION.default && operand.collation !== 0;
  const collation = inherits ? operand.collation : domain.collation;
  return { kind: 'domainCast', operand: sized, syntax, location, type, typmod: -1, collation };
}

function parseLiteral(
  conversion: Conversion,
  literal: ExpressionOf<'constant'>,
  type: Oid,
  typmod: number,
): Expression {
  const { session } = conversion;
  const base = baseTypeAndModifier(session.catalog, type, typmod);
  // An interval's modifier changes how its text is read. Other modifiers are applied by a cast, as explicit or not.
  const inputTypmod = base.type === TYPE.interval ? base.typmod : -1;
  const { value, location } = literal;
  const parsed =
    typeof value === 'string'
      ? atLocation(location, () => behaviourOf(session, base.type).parse(value, inputTypmod))
      : null;
  return intoDomain(
    conversion,
    { ...constant(parsed, typedAs(session.catalog, base.type, inputTypmod)), location },
    type,
  );
}

function recordFields(record: Expression): readonly Expression[] | undefined {
  if (record.kind === 'row') return record.args;
  if (record.kind !== 'column' || record.attnum !== WHOLE_ROW) return undefined;
  return record.fields?.map(({ type, typmod, collation }, index) => {
    return { kind: 'column', range: record.range, attnum: index + 1, type, typmod, collation };
  });
}

function recordToComposite(conversion: Conversion, record: Expression, type: Oid): Expression {
  const { session, syntax } = conversion;
  const failure = (detail?: string) =>
    new PgError('cannot_coerce', `cannot cast type record to ${formatType(session, type)}`, {
      detail,
      location: conversion.location ?? record.location,
    });
  const values = recordFields(record);
  if (!values) throw failure();
  const columns = required(fieldsOf(session.catalog, type), 'the fields of a composite type');
  let used = 0;
  const args = columns.map((column) => {
    if (column.dropped) return constant(null, TYPE.int4);
    const value = values[used++];
    if (!value) throw failure('Input has too few columns.');
    const converted = convert({ ...conversion, syntax: 'implicitCast' }, value, column.type, column.typmod);
    if (converted) return converted;
    const [from, to] = [value.type, column.type].map((oid) => formatType(session, oid));
    throw failure(`Cannot cast type ${from} to ${to} in column ${used}.`);
  });
  if (used < values.length) throw failure('Input has too many columns.');
  const base = baseType(session.catalog, type);
  const names = columns.map((column) => column.name);
  const row: Expression = {
    kind: 'row',
    args,
    names,
    syntax,
    location: record.location,
    ...typedAs(session.catalog, base),
  };
  return base === type ? row : intoDomain(conversion, hidden(row), type);
}

function changeType(conversion: Conversion, operand: Expression, type: Oid, typmod: number): Expression {
  const { session, context, syntax, location } = conversion;
  const { catalog } = session;
  if (operand.type === type || ACCEPTS_UNKNOWN.has(type)) return operand;
  if (isPolymorphic(type) && operand.type !== TYPE.unknown) {
    const base = baseType(catalog, operand.type);
    return base === operand.type ? operand : relabel(conversion, operand, base, -1);
  }
  if (operand.type === TYPE.unknown) {
    if (operand.kind === 'constant') return parseLiteral(conversion, operand, type, typmod);
    const inferred = operand.kind === 'parameter' && inferParameter(operand, type);
    if (inferred) return inferred;
  }
  const isRecordConstructor = recordFields(operand) && operand.type === TYPE.record && fieldsOf(catalog, type);
  const path = isRecordConstructor ? undefined : findCastPath(catalog, operand.type, type, context);
  if (path || operand.type === TYPE.unknown) {
    const base = baseTypeAndModifier(catalog, type, typmod);
    if (base.type !== type && path?.kind === 'binary') return intoDomain(conversion, operand, type);
    const converted = followPath(conversion, path ?? { kind: 'text' }, operand, base.type, base.typmod);
    return base.type === type ? converted : intoDomain(conversion, hidden(converted), type);
  }
  if (operand.type === TYPE.record) return recordToComposite(conversion, operand, type);
  if (type === TYPE.record || type === TYPE._record) return operand;
  return { kind: 'rowCast', operand, syntax, location, ...typedAs(catalog, type) };
}

function convert(
  conversion: Conversion,
  operand: Expression,
  type: Oid,
  typmod: number | undefined,
): Expression | undefined {
  const { catalog } = conversion.session;
  if (!canCoerce(catalog, operand.type, type, conversion.context)) return undefined;
  if (operand.kind === 'collate') {
    const inner = convert(conversion, operand.operand, type, typmod);
    if (!inner || !(inner.type === TYPE.unknown || isCollatable(catalog, inner.type))) return inner;
    return { ...operand, operand: inner, type: inner.type, typmod: inner.typmod };
  }
  const changed = changeType(conversion, operand, type, typmod ?? -1);
  if (typmod === undefined || changed.typmod === typmod || changed.type !== type) return changed;
  return applyModifier(conversion, changed === operand ? changed : hidden(changed), typmod);
}

/** Undefined if no cast is allowed in this context. An explicit one is printed as a cast, and the others are not. */
export function coerce(
  session: Session,
  operand: Expression,
  type: Oid,
  typmod: number,
  context: CastContext,
  location?: number,
): Expression | undefined {
  const syntax = context === 'explicit' ? 'explicitCast' : 'implicitCast';
  return convert({ session, context, syntax, location }, operand, type, typmod);
}

/** For a conversion that is known to exist. A value that already has the type keeps its modifier. */
export function coerceImplicitly(session: Session, operand: Expression, type: Oid): Expression {
  if (operand.type === type) return operand;
  const converted = convert({ session, context: 'implicit', syntax: 'implicitCast' }, operand, type, undefined);
  if (converted) return converted;
  const [from, to] = [operand.type, type].map((oid) => formatType(session, oid));
  throw new PgError('internal_error', `failed to find conversion function from ${from} to ${to}`);
}

/** A value that nothing else gives a type to is text. */
export function withKnownType(session: Session, expression: Expression): Expression {
  return expression.type === TYPE.unknown ? coerceImplicitly(session, expression, TYPE.text) : expression;
}

/** For a clause that wants one type, such as WHERE or LIMIT. */
export function coerceArgument(session: Session, operand: Expression, type: Oid, construct: string): Expression {
  const converted = operand.type === type ? operand : coerce(session, operand, type, -1, 'assignment');
  if (converted && !findOperand(converted, isSetCall)) return converted;
  const problem = converted
    ? 'must not return a set'
    : `must be type ${formatType(session, type)}, not type ${formatType(session, operand.type)}`;
  throw new PgError('datatype_mismatch', `argument of ${construct} ${problem}`, { location: startOf(operand) });
}

/** Converts a value that is stored into a column. `role` says what the value is, as in "default expression". */
export function coerceToColumn(
  session: Session,
  operand: Expression,
  column: Pick<Typed, 'type' | 'typmod'> & { readonly name: string },
  role = 'expression',
): Expression {
  const converted = coerce(session, operand, column.type, column.typmod, 'assignment');
  if (converted) return converted;
  const [wanted, given] = [column.type, operand.type].map((oid) => formatType(session, oid));
  throw new PgError(
    'datatype_mismatch',
    `column "${column.name}" is of type ${wanted} but ${role} is of type ${given}`,
    {
      hint: 'You will need to rewrite or cast the expression.',
      location: role === 'expression' ? startOf(operand) : undefined,
    },
  );
}
