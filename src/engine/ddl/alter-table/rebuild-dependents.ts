/** When a column changes its type, the indexes, constraints and statistics over it are defined again from their text. */

import { stringNodes } from '../../../sql/index.ts';
import type { Expression } from '../../bound/expression.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { type Address, dependentsOf } from '../../schema/dependencies.ts';
import type { ObjectKind } from '../../schema/object.ts';
import type { CheckConstraint, Column, ForeignKey, Index, IndexKey, Relation } from '../../schema/relation.ts';
import { namespaceName } from '../../schema/search-path.ts';
import { defaultOperatorClass } from '../../schema/type-info.ts';
import type { Oid } from '../../types/datum.ts';
import { equalityOperators } from '../constraint/foreign-key.ts';
import { describeAddress } from '../describe.ts';
import { indexColumns } from '../index/create-index.ts';
import { bindPredicate } from '../index/index-definition.ts';
import { bindIndexKey, exclusionOperator } from '../index/index-keys.ts';
import { relationKindOf } from '../relation-kinds.ts';
import type { SchemaChange } from '../schema-change.ts';
import { asCondition, bindStored, plainAttnum, unbind } from '../stored-expression.ts';
import { bindDomainCheck } from '../type/domain.ts';
import type { Alteration } from './alteration.ts';

const OBSTACLES: Partial<Record<ObjectKind, string>> = {
  routine: 'by a function or procedure',
  rule: 'by a view or rule',
  trigger: 'in a trigger definition',
  policy: 'in a policy definition',
  publicationMember: 'by a publication WHERE clause',
};

/** Fails if the column is used by something that cannot follow it. */
export function dependentsToRebuild({ session, catalog }: SchemaChange, relation: Relation, column: Column): Address[] {
  return dependentsOf(catalog, { kind: 'relation', oid: relation.oid, attnum: column.attnum }).flatMap(({ from }) => {
    if (from.part === 'default' && from.oid === relation.oid && from.attnum === column.attnum) return [];
    const obstacle = from.part === 'default' ? 'by a generated column' : OBSTACLES[from.part ? 'rule' : from.kind];
    if (obstacle) {
      throw new PgError('feature_not_supported', `cannot alter type of a column used ${obstacle}`, {
        detail: `${describeAddress(session, from)} depends on column "${column.name}"`,
      });
    }
    const object = catalog.get(from.kind, from.oid);
    const implementedBy =
      object.kind === 'constraint' && object.form !== 'foreignKey' && 'index' in object && object.index;
    return implementedBy ? { kind: 'relation', oid: implementedBy } : from;
  });
}

const qualified = (session: Session, { namespace, name }: { namespace: Oid; name: string }) => [
  namespaceName(session, namespace),
  name,
];

/** A collation or an operator class that was implied by the old type is implied by the new one. */
function rebindKey(session: Session, table: Relation, index: Index, key: IndexKey): IndexKey {
  const { catalog } = session;
  const { expression, collation, operatorClass } = key;
  const attnum = plainAttnum(expression);
  const isUsualClass = defaultOperatorClass(catalog, expression.type, index.accessMethod)?.oid === operatorClass;
  const element = {
    ...(attnum ? { name: table.columns[attnum - 1].name } : { expr: unbind(session, expression, table) }),
    collation:
      collation === expression.collation
        ? undefined
        : stringNodes(qualified(session, catalog.get('collation', collation))),
    opclass: isUsualClass ? undefined : stringNodes(qualified(session, catalog.get('operatorClass', operatorClass))),
  };
  const rebound = bindIndexKey(session, table, element, catalog.get('accessMethod', index.accessMethod), false);
  return { ...key, expression: rebound.expression, collation: rebound.collation, operatorClass: rebound.operatorClass };
}

/** As in PostgreSQL the index is a new object, which clients can tell by its OID. */
function renumber(change: SchemaChange, index: Index): Index {
  const { catalog } = change;
  const oid = catalog.newOid();
  const own = catalog.find('constraint', index.constraint ?? 0);
  const keys = catalog.linked('constraint', 'references', index.table);
  for (const user of own ? [own, ...keys] : keys)
    if ('index' in user && user.index === index.oid) catalog.put({ ...user, index: oid });
  for (const child of catalog.linked('relation', 'parent', index.oid))
    if (child.form === 'index') catalog.put({ ...child, parent: oid });
  catalog.remove(index);
  // A partition's index is made anew from its parent's, and so loses its comments.
  if (own && index.parent) change.update(own, { comment: undefined });
  return catalog.put({ ...index, oid, comment: index.parent ? undefined : index.comment });
}

function rebuildIndex(change: SchemaChange, old: Index): void {
  const { session, catalog } = change;
  const table = catalog.get('relation', old.table);
  change.lock(old.oid, 'accessExclusive');
  const keys = old.keys.map((key) => rebindKey(session, table, old, key));
  const predicate = old.predicate && bindPredicate(session, unbind(session, old.predicate, table), table);
  const exclusionOperators = old.exclusionOperators?.map((operator, position) =>
    exclusionOperator(session, keys[position], [catalog.get('operator', operator).name]),
  );
  const shape = { ...old, keys, predicate, exclusionOperators };
  const names = old.columns.map(({ name }) => name);
  const index = renumber(change, { ...shape, columns: indexColumns(session, table, shape, names) });
  const ordersAlike = ({ expression, collation, operatorClass }: IndexKey, position: number) =>
    plainAttnum(expression) &&
    collation === old.keys[position].collation &&
    operatorClass === old.keys[position].operatorClass;
  if (relationKindOf(catalog, index) === 'I' || (!predicate && keys.every(ordersAlike))) return;
  session.storage.drop(index.storage);
  change.update(index, { storage: session.storage.create() });
  change.rows.indexes.add(index.oid);
}

function rebuildCheck(change: SchemaChange, check: CheckConstraint): void {
  const { session, catalog } = change;
  const table = check.onDomain ? undefined : catalog.get('relation', check.subject);
  const node = unbind(session, check.expression, table);
  const expression = table
    ? asCondition(session, bindStored(session, node, 'check', table), 'CHECK')
    : bindDomainCheck(session, catalog.get('type', check.subject), node);
  change.update(check, { expression });
  if (check.local && check.inheritCount > 0)
    session.notice(`merging constraint "${check.name}" with inherited definition`);
  if (table && check.validated) change.rows.constraints.add(check.oid);
}

function rebuildForeignKey(change: SchemaChange, key: ForeignKey): void {
  const index = change.catalog.get('relation', key.index) as Index;
  for (const table of [key.subject, key.referencedTable]) change.lock(table, 'accessExclusive');
  change.update(key, { equalityOperators: equalityOperators(change.session, key, index) });
  if (key.validated) change.rows.constraints.add(key.oid);
}

export function rebuildDependent(change: SchemaChange, alteration: Alteration, { kind, oid }: Address): void {
  const { session, catalog } = change;
  const object = catalog.get(kind, oid);
  if (object.kind === 'relation' && object.form === 'index') rebuildIndex(change, object);
  if (object.kind === 'constraint' && object.form === 'check') rebuildCheck(change, object);
  if (object.kind === 'constraint' && object.form === 'foreignKey') {
    // After all the indexes, one of which it compares by.
    alteration.schedule('rebuild', () => rebuildForeignKey(change, change.current(object)));
  }
  if (object.kind === 'statistics') {
    const table = catalog.get('relation', object.table);
    const rebind = (expression: Expression) =>
      bindStored(session, unbind(session, expression, table), 'statistics', table);
    change.update(object, { expressions: object.expressions.map(rebind), target: undefined });
  }
}
