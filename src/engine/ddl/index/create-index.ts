import type { Constraint as ConstraintNode, IndexStmt } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import { ACCESS_METHOD, TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { requirePrivilege } from '../../schema/privileges.ts';
import type { Column, Index, IndexConstraint, IndexKey, Relation, Table } from '../../schema/relation.ts';
import { childrenOf, indexesOf } from '../../schema/table-info.ts';
import { BTREE_STRATEGY, elementTypeOf, familyOperator } from '../../schema/type-info.ts';
import type { Oid } from '../../types/datum.ts';
import { buildIndex } from '../../writes/indexes.ts';
import { INHERITED_ONCE, newConstraint, requireFreeConstraintName } from '../constraint/new-constraint.ts';
import { chooseName, constraintExists, relationExists } from '../default-names.ts';
import { openRelation } from '../lookup.ts';
import { checkColumnType, newColumn, requireFreeRelationName, skipsExisting } from '../new-relation.ts';
import { requireKind } from '../relation-kinds.ts';
import type { SchemaChange } from '../schema-change.ts';
import { plainAttnum } from '../stored-expression.ts';
import { isOthersTemporary, requireIdle } from '../table/alterable.ts';
import {
  bindConstraintIndex,
  bindIndex,
  type ConstraintShape,
  copyOfIndex,
  type IndexDefinition,
  type IndexShape,
  sameIndexShape,
} from './index-definition.ts';
import { familyOf } from './index-keys.ts';

const NAME_LABELS = { primaryKey: 'pkey', unique: 'key', exclusion: 'excl' } as const;
const CONSTRAINT_WORDS = { primaryKey: 'PRIMARY KEY', unique: 'UNIQUE', exclusion: 'EXCLUDE' } as const;

function defaultName(catalog: Catalog, table: Relation, { constraint, columnNames }: IndexDefinition): string {
  const isTaken = (name: string) =>
    relationExists(catalog, table.namespace, name) ||
    (!!constraint && constraintExists(catalog, table.namespace, name));
  const columns = constraint?.form === 'primaryKey' ? [] : columnNames;
  return chooseName(table.name, columns, constraint ? NAME_LABELS[constraint.form] : 'idx', isTaken);
}

function storedType(catalog: Catalog, accessMethod: Oid, { expression, operatorClass }: IndexKey): Oid {
  const { keyType, inputType } = catalog.get('operatorClass', operatorClass);
  if (keyType === TYPE.anyelement && inputType === TYPE.anyarray)
    return elementTypeOf(catalog, expression.type) ?? keyType;
  return keyType || (accessMethod === ACCESS_METHOD.hash ? TYPE.int4 : expression.type);
}

export function indexColumns(session: Session, table: Relation, shape: IndexShape, names: readonly string[]): Column[] {
  const keys = shape.keys.map((key, position) => {
    const field = { ...key.expression, name: names[position], collation: key.collation };
    if (!plainAttnum(key.expression)) checkColumnType(session, field);
    const type = storedType(session.catalog, shape.accessMethod, key);
    return type === field.type ? field : { ...field, type, typmod: -1 };
  });
  const included = shape.included.map((attnum) => ({ ...table.columns[attnum - 1], collation: 0 }));
  return [...keys, ...included].map((field, position) => newColumn(position + 1, { ...field, name: names[position] }));
}

/** Uniqueness is checked in each partition alone, which is enough only if equal keys go to the same partition. */
function checkCoversPartitionKey(catalog: Catalog, table: Table, shape: IndexShape, form: ConstraintShape['form']) {
  const { strategy, parts = [] } = table.partitionKey ?? {};
  const words = CONSTRAINT_WORDS[form];
  for (const part of parts) {
    const attnum = plainAttnum(part.expression);
    if (!attnum) {
      throw new PgError('feature_not_supported', `unsupported ${words} constraint with partition key definition`, {
        detail: `${words} constraints cannot be used when partition keys include expressions.`,
      });
    }
    const { name } = table.columns[attnum - 1];
    const { inputType } = catalog.get('operatorClass', part.operatorClass);
    const equality = familyOperator(
      familyOf(catalog, part),
      inputType,
      inputType,
      strategy === 'hash' ? 1 : BTREE_STRATEGY['='],
    );
    const operators = shape.keys.flatMap((key, position) => {
      if (plainAttnum(key.expression) !== attnum || key.collation !== part.collation) return [];
      const own = catalog.get('operatorClass', key.operatorClass).inputType;
      return (
        shape.exclusionOperators?.[position] ??
        familyOperator(familyOf(catalog, key), own, own, BTREE_STRATEGY['=']) ??
        []
      );
    });
    if (operators.some((operator) => operator === equality)) continue;
    if (shape.exclusionOperators && operators.length > 0) {
      const operator = catalog.get('operator', operators[0]).name;
      const message = `cannot match partition key to index on column "${name}" using non-equal operator "${operator}"`;
      throw new PgError('feature_not_supported', message);
    }
    throw new PgError(
      'feature_not_supported',
      `${words} constraint on partitioned table must include all partitioning columns`,
      {
        detail: `${words} constraint on table "${table.name}" lacks column "${name}" which is part of the partition key.`,
      },
    );
  }
}

export function requireNoPrimaryKey(catalog: Catalog, table: Relation): void {
  if (!indexesOf(catalog, table.oid).some(({ primary }) => primary)) return;
  throw new PgError('invalid_table_definition', `multiple primary keys for table "${table.name}" are not allowed`);
}

/** Makes the index implement a new constraint of its own name. */
export function constrainIndex(change: SchemaChange, index: Index, shape: ConstraintShape, parent?: Oid): Index {
  const { catalog } = change;
  requireFreeConstraintName(catalog, catalog.get('relation', index.table), index.name);
  const attnums = index.keys.map(({ expression }) => plainAttnum(expression) ?? 0);
  const { oid } = catalog.put<IndexConstraint>({
    ...newConstraint(catalog, index.table, index.name, attnums),
    ...shape,
    ...(parent ? { ...INHERITED_ONCE, parent } : { noInherit: true }),
    index: index.oid,
  });
  return change.update(index, { constraint: oid, primary: shape.form === 'primaryKey', immediate: !shape.deferrable });
}

export function attachIndex(change: SchemaChange, child: Index, parent: Index): void {
  change.update(child, { parent: parent.oid });
  if (!parent.constraint || !child.constraint) return;
  change.update(change.catalog.get('constraint', child.constraint), { ...INHERITED_ONCE, parent: parent.constraint });
}

/** Gives the partition its parent's index: an equal one that it already has, or a copy. */
export function inheritIndex(change: SchemaChange, parent: Index, partition: Table, needsValid = false): Index {
  const { catalog } = change;
  change.lock(partition.oid, 'share');
  const definition = copyOfIndex(catalog, parent, partition);
  const own = indexesOf(catalog, partition.oid).find(
    (index) =>
      !index.parent &&
      (index.valid || !needsValid) &&
      (!parent.constraint || (!!index.constraint && (!needsValid || index.primary === parent.primary))) &&
      sameIndexShape(catalog, index, definition),
  );
  if (!own) return defineIndex(change, partition, definition, { parent });
  attachIndex(change, own, parent);
  return own;
}

function indexPartitions(change: SchemaChange, table: Table, index: Index, recurse: boolean): Index {
  const partitions = childrenOf(change.catalog, table.oid);
  if (partitions.length === 0) return index;
  if (!recurse) return change.update(index, { valid: false });
  if (index.unique && partitions.some(({ foreign }) => foreign)) {
    throw new PgError('wrong_object_type', `cannot create unique index on partitioned table "${table.name}"`, {
      detail: `Table "${table.name}" contains partitions that are foreign tables.`,
    });
  }
  const children = partitions
    .filter(({ foreign }) => !foreign)
    .map((partition) => inheritIndex(change, index, partition));
  return change.update(index, { valid: children.every(({ valid }) => valid) });
}

export function defineIndex(
  change: SchemaChange,
  table: Relation,
  definition: IndexDefinition,
  { recurse = true, parent }: { recurse?: boolean; parent?: Index } = {},
): Index {
  const { session, catalog } = change;
  const { name = defaultName(catalog, table, definition), columnNames, constraint, ...shape } = definition;
  const { namespace, owner, persistence } = table;
  const partitioned = table.form === 'table' && table.partitionKey ? table : undefined;
  if (constraint?.form === 'primaryKey') requireNoPrimaryKey(catalog, table);
  if (partitioned && (shape.unique || shape.exclusionOperators)) {
    checkCoversPartitionKey(catalog, partitioned, shape, constraint?.form ?? 'unique');
  }
  requireFreeRelationName(catalog, { namespace, name });
  const plain = catalog.put<Index>({
    ...shape,
    ...{ name, namespace, owner, persistence },
    kind: 'relation',
    form: 'index',
    oid: catalog.newOid(),
    table: table.oid,
    columns: indexColumns(session, table, shape, columnNames),
    rowType: 0,
    storage: session.storage.create(),
    primary: false,
    immediate: true,
    valid: true,
    parent: parent?.oid,
  });
  change.lock(plain.oid, 'accessExclusive');
  const index = constraint ? constrainIndex(change, plain, constraint, parent?.constraint) : plain;
  if (partitioned) return indexPartitions(change, partitioned, index, recurse);
  change.rows.indexes.add(index.oid);
  return index;
}

/** The primary key comes first, and constraints that say the same share one index. */
export function defineConstraintIndexes(
  change: SchemaChange,
  table: Table,
  nodes: readonly ConstraintNode[],
  recurse = true,
) {
  const isPrimary = (node: ConstraintNode) => Number(node.contype === 'CONSTR_PRIMARY');
  const timingOf = ({ constraint }: IndexDefinition) => `${constraint?.deferrable} ${constraint?.initiallyDeferred}`;
  const definitions: IndexDefinition[] = [];
  for (const node of nodes.toSorted((left, right) => isPrimary(right) - isPrimary(left))) {
    const definition = bindConstraintIndex(change.session, table, node);
    const position = definitions.findIndex(
      (prior) =>
        !isPrimary(node) &&
        timingOf(prior) === timingOf(definition) &&
        sameIndexShape(change.catalog, prior, definition),
    );
    if (position < 0) definitions.push(definition);
    else definitions[position] = { ...definitions[position], name: definitions[position].name ?? definition.name };
  }
  for (const definition of definitions) defineIndex(change, table, definition, { recurse });
}

/** As in PostgreSQL, an index whose concurrent build fails stays, invalid, until it is dropped or reindexed. */
function* buildOrAbandon(session: Session, index: Index): Task<void> {
  const attempt = session.transaction.beginSubtransaction();
  try {
    yield* buildIndex(session, index);
    attempt.release();
  } catch (error) {
    attempt.rollback();
    session.storage.drop(index.storage);
    session.catalog.put({ ...index, storage: session.storage.create(), valid: false });
    yield* session.restartTransaction('commit', false);
    throw error;
  }
}

export function createIndex(change: SchemaChange, statement: IndexStmt): void {
  const { session, catalog } = change;
  if (statement.concurrent) change.concurrently('CREATE INDEX CONCURRENTLY');
  const table = openRelation(change, statement.relation, 'share');
  requireKind(catalog, table, 'rpm', `cannot create index on relation "${table.name}"`);
  if (statement.concurrent && table.form === 'table' && table.partitionKey) {
    throw new PgError('feature_not_supported', `cannot create index on partitioned table "${table.name}" concurrently`);
  }
  if (isOthersTemporary(session, table)) {
    throw new PgError('feature_not_supported', 'cannot create indexes on temporary tables of other sessions');
  }
  requireIdle(session, table, 'CREATE INDEX');
  requirePrivilege(session, catalog.get('namespace', table.namespace), 'C');
  const definition = bindIndex(session, table, statement);
  if (skipsExisting(session, { namespace: table.namespace, name: statement.idxname ?? '' }, statement.if_not_exists))
    return;
  const index = defineIndex(change, table, definition, { recurse: !!statement.relation?.inh });
  if (!statement.concurrent || table.persistence === 'temporary') return;
  change.rows.indexes.delete(index.oid);
  change.afterwards(() => buildOrAbandon(session, index));
}
