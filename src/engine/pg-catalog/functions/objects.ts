/** Names, comments and visibility of objects. */

import { describeAddress } from '../../ddl/describe.ts';
import { CATALOG_TABLES, identify } from '../../ddl/identify.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { readFacts } from '../../facts.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import { OBJECT_KINDS } from '../../schema/dependencies.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import { isShared, type SchemaObject } from '../../schema/object.ts';
import { FIRST_USER_OID, PG_CATALOG } from '../../schema/object-base.ts';
import { KIND_NOUNS } from '../../schema/object-nouns.ts';
import { replicaIdentityIndex } from '../../schema/publishing.ts';
import { fullName, isVisible, type NamespacedKind } from '../../schema/search-path.ts';
import { findColumn } from '../../schema/table-info.ts';
import { type ArrayValue, listToArray, type Oid } from '../../types/datum.ts';
import { relationNamed } from '../../types/system/object-names.ts';
import { catalogNamed, findAddress } from '../addresses.ts';
import { descriptionOf } from '../builtin-descriptions.ts';
import { identifyMember } from '../family-members.ts';
import { roleName } from '../identity.ts';
import { splitOption } from '../values.ts';
import { describing, givingRow, givingRows, withSession } from './describing.ts';

const VISIBLE_KINDS: Readonly<Record<string, NamespacedKind>> = {
  collation: 'collation',
  conversion: 'conversion',
  function: 'routine',
  opclass: 'operatorClass',
  operator: 'operator',
  opfamily: 'operatorFamily',
  statistics_obj: 'statistics',
  table: 'relation',
  ts_config: 'textSearchConfiguration',
  ts_dict: 'textSearchDictionary',
  ts_parser: 'textSearchParser',
  ts_template: 'textSearchTemplate',
  type: 'type',
};

const commentIn = (shared: boolean) =>
  withSession(({ catalog }, oid: Oid, tableName: string) => {
    const table = catalog.named('relation', tableName).find(({ namespace }) => namespace === PG_CATALOG);
    const address = table && findAddress(catalog, table.oid, oid, 0);
    return address && !address.part && isShared(address.kind) === shared
      ? descriptionOf(catalog.get(address.kind, oid))
      : null;
  });

function serialSequence(session: Session, tableName: string, columnName: string): string | undefined {
  const table = session.catalog.get('relation', relationNamed(session, tableName));
  const column = findColumn(table, columnName);
  if (!column)
    throw new PgError('undefined_column', `column "${columnName}" of relation "${table.name}" does not exist`);
  const sequence = session.catalog
    .linked('relation', 'ownedBy', table.oid)
    .find((relation) => relation.form === 'sequence' && relation.ownedBy?.attnum === column.attnum);
  return sequence && fullName(session, sequence);
}

const KEYWORD_CATEGORIES: Readonly<Record<string, string>> = {
  U: 'unreserved',
  C: 'unreserved (cannot be function or type name)',
  T: 'reserved (can be function or type name)',
  R: 'reserved',
};

const CLASS_NOUNS = new Map([
  ['pg_amop', 'operator of access method'],
  ['pg_amproc', 'function of access method'],
  ['pg_attrdef', 'default value'],
  ['pg_auth_members', 'role membership'],
  ['pg_default_acl', 'default acl'],
  ['pg_foreign_server', 'server'],
  ['pg_parameter_acl', 'parameter ACL'],
  ['pg_proc', 'routine'],
  ['pg_publication_namespace', 'publication namespace'],
  ['pg_publication_rel', 'publication relation'],
]);

function identifyMembership({ catalog }: Session, classid: Oid, oid: Oid) {
  if (classid !== catalogNamed('pg_auth_members')) return undefined;
  for (const member of catalog.all('role')) {
    const grant = member.memberOf.find((membership) => membership.oid === oid);
    const identity = grant && `membership of role ${member.name} in role ${catalog.get('role', grant.role).name}`;
    if (identity)
      return {
        type: 'role membership',
        schema: null,
        name: null,
        identity,
        description: identity,
        names: [],
        args: [],
      };
  }
  return undefined;
}

/** What the catalogs list as an object, and the engine keeps inside another. */
const identifyPart = (session: Session, classid: Oid, oid: Oid) =>
  identifyMember(session, classid, oid) ?? identifyMembership(session, classid, oid);

function identityAt(session: Session, classid: Oid, oid: Oid, attnum: number) {
  const address = findAddress(session.catalog, classid, oid, attnum);
  return address ? identify(session, address) : identifyPart(session, classid, oid);
}

/** What the objects of a catalog are called where the one that is asked for does not exist. */
function classNoun({ catalog }: Session, classid: Oid): string {
  const table = catalog.find('relation', classid)?.name ?? '';
  const kind = OBJECT_KINDS.find((each) => CATALOG_TABLES[each] === table);
  const noun = CLASS_NOUNS.get(table) ?? (kind && KIND_NOUNS[kind]);
  if (!noun) throw new PgError('internal_error', `unrecognized class ID: ${classid}`);
  return noun;
}

export const objectFunctions: FunctionFamily = {
  ...Object.fromEntries(
    Object.entries(VISIBLE_KINDS).map(([word, kind]) => [`pg_${word}_is_visible`, describing(kind, isVisible)]),
  ),
  col_description: describing('relation', (_, { columns, comment }, attnum: number) =>
    attnum === 0 ? comment : columns[attnum - 1]?.comment,
  ),
  obj_description: commentIn(false),
  'obj_description(oid)': withSession(({ catalog }, oid: Oid) =>
    OBJECT_KINDS.filter((kind) => !isShared(kind))
      .flatMap((kind): SchemaObject | [] => catalog.find(kind, oid) ?? [])
      .map(descriptionOf)
      .find(Boolean),
  ),
  pg_collation_actual_version: withSession(({ catalog }, oid: Oid) => {
    const collation = catalog.find('collation', oid);
    if (!collation) throw new PgError('undefined_object', `collation with OID ${oid} does not exist`);
    return collation.version;
  }),
  // Databases compare by code point, which has no versions.
  pg_database_collation_actual_version: describing('database', () => null),
  pg_describe_object: withSession((session, classid: Oid, oid: Oid, attnum: number) => {
    const address = findAddress(session.catalog, classid, oid, attnum);
    return address ? describeAddress(session, address) : identifyPart(session, classid, oid)?.description;
  }),
  pg_get_keywords: givingRows(() =>
    readFacts<{ word: string; category: string; bareLabel: boolean }>('keywords').map(
      ({ word, category, bareLabel }) => [
        word,
        category,
        bareLabel,
        KEYWORD_CATEGORIES[category],
        bareLabel ? 'can be bare label' : 'requires AS',
      ],
    ),
  ),
  pg_get_replica_identity_index: describing(
    'relation',
    ({ catalog }, table) => replicaIdentityIndex(catalog, table)?.oid,
  ),
  pg_get_serial_sequence: withSession(serialSequence),
  pg_get_userbyid: withSession(roleName),
  pg_identify_object: givingRow((session, classid: Oid, oid: Oid, attnum: number) => {
    const {
      type = classNoun(session, classid),
      schema,
      name,
      identity = null,
    } = identityAt(session, classid, oid, attnum) ?? {};
    // These catalogs have no column for a schema.
    const ownSchema = ['default value', 'policy', 'rule', 'trigger'].includes(type) ? null : schema;
    return [type, ...[ownSchema, name].map((part) => (part ? quoteIdentifier(part) : null)), identity];
  }),
  pg_identify_object_as_address: givingRow((session, classid: Oid, oid: Oid, attnum: number) => {
    const found = identityAt(session, classid, oid, attnum);
    return found
      ? [found.type, listToArray(TYPE.text, found.names), listToArray(TYPE.text, found.args)]
      : [classNoun(session, classid), null, null];
  }),
  pg_options_to_table: givingRows((_, options: ArrayValue) =>
    options.elements.map((option) => splitOption(String(option))),
  ),
  pg_tablespace_location: withSession(({ catalog }, oid: Oid) =>
    oid < FIRST_USER_OID ? '' : catalog.find('tablespace', oid)?.location || `pg_tblspc/${oid}`,
  ),
  shobj_description: commentIn(true),
};
