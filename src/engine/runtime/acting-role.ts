/** Code that runs as another role than the one that called it may not change the session's own role. */

import { PgError } from '../errors.ts';
import { engineSession } from '../server/engine-session.ts';
import type { Oid } from '../types/datum.ts';
import type { Session } from './session.ts';
import type { Task } from './task.ts';

interface Depths {
  /** SECURITY DEFINER functions and maintenance commands. */
  acting: number;
  /** Maintenance commands, which may not leave anything behind in the session either. */
  restricted: number;
}

const DEPTHS = Symbol('acting roles');
const newDepths = (): Depths => ({ acting: 0, restricted: 0 });

export const isActing = (session: Session): boolean => session.local(DEPTHS, newDepths).acting > 0;

export function* actingAs<T>(session: Session, role: Oid, task: Task<T>): Task<T> {
  const { currentUser } = session;
  const depths = session.local(DEPTHS, newDepths);
  session.currentUser = role;
  depths.acting++;
  try {
    return yield* task;
  } finally {
    depths.acting--;
    session.currentUser = currentUser;
  }
}

/** Runs a relation's own expressions as its owner, who must not be led by the caller's search path. */
export function* maintainingAs<T>(session: Session, owner: Oid, task: Task<T>): Task<T> {
  const depths = session.local(DEPTHS, newDepths);
  const { settings } = engineSession(session);
  const mark = settings.mark();
  settings.override(['search_path=pg_catalog, pg_temp']);
  depths.restricted++;
  try {
    return yield* actingAs(session, owner, task);
  } finally {
    depths.restricted--;
    settings.rollbackTo(mark);
  }
}

/** `action` follows "cannot". */
export function requireUnrestricted(session: Session, action: string): void {
  if (session.local(DEPTHS, newDepths).restricted > 0)
    throw new PgError('insufficient_privilege', `cannot ${action} within security-restricted operation`);
}
