/** The names that PostgreSQL gives to indexes, constraints, sequences and array types that were not named. */
import type { Catalog } from '../schema/catalog.ts';
import { MAXIMUM_NAME_LENGTH, truncateName } from '../schema/names.ts';
import type { Constraint } from '../schema/relation.ts';
import type { Oid } from '../types/datum.ts';

/** `first_second_label`, where the longer of the two names is shortened until all fits. */
export function composeName(first: string, second: string | undefined, label: string | undefined): string {
  const room = MAXIMUM_NAME_LENGTH - (second === undefined ? 0 : 1) - (label ? label.length + 1 : 0);
  let firstBytes = Buffer.byteLength(first);
  let secondBytes = Buffer.byteLength(second ?? '');
  while (firstBytes + secondBytes > room) {
    if (firstBytes > secondBytes) firstBytes--;
    else secondBytes--;
  }
  const parts = [truncateName(first, firstBytes), second && truncateName(second, secondBytes), label || undefined];
  return parts.filter((part) => part !== undefined).join('_');
}

/** Numbers the label until the name is free. */
export function chooseName(
  first: string,
  columns: readonly string[],
  label: string,
  isTaken: (name: string) => boolean,
): string {
  const second = columns.length > 0 ? columns.join('_') : undefined;
  for (let attempt = 0; ; attempt++) {
    const name = composeName(first, second, `${label}${attempt || ''}`);
    if (!isTaken(name)) return name;
  }
}

export const relationExists = (catalog: Catalog, namespace: Oid, name: string): boolean =>
  catalog.named('relation', name).some((relation) => relation.namespace === namespace);

const namespaceOf = (catalog: Catalog, { onDomain, subject }: Constraint): Oid | undefined =>
  catalog.find(onDomain ? 'type' : 'relation', subject)?.namespace;

/** Chosen constraint names are unique in their schema, as the standard wants, although given names need not be. */
export const constraintExists = (catalog: Catalog, namespace: Oid, name: string): boolean =>
  catalog.named('constraint', name).some((constraint) => namespaceOf(catalog, constraint) === namespace);

export function chooseConstraintName(
  catalog: Catalog,
  subject: { readonly name: string; readonly namespace: Oid },
  columns: readonly string[],
  label: string,
  reserved: readonly string[] = [],
): string {
  const isTaken = (name: string) => reserved.includes(name) || constraintExists(catalog, subject.namespace, name);
  return chooseName(subject.name, columns, label, isTaken);
}

/** Makes the names of an index's columns distinct by numbering the repeats. */
export function distinctNames(names: readonly string[]): string[] {
  const chosen: string[] = [];
  for (const original of names) {
    let name = original;
    for (let attempt = 1; chosen.includes(name); attempt++) {
      name = `${truncateName(original, MAXIMUM_NAME_LENGTH - String(attempt).length)}${attempt}`;
    }
    chosen.push(name);
  }
  return chosen;
}
