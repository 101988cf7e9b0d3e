import {
  type CreateStmt,
  type IntoClause,
  nodesOf,
  type RangeVar,
  stringsOf,
  type TypeName,
} from '../../../sql/index.ts';
import { resolveTypeName } from '../../binder/type-name.ts';
import { sameExpression } from '../../bound/equal.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { checkNewBound } from '../../schema/partition-bounds.ts';
import { requireOwner, requirePrivilege } from '../../schema/privileges.ts';
import type { CheckConstraint, Relation, Table } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { liveColumns } from '../../schema/table-info.ts';
import { formatType } from '../../types/format-type.ts';
import { bindCheck, copyOfCheck, storeCheck } from '../constraint/check.ts';
import { addForeignKey } from '../constraint/foreign-key.ts';
import { constraintsOfForm, findConstraint } from '../constraint/new-constraint.ts';
import { notNullRequestsOf, storeInitialNotNulls } from '../constraint/not-null.ts';
import { defineConstraintIndexes } from '../index/create-index.ts';
import { findKeyColumn } from '../index/index-keys.ts';
import { lookupNamed } from '../lookup.ts';
import {
  choosePartitionedTablespace,
  chooseTableAccessMethod,
  chooseTablespace,
  newColumn,
  newRelation,
  placeOfNewRelation,
  type RelationPlace,
  skipsExisting,
} from '../new-relation.ts';
import type { SchemaChange } from '../schema-change.ts';
import { editTableParameters, withoutOids } from '../storage-parameters.ts';
import { isOthersTemporary, requireIdle } from './alterable.ts';
import { completeColumn, createColumnSequence } from './column-default.ts';
import { type ColumnDraft, ConstraintClauses, readColumnDefinition } from './column-definition.ts';
import { applyColumnOptions, layOutColumns } from './inherited-columns.ts';
import { joinPartition } from './join-partition.ts';
import { Like } from './like.ts';
import { bindPartitionBound } from './partition-bound.ts';
import { bindPartitionKey } from './partition-key.ts';

const wrongKind = (message: string) => new PgError('wrong_object_type', message);

const ON_COMMIT = {
  ONCOMMIT_DELETE_ROWS: 'deleteRows',
  ONCOMMIT_DROP: 'drop',
  ONCOMMIT_PRESERVE_ROWS: undefined,
} as const;

export function onCommitOf(action: IntoClause['onCommit'], place: RelationPlace): Table['onCommit'] {
  if (action === undefined || action === 'ONCOMMIT_NOOP') return undefined;
  if (place.persistence === 'temporary') return ON_COMMIT[action];
  throw new PgError('invalid_table_definition', 'ON COMMIT can only be used on temporary tables');
}

/** The columns of the type in `OF type`. */
export function lookupTableType(session: Session, typeName: TypeName): Relation {
  const { catalog } = session;
  const type = catalog.get('type', resolveTypeName(session, typeName).type);
  const relation = catalog.find('relation', type.relation);
  if (relation?.form === 'composite') {
    requirePrivilege(session, type, 'U');
    return relation;
  }
  const name = formatType(session, type.oid);
  throw wrongKind(relation ? `type ${name} is the row type of another table` : `type ${name} is not a composite type`);
}

export function checkCanInherit(session: Session, parent: Relation, child: RelationPlace, asPartition: boolean): Table {
  const { name } = parent;
  if (parent.form === 'system')
    throw new PgError('insufficient_privilege', `permission denied: "${name}" is a system catalog`);
  if (parent.form !== 'table') throw wrongKind(`inherited relation "${name}" is not a table or foreign table`);
  if (!asPartition && parent.partitionKey) throw wrongKind(`cannot inherit from partitioned table "${name}"`);
  if (!asPartition && parent.partitionBound) throw wrongKind(`cannot inherit from partition "${name}"`);
  const [parentIsTemporary, childIsTemporary] = [parent, child].map(({ persistence }) => persistence === 'temporary');
  if (asPartition && parentIsTemporary !== childIsTemporary) {
    const [own, other] = childIsTemporary ? ['temporary', 'permanent'] : ['permanent', 'temporary'];
    throw wrongKind(`cannot create a ${own} relation as partition of ${other} relation "${name}"`);
  }
  if (parentIsTemporary && !childIsTemporary) throw wrongKind(`cannot inherit from temporary relation "${name}"`);
  if (isOthersTemporary(session, parent)) throw wrongKind('cannot inherit from temporary relation of another session');
  requireOwner(session, parent);
  return parent;
}

function openParents(
  change: SchemaChange,
  names: readonly RangeVar[],
  place: RelationPlace,
  asPartition: boolean,
): Table[] {
  const { session } = change;
  const parents = names.map((name) => lookupRelation(session, name));
  return parents.map((parent, position) => {
    change.lock(parent.oid, asPartition ? 'accessExclusive' : 'shareUpdateExclusive');
    if (parents.indexOf(parent) < position) {
      throw new PgError('duplicate_table', `relation "${parent.name}" would be inherited from more than once`);
    }
    if (asPartition) requireIdle(session, parent, 'CREATE TABLE .. PARTITION OF');
    return checkCanInherit(session, parent, place, asPartition);
  });
}

function readElements(change: SchemaChange, statement: CreateStmt, clauses: ConstraintClauses) {
  const columns: ColumnDraft[] = [];
  const likes: Like[] = [];
  for (const element of statement.tableElts ?? []) {
    if ('ColumnDef' in element) columns.push(readColumnDefinition(change.session, element.ColumnDef, clauses));
    if ('Constraint' in element) clauses.add(element.Constraint);
    if ('TableLikeClause' in element) {
      const like = new Like(change, element.TableLikeClause);
      columns.push(...like.columns(clauses));
      likes.push(like);
    }
  }
  const withIndex = clauses.indexes.find(({ indexname }) => indexname);
  if (withIndex) {
    throw new PgError('feature_not_supported', 'cannot use an existing index in CREATE TABLE', {
      location: withIndex.location,
    });
  }
  return { columns, likes };
}

export function physicalSettings(
  session: Session,
  statement: Pick<CreateStmt, 'options' | 'tablespacename' | 'accessMethod' | 'partspec'>,
  parent?: Table,
) {
  const partitioned = !!statement.partspec;
  const choose = partitioned ? choosePartitionedTablespace : chooseTablespace;
  const tablespace = choose(session, statement.tablespacename, parent?.tablespace);
  const parameters = editTableParameters({}, withoutOids(statement.options), { partitioned });
  const serverName = parameters.options?.find((option) => option.startsWith('server='))?.slice('server='.length);
  const server = serverName === undefined ? undefined : lookupNamed(session, 'foreignServer', serverName);
  if (server) requirePrivilege(session, server, 'U');
  if (server?.wrapper) throw wrongKind(`server "${server.name}" cannot store tables`);
  const isImplied = statement.accessMethod === undefined && (partitioned || parent?.accessMethod);
  const accessMethod = isImplied ? parent?.accessMethod : chooseTableAccessMethod(session, statement.accessMethod);
  return { ...parameters, tablespace, accessMethod, server: server?.oid };
}

function inheritCheck(change: SchemaChange, table: Table, parent: Table, check: CheckConstraint): void {
  const copy = { ...copyOfCheck(check, parent, table), validated: check.enforced };
  const existing = findConstraint(change.catalog, table.oid, check.name);
  if (!existing) storeCheck(change, table, copy, { local: false, merges: false });
  else if (existing.form === 'check' && sameExpression(existing.expression, copy.expression)) {
    const enforced = existing.enforced || check.enforced;
    change.update(existing, { inheritCount: existing.inheritCount + 1, enforced, validated: enforced });
  } else {
    const message = `check constraint name "${check.name}" appears multiple times but with different expressions`;
    throw new PgError('duplicate_object', message);
  }
}

function storeChecks(change: SchemaChange, table: Table, parents: readonly Table[], clauses: ConstraintClauses): void {
  for (const parent of parents) {
    for (const check of constraintsOfForm(change.catalog, parent.oid, 'check')) {
      if (!check.noInherit) inheritCheck(change, table, parent, check);
    }
  }
  const names = new Set<string>();
  for (const node of clauses.checks) {
    const check = bindCheck(change, table, node);
    if (names.has(check.name)) throw new PgError('duplicate_object', `check constraint "${check.name}" already exists`);
    names.add(check.name);
    storeCheck(change, table, { ...check, validated: check.enforced }, { local: true, merges: true });
  }
}

function storeNotNulls(
  change: SchemaChange,
  table: Table,
  parents: readonly Table[],
  clauses: ConstraintClauses,
): void {
  const keyColumns = clauses.indexes.flatMap(({ contype, keys }) =>
    contype === 'CONSTR_PRIMARY' ? stringsOf(keys) : [],
  );
  const implied = keyColumns.filter((name) => findKeyColumn(table, name)).map((column) => ({ column }));
  const inherited = parents
    .flatMap((parent) => notNullRequestsOf(change.catalog, parent))
    .filter(({ noInherit }) => !noInherit);
  storeInitialNotNulls(change, table, [...clauses.notNulls, ...implied], inherited);
}

function checkPartitioning({ partspec, partbound, inhRelations }: CreateStmt, place: RelationPlace): void {
  if (partspec && inhRelations && !partbound) {
    throw new PgError('invalid_object_definition', 'cannot create partitioned table as inheritance child');
  }
  if (partspec && place.persistence === 'unlogged') {
    throw new PgError('feature_not_supported', 'partitioned tables cannot be unlogged');
  }
}

export function createTable(
  change: SchemaChange,
  statement: CreateStmt,
  foreign?: Table['foreign'],
): Table | undefined {
  const { session, catalog } = change;
  const { partspec, partbound } = statement;
  const place = placeOfNewRelation(session, statement.relation);
  if (skipsExisting(session, place, statement.if_not_exists)) return undefined;
  const ofType = statement.ofTypename && lookupTableType(session, statement.ofTypename);
  checkPartitioning(statement, place);
  const traits = {
    name: place.name,
    partitioned: !!partspec,
    partition: !!partbound,
    typed: !!ofType,
    foreign: !!foreign,
  };
  const clauses = new ConstraintClauses(traits);
  const { columns: written, likes } = readElements(change, statement, clauses);
  const typeColumns = ofType && liveColumns(ofType).map((column) => ({ column: newColumn(0, column) }));
  const own = typeColumns ? applyColumnOptions(typeColumns, written) : written;
  const sequences = new Map(
    own
      .filter(({ sequence }) => sequence)
      .map((draft) => [draft.column.name, createColumnSequence(change, place, draft)]),
  );
  const onCommit = onCommitOf(statement.oncommit, place);
  const parents = openParents(change, nodesOf(statement.inhRelations, 'RangeVar'), place, !!partbound);
  const settings = foreign ? { foreign } : physicalSettings(session, statement, partbound && parents[0]);
  const drafts = layOutColumns(session, parents, own, !!partbound);
  const columns = drafts.map(({ column }, position) => ({ ...column, attnum: position + 1 }));
  const table = catalog.put<Table>({
    ...newRelation(session, 'table', place, columns),
    ...settings,
    storage: session.storage.create(),
    parents: partbound ? [] : parents.map(({ oid }) => oid),
    replicaIdentity: foreign ? 'n' : 'd',
    ofType: ofType?.rowType,
    onCommit,
  });
  change.lock(table.oid, 'accessExclusive');
  for (const [position, draft] of drafts.entries()) {
    completeColumn(change, table, position + 1, draft, sequences.get(draft.column.name));
  }
  if (partbound) {
    const partitionBound = bindPartitionBound(session, parents[0], partbound);
    checkNewBound(session, parents[0], table.name, partitionBound);
    change.update(table, { partitionBound, parents: [parents[0].oid] });
  }
  if (partspec) change.update(table, { partitionKey: bindPartitionKey(session, table, partspec) });
  if (partbound) joinPartition(change, parents[0], change.current(table));
  storeChecks(change, change.current(table), parents, clauses);
  storeNotNulls(change, change.current(table), parents, clauses);
  defineConstraintIndexes(change, change.current(table), clauses.indexes);
  for (const like of likes) like.complete(change.current(table));
  for (const node of clauses.foreignKeys) addForeignKey(change, change.current(table), node, { isNew: true });
  return change.current(table);
}
