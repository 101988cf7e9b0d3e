/** What pg_event_trigger_ddl_commands() lists: a command's own objects, and those of the commands that it stands for. */

import type { Session } from '../../runtime/session.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Address } from '../../schema/dependencies.ts';
import { dependenciesOf } from '../../schema/dependencies.ts';
import type { SchemaObject } from '../../schema/object.ts';
import { nounOf } from '../../schema/object-nouns.ts';
import type { Oid } from '../../types/datum.ts';
import type { Affected, CommandRecord } from './command-record.ts';

const addressOf = ({ kind, oid }: SchemaObject): Address => ({ kind, oid });

const isPart = (catalog: Catalog, object: SchemaObject): boolean =>
  dependenciesOf(catalog, object).some(({ from, type }) => type === 'internal' && !from.attnum && !from.part);

/** The commands by which PostgreSQL makes this new object in the course of another. */
function impliedCommands(catalog: Catalog, object: SchemaObject, tag: string): Affected[] {
  const address = addressOf(object);
  const altersTable = tag.startsWith('ALTER');
  if (object.extension && tag === 'CREATE EXTENSION') {
    const command = `CREATE ${nounOf(object).toUpperCase()}`;
    return isPart(catalog, object) ? [] : [{ address, tag: command, inExtension: true }];
  }
  if (object.kind === 'trigger') return object.parent ? [] : [{ address, tag: 'CREATE TRIGGER' }];
  if (object.kind !== 'relation' || object.form === 'composite') return [];
  if (object.form === 'index' && (object.parent || altersTable)) return [];
  return [{ address, tag: `CREATE ${nounOf(object).toUpperCase()}` }];
}

/** Those that PostgreSQL runs last. */
function closingCommands(created: readonly SchemaObject[], tag: string): Affected[] {
  const keyed = created.flatMap((object) =>
    object.kind === 'constraint' && object.form === 'foreignKey' && !object.parent && tag.startsWith('CREATE')
      ? object.subject
      : [],
  );
  const owned = created.filter((object) => 'ownedBy' in object && object.ownedBy && tag !== 'CREATE SEQUENCE');
  return [
    ...[...new Set(keyed)].map((oid): Affected => ({ address: { kind: 'relation', oid }, tag: 'ALTER TABLE' })),
    ...owned.map((sequence) => ({ address: addressOf(sequence), tag: 'ALTER SEQUENCE' })),
  ];
}

function mainObject(catalog: Catalog, objects: readonly SchemaObject[], tag: string, firstNewOid: Oid) {
  const isTableDetail = (object: SchemaObject) =>
    object.kind === 'relation' && 'ownedBy' in object && tag.includes('TABLE');
  const candidates = objects.filter((object) => !isPart(catalog, object) && !isTableDetail(object));
  const creates = tag.startsWith('CREATE') || tag === 'SELECT INTO';
  const first = candidates.find(({ oid }) => oid > firstNewOid === creates) ?? candidates[0];
  return first?.kind === 'constraint' && tag !== 'COMMENT'
    ? catalog.get(first.onDomain ? 'type' : 'relation', first.subject)
    : first;
}

export function affectedSince(
  { catalog }: Session,
  { tag, subjects }: CommandRecord,
  mark: number,
  firstNewOid: Oid,
): Affected[] {
  if (tag.startsWith('DROP')) return [];
  const touched = new Map(catalog.touchedSince(mark).map(({ kind, oid }) => [oid, catalog.find(kind, oid)]));
  const objects = [...touched.values()].filter((object) => object !== undefined);
  const created = objects.filter(({ oid }) => oid > firstNewOid);
  const main = subjects.length > 0 ? undefined : mainObject(catalog, objects, tag, firstNewOid);
  const own = (main ? [addressOf(main)] : subjects).map((address) => ({ address, tag }));
  const listed = created.flatMap((object) => (object === main ? own : impliedCommands(catalog, object, tag)));
  return [...listed, ...(main && created.includes(main) ? [] : own), ...closingCommands(created, tag)];
}
