import type { Oid } from '../types/datum.ts';
import type { DefaultPrivileges } from './auxiliary-objects.ts';
import type { Catalog } from './catalog.ts';
import type { AclItem } from './object-base.ts';
import { defaultAcl, PRIVILEGE_NAMES } from './privileges.ts';

export const DEFAULT_PRIVILEGE_TYPES = {
  table: 'r',
  sequence: 'S',
  routine: 'f',
  type: 'T',
  namespace: 'n',
  largeObject: 'L',
} as const;

export type DefaultPrivilegeClass = keyof typeof DEFAULT_PRIVILEGE_TYPES;

/** The letters that pass the test, in the order that an ACL prints them. */
export const lettersWhere = (test: (letter: string) => boolean): string =>
  Object.keys(PRIVILEGE_NAMES).filter(test).join('');

export const unionOf = (left: string, right: string): string =>
  lettersWhere((letter) => left.includes(letter) || right.includes(letter));

export function addToAcl(acl: readonly AclItem[], added: AclItem): AclItem[] {
  const position = acl.findIndex(({ grantee, grantor }) => grantee === added.grantee && grantor === added.grantor);
  if (position < 0) return added.privileges ? [...acl, added] : [...acl];
  const { privileges, grantable } = acl[position];
  const merged = { privileges: unionOf(privileges, added.privileges), grantable: unionOf(grantable, added.grantable) };
  return acl.with(position, { ...added, ...merged });
}

export const sortAcl = (acl: readonly AclItem[]): AclItem[] =>
  acl.toSorted((left, right) => left.grantee - right.grantee || left.grantor - right.grantor);

export function sameAcl(left: readonly AclItem[], right: readonly AclItem[]): boolean {
  const textOf = (acl: readonly AclItem[]) =>
    sortAcl(acl).map((item) => `${item.grantee}=${item.privileges}*${item.grantable}/${item.grantor}`);
  return textOf(left).join() === textOf(right).join();
}

export function findDefaultPrivileges(
  catalog: Catalog,
  privilegeClass: DefaultPrivilegeClass,
  role: Oid,
  schema: Oid,
): DefaultPrivileges | undefined {
  const objectType = DEFAULT_PRIVILEGE_TYPES[privilegeClass];
  return catalog
    .named('defaultPrivileges', '')
    .find((entry) => entry.role === role && entry.schema === schema && entry.objectType === objectType);
}

/** The ACL of a new object; absent unless ALTER DEFAULT PRIVILEGES makes it differ from the built-in default. */
export function initialAcl(
  catalog: Catalog,
  privilegeClass: DefaultPrivilegeClass,
  owner: Oid,
  schema: Oid = 0,
): AclItem[] | undefined {
  const builtin = defaultAcl(privilegeClass, owner);
  const everywhere = findDefaultPrivileges(catalog, privilegeClass, owner, 0)?.acl ?? builtin;
  const inSchema = findDefaultPrivileges(catalog, privilegeClass, owner, schema)?.acl ?? [];
  const acl = sortAcl(inSchema.reduce(addToAcl, [...everywhere]));
  return sameAcl(acl, builtin) ? undefined : acl;
}

/** An entry that says no more than what holds without it is not kept. */
export function isBuiltinDefault({ objectType, role, schema, acl }: DefaultPrivileges): boolean {
  const classes = Object.keys(DEFAULT_PRIVILEGE_TYPES) as DefaultPrivilegeClass[];
  const privilegeClass = classes.find((name) => DEFAULT_PRIVILEGE_TYPES[name] === objectType) ?? 'table';
  return sameAcl(acl, schema ? [] : defaultAcl(privilegeClass, role));
}
