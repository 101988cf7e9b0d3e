/** How to call a routine, whatever its language. */

import { unsupported } from '../errors.ts';
import { LANGUAGE } from '../facts/oids.ts';
import type { CallSite, Implementation } from '../functions/implementation.ts';
import { builtinImplementation } from '../functions/registry.ts';
import { plpgsqlBody } from '../plpgsql/function.ts';
import { actingAs } from '../runtime/acting-role.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Routine } from '../schema/signature.ts';
import type { Datum } from '../types/datum.ts';
import type { Body } from './body.ts';
import { callStackOf } from './call-stack.ts';
import { tracked } from './call-statistics.ts';
import { sqlBody } from './sql-function.ts';
import { userAggregate } from './user-aggregate.ts';

/** Runs a body as the routine's owner and under its own settings, if it asks for them. It cannot then end a transaction. */
function inOwnSurroundings(session: Session, routine: Routine, body: Body): Body {
  const { securityDefiner, settings = [] } = routine;
  if (!securityDefiner && settings.length === 0) return body;
  function* underSettings(args: Parameters<Body>[0]): ReturnType<Body> {
    const restore = settings.length > 0 ? session.settings.override(settings) : undefined;
    try {
      return yield* body(args, false);
    } finally {
      restore?.();
    }
  }
  return securityDefiner ? (args) => actingAs(session, routine.owner, underSettings(args)) : underSettings;
}

/** For a routine in SQL or PL/pgSQL. */
export function bodyOf(routine: Routine, site: CallSite): Body {
  const { session } = site;
  if (routine.language !== LANGUAGE.sql && routine.language !== LANGUAGE.plpgsql) {
    throw unsupported(`calling a routine in language ${session.catalog.get('language', routine.language).name}`);
  }
  const body = inOwnSurroundings(
    session,
    routine,
    tracked(session, routine, (routine.language === LANGUAGE.sql ? sqlBody : plpgsqlBody)(routine, site)),
  );
  if (routine.volatility !== 'v') return body;
  const stack = callStackOf(session);
  // What a volatile function calls must see what it has done, and not the moment at which its caller began.
  return (args, endsTransactions) =>
    stack.activeSnapshot ? stack.under(undefined, body(args, endsTransactions)) : body(args, endsTransactions);
}

export function routineImplementation(session: Session, routine: Routine): Implementation {
  const isUsers = routine.oid >= FIRST_USER_OID;
  const builtin = isUsers && routine.aggregate ? undefined : builtinImplementation(routine);
  if (builtin) return builtin;
  if (routine.aggregate && (isUsers || routine.extension || routine.unlisted))
    return userAggregate(session, routine, routine.aggregate);
  if (!isUsers || routine.language === LANGUAGE.internal || routine.language === LANGUAGE.c) {
    const refuse = (): never => {
      throw unsupported(`function ${routine.name}`);
    };
    // Tools guard such calls with CASE, so a plain function fails only when it is reached.
    return routine.form === 'function' && !routine.returnsSet ? refuse : refuse();
  }
  const bind = <Result extends Datum>(site: CallSite) => {
    const body = bodyOf(routine, site);
    return (...args: Datum[]) => body(args, false) as Task<Result>;
  };
  return routine.returnsSet ? { kind: 'setTask', bind: bind<Datum[]> } : { kind: 'task', bind };
}
