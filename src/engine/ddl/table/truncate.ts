import { nodesOf, type TruncateStmt } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { requireLocalRows } from '../../schema/foreign-table.ts';
import { requireOwner, requirePrivilege } from '../../schema/privileges.ts';
import type { MaterializedView, Relation, Table } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { ancestorsOf, descendantsOf, indexesOf } from '../../schema/table-info.ts';
import { fireTruncateTriggers } from '../../writes/triggers.ts';
import { requireUserRelation } from '../lookup.ts';
import { relationKindOf } from '../relation-kinds.ts';
import { SchemaChange } from '../schema-change.ts';
import { ownedSequences, replaceSequenceState } from '../sequence.ts';
import { isOthersTemporary, requireIdle } from './alterable.ts';

/** Empties a relation and its indexes by giving them new stores. A rollback brings the old ones back. */
export function replaceStorage(change: SchemaChange, relation: Table | MaterializedView): void {
  const { storage } = change.session;
  for (const stored of [change.current(relation), ...indexesOf(change.catalog, relation.oid)]) {
    storage.drop(stored.storage);
    change.update(stored, { storage: storage.create() });
  }
}

function openTable(change: SchemaChange, relation: Relation, checksPrivilege: boolean): Table {
  const { session, catalog } = change;
  const kind = relationKindOf(catalog, relation);
  requireLocalRows(catalog, relation);
  if (kind === 'r') requireUserRelation(relation);
  if (relation.form !== 'table') throw new PgError('wrong_object_type', `"${relation.name}" is not a table`);
  if (checksPrivilege) requirePrivilege(session, relation, 'D');
  change.lock(relation.oid, 'accessExclusive');
  if (isOthersTemporary(session, relation)) {
    throw new PgError('feature_not_supported', 'cannot truncate temporary tables of other sessions');
  }
  requireIdle(session, relation, 'TRUNCATE');
  return relation;
}

export function referencingTables(change: SchemaChange, table: Table): Table[] {
  const { catalog } = change;
  const lineage = [table, ...(table.partitionBound ? ancestorsOf(catalog, table) : [])];
  return lineage
    .flatMap(({ oid }) => catalog.linked('constraint', 'references', oid))
    .map(({ subject }) => change.table(subject));
}

function tablesToTruncate(change: SchemaChange, statement: TruncateStmt): Table[] {
  const { session, catalog } = change;
  const tables = new Map<number, Table>();
  for (const name of nodesOf(statement.relations, 'RangeVar')) {
    const table = openTable(change, lookupRelation(session, name), true);
    if (!name.inh && table.partitionKey) {
      throw new PgError('wrong_object_type', 'cannot truncate only a partitioned table', {
        hint: 'Do not specify the ONLY keyword, or use TRUNCATE ONLY on the partitions directly.',
      });
    }
    const children = name.inh
      ? descendantsOf(catalog, table).filter((child) => !isOthersTemporary(session, child))
      : [];
    for (const member of [table, ...children]) tables.set(member.oid, openTable(change, member, false));
  }
  for (const table of tables.values()) {
    for (const referencing of referencingTables(change, table)) {
      if (tables.has(referencing.oid)) continue;
      if (statement.behavior !== 'DROP_CASCADE') {
        throw new PgError('feature_not_supported', 'cannot truncate a table referenced in a foreign key constraint', {
          detail: `Table "${referencing.name}" references "${table.name}".`,
          hint: `Truncate table "${referencing.name}" at the same time, or use TRUNCATE ... CASCADE.`,
        });
      }
      tables.set(referencing.oid, openTable(change, referencing, true));
      session.notice(`truncate cascades to table "${referencing.name}"`);
    }
  }
  return [...tables.values()];
}

function restartSequences(change: SchemaChange, table: Table): void {
  for (const sequence of ownedSequences(change, table.oid)) {
    requireOwner(change.session, sequence);
    change.lock(sequence.oid, 'accessExclusive');
    replaceSequenceState(change, sequence, { lastValue: sequence.start, called: false });
  }
}

export function* truncate(session: Session, statement: TruncateStmt): Task<void> {
  const tables = yield* SchemaChange.run(session, (change) => tablesToTruncate(change, statement));
  yield* fireTruncateTriggers(session, tables, 'before');
  yield* SchemaChange.run(session, (change) => {
    for (const table of tables) {
      if (!table.partitionKey) replaceStorage(change, table);
      if (statement.restart_seqs) restartSequences(change, table);
    }
  });
  const emptied = tables.map(({ oid }) => session.catalog.get('relation', oid));
  yield* fireTruncateTriggers(session, emptied, 'after');
}
