/** Turns a call's arguments as written into those that its routine takes. */

import { nodesOf, parseSql } from '../../sql/index.ts';
import type { Expression, ExpressionOf, Typed } from '../bound/expression.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Parameter } from '../schema/signature.ts';
import { baseType, elementTypeOf, typedAs } from '../schema/type-info.ts';
import type { Oid, RecordField } from '../types/datum.ts';
import { coerceImplicitly } from './coerce.ts';
import { commonCollation, resultOf } from './collation.ts';
import { startOf } from './location.ts';
import { arrayTypeOf, concreteType, solvePolymorphism } from './polymorphism.ts';
import { type CallShape, outputParameters, type RoutineMatch } from './routine-match.ts';
import type { Scope } from './scope.ts';

export interface AppliedArguments
  extends Pick<ExpressionOf<'call'>, 'routine' | 'args' | 'inputCollation' | 'variadicArray'> {
  readonly written?: ExpressionOf<'call'>['written'];
  readonly resultFields?: readonly RecordField[];
  readonly result: Typed;
}

function defaultOf(scope: Scope, parameter: Parameter): Expression {
  if (parameter.default) return parameter.default;
  const [{ node }] = parseSql(`SELECT ${parameter.defaultLiteral}`);
  const [target] = 'SelectStmt' in node ? nodesOf(node.SelectStmt.targetList, 'ResTarget') : [];
  return { ...scope.bind(target.val), location: undefined };
}

function packVariadic(scope: Scope, elements: readonly Expression[]): Expression {
  const elementType = elements[0].type;
  const type = arrayTypeOf(scope.session, elementType, startOf(elements[0]));
  return { kind: 'array', elementType, elements, nested: false, ...resultOf(scope.catalog, type, elements) };
}

function resultFieldsOf(scope: Scope, match: RoutineMatch, concrete: (type: Oid) => Oid, inputCollation: Oid) {
  if (match.routine.resultType !== TYPE.record) return undefined;
  const fields = outputParameters(match.routine).map((parameter, index): RecordField => {
    const field = typedAs(scope.catalog, concrete(parameter.type));
    const inheritsCollation = field.type !== parameter.type && field.collation !== 0 && inputCollation !== 0;
    return {
      name: parameter.name ?? `column${index + 1}`,
      ...field,
      ...(inheritsCollation && { collation: inputCollation }),
    };
  });
  return fields.length > 0 ? fields : undefined;
}

export function applyArguments(
  scope: Scope,
  match: RoutineMatch,
  call: CallShape,
  given: readonly Expression[],
): AppliedArguments {
  const { session, catalog } = scope;
  const { routine, parameters, positions, spread } = match;
  const omitted = [...parameters.keys()].filter((position) => !positions.includes(position));
  const values = [...given, ...omitted.map((position) => defaultOf(scope, parameters[position]))];
  const declared = [...match.types, ...omitted.map((position) => parameters[position].type)];
  const actual = values.map((value) => value.type);
  const solution = solvePolymorphism(catalog, declared, actual);
  if (!solution) throw new PgError('datatype_mismatch', 'polymorphic arguments and their defaults are not all alike');
  const concrete = (type: Oid) => concreteType(session, solution, type);
  const converted = values.map((value, index) => coerceImplicitly(session, value, concrete(declared[index])));

  const takesAny = routine.variadic === TYPE.any;
  const destinations = [...positions, ...omitted];
  const args = parameters.flatMap((_, position) => {
    const own = converted.filter((_, index) => destinations[index] === position);
    return spread && !takesAny && position === parameters.length - 1 ? packVariadic(scope, own) : own;
  });
  if (takesAny && call.variadic) {
    const last = required(args.at(-1), 'the variadic argument');
    if (elementTypeOf(catalog, baseType(catalog, last.type)) === undefined) {
      throw new PgError('datatype_mismatch', 'VARIADIC argument must be an array', { location: startOf(last) });
    }
  }
  const asWritten = omitted.length === 0 && !call.argumentNames?.some((name) => name !== undefined);
  const inputCollation = commonCollation(catalog, args);
  return {
    routine: routine.oid,
    args,
    inputCollation,
    variadicArray: routine.variadic !== 0 && (call.variadic === true || (spread && !takesAny)),
    written: asWritten
      ? undefined
      : positions.map((position, index) => ({ position, name: call.argumentNames?.[index] })),
    resultFields: resultFieldsOf(scope, match, concrete, inputCollation),
    result: resultOf(catalog, concrete(routine.resultType), args),
  };
}
