/** REINDEX and CLUSTER. */

import type { ClusterStmt, Node, RangeVar, ReindexStmt } from '../../../sql/index.ts';
import { compileRowFunction } from '../../codegen/compile.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { toastRelationsOf } from '../../schema/implied-objects.ts';
import {
  hasPrivilege,
  hasPrivilegesOf,
  PREDEFINED_ROLE,
  requireOwner,
  requirePrivilege,
} from '../../schema/privileges.ts';
import type { Index, IndexKey, MaterializedView, Relation, Table } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { indexesOf } from '../../schema/table-info.ts';
import type { Row } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { buildIndex } from '../../writes/indexes.ts';
import { noteSubject } from '../event-trigger/command-record.ts';
import { lookupIndexOf, lookupNamed } from '../lookup.ts';
import { chooseTablespace } from '../new-relation.ts';
import { lastOptionsByName, optional, optionFlag, optionText } from '../parse-nodes.ts';
import { relationKindOf } from '../relation-kinds.ts';
import { eachRow } from '../row-work.ts';
import type { SchemaChange } from '../schema-change.ts';
import { isOthersTemporary, requireIdle } from '../table/alterable.ts';
import { replaceStorage } from '../table/truncate.ts';
import { supports } from './access-methods.ts';

const notSupported = (message: string) => new PgError('feature_not_supported', message);

function readOptions(nodes: readonly Node[] | undefined, command: string, known: readonly string[]) {
  const options = lastOptionsByName(nodes);
  for (const [name, { location }] of options) {
    if (!known.includes(name))
      throw new PgError('syntax_error', `unrecognized ${command} option "${name}"`, { location });
  }
  return options;
}

function openTable(change: SchemaChange, name: RangeVar | undefined): Relation {
  const table = lookupRelation(change.session, name ?? {});
  if (!'rpm'.includes(relationKindOf(change.catalog, table))) {
    throw new PgError('wrong_object_type', `"${table.name}" is not a table or materialized view`);
  }
  requirePrivilege(change.session, table, 'm');
  return table;
}

/** The index itself, or the partitions' indexes under it. */
function leafIndexes({ catalog }: SchemaChange, index: Index): Index[] {
  const leaves = (node: Relation): Index[] =>
    node.form === 'index' && relationKindOf(catalog, node) === 'i'
      ? [node]
      : catalog.linked('relation', 'parent', node.oid).flatMap(leaves);
  return leaves(index);
}

function indexesInScope(change: SchemaChange, { kind, name }: ReindexStmt): Index[] {
  const { session, catalog } = change;
  const scope =
    kind === 'REINDEX_OBJECT_SCHEMA'
      ? lookupNamed(session, 'namespace', name)
      : catalog.get('database', session.database);
  if (name !== undefined && name !== scope.name) throw notSupported('can only reindex the currently open database');
  if (!hasPrivilegesOf(catalog, session.currentUser, PREDEFINED_ROLE.maintain)) requireOwner(session, scope);
  return catalog
    .userObjects('relation')
    .filter((relation) => relation.form === 'index')
    .filter(
      (index) =>
        kind !== 'REINDEX_OBJECT_SYSTEM' &&
        relationKindOf(catalog, index) === 'i' &&
        !isOthersTemporary(session, index),
    )
    .filter(({ namespace }) => scope.kind === 'database' || namespace === scope.oid);
}

function indexesToRebuild(change: SchemaChange, statement: ReindexStmt, concurrent: boolean): Index[] {
  const { session, catalog } = change;
  const command = `REINDEX ${statement.kind?.slice('REINDEX_OBJECT_'.length)}`;
  if (!statement.relation) {
    session.requireOwnTransaction(command, change.topLevel);
    if (concurrent && statement.kind === 'REINDEX_OBJECT_SYSTEM')
      throw notSupported('cannot reindex system catalogs concurrently');
    return indexesInScope(change, statement);
  }
  const isTable = statement.kind === 'REINDEX_OBJECT_TABLE';
  const named = isTable ? openTable(change, statement.relation) : lookupRelation(session, statement.relation);
  if (!isTable && named.form !== 'index') throw new PgError('wrong_object_type', `"${named.name}" is not an index`);
  if (named.form === 'index') requirePrivilege(session, catalog.get('relation', named.table), 'm');
  const isOfCatalog = (named.form === 'index' ? catalog.get('relation', named.table) : named).form === 'system';
  if (isOfCatalog && concurrent) throw notSupported('cannot reindex system catalogs concurrently');
  if (isOfCatalog && lastOptionsByName(statement.params).has('tablespace'))
    throw notSupported(`cannot move system relation "${named.name}"`);
  if (isOfCatalog) return [];
  const isPartitioned = 'pI'.includes(relationKindOf(catalog, named));
  if (isPartitioned) session.requireOwnTransaction(command, change.topLevel);
  const indexes = named.form === 'index' ? [named] : indexesOf(catalog, named.oid);
  if (indexes.length === 0 && !isPartitioned && toastRelationsOf(catalog, named).length === 0) {
    session.notice(
      `table "${named.name}" has no indexes ${concurrent ? 'that can be reindexed concurrently' : 'to reindex'}`,
    );
  }
  return indexes
    .flatMap((index) => leafIndexes(change, index))
    .filter(({ name, valid }) => {
      if (valid || !concurrent || !isTable) return true;
      const condition = 'object_not_in_prerequisite_state';
      session.notice(`skipping reindex of invalid index "${name}"`, { severity: 'WARNING', condition });
      return false;
    });
}

export function reindex(change: SchemaChange, statement: ReindexStmt): void {
  const { session } = change;
  const options = readOptions(statement.params, 'REINDEX', ['verbose', 'concurrently', 'tablespace']);
  const concurrent = !!optional(options.get('concurrently'), optionFlag);
  if (concurrent) change.concurrently('REINDEX CONCURRENTLY');
  const moved = optional(options.get('tablespace'), (option) => ({
    tablespace: chooseTablespace(session, optionText(option)),
  }));
  for (const index of indexesToRebuild(change, statement, concurrent)) {
    noteSubject(session, index);
    change.lock(index.table, 'share');
    change.lock(index.oid, 'accessExclusive');
    session.storage.drop(index.storage);
    change.update(index, { storage: session.storage.create(), valid: true, ...moved });
    change.rows.indexes.add(index.oid);
    if (optional(options.get('verbose'), optionFlag))
      session.notice(`index "${index.name}" was reindexed`, { severity: 'INFO' });
  }
}

function checkClusterable({ catalog }: SchemaChange, table: Relation, index: Index): void {
  if (index.table !== table.oid)
    throw new PgError('wrong_object_type', `"${index.name}" is not an index for table "${table.name}"`);
  if (!supports(catalog, catalog.get('accessMethod', index.accessMethod), 'clustering')) {
    throw notSupported(`cannot cluster on index "${index.name}" because access method does not support clustering`);
  }
  if (index.predicate) throw notSupported(`cannot cluster on partial index "${index.name}"`);
  if (!index.valid) throw notSupported(`cannot cluster on invalid index "${index.name}"`);
}

export function markClustered(change: SchemaChange, table: Relation, chosen: Index | undefined): void {
  if (chosen) {
    change.lock(chosen.oid, 'shareUpdateExclusive');
    checkClusterable(change, table, chosen);
  }
  if (relationKindOf(change.catalog, table) === 'p')
    throw notSupported('cannot mark index clustered in partitioned table');
  for (const index of indexesOf(change.catalog, table.oid))
    change.update(index, { clustered: index.oid === chosen?.oid });
}

function keyOrder(session: Session, keys: readonly IndexKey[]): (left: Row, right: Row) => number {
  const comparators = keys.map(({ expression, collation }) => behaviourOf(session, expression.type, collation).compare);
  return (left, right) => {
    for (const [position, { descending, nullsFirst }] of keys.entries()) {
      const [first, second] = [left[position], right[position]];
      const order =
        first === null || second === null
          ? (Number(first === null) - Number(second === null)) * (nullsFirst ? -1 : 1)
          : (comparators[position]?.(first, second) ?? 0) * (descending ? -1 : 1);
      if (order !== 0) return order;
    }
    return 0;
  };
}

function* sortRows(change: SchemaChange, table: Table | MaterializedView, index: Index): Task<void> {
  const { session, catalog } = change;
  const keyOf = compileRowFunction(
    session,
    index.keys.map(({ expression }) => expression),
  );
  const entries: { key: Row; row: Row }[] = [];
  yield* eachRow(session, table, function* (row) {
    entries.push({ key: yield* keyOf(row), row });
  });
  const compare = keyOrder(session, index.keys);
  entries.sort((left, right) => compare(left.key, right.key));
  replaceStorage(change, table);
  const heap = session.storage.heap(change.current(table));
  const snapshot = session.transaction.snapshot();
  for (const { row } of entries) heap.insert(row, snapshot);
  for (const emptied of indexesOf(catalog, table.oid)) yield* buildIndex(session, emptied);
}

function clusteringIndexes(change: SchemaChange, statement: ClusterStmt): Index[] {
  const { session, catalog } = change;
  if (!statement.relation) {
    session.requireOwnTransaction('CLUSTER', change.topLevel);
    const isOwn = (index: Index) =>
      hasPrivilege(catalog, session.currentUser, catalog.get('relation', index.table), 'm');
    const indexes = catalog.userObjects('relation').filter((relation) => relation.form === 'index');
    return indexes.filter((index) => index.clustered && isOwn(index) && !isOthersTemporary(session, index));
  }
  const table = openTable(change, statement.relation);
  const index = statement.indexname
    ? lookupIndexOf(catalog, table, statement.indexname)
    : indexesOf(catalog, table.oid).find(({ clustered }) => clustered);
  if (!index) throw new PgError('undefined_object', `there is no previously clustered index for table "${table.name}"`);
  if (relationKindOf(catalog, table) === 'p') session.requireOwnTransaction('CLUSTER', change.topLevel);
  checkClusterable(change, table, index);
  return leafIndexes(change, index);
}

export function cluster(change: SchemaChange, statement: ClusterStmt): void {
  readOptions(statement.params, 'CLUSTER', ['verbose']);
  for (const index of clusteringIndexes(change, statement)) {
    const table = change.catalog.get('relation', index.table);
    change.lock(table.oid, 'accessExclusive');
    requireIdle(change.session, table, 'CLUSTER');
    markClustered(change, table, index);
    if (table.form === 'table' || table.form === 'materializedView')
      change.afterwards(() => sortRows(change, table, index));
  }
}
