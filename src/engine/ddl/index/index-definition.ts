/** An index before it has a name or a table of its own: bound from CREATE INDEX or a constraint, or copied. */

import {
  type Constraint as ConstraintNode,
  type IndexElem,
  type IndexStmt,
  itemsOf,
  type Node,
  nodesOf,
  stringsOf,
} from '../../../sql/index.ts';
import { suggestedName } from '../../binder/column-name.ts';
import { sameExpression } from '../../bound/equal.ts';
import type { Expression } from '../../bound/expression.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { AccessMethod } from '../../schema/object.ts';
import type { Index, IndexConstraint, Relation } from '../../schema/relation.ts';
import { findColumn } from '../../schema/table-info.ts';
import { baseType } from '../../schema/type-info.ts';
import { distinctNames } from '../default-names.ts';
import { isImmutable } from '../immutability.ts';
import { lookupAccessMethod } from '../lookup.ts';
import { choosePartitionedTablespace, chooseTablespace } from '../new-relation.ts';
import { nameParts } from '../parse-nodes.ts';
import { editParameters } from '../storage-parameters.ts';
import { asCondition, attnumsIn, bindStored, mapAttnum, mapExpression, plainAttnum } from '../stored-expression.ts';
import { checkIndexParameters, requireFeature } from './access-methods.ts';
import {
  bindIndexKey,
  exclusionOperator,
  familyOf,
  indexedColumn,
  MAXIMUM_INDEX_COLUMNS,
  temporalOperator,
} from './index-keys.ts';

export type IndexShape = Pick<
  Index,
  'accessMethod' | 'keys' | 'included' | 'predicate' | 'unique' | 'nullsNotDistinct' | 'exclusionOperators'
>;

export type ConstraintShape = Pick<
  IndexConstraint,
  'form' | 'deferrable' | 'initiallyDeferred' | 'withoutOverlaps' | 'comment'
>;

export interface IndexDefinition extends IndexShape, Pick<Index, 'options' | 'tablespace' | 'comment'> {
  readonly name?: string;
  readonly columnNames: readonly string[];
  readonly constraint?: ConstraintShape;
}

const notSupported = (message: string) => new PgError('feature_not_supported', message);

function resolveMethod(session: Session, statement: IndexStmt): AccessMethod {
  const { catalog } = session;
  const isObsolete = statement.accessMethod === 'rtree' && catalog.named('accessMethod', 'rtree').length === 0;
  if (isObsolete) session.notice('substituting access method "gist" for obsolete method "rtree"');
  const method = lookupAccessMethod(session, isObsolete ? 'gist' : (statement.accessMethod ?? 'btree'), 'index');
  if (statement.unique && !statement.iswithoutoverlaps) requireFeature(catalog, method, 'unique indexes');
  if (statement.indexIncludingParams) requireFeature(catalog, method, 'included columns');
  if ((statement.indexParams?.length ?? 0) > 1) requireFeature(catalog, method, 'multicolumn indexes');
  if (statement.excludeOpNames) requireFeature(catalog, method, 'exclusion constraints');
  return method;
}

function includedAttnum(table: Relation, element: IndexElem, inConstraint: boolean): number {
  if (!element.name) throw notSupported('expressions are not supported in included columns');
  const attnum = plainAttnum(indexedColumn(table, element.name, inConstraint)) ?? 0;
  const extras = [
    [element.collation, 'a collation'],
    [element.opclass, 'an operator class'],
    [element.ordering && element.ordering !== 'SORTBY_DEFAULT', 'ASC/DESC options'],
    [element.nulls_ordering && element.nulls_ordering !== 'SORTBY_NULLS_DEFAULT', 'NULLS FIRST/LAST options'],
  ] as const;
  const [, extra] = extras.find(([given]) => given) ?? [];
  if (extra) throw new PgError('invalid_object_definition', `including column does not support ${extra}`);
  return attnum;
}

export function bindPredicate(session: Session, node: Node, table: Relation): Expression {
  const predicate = asCondition(session, bindStored(session, node, 'indexPredicate', table), 'WHERE');
  if (isImmutable(session, predicate)) return predicate;
  throw new PgError('invalid_object_definition', 'functions in index predicate must be marked IMMUTABLE');
}

function attnumsOfIndex({ keys, included, predicate }: IndexShape): number[] {
  return [
    ...keys.flatMap(({ expression }) => attnumsIn(expression)),
    ...included,
    ...(predicate ? attnumsIn(predicate) : []),
  ];
}

function checkColumns(table: Relation, shape: IndexShape, statement: IndexStmt): void {
  for (const attnum of attnumsOfIndex(shape)) {
    if (attnum < 0) throw notSupported('index creation on system columns is not supported');
    if (table.columns[attnum - 1]?.generated !== 'virtual') continue;
    const what = statement.primary ? 'primary keys' : statement.isconstraint ? 'unique constraints' : 'indexes';
    throw notSupported(`${what} on virtual generated columns are not supported`);
  }
}

export function bindIndex(session: Session, table: Relation, statement: IndexStmt): IndexDefinition {
  const inConstraint = !!statement.isconstraint;
  const elements = nodesOf(statement.indexParams, 'IndexElem');
  const includedElements = nodesOf(statement.indexIncludingParams, 'IndexElem');
  const all = [...elements, ...includedElements];
  if (all.length > MAXIMUM_INDEX_COLUMNS) {
    throw new PgError('too_many_columns', `cannot use more than ${MAXIMUM_INDEX_COLUMNS} columns in an index`);
  }
  const choose = table.form === 'table' && table.partitionKey ? choosePartitionedTablespace : chooseTablespace;
  const tablespace = choose(session, statement.tableSpace);
  const method = resolveMethod(session, statement);
  const predicate = statement.whereClause && bindPredicate(session, statement.whereClause, table);
  const options = editParameters(undefined, statement.options);
  checkIndexParameters(session.catalog, method, options);
  const keys = elements.map((element) => bindIndexKey(session, table, element, method, inConstraint));
  const exclusionOperators = statement.iswithoutoverlaps
    ? keys.map((key) => temporalOperator(session, key, key === keys.at(-1) ? '&&' : '='))
    : statement.excludeOpNames?.map((names, position) => exclusionOperator(session, keys[position], nameParts(names)));
  const definition = {
    ...{ keys, predicate, exclusionOperators, options, tablespace },
    name: statement.idxname,
    accessMethod: method.oid,
    included: includedElements.map((element) => includedAttnum(table, element, inConstraint)),
    unique: !!statement.unique,
    nullsNotDistinct: !!statement.nulls_not_distinct,
    columnNames: distinctNames(all.map(({ name, expr }) => name ?? suggestedName(expr) ?? 'expr')),
  };
  checkColumns(table, definition, statement);
  return definition;
}

const elementsOf = (names: readonly Node[] | undefined): Node[] | undefined =>
  names && stringsOf(names).map((name) => ({ IndexElem: { name } }));

export function checkKeyNames(node: ConstraintNode): void {
  const names = stringsOf(node.keys);
  const repeated = names.find((name, position) => names.indexOf(name) !== position);
  if (!repeated) return;
  const kind = node.contype === 'CONSTR_PRIMARY' ? 'primary key' : 'unique';
  throw new PgError('duplicate_column', `column "${repeated}" appears twice in ${kind} constraint`, {
    location: node.location,
  });
}

function checkOverlapKey(catalog: Catalog, table: Relation, names: readonly string[]): void {
  const last = findColumn(table, names.at(-1) ?? '');
  if (last && !catalog.get('type', baseType(catalog, last.type)).form.endsWith('range')) {
    throw new PgError(
      'datatype_mismatch',
      `column "${last.name}" in WITHOUT OVERLAPS is not a range or multirange type`,
    );
  }
  if (last && names.length < 2)
    throw new PgError('syntax_error', 'constraint using WITHOUT OVERLAPS needs at least two columns');
}

export function constraintShapeOf(node: ConstraintNode): ConstraintShape {
  const form = node.contype === 'CONSTR_PRIMARY' ? 'primaryKey' : node.exclusions ? 'exclusion' : 'unique';
  return {
    form,
    deferrable: !!node.deferrable,
    initiallyDeferred: !!node.initdeferred,
    withoutOverlaps: node.without_overlaps,
  };
}

/** The index of a PRIMARY KEY, UNIQUE or EXCLUDE clause. */
export function bindConstraintIndex(session: Session, table: Relation, node: ConstraintNode): IndexDefinition {
  checkKeyNames(node);
  if (node.without_overlaps) checkOverlapKey(session.catalog, table, stringsOf(node.keys));
  const exclusions = node.exclusions?.map(itemsOf);
  const definition = bindIndex(session, table, {
    idxname: node.conname,
    accessMethod: node.without_overlaps ? 'gist' : node.access_method,
    tableSpace: node.indexspace,
    indexParams: exclusions?.map(([element]) => element) ?? elementsOf(node.keys),
    indexIncludingParams: elementsOf(node.including),
    excludeOpNames: exclusions?.map(([, operator]) => operator),
    options: node.options,
    whereClause: node.where_clause,
    unique: !exclusions,
    nulls_not_distinct: node.nulls_not_distinct,
    primary: node.contype === 'CONSTR_PRIMARY',
    isconstraint: true,
    iswithoutoverlaps: node.without_overlaps,
  });
  return { ...definition, constraint: constraintShapeOf(node) };
}

function constraintOfIndex(catalog: Catalog, index: Index): IndexConstraint | undefined {
  return index.constraint ? (catalog.get('constraint', index.constraint) as IndexConstraint) : undefined;
}

/** The same index for a table whose columns have the same names. */
export function copyOfIndex(catalog: Catalog, index: Index, to: Relation, withComments = false): IndexDefinition {
  const from = catalog.get('relation', index.table);
  const { accessMethod, unique, nullsNotDistinct, exclusionOperators, options, tablespace } = index;
  const constraint = constraintOfIndex(catalog, index);
  return {
    ...{ accessMethod, unique, nullsNotDistinct, exclusionOperators, options, tablespace },
    keys: index.keys.map((key) => ({ ...key, expression: mapExpression(key.expression, from, to) })),
    included: index.included.map((attnum) => mapAttnum(attnum, from, to)),
    predicate: index.predicate && mapExpression(index.predicate, from, to),
    columnNames: index.columns.map(({ name }) => name),
    comment: withComments ? index.comment : undefined,
    constraint: constraint && {
      form: constraint.form,
      deferrable: constraint.deferrable,
      initiallyDeferred: constraint.initiallyDeferred,
      withoutOverlaps: constraint.withoutOverlaps,
      comment: withComments ? constraint.comment : undefined,
    },
  };
}

/** Whether two indexes of one table hold the same entries and forbid the same rows. */
export function sameIndexShape(catalog: Catalog, left: IndexShape, right: IndexShape): boolean {
  const outline = (shape: IndexShape) =>
    [
      [shape.accessMethod, shape.unique, shape.nullsNotDistinct, !!shape.predicate],
      shape.included,
      shape.exclusionOperators,
      shape.keys.map((key) => `${key.collation} ${familyOf(catalog, key).oid}`),
    ].join('/');
  return (
    outline(left) === outline(right) &&
    left.keys.every((key, position) => sameExpression(key.expression, right.keys[position].expression)) &&
    (!left.predicate || !right.predicate || sameExpression(left.predicate, right.predicate))
  );
}
