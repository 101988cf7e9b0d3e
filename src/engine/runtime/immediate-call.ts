import { unsupported } from '../errors.ts';
import type { Datum, Oid } from '../types/datum.ts';
import type { Session } from './session.ts';
import { runNow } from './task.ts';

/** A routine in any language as a plain function, for places that cannot wait, such as a comparison or a conversion. */
export function immediateCall(
  session: Session,
  oid: Oid,
  argumentTypes: readonly Oid[],
  collation: Oid = 0,
): (...args: Datum[]) => Datum {
  const routine = session.catalog.get('routine', oid);
  const implementation = session.implementationOf(routine);
  const site = {
    session,
    argumentTypes,
    resultType: routine.resultType,
    resultTypmod: -1,
    collation,
    variadicArray: false,
  };
  if (typeof implementation === 'function') return implementation as (...args: Datum[]) => Datum;
  if (implementation.kind === 'scalar') return implementation.bind(site) as (...args: Datum[]) => Datum;
  if (implementation.kind !== 'task') throw unsupported(`calling ${routine.name} for a single value`);
  const task = implementation.bind(site);
  return (...args) => runNow(task(...(args as never[])));
}

/** Another family's function, by its name, which must not be overloaded. */
export function builtinCall(session: Session, name: string): (...args: Datum[]) => Datum {
  const [{ oid, argumentTypes }] = session.catalog.named('routine', name);
  return immediateCall(session, oid, argumentTypes);
}
