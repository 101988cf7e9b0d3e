/**
 * A procedure or a DO block may commit only if nothing but other CALL and DO statements stands between it and the
 * client, and the client has no transaction block open. PL/pgSQL passes that right on to the very next such statement.
 */
import type { Session } from '../runtime/session.ts';
import type { CommandContext } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';

const CONTROL = Symbol('transaction control');

const controlOf = (session: Session) => session.local(CONTROL, () => ({ offered: false }));

export function* offeringTransactionControl<T>(session: Session, offered: boolean, statement: Task<T>): Task<T> {
  const control = controlOf(session);
  control.offered = offered;
  try {
    return yield* statement;
  } finally {
    control.offered = false;
  }
}

export function takeTransactionControl({ session, topLevel }: CommandContext): boolean {
  const control = controlOf(session);
  const { offered } = control;
  control.offered = false;
  return topLevel ? !session.inTransactionBlock : offered;
}
