import { type Constraint as ConstraintNode, nodeAs, stringsOf } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import { ACCESS_METHOD } from '../../facts/oids.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Index, Table } from '../../schema/relation.ts';
import { defaultOperatorClass } from '../../schema/type-info.ts';
import { addCheck, bindCheck } from '../constraint/check.ts';
import { addForeignKey } from '../constraint/foreign-key.ts';
import { addNotNull, requireNotNullForKey } from '../constraint/not-null.ts';
import { constrainIndex, defineConstraintIndexes, requireNoPrimaryKey } from '../index/create-index.ts';
import { checkKeyNames, constraintShapeOf } from '../index/index-definition.ts';
import { lookupIndexOf } from '../lookup.ts';
import { requireFreeRelationName } from '../new-relation.ts';
import { unwrap } from '../parse-nodes.ts';
import type { SchemaChange } from '../schema-change.ts';
import { plainAttnum } from '../stored-expression.ts';
import { ConstraintClauses, traitsOf } from '../table/column-definition.ts';
import { type Action, type Forms, wrongKind, wrongState } from './alteration.ts';

function checkUsableIndex(catalog: Catalog, table: Table, index: Index): void {
  const { name } = index;
  const refuse = (message: string) =>
    wrongKind(message, 'Cannot create a primary key or unique constraint using such an index.');
  if (index.constraint) throw wrongState(`index "${name}" is already associated with a constraint`);
  if (index.table !== table.oid) throw wrongState(`index "${name}" does not belong to table "${table.name}"`);
  if (!index.valid) throw wrongState(`index "${name}" is not valid`);
  if (!index.unique) throw refuse(`"${name}" is not a unique index`);
  if (!index.keys.every(({ expression }) => plainAttnum(expression)))
    throw refuse(`index "${name}" contains expressions`);
  if (index.predicate) throw refuse(`"${name}" is a partial index`);
  for (const [position, { expression, collation, operatorClass, descending, nullsFirst }] of index.keys.entries()) {
    const usualClass = defaultOperatorClass(catalog, expression.type, ACCESS_METHOD.btree)?.oid;
    if (operatorClass !== usualClass || collation !== expression.collation || descending || nullsFirst) {
      throw refuse(`index "${name}" column number ${position + 1} does not have default sorting behavior`);
    }
  }
}

function addUsingIndex(change: SchemaChange, table: Table, node: ConstraintNode, recurse: boolean): void {
  const { session, catalog } = change;
  const index = lookupIndexOf(catalog, table, node.indexname);
  checkUsableIndex(catalog, table, index);
  if (table.partitionKey) {
    throw new PgError(
      'feature_not_supported',
      'ALTER TABLE / ADD CONSTRAINT USING INDEX is not supported on partitioned tables',
    );
  }
  const { conname: name = index.name } = node;
  if (name !== index.name) {
    session.notice(`ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "${index.name}" to "${name}"`);
    requireFreeRelationName(catalog, { namespace: index.namespace, name });
  }
  if (node.contype === 'CONSTR_PRIMARY') {
    requireNoPrimaryKey(catalog, table);
    if (index.nullsNotDistinct)
      throw new PgError('invalid_table_definition', 'primary keys cannot use NULLS NOT DISTINCT indexes');
    for (const { expression } of index.keys) {
      requireNotNullForKey(
        change,
        change.current(table),
        table.columns[(plainAttnum(expression) ?? 0) - 1].name,
        recurse,
      );
    }
  }
  constrainIndex(change, change.update(index, { name }), constraintShapeOf(node));
}

export function scheduleConstraints(
  { change, alteration, relation, recurse }: Action<Table>,
  clauses: ConstraintClauses,
): void {
  const table = () => change.current(relation);
  const withOwnIndex = clauses.indexes.filter(({ indexname }) => !indexname);
  alteration.schedule('columnAttributes', () => {
    for (const request of clauses.notNulls) addNotNull(change, table(), request, recurse);
    for (const node of withOwnIndex.filter(({ contype }) => contype === 'CONSTR_PRIMARY')) {
      checkKeyNames(node);
      for (const name of stringsOf(node.keys)) requireNotNullForKey(change, table(), name, recurse);
    }
  });
  alteration.schedule('addIndex', () => {
    for (const node of clauses.indexes) if (node.indexname) addUsingIndex(change, table(), node, recurse);
    defineConstraintIndexes(change, table(), withOwnIndex, recurse);
  });
  alteration.schedule('addOtherConstraint', () => {
    for (const node of clauses.checks) addCheck(change, table(), bindCheck(change, table(), node), recurse);
    for (const node of clauses.foreignKeys) addForeignKey(change, table(), node, { recurse });
  });
}

export const addConstraintForms: Forms = {
  AT_AddConstraint: {
    words: 'ADD CONSTRAINT',
    kinds: 'rpf',
    pass: 'addConstraint',
    lock: ({ def }) =>
      nodeAs(def, 'Constraint')?.contype === 'CONSTR_FOREIGN' ? 'shareRowExclusive' : 'accessExclusive',
    apply(action: Action<Table>) {
      const clauses = new ConstraintClauses(traitsOf(action.relation));
      clauses.add(unwrap(action.command.def, 'Constraint'));
      scheduleConstraints(action, clauses);
    },
  },
};
