/** Changes to an access control list. Each item is what one grantor gave to one grantee. */
import { PgError } from '../../errors.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { addToAcl, lettersWhere, unionOf } from '../../schema/default-privileges.ts';
import { type AclItem, PUBLIC_ROLE } from '../../schema/object-base.ts';
import { hasPrivilegesOf, inheritedRoles, isSuperuser, PRIVILEGE_NAMES } from '../../schema/privileges.ts';
import type { Oid } from '../../types/datum.ts';

export interface AclChange {
  readonly isGrant: boolean;
  /** With a grant, the option too; with a revoke, only the option. */
  readonly grantOption: boolean;
  readonly cascade: boolean;
  readonly grantees: readonly Oid[];
}

export interface AclOwner {
  readonly catalog: Catalog;
  readonly owner: Oid;
}

const without = (letters: string, removed: string) =>
  lettersWhere((letter) => letters.includes(letter) && !removed.includes(letter));

export const commonLetters = (left: string, right: string): string =>
  lettersWhere((letter) => left.includes(letter) && right.includes(letter));

export function letterOf(privilege: string): string {
  const name = privilege === 'temp' ? 'TEMPORARY' : privilege.toUpperCase();
  const letter =
    privilege === privilege.toLowerCase() && lettersWhere((candidate) => PRIVILEGE_NAMES[candidate] === name);
  if (letter) return letter;
  throw new PgError('syntax_error', `unrecognized privilege type "${privilege}"`);
}

function optionsHeld({ catalog, owner }: AclOwner, acl: readonly AclItem[], role: Oid): string {
  if (hasPrivilegesOf(catalog, role, owner)) return lettersWhere(() => true);
  const roles = inheritedRoles(catalog, role);
  return acl.filter(({ grantee }) => roles.has(grantee)).reduce((held, item) => unionOf(held, item.grantable), '');
}

/** The role to record as grantor: the user, or the role of the user's that may grant the most of what is wanted. */
export function bestGrantor({ catalog, owner }: AclOwner, acl: readonly AclItem[], user: Oid, wanted: string) {
  if (user === owner || isSuperuser(catalog, user)) return { grantor: owner, available: wanted };
  let best = { grantor: user, available: '' };
  for (const role of inheritedRoles(catalog, user)) {
    const direct = acl.filter(({ grantee }) => grantee === role).map(({ grantable }) => grantable);
    const available = role === owner ? wanted : commonLetters(wanted, direct.join(''));
    if (available.length > best.available.length) best = { grantor: role, available };
  }
  return best;
}

/** Takes privileges from one item. What the grantee passed on under a grant option that it now lacks goes too. */
function revoke(on: AclOwner, acl: readonly AclItem[], removed: AclItem, cascade: boolean): readonly AclItem[] {
  const item = acl.find(({ grantee, grantor }) => grantee === removed.grantee && grantor === removed.grantor);
  if (!item) return acl;
  const privileges = without(item.privileges, removed.privileges);
  const rest = privileges ? [{ ...item, privileges, grantable: without(item.grantable, removed.grantable) }] : [];
  let result: readonly AclItem[] = acl.toSpliced(acl.indexOf(item), 1, ...rest);
  const lost = without(commonLetters(item.grantable, removed.grantable), optionsHeld(on, result, item.grantee));
  for (;;) {
    const dependent = result.find(
      ({ grantor, privileges }) => grantor === item.grantee && commonLetters(privileges, lost),
    );
    if (!dependent) return result;
    if (!cascade) {
      throw new PgError('dependent_objects_still_exist', 'dependent privileges exist', {
        hint: 'Use CASCADE to revoke them too.',
      });
    }
    result = revoke(on, result, { ...dependent, privileges: lost, grantable: lost }, cascade);
  }
}

function checkNotCircular(on: AclOwner, acl: readonly AclItem[], added: AclItem): void {
  let remaining = acl;
  for (const item of acl)
    if (item.grantee === added.grantee && item.grantable) remaining = revoke(on, remaining, item, true);
  if (without(added.grantable, optionsHeld(on, remaining, added.grantor))) {
    throw new PgError('invalid_grant_operation', 'grant options cannot be granted back to your own grantor');
  }
}

export function changeAcl(on: AclOwner, acl: readonly AclItem[], change: AclChange, grantor: Oid, letters: string) {
  return change.grantees.reduce((current, grantee) => {
    if (!change.isGrant) {
      const privileges = change.grantOption ? '' : letters;
      return revoke(on, current, { grantee, grantor, privileges, grantable: letters }, change.cascade);
    }
    if (change.grantOption && grantee === PUBLIC_ROLE) {
      throw new PgError('invalid_grant_operation', 'grant options can only be granted to roles');
    }
    const added = { grantee, grantor, privileges: letters, grantable: change.grantOption ? letters : '' };
    if (added.grantable && grantor !== on.owner) checkNotCircular(on, current, added);
    return addToAcl(current, added);
  }, acl);
}

/** The list once the object has a new owner, who takes the old one's place as grantor and as grantee. */
export function aclForNewOwner(acl: readonly AclItem[] | undefined, from: Oid, to: Oid): AclItem[] | undefined {
  const replace = (role: Oid) => (role === from ? to : role);
  return acl
    ?.map((item) => ({ ...item, grantee: replace(item.grantee), grantor: replace(item.grantor) }))
    .reduce(addToAcl, []);
}
