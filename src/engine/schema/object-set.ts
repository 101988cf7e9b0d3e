import type { Oid } from '../types/datum.ts';
import { MentionIndex } from './mention-index.ts';
import type { SchemaObject } from './object.ts';
import { linksOf } from './object-links.ts';

const NONE: readonly SchemaObject[] = [];

// Names may hold any character but NUL, so a link's key cannot collide with one.
export const linkKey = (link: string, target: Oid): string => `\0${link}${target}`;

function keysOf(object: SchemaObject): Set<string> {
  return new Set([object.name, ...linksOf(object).map(([link, target]) => linkKey(link, target))]);
}

/** The objects of one kind, by OID, by name and by link. */
export class ObjectSet {
  readonly byOid = new Map<Oid, SchemaObject>();
  /** Lists are replaced, never changed, so callers may hold them. */
  private readonly byKey = new Map<string, readonly SchemaObject[]>();
  /** Built when first asked. */
  private mentions: MentionIndex | undefined;

  constructor(objects: Iterable<SchemaObject> = NONE) {
    for (const object of objects) this.put(object);
  }

  find(key: string): readonly SchemaObject[] {
    return this.byKey.get(key) ?? NONE;
  }

  mentioning(oid: Oid): Iterable<SchemaObject> {
    this.mentions ??= new MentionIndex(this.byOid.values());
    return this.mentions.find(oid);
  }

  put(object: SchemaObject): void {
    this.unlink(object.oid);
    this.mentions?.add(object);
    this.byOid.set(object.oid, object);
    for (const key of keysOf(object)) {
      const others = this.find(key);
      const list = [...others, object];
      if ((others.at(-1)?.oid ?? 0) > object.oid) list.sort((left, right) => left.oid - right.oid);
      this.byKey.set(key, list);
    }
  }

  delete(oid: Oid): void {
    this.unlink(oid);
    this.byOid.delete(oid);
  }

  private unlink(oid: Oid): void {
    const old = this.byOid.get(oid);
    if (!old) return;
    this.mentions?.delete(old);
    for (const key of keysOf(old)) {
      const rest = this.find(key).filter((object) => object.oid !== oid);
      if (rest.length > 0) this.byKey.set(key, rest);
      else this.byKey.delete(key);
    }
  }
}
