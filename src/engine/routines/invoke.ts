/** Calls to a routine that the engine makes on its own account: triggers, support functions, aggregate steps. */
import type { CallSite } from '../functions/implementation.ts';
import type { Session } from '../runtime/session.ts';
import { runNow, type Task } from '../runtime/task.ts';
import type { Routine } from '../schema/signature.ts';
import type { Datum } from '../types/datum.ts';

type SiteDetails = Partial<Omit<CallSite, 'session'>>;
type Call<Result> = (...args: Datum[]) => Result;
type Bound =
  { readonly waits: false; readonly call: Call<Datum> } | { readonly waits: true; readonly call: Call<Task<Datum>> };

export function siteOf(session: Session, routine: Routine, details: SiteDetails = {}): CallSite {
  const { argumentTypes, resultType } = routine;
  return { session, argumentTypes, resultType, resultTypmod: -1, collation: 0, variadicArray: false, ...details };
}

function bind(session: Session, routine: Routine, details: SiteDetails): Bound {
  const implementation = session.implementationOf(routine);
  if (typeof implementation === 'function') return { waits: false, call: implementation as Call<Datum> };
  const site = siteOf(session, routine, details);
  if (implementation.kind === 'scalar') return { waits: false, call: implementation.bind(site) as Call<Datum> };
  if (implementation.kind === 'task') return { waits: true, call: implementation.bind(site) as Call<Task<Datum>> };
  throw new Error(`${routine.name} does not return a single value`);
}

/** The caller sees to strictness. */
export function taskCaller(session: Session, routine: Routine, details: SiteDetails = {}): Call<Task<Datum>> {
  const bound = bind(session, routine, details);
  if (bound.waits) return bound.call;
  return function* (...args) {
    return bound.call(...args);
  };
}

/** For places that cannot be suspended. The caller sees to strictness. */
export function directCaller(session: Session, routine: Routine, details: SiteDetails = {}): Call<Datum> {
  const bound = bind(session, routine, details);
  return bound.waits ? (...args) => runNow(bound.call(...args)) : bound.call;
}
