import type { Session } from '../runtime/session.ts';
import type { Datum } from '../types/datum.ts';

/** Another family's scalar function, by its name, which must not be overloaded. */
export function builtinCall(session: Session, name: string): (...args: Datum[]) => Datum {
  const [routine] = session.catalog.named('routine', name);
  const { argumentTypes, resultType } = routine;
  const implementation = session.implementationOf(routine);
  if (typeof implementation !== 'function' && implementation.kind !== 'scalar')
    throw new Error(`${name} is not scalar`);
  const callable =
    typeof implementation === 'function'
      ? implementation
      : implementation.bind({
          session,
          argumentTypes,
          resultType,
          resultTypmod: -1,
          collation: 0,
          variadicArray: false,
        });
  return callable as (...args: Datum[]) => Datum;
}
