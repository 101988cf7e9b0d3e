/** Puts a new routine into the catalog, or replaces one in a way that its callers can live with. */
import { inputParameters, outputParameters } from '../binder/routine-match.ts';
import { sameTypes } from '../ddl/routine-lookup.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { initialAcl } from '../schema/default-privileges.ts';
import { requireOwner } from '../schema/privileges.ts';
import { displayName } from '../schema/search-path.ts';
import type { Routine } from '../schema/signature.ts';
import { formatType } from '../types/format-type.ts';
import { badDefinition, requireSafeResult } from './parameters.ts';

export type RoutineDefinition = Omit<Routine, 'kind' | 'oid' | 'owner' | 'acl'>;

const FORM_NOUNS = {
  function: 'a function',
  procedure: 'a procedure',
  aggregate: 'an aggregate function',
  window: 'a window function',
};

/** As `regprocedure` shows it. */
export function routineSignature(session: Session, routine: Routine): string {
  return `${displayName(session, routine)}(${routine.argumentTypes.map((type) => formatType(session, type)).join(',')})`;
}

const outputShape = (routine: Routine): string =>
  JSON.stringify(outputParameters(routine).map(({ name, type }, position) => [name ?? `column${position + 1}`, type]));

function requireCompatible(session: Session, old: Routine, next: Routine): void {
  if (old.form !== next.form) {
    throw new PgError('wrong_object_type', 'cannot change routine kind', {
      detail: `"${old.name}" is ${FORM_NOUNS[old.form]}.`,
    });
  }
  const hint = `Use DROP ${old.form === 'window' ? 'FUNCTION' : old.form.toUpperCase()} ${routineSignature(session, old)} first.`;
  const changesResult = 'cannot change return type of existing function';
  if (old.resultType !== next.resultType || old.returnsSet !== next.returnsSet) {
    throw badDefinition(
      old.form === 'procedure' ? 'cannot change whether a procedure has output parameters' : changesResult,
      { hint },
    );
  }
  if (old.resultType === TYPE.record && outputShape(old) !== outputShape(next)) {
    throw badDefinition(changesResult, { detail: 'Row type defined by OUT parameters is different.', hint });
  }
  const nextInputs = inputParameters(next);
  const pairs = inputParameters(old).map((before, position) => ({ before, after: nextInputs[position] }));
  const renamed = pairs.find(({ before, after }) => before.name !== undefined && before.name !== after.name);
  if (renamed) throw badDefinition(`cannot change name of input parameter "${renamed.before.name}"`, { hint });
  if (pairs.some(({ before, after }) => before.default && !after.default)) {
    throw badDefinition('cannot remove parameter defaults from existing function', { hint });
  }
  if (pairs.some(({ before, after }) => before.default && before.default.type !== after.default?.type)) {
    throw badDefinition('cannot change data type of existing parameter default value', { hint });
  }
}

export function findRoutineLike(
  session: Session,
  { name, namespace, argumentTypes }: RoutineDefinition,
): Routine | undefined {
  return session.catalog
    .named('routine', name)
    .find((other) => other.namespace === namespace && sameTypes(other.argumentTypes, argumentTypes));
}

export function storeRoutine(session: Session, definition: RoutineDefinition, replace: boolean): Routine {
  const { catalog, currentUser } = session;
  const { name, namespace, argumentTypes, parameters = [] } = definition;
  requireSafeResult(session, definition.resultType, argumentTypes);
  for (const { type } of parameters) requireSafeResult(session, type, argumentTypes);
  const old = findRoutineLike(session, definition);
  if (!old) {
    const acl = initialAcl(catalog, 'routine', currentUser, namespace);
    return catalog.put({ ...definition, kind: 'routine', oid: catalog.newOid(), owner: currentUser, acl });
  }
  if (!replace) throw new PgError('duplicate_function', `function "${name}" already exists with same argument types`);
  requireOwner(session, old);
  const { oid, owner, acl, comment, extension } = old;
  const next: Routine = { ...definition, kind: 'routine', oid, owner, acl, comment, extension };
  requireCompatible(session, old, next);
  return catalog.put(next);
}
