import type { Session } from '../runtime/session.ts';
import type { Datum } from '../types/datum.ts';

/** Another family's function that needs no call site, by its name, which must not be overloaded. */
export function builtinCall(session: Session, name: string): (...args: Datum[]) => Datum {
  const [routine] = session.catalog.named('routine', name);
  const implementation = session.implementationOf(routine);
  if (typeof implementation !== 'function') throw new Error(`${name} needs a call site`);
  return implementation as (...args: Datum[]) => Datum;
}
