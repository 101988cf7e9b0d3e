/** Open large objects. A descriptor lasts until its transaction ends, or its savepoint is rolled back. */
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { LargeObject } from '../../schema/auxiliary-objects.ts';
import { hasPrivilege, permissionDenied } from '../../schema/privileges.ts';
import type { Oid } from '../../types/datum.ts';

export const READ_MODE = 0x40000;
export const WRITE_MODE = 0x20000;

export interface Descriptor {
  /** As it was opened, which is all that a descriptor for reading ever sees. */
  readonly opened: LargeObject;
  readonly writable: boolean;
  position: number;
}

const DESCRIPTORS = Symbol('large object descriptors');

const descriptorsOf = (session: Session) => session.transaction.local(DESCRIPTORS, () => new Map<number, Descriptor>());

export function lookupLargeObject({ catalog }: Session, oid: Oid): LargeObject {
  const object = catalog.find('largeObject', oid);
  if (object) return object;
  throw new PgError('undefined_object', `large object ${oid} does not exist`);
}

export const checksPrivileges = (session: Session): boolean => !session.settings.isOn('lo_compat_privileges');

export function openLargeObject(session: Session, oid: Oid, mode: number): Descriptor {
  if ((mode & (READ_MODE | WRITE_MODE)) === 0)
    throw new PgError('invalid_parameter_value', `invalid flags for opening a large object: ${mode}`);
  const opened = lookupLargeObject(session, oid);
  const writable = (mode & WRITE_MODE) !== 0;
  const holds = (letter: string) => hasPrivilege(session.catalog, session.currentUser, opened, letter);
  if (checksPrivileges(session) && (!holds('r') || (writable && !holds('w')))) throw permissionDenied(opened);
  return { opened, writable, position: 0 };
}

export const objectOf = (session: Session, { opened, writable }: Descriptor): LargeObject =>
  writable ? lookupLargeObject(session, opened.oid) : opened;

/** Gives it the lowest free number. */
export function registerDescriptor(session: Session, descriptor: Descriptor): number {
  const descriptors = descriptorsOf(session);
  let number = 0;
  while (descriptors.has(number)) number++;
  descriptors.set(number, descriptor);
  session.transaction.onRollback(() => {
    if (descriptors.get(number) === descriptor) descriptors.delete(number);
  });
  return number;
}

export function lookupDescriptor(session: Session, number: number): Descriptor {
  const descriptor = descriptorsOf(session).get(number);
  if (descriptor) return descriptor;
  throw new PgError('undefined_object', `invalid large-object descriptor: ${number}`);
}

export function closeDescriptors(session: Session, test: (descriptor: Descriptor) => boolean): void {
  const descriptors = descriptorsOf(session);
  for (const [number, descriptor] of descriptors) if (test(descriptor)) descriptors.delete(number);
}
