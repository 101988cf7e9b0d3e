/** Catalog columns that hold lists. An empty or absent list is null, except in a vector. */

import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { AclItem } from '../schema/object-base.ts';
import { type ArrayValue, type Datum, listToArray, type Oid } from '../types/datum.ts';

export function arrayOrNull(elementType: Oid, elements: readonly Datum[] | undefined): ArrayValue | null {
  return elements?.length ? listToArray(elementType, elements) : null;
}

export const textArray = (texts: readonly string[] | undefined) => arrayOrNull(TYPE.text, texts);
export const attnumArray = (attnums: readonly number[] | undefined) => arrayOrNull(TYPE.int2, attnums);
export const oidArray = (oids: readonly Oid[] | undefined) => arrayOrNull(TYPE.oid, oids);

/** An empty list says that everything was revoked, and an absent one that the defaults apply. */
export const aclArray = (acl: readonly AclItem[] | undefined) => acl && listToArray(TYPE.aclitem, acl);

const vector = (elementType: Oid, elements: readonly number[]): ArrayValue => ({
  elementType,
  dimensions: [{ lower: 0, length: elements.length }],
  elements,
});

export const int2vector = (elements: readonly number[]) => vector(TYPE.int2, elements);
export const oidvector = (elements: readonly Oid[]) => vector(TYPE.oid, elements);

/** The two sides of `name=value`. */
export function splitOption(option: string): [name: string, value: string | null] {
  const equals = option.indexOf('=');
  return equals < 0 ? [option, null] : [option.slice(0, equals), option.slice(equals + 1)];
}

/** The default is null since PostgreSQL 17. An older pg_dump, which is told an older version, would read that as 0. */
export const statisticsTarget = ({ settings }: Session, target: number | undefined): number | null =>
  target ?? (Number.parseInt(settings.get('pgparity.server_version'), 10) < 17 ? -1 : null);
