import type { Oid } from '../types/datum.ts';
import type { SchemaObject } from './object.ts';

/** Objects below this were made with the cluster, and most are part of the system. */
export const FIRST_UNPINNED_OID = 12000;

/** Every number in the object that could be the OID of another, whatever field it is in. */
function numbersIn(object: SchemaObject): Set<number> {
  const numbers = new Set<number>();
  const pending: unknown[] = [object];
  while (pending.length > 0) {
    const value = pending.pop();
    if (typeof value === 'number' && value >= FIRST_UNPINNED_OID) numbers.add(value);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue;
    for (const part of Object.values(value)) pending.push(part);
  }
  return numbers;
}

/** Finds the few objects that may depend on an OID, so that DROP need not ask every object. */
export class MentionIndex {
  private readonly byOid = new Map<Oid, Set<SchemaObject>>();

  constructor(objects: Iterable<SchemaObject>) {
    for (const object of objects) this.add(object);
  }

  find(oid: Oid): Iterable<SchemaObject> {
    return this.byOid.get(oid) ?? [];
  }

  add(object: SchemaObject): void {
    for (const oid of numbersIn(object)) this.byOid.set(oid, (this.byOid.get(oid) ?? new Set()).add(object));
  }

  delete(object: SchemaObject): void {
    for (const oid of numbersIn(object)) {
      const objects = this.byOid.get(oid);
      if (objects?.delete(object) && objects.size === 0) this.byOid.delete(oid);
    }
  }
}
