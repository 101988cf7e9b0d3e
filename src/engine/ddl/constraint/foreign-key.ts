import { type Constraint as ConstraintNode, type Node, stringsOf } from '../../../sql/index.ts';
import { coerce } from '../../binder/coerce.ts';
import { placeholder } from '../../bound/build.ts';
import { PgError } from '../../errors.ts';
import { ACCESS_METHOD } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { hasColumnPrivilege, permissionDenied } from '../../schema/privileges.ts';
import type { Column, ForeignKey, Index, IndexKey, ReferentialAction, Table } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { findColumn, indexesOf } from '../../schema/table-info.ts';
import { BTREE_STRATEGY, baseType, familyOperator, isPolymorphic } from '../../schema/type-info.ts';
import type { Oid } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { chooseConstraintName } from '../default-names.ts';
import { MAXIMUM_INDEX_COLUMNS } from '../index/index-keys.ts';
import { isSystemColumn, requireUserRelation } from '../lookup.ts';
import { relationKindOf } from '../relation-kinds.ts';
import type { SchemaChange } from '../schema-change.ts';
import { plainAttnum } from '../stored-expression.ts';
import { newConstraint, requireFreeConstraintName } from './new-constraint.ts';
import { nameReferencedCopies, spreadForeignKey } from './partition-foreign-keys.ts';

const ACTIONS: Readonly<Record<string, ReferentialAction>> = {
  a: 'noAction',
  r: 'restrict',
  c: 'cascade',
  n: 'setNull',
  d: 'setDefault',
};

const invalidKey = (message: string) => new PgError('invalid_foreign_key', message);

const REFERABLE = {
  permanent: { allowed: ['permanent'], words: 'permanent' },
  unlogged: { allowed: ['permanent', 'unlogged'], words: 'permanent or unlogged' },
  temporary: { allowed: ['temporary'], words: 'temporary' },
};

function openReferenced(change: SchemaChange, table: Table, node: ConstraintNode, recurse: boolean): Table {
  const referenced = lookupRelation(change.session, node.pktable ?? {});
  change.lock(referenced.oid, 'shareRowExclusive');
  if (!recurse && table.partitionKey) {
    const message = `cannot use ONLY for foreign key on partitioned table "${table.name}" referencing relation "${referenced.name}"`;
    throw new PgError('wrong_object_type', message);
  }
  const isTable = 'rp'.includes(relationKindOf(change.catalog, referenced));
  if (isTable) requireUserRelation(referenced);
  if (!isTable || referenced.form !== 'table') {
    throw new PgError('wrong_object_type', `referenced relation "${referenced.name}" is not a table`);
  }
  const { allowed, words } = REFERABLE[table.persistence];
  if (allowed.includes(referenced.persistence)) return referenced;
  throw new PgError(
    'invalid_table_definition',
    `constraints on ${table.persistence} tables may reference only ${words} tables`,
  );
}

function keyColumns(table: Table, names: readonly Node[] | undefined): Column[] {
  return stringsOf(names).map((name, position) => {
    if (isSystemColumn(table, name))
      throw new PgError('feature_not_supported', 'system columns cannot be used in foreign keys');
    const column = findColumn(table, name);
    if (!column)
      throw new PgError('undefined_column', `column "${name}" referenced in foreign key constraint does not exist`);
    if (position >= MAXIMUM_INDEX_COLUMNS) {
      throw new PgError('too_many_columns', `cannot have more than ${MAXIMUM_INDEX_COLUMNS} keys in a foreign key`);
    }
    return column;
  });
}

const keyAttnums = (index: Index): number[] => index.keys.map(({ expression }) => plainAttnum(expression) ?? 0);

function primaryKeyIndex(catalog: Catalog, table: Table): Index {
  const index = indexesOf(catalog, table.oid).find(({ primary, valid }) => primary && valid);
  if (!index) throw new PgError('undefined_object', `there is no primary key for referenced table "${table.name}"`);
  if (index.immediate) return index;
  throw new PgError(
    'object_not_in_prerequisite_state',
    `cannot use a deferrable primary key for referenced table "${table.name}"`,
  );
}

function uniqueIndexOn(catalog: Catalog, table: Table, attnums: readonly number[], period: boolean): Index {
  if (new Set(attnums).size < attnums.length)
    throw invalidKey('foreign key referenced-columns list must not contain duplicates');
  const matching = indexesOf(catalog, table.oid).filter((index) => {
    const keys = keyAttnums(index);
    const suits = period ? index.exclusionOperators && keys.at(-1) === attnums.at(-1) : index.unique;
    return (
      suits &&
      index.valid &&
      !index.predicate &&
      keys.length === attnums.length &&
      attnums.every((a) => keys.includes(a))
    );
  });
  const index = matching.find(({ immediate }) => immediate);
  if (index) return index;
  if (matching.length === 0) {
    throw invalidKey(`there is no unique constraint matching given keys for referenced table "${table.name}"`);
  }
  const message = `cannot use a deferrable unique constraint for referenced table "${table.name}"`;
  throw new PgError('object_not_in_prerequisite_state', message);
}

function equalityOperator(
  session: Session,
  index: Index,
  key: IndexKey,
  own: Column,
  referenced: Column,
): Oid | undefined {
  const { catalog } = session;
  const { inputType, family: familyOid } = catalog.get('operatorClass', key.operatorClass);
  const family = catalog.get('operatorFamily', familyOid);
  const sameType =
    index.accessMethod === ACCESS_METHOD.btree
      ? familyOperator(family, inputType, inputType, BTREE_STRATEGY['='])
      : index.exclusionOperators?.[index.keys.indexOf(key)];
  const strategy = family.operators.find(({ operator }) => operator === sameType)?.strategy ?? 0;
  const ownType = baseType(catalog, own.type);
  const crossType = familyOperator(family, inputType, ownType, strategy);
  if (crossType && familyOperator(family, ownType, ownType, strategy)) return crossType;
  if (isPolymorphic(inputType)) return ownType === baseType(catalog, referenced.type) ? sameType : undefined;
  return coerce(session, placeholder(own), inputType, -1, 'implicit') && sameType;
}

/** For each pair of columns, the operator that compares them. */
export function equalityOperators(
  session: Session,
  key: Pick<ForeignKey, 'name' | 'subject' | 'attnums' | 'referencedTable' | 'referencedAttnums'>,
  index: Index,
): Oid[] {
  const { catalog } = session;
  const [table, referencedTable] = [key.subject, key.referencedTable].map((oid) => catalog.get('relation', oid));
  return key.attnums.map((attnum, position) => {
    const own = table.columns[attnum - 1];
    const referenced = referencedTable.columns[key.referencedAttnums[position] - 1];
    const indexKey = index.keys[keyAttnums(index).indexOf(referenced.attnum)];
    const operator = equalityOperator(session, index, indexKey, own, referenced);
    const message = `foreign key constraint "${key.name}" cannot be implemented`;
    const pair = `Key columns "${own.name}" of the referencing table and "${referenced.name}" of the referenced table`;
    if (!operator) {
      const types = `${formatType(session, own.type)} and ${formatType(session, referenced.type)}`;
      throw new PgError('datatype_mismatch', message, { detail: `${pair} are of incompatible types: ${types}.` });
    }
    const collations = [own, referenced].flatMap(({ collation }) => catalog.find('collation', collation) ?? []);
    if (own.collation !== referenced.collation && collations.some(({ deterministic }) => !deterministic)) {
      const names = collations.map(({ name }) => `"${name}"`).join(' and ');
      throw new PgError('collation_mismatch', message, { detail: `${pair} have incompatible collations: ${names}.` });
    }
    return operator;
  });
}

function checkActions(
  columns: readonly Column[],
  onUpdate: ReferentialAction,
  onDelete: ReferentialAction,
  period: boolean,
) {
  const writes = (action: ReferentialAction) => action === 'setNull' || action === 'setDefault';
  for (const { generated } of columns.filter((column) => column.generated)) {
    const event = writes(onUpdate) || onUpdate === 'cascade' ? 'UPDATE' : writes(onDelete) && 'DELETE';
    if (event) {
      throw new PgError(
        'syntax_error',
        `invalid ON ${event} action for foreign key constraint containing generated column`,
      );
    }
    if (generated === 'virtual') {
      throw new PgError(
        'feature_not_supported',
        'foreign key constraints on virtual generated columns are not supported',
      );
    }
  }
  if (!period || (onUpdate === 'noAction' && onDelete === 'noAction')) return;
  const event = onUpdate === 'noAction' ? 'DELETE' : 'UPDATE';
  throw new PgError('feature_not_supported', `unsupported ON ${event} action for foreign key constraint using PERIOD`);
}

function deleteSetAttnums(table: Table, node: ConstraintNode, columns: readonly Column[]): number[] | undefined {
  const listed = keyColumns(table, node.fk_del_set_cols);
  const stray = listed.find((column) => !columns.includes(column));
  if (stray) {
    const message = `column "${stray.name}" referenced in ON DELETE SET action must be part of foreign key`;
    throw new PgError('invalid_column_reference', message);
  }
  return listed.length > 0 ? [...new Set(listed.map(({ attnum }) => attnum))] : undefined;
}

function referencedKey(catalog: Catalog, referenced: Table, node: ConstraintNode): { index: Index; attnums: number[] } {
  const period = !!node.fk_with_period;
  const onlyOn = (has: string, lacks: string) =>
    invalidKey(`foreign key uses PERIOD on the ${has} table but not the ${lacks} table`);
  if (node.pk_with_period && !period) throw onlyOn('referenced', 'referencing');
  if (!node.pk_attrs) {
    const index = primaryKeyIndex(catalog, referenced);
    if (index.exclusionOperators && !period) throw onlyOn('referenced', 'referencing');
    if (!index.exclusionOperators && period) throw onlyOn('referencing', 'referenced');
    return { index, attnums: keyAttnums(index) };
  }
  const attnums = keyColumns(referenced, node.pk_attrs).map(({ attnum }) => attnum);
  if (period && !node.pk_with_period) throw onlyOn('referencing', 'referenced');
  const index = uniqueIndexOn(catalog, referenced, attnums, period);
  if (index.exclusionOperators && !period) {
    throw invalidKey('foreign key must use PERIOD when referencing a primary key using WITHOUT OVERLAPS');
  }
  return { index, attnums };
}

/** `isNew` says that the table has no rows to validate. */
export function addForeignKey(
  change: SchemaChange,
  table: Table,
  node: ConstraintNode,
  { recurse = true, isNew = false },
) {
  const { session, catalog } = change;
  if (node.conname) requireFreeConstraintName(catalog, table, node.conname);
  const name = node.conname ?? chooseConstraintName(catalog, table, stringsOf(node.fk_attrs), 'fkey');
  const referenced = openReferenced(change, table, node, recurse);
  const columns = keyColumns(table, node.fk_attrs);
  const setAttnums = deleteSetAttnums(table, node, columns);
  const { index, attnums: referencedAttnums } = referencedKey(catalog, referenced, node);
  if (!referencedAttnums.every((attnum) => hasColumnPrivilege(catalog, session.currentUser, referenced, attnum, 'x'))) {
    throw permissionDenied(referenced);
  }
  const [onUpdate, onDelete] = [node.fk_upd_action, node.fk_del_action].map((letter) => ACTIONS[letter ?? 'a']);
  checkActions(columns, onUpdate, onDelete, !!node.fk_with_period);
  if (columns.length !== referencedAttnums.length) {
    throw invalidKey('number of referencing and referenced columns for foreign key disagree');
  }
  const attnums = columns.map(({ attnum }) => attnum);
  const sides = {
    ...newConstraint(catalog, table.oid, name, attnums),
    referencedTable: referenced.oid,
    referencedAttnums,
  };
  const key = catalog.put<ForeignKey>({
    ...sides,
    ...{ onUpdate, onDelete },
    form: 'foreignKey',
    index: index.oid,
    equalityOperators: equalityOperators(session, sides, index),
    match: node.fk_matchtype === 'f' ? 'full' : 'simple',
    deleteSetAttnums: setAttnums,
    period: node.fk_with_period,
    deferrable: !!node.deferrable,
    initiallyDeferred: !!node.initdeferred,
    enforced: !!node.is_enforced,
    validated: !!node.is_enforced && (isNew || !!node.initially_valid),
    noInherit: !table.partitionKey,
  });
  if (key.validated && !isNew) change.rows.constraints.add(key.oid);
  nameReferencedCopies(change, key);
  spreadForeignKey(change, change.current(key));
}
