import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { hashUint32Extended } from '../../functions/hash/jenkins.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import { lettersWhere } from '../../schema/default-privileges.ts';
import type { AclItem } from '../../schema/object-base.ts';
import { defaultAcl, PRIVILEGE_NAMES, type PrivilegeClass } from '../../schema/privileges.ts';
import { type ArrayValue, type Int64, listToArray, type Oid } from '../../types/datum.ts';
import { aclItemKey } from '../../types/system/acl-item.ts';
import { findAddress } from '../addresses.ts';
import { aclArray } from '../values.ts';
import { givingRows, withSession } from './describing.ts';
import { parsePrivileges } from './privileges.ts';

const CLASS_CODES: Readonly<Record<string, PrivilegeClass>> = {
  c: 'column',
  r: 'table',
  s: 'sequence',
  d: 'database',
  f: 'routine',
  l: 'language',
  L: 'largeObject',
  n: 'namespace',
  p: 'parameter',
  t: 'tablespace',
  F: 'foreignDataWrapper',
  S: 'foreignServer',
  T: 'type',
};

const ALL_LETTERS = lettersWhere(() => true);

function itemsOf({ dimensions, elements }: ArrayValue): readonly AclItem[] {
  if (dimensions.length > 1) throw new PgError('invalid_parameter_value', 'ACL arrays must be one-dimensional');
  if (elements.includes(null)) throw new PgError('null_value_not_allowed', 'ACL arrays must not contain null values');
  return elements as readonly AclItem[];
}

const covers = (held: string, wanted: string) => [...wanted].every((letter) => held.includes(letter));

function hashOf({ privileges, grantee, grantor }: AclItem): number {
  return [...privileges].reduce((sum, letter) => sum + 2 ** ALL_LETTERS.indexOf(letter), grantee + grantor) | 0;
}

const withdrawn = (name: string) => (): never => {
  throw new PgError('feature_not_supported', `${name} is no longer supported`);
};

export const aclFunctions: FunctionFamily = {
  aclcontains: (acl: ArrayValue, wanted: AclItem) =>
    itemsOf(acl).some(
      ({ grantee, grantor, privileges, grantable }) =>
        grantee === wanted.grantee &&
        grantor === wanted.grantor &&
        covers(privileges, wanted.privileges) &&
        covers(grantable, wanted.grantable),
    ),
  acldefault(code: string, owner: Oid) {
    if (!CLASS_CODES[code]) throw new PgError('internal_error', `unrecognized object type abbreviation: ${code}`);
    return listToArray(TYPE.aclitem, defaultAcl(CLASS_CODES[code], owner));
  },
  aclexplode: givingRows((_, acl: ArrayValue) =>
    itemsOf(acl).flatMap(({ grantor, grantee, privileges, grantable }) =>
      [...privileges].map((letter) => [grantor, grantee, PRIVILEGE_NAMES[letter], grantable.includes(letter)]),
    ),
  ),
  aclinsert: withdrawn('aclinsert'),
  aclitemeq: (left: AclItem, right: AclItem) => aclItemKey(left) === aclItemKey(right),
  aclremove: withdrawn('aclremove'),
  hash_aclitem: hashOf,
  hash_aclitem_extended: (item: AclItem, seed: Int64) =>
    seed === 0 ? hashOf(item) >>> 0 : hashUint32Extended(hashOf(item), seed),
  makeaclitem(grantee: Oid, grantor: Oid, names: string, grantable: boolean): AclItem {
    const wanted = parsePrivileges(names, ALL_LETTERS, false);
    const privileges = lettersWhere((letter) => wanted.some((privilege) => privilege.letter === letter));
    return { grantee, grantor, privileges, grantable: grantable ? privileges : '' };
  },
  pg_get_acl: withSession(({ catalog }, classOid: Oid, oid: Oid, attnum: number) => {
    const address = findAddress(catalog, classOid, oid, 0);
    const object = address && !address.part ? catalog.find(address.kind, address.oid) : undefined;
    const holder = object?.kind === 'relation' && attnum !== 0 ? object.columns[attnum - 1] : object;
    return holder && 'acl' in holder ? aclArray(holder.acl) : null;
  }),
};
