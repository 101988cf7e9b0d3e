/** The parameter list of CREATE FUNCTION, PROCEDURE or AGGREGATE, and the rules on a signature's types. */

import { type FunctionParameter, type Node, nodesOf, type TypeName } from '../../sql/index.ts';
import { bindExpression } from '../binder/bind.ts';
import { coerceArgument } from '../binder/coerce.ts';
import { findTypeName, typeNameText } from '../binder/type-name.ts';
import { PgError } from '../errors.ts';
import { LANGUAGE, TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { requirePrivilege } from '../schema/privileges.ts';
import type { Parameter, Routine } from '../schema/signature.ts';
import { elementTypeOf, isPolymorphic } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';

const MAXIMUM_PARAMETERS = 100;

const MODES: Readonly<Record<string, Parameter['mode']>> = {
  FUNC_PARAM_OUT: 'o',
  FUNC_PARAM_INOUT: 'b',
  FUNC_PARAM_VARIADIC: 'v',
  FUNC_PARAM_TABLE: 't',
};

const VARIADIC_PSEUDO_TYPES: Readonly<Record<Oid, Oid>> = {
  [TYPE.any]: TYPE.any,
  [TYPE.anyarray]: TYPE.anyelement,
  [TYPE.anycompatiblearray]: TYPE.anycompatible,
};

export const isInput = ({ mode }: Parameter): boolean => mode !== 'o' && mode !== 't';
export const isOutput = ({ mode }: Parameter): boolean => mode !== 'i' && mode !== 'v';

export const badDefinition = (message: string, fields?: PgError['fields']) =>
  new PgError('invalid_function_definition', message, fields);

interface Owner {
  readonly form: Routine['form'];
  readonly language: Oid;
}

function parameterType(session: Session, typeName: TypeName, { form, language }: Owner): Oid {
  const { location } = typeName;
  const name = typeNameText(typeName);
  const found = findTypeName(session, typeName, false);
  if (!found) throw new PgError('undefined_object', `type ${name} does not exist`, { location });
  const type = session.catalog.get('type', found.type);
  if (!type.defined) {
    if (form === 'aggregate') throw badDefinition(`aggregate cannot accept shell type ${name}`, { location });
    if (language === LANGUAGE.sql) throw badDefinition(`SQL function cannot accept shell type ${name}`, { location });
    session.notice(`argument type ${name} is only a shell`, { condition: 'wrong_object_type', location });
  }
  requirePrivilege(session, type, 'U');
  if (typeName.setof)
    throw badDefinition(`${form === 'window' ? 'function' : form}s cannot accept set arguments`, { location });
  return type.oid;
}

const variadicElement = (session: Session, type: Oid): Oid | undefined =>
  VARIADIC_PSEUDO_TYPES[type] ?? elementTypeOf(session.catalog, type);

function requireFitAfter(
  session: Session,
  earlier: readonly Parameter[],
  parameter: Parameter,
  node: FunctionParameter,
  owner: Owner,
): void {
  const fail = (message: string) => badDefinition(message, { location: node.location });
  const isProcedure = owner.form === 'procedure';
  if (earlier.some(({ mode }) => mode === 'v')) {
    if (isInput(parameter)) throw fail('VARIADIC parameter must be the last input parameter');
    if (isProcedure) throw fail('VARIADIC parameter must be the last parameter');
  }
  if (parameter.mode === 'v' && variadicElement(session, parameter.type) === undefined)
    throw fail('VARIADIC parameter must be an array');
  const clashes = (other: Parameter) =>
    other.name === parameter.name &&
    ((isInput(other) && isInput(parameter)) || (isOutput(other) && isOutput(parameter)));
  if (parameter.name !== undefined && earlier.some(clashes))
    throw fail(`parameter name "${parameter.name}" used more than once`);
  if (node.defexpr && !isInput(parameter)) throw fail('only input parameters can have default values');
  if (node.defexpr || !earlier.some((other) => other.default)) return;
  if (isInput(parameter)) throw fail('input parameters after one with a default value must also have defaults');
  if (isProcedure) throw fail('procedure OUT parameters cannot appear after one with a default value');
}

export function readParameters(session: Session, nodes: readonly Node[] | undefined, owner: Owner): Parameter[] {
  const parameters: Parameter[] = [];
  for (const node of nodesOf(nodes, 'FunctionParameter')) {
    const type = parameterType(session, node.argType ?? {}, owner);
    const parameter: Parameter = { name: node.name, type, mode: MODES[node.mode ?? ''] ?? 'i' };
    requireFitAfter(session, parameters, parameter, node, owner);
    const value = node.defexpr && bindExpression(session, node.defexpr, { place: 'parameterDefault' });
    parameters.push(value ? { ...parameter, default: coerceArgument(session, value, type, 'DEFAULT') } : parameter);
  }
  if (parameters.filter(isInput).length > MAXIMUM_PARAMETERS) {
    throw new PgError('too_many_arguments', `functions cannot have more than ${MAXIMUM_PARAMETERS} arguments`);
  }
  return parameters;
}

/** The fields of a Routine that its parameters decide. */
export function signatureOf(
  session: Session,
  parameters: readonly Parameter[],
): Pick<Routine, 'argumentTypes' | 'parameters' | 'variadic'> {
  const variadic = parameters.find(({ mode }) => mode === 'v');
  const isBare = parameters.every(
    (parameter) => parameter.mode === 'i' && parameter.name === undefined && !parameter.default,
  );
  return {
    argumentTypes: parameters.filter(isInput).map(({ type }) => type),
    parameters: isBare ? undefined : parameters,
    variadic: (variadic && variadicElement(session, variadic.type)) ?? 0,
  };
}

const EXACT_RANGES = [TYPE.anyrange, TYPE.anymultirange];
const COMPATIBLE_RANGES = [TYPE.anycompatiblerange, TYPE.anycompatiblemultirange];

/** A polymorphic type follows from an input of the first of these groups that holds it. */
const DETERMINING_GROUPS: readonly (readonly Oid[])[] = [
  EXACT_RANGES,
  COMPATIBLE_RANGES,
  [TYPE.anyelement, TYPE.anyarray, TYPE.anynonarray, TYPE.anyenum, ...EXACT_RANGES],
  [TYPE.anycompatible, TYPE.anycompatiblearray, TYPE.anycompatiblenonarray, ...COMPATIBLE_RANGES],
];

/** Fails unless a call's arguments would decide the type. `role` is what the message calls it. */
export function requireDeterminable(session: Session, type: Oid, inputs: readonly Oid[], role = 'result'): void {
  const group = isPolymorphic(type) ? DETERMINING_GROUPS.find((types) => types.includes(type)) : undefined;
  if (!group || group.some((member) => inputs.includes(member))) return;
  const names = group.map((member) => formatType(session, member));
  const choices = `${names.slice(0, -1).join(', ')}${names.length > 2 ? ',' : ''} or ${names.at(-1)}`;
  throw badDefinition(`cannot determine ${role} data type`, {
    detail: `A result of type ${formatType(session, type)} requires at least one input of type ${choices}.`,
  });
}

export function requireSafeResult(session: Session, type: Oid, inputs: readonly Oid[]): void {
  requireDeterminable(session, type, inputs);
  if (type !== TYPE.internal || inputs.includes(TYPE.internal)) return;
  throw badDefinition('unsafe use of pseudo-type "internal"', {
    detail: 'A result of type internal requires at least one input of type internal.',
  });
}
