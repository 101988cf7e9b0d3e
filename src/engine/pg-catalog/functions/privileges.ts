/** The has_*_privilege functions. Each takes an optional role, an object by name or by OID, and a list of privileges. */

import { PgError } from '../../errors.ts';
import type { Condition } from '../../facts/sqlstates.ts';
import { atSite, type FunctionFamily, type Implementation } from '../../functions/implementation.ts';
import { isRowSecurityActive } from '../../rewrite/row-security.ts';
import type { Session } from '../../runtime/session.ts';
import type { ObjectOf } from '../../schema/object.ts';
import { PUBLIC_ROLE } from '../../schema/object-base.ts';
import {
  canSetRole,
  hasColumnPrivilege,
  hasGrantOption,
  hasPrivilege,
  hasPrivilegesOf,
  isAdminOf,
  isMemberOf,
  isSuperuser,
  type OwnedObject,
  PRIVILEGE_CLASSES,
  PRIVILEGE_NAMES,
} from '../../schema/privileges.ts';
import type { Relation } from '../../schema/relation.ts';
import { hasSystemColumns, SYSTEM_COLUMNS } from '../../schema/system-columns.ts';
import { findColumn, liveColumns } from '../../schema/table-info.ts';
import { settingKey } from '../../server/settings/definitions.ts';
import type { Oid } from '../../types/datum.ts';
import { type Lookup, overloadWithSignature, relationNamed, typeNamed } from '../../types/system/object-names.ts';
import { withSession } from './describing.ts';

interface Wanted {
  readonly letter: string;
  readonly withOption: boolean;
}

type NameOrOid = string | Oid;

const GRANT_OPTION = ' WITH GRANT OPTION';

const unrecognized = (name: string) =>
  new PgError('invalid_parameter_value', `unrecognized privilege type: "${name.trim()}"`);

export function parsePrivileges(list: string, letters: string, allowsOption = true): Wanted[] {
  return list.split(',').map((written) => {
    const words = written.trim().toUpperCase();
    const withOption = allowsOption && words.endsWith(GRANT_OPTION);
    const name = (withOption ? words.slice(0, -GRANT_OPTION.length) : words).replace(/^TEMP$/, 'TEMPORARY');
    const letter = [...letters].find((candidate) => PRIVILEGE_NAMES[candidate] === name);
    if (!letter) throw unrecognized(written);
    return { letter, withOption };
  });
}

export const exactlyNamed =
  (kind: 'role' | OwnedObject['kind'], noun: string, missing: Condition = 'undefined_object'): Lookup =>
  ({ catalog }, name) => {
    const [object] = catalog.named(kind, name);
    if (!object) throw new PgError(missing, `${noun} "${name}" does not exist`);
    return object.oid;
  };

export const oidOf = (session: Session, given: NameOrOid, lookup: Lookup): Oid =>
  typeof given === 'string' ? lookup(session, given) : given;

const roleNamed = exactlyNamed('role', 'role');
const granteeNamed: Lookup = (session, name) => (name === 'public' ? PUBLIC_ROLE : roleNamed(session, name));

/** The role is the first argument if there are more than `count`, and otherwise the current user. */
function forRole<Args extends unknown[]>(
  count: Args['length'],
  test: (session: Session, role: Oid, ...args: Args) => boolean | null,
  lookup = granteeNamed,
): Implementation {
  return atSite(({ session }) => (...args: NameOrOid[]) => {
    const role = args.length > count ? oidOf(session, args[0], lookup) : session.currentUser;
    return test(session, role, ...(args.slice(-count) as Args));
  });
}

function holds(session: Session, role: Oid, object: OwnedObject, { letter, withOption }: Wanted): boolean {
  const { catalog } = session;
  if (withOption) return hasGrantOption(catalog, role, object, letter);
  if (object.kind === 'namespace' && object.oid === session.temporaryNamespace()) {
    return letter === 'U' || hasPrivilege(catalog, role, catalog.get('database', session.database), 'T');
  }
  return hasPrivilege(catalog, role, object, letter);
}

function objectTest<Kind extends OwnedObject['kind']>(
  kind: Kind,
  letters: string,
  lookup: Lookup,
  check?: (object: ObjectOf<Kind>) => void,
) {
  return forRole(2, (session, role, given: NameOrOid, list: string) => {
    const object = session.catalog.find(kind, oidOf(session, given, lookup));
    const wanted = parsePrivileges(list, letters);
    if (!object) return null;
    check?.(object);
    return wanted.some((privilege) => holds(session, role, object as OwnedObject, privilege));
  });
}

function holdsOnColumn(
  { catalog }: Session,
  role: Oid,
  relation: Relation,
  attnum: number,
  { letter, withOption }: Wanted,
) {
  return withOption
    ? hasGrantOption(catalog, role, relation, letter, attnum)
    : hasColumnPrivilege(catalog, role, relation, attnum, letter);
}

/** Undefined for a number that is no column's. */
function attnumOf(relation: Relation, column: string | number): number | undefined {
  const system = hasSystemColumns(relation) ? SYSTEM_COLUMNS : [];
  if (typeof column === 'number')
    return [...liveColumns(relation), ...system].find(({ attnum }) => attnum === column)?.attnum;
  const found = findColumn(relation, column) ?? system.find(({ name }) => name === column);
  if (found || relation.columns.some(({ name }) => name === column)) return found?.attnum;
  throw new PgError('undefined_column', `column "${column}" of relation "${relation.name}" does not exist`);
}

const ROLE_TESTS = { USAGE: hasPrivilegesOf, MEMBER: isMemberOf, SET: canSetRole };

function roleTestOf(written: string) {
  const [, name, option] =
    /^(USAGE|MEMBER|SET)( WITH (?:ADMIN|GRANT) OPTION)?$/.exec(written.trim().toUpperCase()) ?? [];
  if (!name) throw unrecognized(written);
  return option ? isAdminOf : ROLE_TESTS[name as keyof typeof ROLE_TESTS];
}

function requireSequence({ form, name }: Relation): void {
  if (form !== 'sequence') throw new PgError('wrong_object_type', `"${name}" is not a sequence`);
}

const lettersOf = (privilegeClass: keyof typeof PRIVILEGE_CLASSES) => PRIVILEGE_CLASSES[privilegeClass].all;

export const privilegeFunctions: FunctionFamily = {
  has_any_column_privilege: forRole(2, (session, role, given: NameOrOid, list: string) => {
    const relation = session.catalog.find('relation', oidOf(session, given, relationNamed));
    const wanted = parsePrivileges(list, lettersOf('column'));
    if (!relation) return null;
    const attnums = [0, ...liveColumns(relation).map(({ attnum }) => attnum)];
    return wanted.some((privilege) =>
      attnums.some((attnum) => holdsOnColumn(session, role, relation, attnum, privilege)),
    );
  }),
  has_column_privilege: forRole(3, (session, role, given: NameOrOid, column: string | number, list: string) => {
    const relation = session.catalog.find('relation', oidOf(session, given, relationNamed));
    const attnum = relation && attnumOf(relation, column);
    const wanted = parsePrivileges(list, lettersOf('column'));
    return relation && attnum
      ? wanted.some((privilege) => holdsOnColumn(session, role, relation, attnum, privilege))
      : null;
  }),
  has_database_privilege: objectTest(
    'database',
    lettersOf('database'),
    exactlyNamed('database', 'database', 'invalid_catalog_name'),
  ),
  has_foreign_data_wrapper_privilege: objectTest(
    'foreignDataWrapper',
    'U',
    exactlyNamed('foreignDataWrapper', 'foreign-data wrapper'),
  ),
  has_function_privilege: objectTest('routine', 'X', overloadWithSignature('routine')),
  has_language_privilege: objectTest('language', 'U', exactlyNamed('language', 'language')),
  has_largeobject_privilege: objectTest(
    'largeObject',
    lettersOf('largeObject'),
    exactlyNamed('largeObject', 'large object'),
  ),
  has_parameter_privilege: forRole(2, (session, role, name: string, list: string) => {
    const [entry] = session.catalog.named('parameter', settingKey(name));
    return parsePrivileges(list, lettersOf('parameter')).some((privilege) =>
      entry ? holds(session, role, entry, privilege) : isSuperuser(session.catalog, role),
    );
  }),
  has_schema_privilege: objectTest(
    'namespace',
    lettersOf('namespace'),
    exactlyNamed('namespace', 'schema', 'invalid_schema_name'),
  ),
  has_sequence_privilege: objectTest('relation', lettersOf('sequence'), relationNamed, requireSequence),
  has_server_privilege: objectTest('foreignServer', 'U', exactlyNamed('foreignServer', 'server')),
  has_table_privilege: objectTest('relation', lettersOf('table'), relationNamed),
  has_tablespace_privilege: objectTest('tablespace', 'C', exactlyNamed('tablespace', 'tablespace')),
  has_type_privilege: objectTest('type', 'U', (session, name) => typeNamed(session, name).type),
  pg_has_role: forRole(
    2,
    (session, member, given: NameOrOid, list: string) => {
      const role = oidOf(session, given, roleNamed);
      return list
        .split(',')
        .map(roleTestOf)
        .some((test) => test(session.catalog, member, role));
    },
    roleNamed,
  ),
  row_security_active: withSession((session, given: NameOrOid) => {
    const table = session.catalog.find('relation', oidOf(session, given, relationNamed));
    return table !== undefined && isRowSecurityActive(session, table, session.currentUser);
  }),
};
