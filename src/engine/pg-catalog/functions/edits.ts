/** The changes to catalog rows that migrations and test set-ups are known to make, each as a change to its object. */

import { requireUserRelation } from '../../ddl/lookup.ts';
import { relationKindOf } from '../../ddl/relation-kinds.ts';
import { requireDistinctLabels } from '../../ddl/type/enum.ts';
import { PgError, unsupported } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import { waiting } from '../../functions/implementation.ts';
import type { CatalogEdit } from '../../rewrite/catalog-write.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { findIdentitySequence } from '../../schema/identity-sequence.ts';
import type { ObjectKind, ObjectOf } from '../../schema/object.ts';
import type { Column, Relation, StatedSize } from '../../schema/relation.ts';
import type { EnumLabel } from '../../schema/signature.ts';
import { changingCatalog } from '../../server/catalog-claims.ts';
import type { Datum, Oid, RecordValue, Row } from '../../types/datum.ts';
import { stateSize } from '../measurements.ts';

/** A catalog row by the names of its columns. */
type Fields = Readonly<Record<string, Datum>>;
type Edit = (session: Session, row: Fields, value: never) => Task<void> | undefined;

const sets =
  <Kind extends ObjectKind>(kind: Kind, field: keyof ObjectOf<Kind>): Edit =>
  ({ catalog }, row, value) =>
    void catalog.put({ ...catalog.get(kind, row.oid as Oid), [field]: value });

const setsSize = (field: keyof StatedSize): Edit =>
  function* (session, row, value: number) {
    yield* session.transaction.lockRelation(row.oid as Oid, 'shareUpdateExclusive');
    stateSize(session, session.catalog.get('relation', row.oid as Oid), { [field]: value });
  };

function editLabels({ catalog }: Session, row: Fields, replace: (label: EnumLabel) => EnumLabel[]): undefined {
  const type = catalog.get('type', row.enumtypid as Oid);
  const labels = type.labels?.flatMap((label) => (label.oid === row.oid ? replace(label) : label)) ?? [];
  requireDistinctLabels(labels.map(({ label }) => label));
  catalog.put({ ...type, labels });
}

function* claim({ catalog, transaction }: Session, oid: Datum): Task<Relation> {
  requireUserRelation(catalog.get('relation', oid as Oid));
  yield* transaction.lockRelation(oid as Oid, 'accessExclusive');
  return catalog.get('relation', oid as Oid);
}

/** An invalid index is not kept up, so one that becomes valid is built again. */
function* setValidity(session: Session, row: Fields, valid: boolean): Task<void> {
  const { catalog, storage } = session;
  yield* claim(session, row.indrelid);
  const index = catalog.get('relation', row.indexrelid as Oid);
  if (index.form !== 'index') return;
  if (valid && relationKindOf(catalog, index) === 'i') {
    const relation = { schemaname: catalog.get('namespace', index.namespace).name, relname: index.name };
    const node = { ReindexStmt: { kind: 'REINDEX_OBJECT_INDEX', relation } } as const;
    yield* session.prepare({ kind: 'parsed', node, text: '' }).execute([]);
  } else {
    storage.drop(index.storage);
    catalog.put({ ...index, valid, storage: storage.create() });
  }
}

/** How a column was widened without a rewrite, before ALTER TABLE could. */
function* setLength(session: Session, row: Fields, typmod: number): Task<void> {
  if (row.atttypid !== TYPE.varchar) throw unsupported('changing atttypmod of a column that is not varchar');
  const relation = yield* claim(session, row.attrelid);
  const columns = relation.columns.map((column) => (column.attnum === row.attnum ? { ...column, typmod } : column));
  session.catalog.put({ ...relation, columns });
}

/** With `setIdentity`, how a serial column becomes an identity column and keeps its sequence. */
function* setDependencyType(session: Session, row: Fields, type: string): Task<void> {
  const sequence = row.classid === row.refclassid ? session.catalog.find('relation', row.objid as Oid) : undefined;
  if (sequence?.form !== 'sequence' || !sequence.ownedBy || (type !== 'a' && type !== 'i'))
    throw unsupported('changing deptype, except between a and i for an owned sequence,');
  const { ownedBy } = sequence;
  yield* claim(session, ownedBy.table);
  const current = yield* claim(session, sequence.oid);
  if (current.form === 'sequence') session.catalog.put({ ...current, ownedBy: { ...ownedBy, identity: type === 'i' } });
}

function* setIdentity(session: Session, row: Fields, code: string): Task<void> {
  const relation = yield* claim(session, row.attrelid);
  const identity: Column['identity'] = code === 'a' ? 'always' : code === 'd' ? 'byDefault' : undefined;
  if (code !== '' && !(identity && findIdentitySequence(session.catalog, relation, row.attname as string)))
    throw unsupported('setting attidentity, except to a or d for a column with an internal sequence,');
  const columns = relation.columns.map((column) => (column.attnum === row.attnum ? { ...column, identity } : column));
  session.catalog.put({ ...relation, columns });
}

/** By catalog and column. */
const UPDATES: Readonly<Record<string, Readonly<Record<string, Edit>>>> = {
  pg_attribute: { attidentity: setIdentity, atttypmod: setLength },
  pg_class: {
    relpages: setsSize('pages'),
    reltuples: setsSize('rows'),
    relallvisible: setsSize('visiblePages'),
    relallfrozen: setsSize('frozenPages'),
  },
  pg_constraint: { convalidated: sets('constraint', 'validated') },
  pg_database: {
    datallowconn: sets('database', 'allowConnections'),
    datconnlimit: sets('database', 'connectionLimit'),
    datistemplate: sets('database', 'isTemplate'),
  },
  pg_depend: { deptype: setDependencyType },
  pg_enum: { enumlabel: (session, row, label: string) => editLabels(session, row, (old) => [{ ...old, label }]) },
  pg_extension: { extrelocatable: sets('extension', 'relocatable') },
  pg_index: { indisvalid: setValidity },
  pg_language: { lanpltrusted: sets('language', 'trusted') },
  pg_proc: { proleakproof: sets('routine', 'leakproof') },
};

function* applyEdit(
  session: Session,
  { relation, attnums }: CatalogEdit,
  old: readonly Datum[],
  values: Row,
): Task<void> {
  const { name: table, columns } = session.catalog.get('relation', relation);
  const row = Object.fromEntries(columns.map(({ name }, position) => [name, old[position]]));
  if (!attnums && table !== 'pg_enum') throw unsupported(`deleting from ${table}`);
  if (!attnums) editLabels(session, row, () => []);
  for (const [position, attnum] of attnums?.entries() ?? []) {
    const { name } = columns[attnum - 1];
    const [edit, value] = [UPDATES[table]?.[name], values[position]];
    if (value === row[name]) continue;
    if (!edit) throw unsupported(`updating ${table}.${name}`);
    if (value === null) {
      const message = `null value in column "${name}" of relation "${table}" violates not-null constraint`;
      throw new PgError('not_null_violation', message, { schema: 'pg_catalog', table, column: name });
    }
    yield* edit(session, row, value as never) ?? [];
  }
}

export const editFunctions: FunctionFamily = {
  edit_catalog: waiting(
    ({ session, options }) =>
      function* (old: RecordValue, ...values: Row) {
        yield* changingCatalog(session, 'UPDATE', applyEdit(session, options as CatalogEdit, old.values, values));
        return true;
      },
  ),
};
