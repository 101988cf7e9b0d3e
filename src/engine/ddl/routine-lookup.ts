/** Finds routines and operators by name and exact argument types, as DROP, ALTER and GRANT write them. */

import { type Node, nodeAs, nodesOf, type ObjectWithArgs, stringsOf, type TypeName } from '../../sql/index.ts';
import { findTypeName, typeNameText } from '../binder/type-name.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { findAllInPath } from '../schema/search-path.ts';
import type { Operator, Routine } from '../schema/signature.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';

export type RoutineWord = 'function' | 'procedure' | 'aggregate' | 'routine';

/** Finds shell types too. */
export function lookupTypeOrShell(session: Session, typeName: TypeName): Oid {
  const found = findTypeName(session, typeName, false);
  if (found) return found.type;
  throw new PgError('undefined_object', `type "${typeNameText(typeName)}" does not exist`, {
    location: typeName.location,
  });
}

export const sameTypes = (left: readonly Oid[], right: readonly Oid[]): boolean =>
  left.length === right.length && left.every((type, position) => type === right[position]);

export function signatureText(session: Session, names: readonly string[], types: readonly Oid[]): string {
  return `${names.join('.')}(${types.map((type) => formatType(session, type)).join(', ')})`;
}

export function findRoutine(session: Session, names: readonly string[], types: readonly Oid[]): Routine | undefined {
  return findAllInPath(session, 'routine', names).find(({ argumentTypes }) => sameTypes(argumentTypes, types));
}

export function lookupFunction(session: Session, names: readonly string[], types: readonly Oid[]): Routine {
  const routine = findRoutine(session, names, types);
  if (routine) return routine;
  throw new PgError('undefined_function', `function ${signatureText(session, names, types)} does not exist`);
}

function suits(routine: Routine, word: RoutineWord): boolean {
  return word === 'routine' || (word === 'function' ? routine.form !== 'procedure' : routine.form === word);
}

function onlyOne(candidates: readonly Routine[], names: readonly string[], word: RoutineWord): Routine | undefined {
  const visible = candidates.filter(
    (routine) => candidates.find((other) => sameTypes(other.argumentTypes, routine.argumentTypes)) === routine,
  );
  if (visible.length <= 1) return visible[0];
  throw new PgError('ambiguous_function', `${word} name "${names.join('.')}" is not unique`, {
    hint: `Specify the argument list to select the ${word} unambiguously.`,
  });
}

export function lookupRoutine(session: Session, object: ObjectWithArgs, word: RoutineWord = 'function'): Routine {
  const names = stringsOf(object.objname);
  const types = nodesOf(object.objargs, 'TypeName').map((typeName) => lookupTypeOrShell(session, typeName));
  const all = findAllInPath(session, 'routine', names);
  if (object.args_unspecified) {
    const routine = onlyOne(
      all.filter((candidate) => suits(candidate, word)),
      names,
      word,
    );
    if (routine) return routine;
    const what = word === 'aggregate' ? 'an aggregate' : `a ${word === 'routine' ? 'function' : word}`;
    throw new PgError('undefined_function', `could not find ${what} named "${names.join('.')}"`);
  }
  // The standard lists a procedure's OUT parameters too; that reading applies if no mode was written.
  const listsAll =
    (word === 'procedure' || word === 'routine') &&
    nodesOf(object.objfuncargs, 'FunctionParameter').every(({ mode }) => mode === 'FUNC_PARAM_DEFAULT');
  const matches = ({ argumentTypes, parameters = [] }: Routine) =>
    sameTypes(argumentTypes, types) ||
    (listsAll &&
      parameters.length > 0 &&
      sameTypes(
        parameters.map(({ type }) => type),
        types,
      ));
  const routine = onlyOne(all.filter(matches), names, word);
  const signature =
    word === 'aggregate' && types.length === 0 ? `${names.join('.')}(*)` : signatureText(session, names, types);
  if (!routine)
    throw new PgError('undefined_function', `${word === 'routine' ? 'function' : word} ${signature} does not exist`);
  if (suits(routine, word)) return routine;
  throw new PgError(
    'wrong_object_type',
    word === 'aggregate' ? `function ${signature} is not an aggregate` : `${signature} is not a ${word}`,
  );
}

export function findOperator(session: Session, names: readonly string[], left: Oid, right: Oid): Operator | undefined {
  return findAllInPath(session, 'operator', names).find(
    (operator) => operator.left === left && operator.right === right,
  );
}

export function lookupOperatorOn(session: Session, names: readonly string[], left: Oid, right: Oid): Operator {
  const operator = findOperator(session, names, left, right);
  if (operator) return operator;
  if (!right) throw new PgError('syntax_error', 'postfix operators are not supported');
  const parts = [left ? formatType(session, left) : [], names.join('.'), formatType(session, right)].flat();
  throw new PgError('undefined_function', `operator does not exist: ${parts.join(' ')}`);
}

export function lookupOperator(session: Session, { objname, objargs = [] }: ObjectWithArgs): Operator {
  const typeOf = (node: Node | undefined) => {
    const typeName = nodeAs(node, 'TypeName');
    return typeName ? lookupTypeOrShell(session, typeName) : 0;
  };
  return lookupOperatorOn(session, stringsOf(objname), typeOf(objargs[0]), typeOf(objargs[1]));
}
