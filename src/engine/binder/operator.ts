import { BOOLEAN } from '../bound/build.ts';
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { findAllInPath } from '../schema/search-path.ts';
import type { Operator } from '../schema/signature.ts';
import { baseType, elementTypeOf, isPolymorphic } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { coerceImplicitly } from './coerce.ts';
import { commonCollation, resultOf } from './collation.ts';
import { bestCandidates } from './overload.ts';
import { arrayTypeOf, concreteType, solvePolymorphism } from './polymorphism.ts';

const operandTypes = ({ left, right }: Operator): Oid[] => (left === 0 ? [right] : [left, right]);

function signatureText(session: Session, names: readonly string[], types: readonly Oid[]): string {
  const words = types.map((type) => formatType(session, type));
  return words.toSpliced(-1, 0, names.join('.')).join(' ');
}

function exactOperator(session: Session, operators: readonly Operator[], types: readonly Oid[]): Operator | undefined {
  const taking = (left: Oid, right: Oid) =>
    operators.find((operator) => operator.left === left && operator.right === right);
  if (types.length === 1) return taking(0, types[0]);
  if (!types.includes(TYPE.unknown)) return taking(types[0], types[1]);
  // An untyped literal is first taken to be of the other operand's type.
  const known = types[0] === TYPE.unknown ? types[1] : types[0];
  const base = baseType(session.catalog, known);
  return taking(known, known) ?? taking(base, base);
}

function matchingOperators(
  session: Session,
  names: readonly string[],
  types: readonly Oid[],
  location?: number,
): Operator[] {
  const operators = findAllInPath(session, 'operator', names, { location });
  const exact = exactOperator(session, operators, types);
  if (exact) return [exact];
  const unshadowed = new Map<string, { operator: Operator; types: Oid[] }>();
  for (const operator of operators.toReversed()) {
    const declared = operandTypes(operator);
    if (declared.length === types.length) unshadowed.set(declared.join(), { operator, types: declared });
  }
  return bestCandidates(session.catalog, [...unshadowed.values()], types).map(({ operator }) => operator);
}

/** `types` has one entry for a prefix operator, and two otherwise. */
export function resolveOperator(
  session: Session,
  names: readonly string[],
  types: readonly Oid[],
  location?: number,
): Operator {
  const matches = matchingOperators(session, names, types, location);
  if (matches.length === 1 && matches[0].routine !== 0) return matches[0];
  const signature = signatureText(session, names, types);
  if (matches.length > 1) {
    throw new PgError('ambiguous_function', `operator is not unique: ${signature}`, {
      hint: 'Could not choose a best candidate operator. You might need to add explicit type casts.',
      location,
    });
  }
  if (matches.length === 1)
    throw new PgError('undefined_function', `operator is only a shell: ${signature}`, { location });
  const hint =
    types.length === 1
      ? 'No operator matches the given name and argument type. You might need to add an explicit type cast.'
      : 'No operator matches the given name and argument types. You might need to add explicit type casts.';
  throw new PgError('undefined_function', `operator does not exist: ${signature}`, { hint, location });
}

/** The operator's operand types and result type for these operands. */
function concreteSignature(
  session: Session,
  operator: Operator,
  actual: readonly Oid[],
): { types: Oid[]; result: Oid } {
  const declared = operandTypes(operator);
  const solution = required(solvePolymorphism(session.catalog, declared, actual), 'the operand types of an operator');
  const types = declared.map((type) => concreteType(session, solution, type));
  return { types, result: concreteType(session, solution, operator.resultType) };
}

function applyOperator(
  session: Session,
  operator: Operator,
  operands: readonly Expression[],
  location?: number,
): ExpressionOf<'operator'> {
  const { catalog } = session;
  const actual = operands.map((operand) => operand.type);
  const { types, result } = concreteSignature(session, operator, actual);
  const args = operands.map((operand, index) => coerceImplicitly(session, operand, types[index]));
  const invocation = {
    operator: operator.oid,
    routine: operator.routine,
    args,
    inputCollation: commonCollation(catalog, args),
  };
  return { kind: 'operator', ...invocation, location, ...resultOf(catalog, result, args) };
}

export function bindOperator(
  session: Session,
  names: readonly string[],
  operands: readonly Expression[],
  location?: number,
): ExpressionOf<'operator'> {
  const types = operands.map((operand) => operand.type);
  return applyOperator(session, resolveOperator(session, names, types, location), operands, location);
}

/** `value operator ANY (array)`. */
export function bindArrayComparison(
  session: Session,
  names: readonly string[],
  quantifier: 'any' | 'all',
  [value, array]: readonly Expression[],
  location?: number,
): Expression {
  const { catalog } = session;
  const misuse = (need: string) =>
    new PgError('wrong_object_type', `op ANY/ALL (array) requires ${need}`, { location });
  const element = array.type === TYPE.unknown ? TYPE.unknown : elementTypeOf(catalog, baseType(catalog, array.type));
  if (element === undefined) throw misuse('array on right side');
  const operator = resolveOperator(session, names, [value.type, element], location);
  const { types, result } = concreteSignature(session, operator, [value.type, element]);
  if (result !== TYPE.bool) throw misuse('operator to yield boolean');
  if (catalog.get('routine', operator.routine).returnsSet) throw misuse('operator not to return a set');
  const arrayType = isPolymorphic(types[1]) ? array.type : arrayTypeOf(session, types[1], location);
  const args = [coerceImplicitly(session, value, types[0]), coerceImplicitly(session, array, arrayType)];
  const invocation = {
    operator: operator.oid,
    routine: operator.routine,
    args,
    inputCollation: commonCollation(catalog, args),
  };
  return { kind: 'arrayComparison', ...invocation, quantifier, location, ...BOOLEAN };
}
