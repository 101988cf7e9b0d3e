/** CREATE TABLE AS, SELECT INTO and materialized views: relations whose columns and rows come from a query. */

import {
  type CreateTableAsStmt,
  type IntoClause,
  nodeAs,
  type RefreshMatViewStmt,
  type SelectStmt,
  stringsOf,
} from '../../../sql/index.ts';
import { outputColumns } from '../../bound/build.ts';
import { PgError, required } from '../../errors.ts';
import { maintainingAs } from '../../runtime/acting-role.ts';
import type { RowStream } from '../../runtime/execution.ts';
import type { Session } from '../../runtime/session.ts';
import type { CommandContext, StatementResult } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import { requirePrivilege } from '../../schema/privileges.ts';
import type { MaterializedView, Table } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { indexesOf } from '../../schema/table-info.ts';
import { engineSession } from '../../server/engine-session.ts';
import type { RecordField } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { buildIndex } from '../../writes/indexes.ts';
import {
  newRelation,
  placeOfNewRelation,
  type RelationPlace,
  requireFreeRelationName,
  skipsExisting,
} from '../new-relation.ts';
import { eachRow } from '../row-work.ts';
import { SchemaChange } from '../schema-change.ts';
import { plainAttnum } from '../stored-expression.ts';
import { bindDefiningQuery, columnsFrom } from '../view.ts';
import { requireIdle } from './alterable.ts';
import { onCommitOf, physicalSettings } from './create-table.ts';
import { replaceStorage } from './truncate.ts';

const BATCH_ROWS = 4096;

/** The CREATE TABLE AS that a SELECT with INTO means. In a set operation, INTO stands in the first SELECT. */
export function selectIntoAsCreate(select: SelectStmt): CreateTableAsStmt | undefined {
  const intoOf = (part: SelectStmt): IntoClause | undefined => (part.larg ? intoOf(part.larg) : part.intoClause);
  const without = (part: SelectStmt): SelectStmt =>
    part.larg ? { ...part, larg: without(part.larg) } : { ...part, intoClause: undefined };
  const into = intoOf(select);
  return into && { into, query: { SelectStmt: without(select) }, objtype: 'OBJECT_TABLE', is_select_into: true };
}

function* fill(session: Session, relation: Table | MaterializedView, rows: RowStream): Task<number> {
  const heap = session.storage.heap(relation);
  let count = 0;
  try {
    for (let full = true; full; ) {
      const batch = yield* rows.read(BATCH_ROWS);
      const snapshot = session.transaction.snapshot();
      for (const row of batch) heap.insert(row, snapshot);
      count += batch.length;
      full = batch.length === BATCH_ROWS;
    }
  } finally {
    rows.close();
  }
  return count;
}

function storedRelation<Form extends 'table' | 'materializedView'>(
  change: SchemaChange,
  form: Form,
  place: RelationPlace,
  into: IntoClause,
  fields: readonly RecordField[],
) {
  const { session } = change;
  const names = stringsOf(into.colNames);
  if (names.length > fields.length) throw new PgError('syntax_error', 'too many column names were specified');
  const settings = physicalSettings(session, { ...into, tablespacename: into.tableSpaceName });
  const relation = newRelation(session, form, place, columnsFrom(session, fields, names));
  change.lock(relation.oid, 'accessExclusive');
  return { ...relation, ...settings, storage: session.storage.create() };
}

function* requireDistinctRows(session: Session, view: MaterializedView): Task<void> {
  const { format } = behaviourOf(session, view.rowType);
  const seen = new Set<string>();
  yield* eachRow(session, view, function* (values) {
    if (values.includes(null)) return;
    const text = format({ type: view.rowType, values });
    if (seen.has(text)) {
      const message = `new data for materialized view "${view.name}" contains duplicate rows without any null columns`;
      throw new PgError('cardinality_violation', message, { detail: `Row: ${text}` });
    }
    seen.add(text);
  });
}

function populate(session: Session, view: MaterializedView, concurrent = false): Task<number> {
  function* run(): Task<number> {
    const { output } = yield* session.prepare({ kind: 'bound', query: view.query }).execute([]);
    const count = yield* fill(session, view, required(output, 'query result').rows);
    if (concurrent) yield* requireDistinctRows(session, view);
    for (const index of indexesOf(session.catalog, view.oid)) yield* buildIndex(session, index);
    return count;
  }
  return maintainingAs(session, view.owner, run());
}

function defineMaterializedView(
  change: SchemaChange,
  statement: CreateTableAsStmt,
  place: RelationPlace,
): MaterializedView {
  const { into = {} } = statement;
  const { query, temporary } = bindDefiningQuery(change, required(statement.query, 'query'), 'materialized views');
  if (temporary)
    throw new PgError('feature_not_supported', 'materialized views must not use temporary tables or views');
  if (place.persistence === 'unlogged')
    throw new PgError('feature_not_supported', 'materialized views cannot be unlogged');
  const relation = storedRelation(change, 'materializedView', place, into, outputColumns(query.targets));
  const targets = query.targets.map((target, position) => ({
    ...target,
    name: relation.columns[position]?.name ?? target.name,
  }));
  return change.catalog.put({
    ...relation,
    query: { ...query, targets },
    ruleOid: change.catalog.newOid(),
    populated: !into.skipData,
  });
}

export function tagOfCreateAs({ objtype, is_select_into: isSelectInto }: CreateTableAsStmt): string {
  if (objtype === 'OBJECT_MATVIEW') return 'CREATE MATERIALIZED VIEW';
  return isSelectInto ? 'SELECT INTO' : 'CREATE TABLE AS';
}

export function* createTableAs(statement: CreateTableAsStmt, context: CommandContext): Task<StatementResult> {
  const { session, text, environment } = context;
  const { into = {} } = statement;
  const isView = statement.objtype === 'OBJECT_MATVIEW';
  const empty = { command: tagOfCreateAs(statement) };
  const source = session.prepare(
    { kind: 'parsed', node: required(statement.query, 'query'), text, environment },
    context.topLevel,
  );
  const { columns } = yield* source.describe();
  const execute = nodeAs(statement.query, 'ExecuteStmt');
  const prepared = execute && engineSession(session).statements.get(execute.name ?? '').statement?.node;
  if (!columns || (prepared && !('SelectStmt' in prepared)))
    throw new PgError('wrong_object_type', 'prepared statement is not a SELECT');
  const place = placeOfNewRelation(session, into.rel);
  if (skipsExisting(session, place, statement.if_not_exists)) return empty;
  requireFreeRelationName(session.catalog, place);
  if (isView) {
    const view = yield* SchemaChange.run(session, (change) => defineMaterializedView(change, statement, place));
    return into.skipData ? empty : { command: 'SELECT', count: yield* populate(session, view) };
  }
  const result = into.skipData ? undefined : yield* source.execute(context.parameters, context);
  const table = yield* SchemaChange.run(session, (change) => {
    const onCommit = onCommitOf(into.onCommit, place);
    const relation = storedRelation(change, 'table', place, into, columns);
    return change.catalog.put<Table>({ ...relation, parents: [], replicaIdentity: 'd', onCommit });
  });
  if (!result?.output) return execute ? { command: 'SELECT', count: 0 } : empty;
  return { command: 'SELECT', count: yield* fill(session, table, result.output.rows) };
}

function checkConcurrentRefresh(change: SchemaChange, view: MaterializedView, skipData: boolean | undefined): void {
  const { catalog } = change;
  if (!view.populated) {
    throw new PgError(
      'feature_not_supported',
      'CONCURRENTLY cannot be used when the materialized view is not populated',
    );
  }
  if (skipData) throw new PgError('syntax_error', 'CONCURRENTLY and WITH NO DATA options cannot be used together');
  const identifiesRows = indexesOf(catalog, view.oid).some(
    ({ unique, predicate, keys }) => unique && !predicate && keys.every(({ expression }) => plainAttnum(expression)),
  );
  if (identifiesRows) return;
  const name = `${catalog.get('namespace', view.namespace).name}.${view.name}`;
  throw new PgError('object_not_in_prerequisite_state', `cannot refresh materialized view "${name}" concurrently`, {
    hint: 'Create a unique index with no WHERE clause on one or more columns of the materialized view.',
  });
}

/** The new rows go into a new store, so under CONCURRENTLY others go on reading the old one. */
export function refreshMaterializedView(change: SchemaChange, statement: RefreshMatViewStmt): void {
  const { session } = change;
  const view = lookupRelation(session, statement.relation ?? {});
  if (view.form !== 'table' && view.form !== 'materializedView') {
    throw new PgError('wrong_object_type', `"${view.name}" is not a table or materialized view`);
  }
  requirePrivilege(session, view, 'm');
  change.lock(view.oid, statement.concurrent ? 'exclusive' : 'accessExclusive');
  if (view.form === 'table') throw new PgError('feature_not_supported', `"${view.name}" is not a materialized view`);
  if (statement.concurrent) checkConcurrentRefresh(change, view, statement.skipData);
  requireIdle(session, view, 'REFRESH MATERIALIZED VIEW');
  replaceStorage(change, view);
  const emptied = change.update(view, { populated: !statement.skipData });
  if (!statement.skipData) change.afterwards(() => populate(session, emptied, statement.concurrent));
}
