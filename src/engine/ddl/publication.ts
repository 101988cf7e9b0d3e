/** Publications are definitions only: the engine does not replicate. */

import {
  type AlterPublicationStmt,
  type CreatePublicationStmt,
  type Node,
  nodesOf,
  type PublicationTable,
  stringsOf,
} from '../../sql/index.ts';
import { someExpression } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Publication, PublicationMember } from '../schema/auxiliary-objects.ts';
import { isPinned } from '../schema/dependencies.ts';
import { splitNames } from '../schema/names.ts';
import { requireOwner, requirePrivilege, requireSuperuser } from '../schema/privileges.ts';
import type { Relation } from '../schema/relation.ts';
import { creationNamespace, lookupRelation } from '../schema/search-path.ts';
import { descendantsOf } from '../schema/table-info.ts';
import { describeObject } from './describe.ts';
import { isImmutable } from './immutability.ts';
import { isSystemColumn, lookupColumn, lookupNamed } from './lookup.ts';
import { putUnderFreeName } from './name-conflicts.ts';
import { isTemporaryNamespace } from './new-relation.ts';
import { optional, optionFlag, optionsByName, optionText } from './parse-nodes.ts';
import { relationKindOf } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';
import { asCondition, bindStored } from './stored-expression.ts';

type Member = Pick<PublicationMember, 'table' | 'schema' | 'attnums' | 'filter'>;

const ACTIONS = ['insert', 'update', 'delete', 'truncate'] as const;
const PARAMETERS = ['publish', 'publish_via_partition_root', 'publish_generated_columns'];

const syntaxError = (message: string) => new PgError('syntax_error', message);
const cannotAdd = (what: string, detail: string) =>
  new PgError('invalid_parameter_value', `cannot add ${what} to publication`, { detail });

function withParameters(publication: Publication, nodes: readonly Node[] | undefined): Publication {
  const options = optionsByName(nodes);
  const unknown = [...options.keys()].find((name) => !PARAMETERS.includes(name));
  if (unknown) throw syntaxError(`unrecognized publication parameter: "${unknown}"`);
  const published = splitNames(optional(options.get('publish'), optionText) ?? '', ',');
  if (!published) throw syntaxError('invalid list syntax in parameter "publish"');
  const stray = published.find((word) => !ACTIONS.some((action) => action === word));
  if (stray) throw syntaxError(`unrecognized value for publication option "publish": "${stray}"`);
  const generated = optional(options.get('publish_generated_columns'), optionText)?.toLowerCase();
  if (generated && generated !== 'none' && generated !== 'stored') {
    throw syntaxError(`invalid value for publication parameter "publish_generated_columns": "${generated}"`);
  }
  return {
    ...publication,
    actions: options.has('publish') ? ACTIONS.filter((action) => published.includes(action)) : publication.actions,
    viaRoot: optional(options.get('publish_via_partition_root'), optionFlag) ?? publication.viaRoot,
    generatedColumns: generated ? (generated === 'none' ? 'n' : 's') : publication.generatedColumns,
  };
}

function columnList(table: Relation, names: readonly string[]): number[] {
  const attnums = names.map((name, position) => {
    if (isSystemColumn(table, name) || lookupColumn(table, name).generated === 'virtual') {
      throw new PgError('invalid_column_reference', `cannot use column "${name}" in publication column list`);
    }
    if (names.indexOf(name) < position)
      throw new PgError('duplicate_object', `duplicate column "${name}" in publication column list`);
    return lookupColumn(table, name).attnum;
  });
  return attnums.sort((left, right) => left - right);
}

function bindFilter(session: Session, table: Relation, node: Node) {
  const filter = asCondition(session, bindStored(session, node, 'where', table), 'PUBLICATION WHERE');
  const isForeign = someExpression(
    filter,
    (part) =>
      ['subquery', 'textCast', 'arrayCast', 'subscript', 'field', 'domainCast'].includes(part.kind) ||
      !isPinned(part.type) ||
      !isPinned(part.collation) ||
      ('operator' in part && !isPinned(part.operator)) ||
      ('routine' in part && !isPinned(part.routine)) ||
      (part.kind === 'column' && part.attnum < 0),
  );
  if (!isForeign && isImmutable(session, filter)) return filter;
  throw new PgError('feature_not_supported', 'invalid publication WHERE expression', {
    detail: 'Only columns, constants, built-in operators and types, and immutable built-in functions are allowed.',
  });
}

/** A partitioned table's column list or filter applies only to changes that are published under its name. */
function requireOwnChanges({ name, viaRoot }: Publication, table: Relation): void {
  if (viaRoot || table.form !== 'table' || !table.partitionKey) return;
  const message = `cannot use a column list or a WHERE clause for relation "${table.name}" in publication "${name}"`;
  throw new PgError('invalid_parameter_value', message, {
    detail: 'It is partitioned, and publish_via_partition_root is false.',
  });
}

function tableMembers(
  change: SchemaChange,
  publication: Publication,
  { relation: name = {}, columns, whereClause }: PublicationTable,
  isRemoving: boolean,
): Member[] {
  const { session, catalog } = change;
  const named = lookupRelation(session, name);
  if (columns || whereClause) requireOwnChanges(publication, named);
  const children = named.form === 'table' && name.inh && !named.partitionKey ? descendantsOf(catalog, named) : [];
  return [named, ...children].map((table) => {
    if (!isRemoving) requireOwner(session, table);
    change.lock(table.oid, 'shareUpdateExclusive');
    if (table.form !== 'table' || !'rp'.includes(relationKindOf(catalog, table)) || table.persistence !== 'permanent') {
      throw cannotAdd(`relation "${table.name}"`, 'Only permanent tables can be published.');
    }
    return {
      table: table.oid,
      attnums: columns && columnList(table, stringsOf(columns)),
      filter: whereClause && bindFilter(session, table, whereClause),
    };
  });
}

const isSame = (left: Member, right: Member) => left.table === right.table && left.schema === right.schema;

function readMembers(
  change: SchemaChange,
  publication: Publication,
  nodes: readonly Node[] | undefined,
  isRemoving = false,
): Member[] {
  const { session, catalog } = change;
  const members = nodesOf(nodes, 'PublicationObjSpec').flatMap(({ pubtable, name }): Member[] => {
    if (pubtable) return tableMembers(change, publication, pubtable, isRemoving);
    if (!isRemoving) requireSuperuser(session, 'must be superuser to publish the tables of a schema');
    const schema =
      name === undefined
        ? catalog.get('namespace', creationNamespace(session, name))
        : lookupNamed(session, 'namespace', name);
    if (isPinned(schema.oid) || isTemporaryNamespace(catalog, schema.oid)) {
      throw cannotAdd(`schema "${schema.name}"`, 'System schemas and temporary schemas cannot be published.');
    }
    return [{ schema: schema.oid }];
  });
  return members.filter((member) => {
    const [first, ...repeats] = members.filter((other) => isSame(other, member));
    if (repeats.length > 0 && (member.attnums || member.filter)) {
      throw new PgError('duplicate_object', 'conflicting or redundant column lists or WHERE clauses for a table');
    }
    return member === first;
  });
}

const membersOf = ({ catalog }: SchemaChange, { oid }: Publication): PublicationMember[] =>
  catalog.named('publicationMember', '').filter(({ publication }) => publication === oid);

const describeMember = ({ session, catalog }: SchemaChange, { table, schema = 0 }: Member): string =>
  describeObject(session, table ? catalog.get('relation', table) : catalog.get('namespace', schema));

function addMembers(change: SchemaChange, publication: Publication, members: readonly Member[]): void {
  const { catalog } = change;
  for (const member of members) {
    if (membersOf(change, publication).some((other) => isSame(other, member))) {
      throw new PgError(
        'duplicate_object',
        `${describeMember(change, member)} is already member of publication "${publication.name}"`,
      );
    }
    catalog.put<PublicationMember>({
      kind: 'publicationMember',
      oid: catalog.newOid(),
      name: '',
      publication: publication.oid,
      ...member,
    });
  }
  const all = membersOf(change, publication);
  if (all.some(({ schema }) => schema) && all.some(({ attnums }) => attnums)) {
    throw new PgError(
      'invalid_parameter_value',
      `publication "${publication.name}" cannot have both a schema and a column list`,
    );
  }
}

function dropMembers(change: SchemaChange, publication: Publication, members: readonly Member[]): void {
  for (const member of members) {
    if (member.attnums || member.filter)
      throw syntaxError('cannot use a column list or a WHERE clause when removing a table from a publication');
    const existing = membersOf(change, publication).find((other) => isSame(other, member));
    if (!existing)
      throw new PgError('undefined_object', `${describeMember(change, member)} is not part of the publication`);
    change.catalog.remove(existing);
  }
}

export function createPublication(change: SchemaChange, statement: CreatePublicationStmt): void {
  const { session, catalog } = change;
  const allTables = !!statement.for_all_tables;
  requirePrivilege(session, catalog.get('database', session.database), 'C');
  if (allTables) requireSuperuser(session, 'must be superuser to create FOR ALL TABLES publication');
  const identity = {
    kind: 'publication',
    oid: catalog.newOid(),
    name: statement.pubname ?? '',
    owner: session.currentUser,
  } as const;
  const publication = withParameters(
    { ...identity, allTables, actions: ACTIONS, viaRoot: false, generatedColumns: 'n' },
    statement.options,
  );
  putUnderFreeName(session, publication);
  addMembers(change, publication, readMembers(change, publication, statement.pubobjects));
  if (session.settings.get('wal_level') === 'logical') return;
  session.notice('"wal_level" is insufficient to publish logical changes', {
    severity: 'WARNING',
    condition: 'object_not_in_prerequisite_state',
  });
}

export function alterPublication(change: SchemaChange, statement: AlterPublicationStmt): void {
  const { session, catalog } = change;
  const publication = lookupNamed(session, 'publication', statement.pubname);
  requireOwner(session, publication);
  if (statement.options) {
    const altered = catalog.put(withParameters(publication, statement.options));
    for (const { table, attnums, filter } of membersOf(change, altered))
      if (table && (attnums || filter)) requireOwnChanges(altered, catalog.get('relation', table));
    return;
  }
  if (publication.allTables) {
    throw new PgError(
      'object_not_in_prerequisite_state',
      `publication "${publication.name}" is defined as FOR ALL TABLES`,
    );
  }
  const members = readMembers(change, publication, statement.pubobjects, statement.action === 'AP_DropObjects');
  if (statement.action === 'AP_SetObjects') for (const old of membersOf(change, publication)) catalog.remove(old);
  if (statement.action === 'AP_DropObjects') dropMembers(change, publication, members);
  else addMembers(change, publication, members);
}
