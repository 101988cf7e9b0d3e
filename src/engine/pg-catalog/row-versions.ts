/**
 * IDEs watch a catalog row's xmin to learn that its object has changed. Objects are immutable, so each version of one is
 * stamped with the latest transaction at the time that it is first read. That is never before the change itself.
 */
import type { Session } from '../runtime/session.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import { engineSession } from '../server/engine-session.ts';

const BOOTSTRAP_XID = 1;

const stamps = new WeakMap<object, number>();

/** A column's row changes with its relation. */
export function versionStamp(session: Session, item: object): number {
  const subject = 'relation' in item && typeof item.relation === 'object' && item.relation ? item.relation : item;
  if ('oid' in subject && Number(subject.oid) < FIRST_USER_OID) return BOOTSTRAP_XID;
  const { transaction } = engineSession(session);
  const stamp = stamps.get(subject) ?? (transaction.xid || transaction.snapshot().view.next - 1) % 2 ** 32;
  stamps.set(subject, stamp);
  return stamp;
}
