import {
  type AlterExtensionContentsStmt,
  type AlterExtensionStmt,
  type AlterObjectDependsStmt,
  type CreateExtensionStmt,
  type DefElem,
  parseSql,
  stringNodes,
} from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { asMember, availableExtensions, extensionObjects } from '../extensions/contents.ts';
import { EXTENSION_SCRIPTS } from '../extensions/scripts.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { quoteIdentifier } from '../schema/names.ts';
import type { Extension } from '../schema/object.ts';
import { hasPrivilege, isSuperuser, requireOwner } from '../schema/privileges.ts';
import { creationNamespace, rangeVarNames } from '../schema/search-path.ts';
import { describeObject } from './describe.ts';
import { lookupNamed } from './lookup.ts';
import { findRival, putUnderFreeName } from './name-conflicts.ts';
import { lookupObject, requireControl } from './named-object.ts';
import { nameParts, optional, optionsByName, optionText } from './parse-nodes.ts';
import type { SchemaChange } from './schema-change.ts';

function requireVersion(name: string, available: string, option: DefElem | undefined): void {
  const version = optional(option, optionText) ?? available;
  if (version === available) return;
  const message = `extension "${name}" has no installation script nor update path for version "${version}"`;
  throw new PgError('invalid_parameter_value', message);
}

function requireMayInstall({ catalog, currentUser, database }: Session, name: string, trusted: boolean): void {
  if (
    trusted
      ? hasPrivilege(catalog, currentUser, catalog.get('database', database), 'C')
      : isSuperuser(catalog, currentUser)
  )
    return;
  throw new PgError('insufficient_privilege', `permission denied to create extension "${name}"`, {
    hint: `Must ${trusted ? 'have CREATE privilege on current database' : 'be superuser'} to create this extension.`,
  });
}

/** Everything that the script creates, and that is not part of something else, is a member. */
function* runScript(session: Session, extension: Extension, text: string): Task<void> {
  const { catalog } = session;
  const [mark, firstNewOid] = [catalog.mark(), catalog.newOid()];
  const restore = session.settings.override(['search_path=pg_catalog', 'event_triggers=off']);
  try {
    for (const { node } of parseSql(text)) yield* session.prepare({ kind: 'parsed', node, text }).execute([]);
  } finally {
    restore();
  }
  for (const { kind, oid } of catalog.touchedSince(mark))
    if (oid > firstNewOid && kind !== 'constraint') catalog.put(asMember(catalog.get(kind, oid), extension));
}

/** Gives the required extension, which CASCADE installs if it is missing. */
function requireExtension(change: SchemaChange, name: string, { options }: CreateExtensionStmt): Extension {
  const { session, catalog } = change;
  const given = optionsByName(options);
  if (catalog.named('extension', name).length === 0) {
    if (!given.has('cascade')) {
      throw new PgError('undefined_object', `required extension "${name}" is not installed`, {
        hint: 'Use CREATE EXTENSION ... CASCADE to install required extensions too.',
      });
    }
    session.notice(`installing required extension "${name}"`);
    given.delete('new_version');
    createExtension(change, { extname: name, options: [...given.values()].map((option) => ({ DefElem: option })) });
  }
  return lookupNamed(session, 'extension', name);
}

export function createExtension(change: SchemaChange, statement: CreateExtensionStmt): void {
  const { session, catalog } = change;
  const { extname: name = '' } = statement;
  const [installed] = catalog.named('extension', name);
  if (installed) {
    putUnderFreeName(session, installed, statement.if_not_exists);
    return;
  }
  const options = optionsByName(statement.options);
  const available = availableExtensions().find((extension) => extension.name === name);
  if (!available) {
    const names = availableExtensions().map((extension) => extension.name);
    throw new PgError('feature_not_supported', `extension "${name}" is not available`, {
      hint: `The engine has ${names.join(', ')}.`,
    });
  }
  const { version, relocatable, trusted } = available;
  requireVersion(name, version, options.get('new_version'));
  const schema = creationNamespace(session, optional(options.get('schema'), optionText));
  requireMayInstall(session, name, trusted);
  const lenders = available.requires?.map((required) => requireExtension(change, required, statement)) ?? [];
  const identity = { kind: 'extension', oid: catalog.newOid(), name, owner: session.currentUser } as const;
  const extension = catalog.put<Extension>({
    ...identity,
    schema,
    version,
    relocatable,
    requires: lenders.map(({ oid }) => oid),
  });
  for (const member of extensionObjects(catalog, extension)) {
    if (findRival(session, member)?.oid === member.oid) catalog.put(member);
    else putUnderFreeName(session, member);
  }
  const schemaOf = (holder: Extension) => quoteIdentifier(catalog.get('namespace', holder.schema).name);
  const script = EXTENSION_SCRIPTS[name]?.(schemaOf(extension), lenders.map(schemaOf));
  if (script) change.afterwards(() => runScript(session, extension, script));
}

export function updateExtension({ session }: SchemaChange, statement: AlterExtensionStmt): void {
  const extension = lookupNamed(session, 'extension', statement.extname);
  requireOwner(session, extension);
  requireVersion(extension.name, extension.version, optionsByName(statement.options).get('new_version'));
  session.notice(`version "${extension.version}" of extension "${extension.name}" is already installed`);
}

export function alterExtensionContents(change: SchemaChange, statement: AlterExtensionContentsStmt): void {
  const { session, catalog } = change;
  const extension = lookupNamed(session, 'extension', statement.extname);
  requireOwner(session, extension);
  const object = lookupObject(session, statement.objtype, statement.object);
  requireControl(session, object);
  const refuse = (problem: string) =>
    new PgError('object_not_in_prerequisite_state', `${describeObject(session, object)} ${problem}`);
  const adds = statement.action === 1;
  if (adds && object.extension)
    throw refuse(`is already a member of extension "${catalog.get('extension', object.extension).name}"`);
  if (!adds && object.extension !== extension.oid) throw refuse(`is not a member of extension "${extension.name}"`);
  catalog.put(adds ? asMember(object, extension) : { ...object, extension: undefined });
}

export function alterDependsOnExtension(change: SchemaChange, statement: AlterObjectDependsStmt): void {
  const { session } = change;
  const names = statement.relation && [...rangeVarNames(statement.relation), ...nameParts(statement.object)];
  const object = lookupObject(
    session,
    statement.objectType,
    names ? { List: { items: stringNodes(names) } } : statement.object,
  );
  requireControl(session, object);
  const { oid } = lookupNamed(session, 'extension', statement.extname?.sval);
  const others = object.neededExtensions?.filter((other) => other !== oid) ?? [];
  change.update(object, { neededExtensions: statement.remove ? others : [...others, oid] });
}
