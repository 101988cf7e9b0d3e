/** Finds the routine that a call means, allowing for named notation, defaults and variadic parameters. */
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { findAllInPath } from '../schema/search-path.ts';
import type { Parameter, Routine } from '../schema/signature.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { bestCandidates, type Candidate } from './overload.ts';

export interface CallShape {
  readonly names: readonly string[];
  readonly types: readonly Oid[];
  /** For each argument, its name if it was given by name. */
  readonly argumentNames?: readonly (string | undefined)[];
  /** The call said VARIADIC. */
  readonly variadic?: boolean;
  /** CALL passes OUT parameters too. */
  readonly procedure?: boolean;
  readonly location?: number;
}

export interface RoutineMatch extends Candidate {
  readonly routine: Routine;
  /** The parameters that take arguments. */
  readonly parameters: readonly Parameter[];
  /** For each argument as written, the parameter that it goes to. */
  readonly positions: readonly number[];
  /** The last parameter takes the remaining arguments one by one. */
  readonly spread: boolean;
}

export function inputParameters(routine: Routine): readonly Parameter[] {
  return (
    routine.parameters?.filter(({ mode }) => mode !== 'o' && mode !== 't') ??
    routine.argumentTypes.map((type) => ({ type, mode: 'i' }))
  );
}

export function outputParameters(routine: Routine): readonly Parameter[] {
  return routine.parameters?.filter(({ mode }) => mode !== 'i' && mode !== 'v') ?? [];
}

const hasDefault = (parameter: Parameter) => parameter.default !== undefined || parameter.defaultLiteral !== undefined;

function matchShape(routine: Routine, call: CallShape): RoutineMatch | undefined {
  const parameters = (call.procedure && routine.parameters) || inputParameters(routine);
  const hasNames = call.argumentNames?.some((name) => name !== undefined);
  const expandsVariadic = routine.variadic !== 0 && !call.variadic;
  if (hasNames && expandsVariadic && call.types.length >= parameters.length) return undefined;
  const spread = expandsVariadic && call.types.length >= parameters.length;
  const last = parameters.length - 1;
  const positions = call.types.map((_, index) => {
    const name = call.argumentNames?.[index];
    if (name !== undefined) return parameters.findIndex((parameter) => parameter.name === name);
    return spread ? Math.min(index, last) : index;
  });
  if (positions.some((position) => position < 0 || position > last)) return undefined;
  if (hasNames && new Set(positions).size < positions.length) return undefined;
  if (!parameters.every((parameter, position) => positions.includes(position) || hasDefault(parameter)))
    return undefined;
  const types = positions.map((position) =>
    spread && position === last ? routine.variadic : parameters[position].type,
  );
  return { routine, parameters, positions, spread, types };
}

/** Of two matches with the same types, the earlier schema wins, and then the one that is not variadic. */
function shadows(first: RoutineMatch, second: RoutineMatch, firstIsEarlier: boolean): boolean {
  if (first === second || first.types.some((type, index) => type !== second.types[index])) return false;
  return first.routine.namespace === second.routine.namespace ? !first.spread && second.spread : firstIsEarlier;
}

/** The routines whose parameter lists fit the call's shape, whatever its types. */
export function routineCandidates(session: Session, call: CallShape): RoutineMatch[] {
  const matches = findAllInPath(session, 'routine', call.names, { location: call.location }).flatMap(
    (routine) => matchShape(routine, call) ?? [],
  );
  return matches.filter(
    (match, index) => !matches.some((other, otherIndex) => shadows(other, match, otherIndex < index)),
  );
}

export function exactMatches(candidates: readonly RoutineMatch[], call: CallShape): RoutineMatch[] {
  return candidates.filter(({ types }) => types.every((type, index) => type === call.types[index]));
}

export function callSignature(session: Session, call: CallShape): string {
  const args = call.types.map((type, index) => {
    const name = call.argumentNames?.[index];
    return `${name === undefined ? '' : `${name} => `}${formatType(session, type)}`;
  });
  return `${call.names.join('.')}(${args.join(', ')})`;
}

export function noSingleRoutine(session: Session, call: CallShape, matches: number): PgError {
  const noun = call.procedure ? 'procedure' : 'function';
  const subject = `${noun} ${callSignature(session, call)}`;
  const { location } = call;
  const advice = 'You might need to add explicit type casts.';
  if (matches > 1) {
    const hint = `Could not choose a best candidate ${noun}. ${advice}`;
    return new PgError('ambiguous_function', `${subject} is not unique`, { hint, location });
  }
  const hint = `No ${noun} matches the given name and argument types. ${advice}`;
  return new PgError('undefined_function', `${subject} does not exist`, { hint, location });
}

/** Several if the call is ambiguous. */
export function matchRoutines(
  session: Session,
  call: CallShape,
  candidates = routineCandidates(session, call),
): RoutineMatch[] {
  const exact = call.types.includes(TYPE.unknown) ? [] : exactMatches(candidates, call);
  return exact.length > 0 ? exact : bestCandidates(session.catalog, candidates, call.types);
}
