/** The forms that drop, validate or change a constraint, and SET and DROP NOT NULL, which are two of them. */
import type { ATAlterConstraint } from '../../../sql/index.ts';
import { PgError, required } from '../../errors.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Constraint, ForeignKey, Index, Table } from '../../schema/relation.ts';
import { descendantsOf, indexesOf } from '../../schema/table-info.ts';
import { findConstraint, lookupConstraint } from '../constraint/new-constraint.ts';
import { findNotNull, setNotNull } from '../constraint/not-null.ts';
import { validateForeignKey } from '../constraint/partition-foreign-keys.ts';
import { dropAddresses } from '../drop.ts';
import { lookupColumn } from '../lookup.ts';
import { unwrap } from '../parse-nodes.ts';
import type { SchemaChange } from '../schema-change.ts';
import { plainAttnum } from '../stored-expression.ts';
import { alterableChildren, alterableDescendants, requireIdle } from '../table/alterable.ts';
import {
  type Action,
  cascades,
  type Forms,
  invalidDefinition,
  WITHOUT_ONLY,
  wrongKind,
  wrongState,
} from './alteration.ts';

export const isInheritable = ({ form, noInherit }: Constraint): boolean =>
  (form === 'check' || form === 'notNull') && !noInherit;

/** A check corresponds by its name, and a not-null constraint by its column. */
export function counterpartIn(catalog: Catalog, other: Table, constraint: Constraint): Constraint | undefined {
  if (constraint.form !== 'notNull') return findConstraint(catalog, other.oid, constraint.name);
  return findNotNull(
    catalog,
    other,
    catalog.get('relation', constraint.subject).columns[constraint.attnums[0] - 1].name,
  );
}

function releaseColumn(change: SchemaChange, table: Table, attnum: number): void {
  const { name, identity } = table.columns[attnum - 1];
  const indexes = indexesOf(change.catalog, table.oid).filter(({ keys }: Index) =>
    keys.some((key) => plainAttnum(key.expression) === attnum),
  );
  if (indexes.some(({ primary }) => primary)) throw invalidDefinition(`column "${name}" is in a primary key`);
  if (indexes.some(({ replicaIdentity }) => replicaIdentity))
    throw invalidDefinition(`column "${name}" is in index used as replica identity`);
  if (identity) throw wrongState(`column "${name}" of relation "${table.name}" is an identity column`);
  change.updateColumn(table, attnum, { notNull: false });
}

function removeConstraint(
  change: SchemaChange,
  table: Table,
  constraint: Constraint,
  recurse: boolean,
  cascade: boolean,
): void {
  if (constraint.form === 'notNull') releaseColumn(change, table, constraint.attnums[0]);
  if (constraint.form === 'foreignKey') {
    change.lock(constraint.referencedTable, 'accessExclusive');
    const referenced = change.table(constraint.referencedTable);
    const partitions = [referenced, table].flatMap((side) =>
      side.partitionKey ? descendantsOf(change.catalog, side) : [],
    );
    for (const member of [referenced, ...partitions]) requireIdle(change.session, member, 'ALTER TABLE');
  }
  dropAddresses(change, [constraint], { cascade });
  for (const child of isInheritable(constraint) ? alterableChildren(change, table) : []) {
    const own = counterpartIn(change.catalog, child, constraint);
    if (!own) continue;
    if (recurse && own.inheritCount === 1 && !own.local) removeConstraint(change, child, own, true, cascade);
    else change.update(own, { inheritCount: own.inheritCount - 1, local: own.local || own.inheritCount === 1 });
  }
}

function dropConstraint({ change, relation, command, recurse }: Action<Table>, constraint: Constraint): void {
  if (constraint.inheritCount > 0) {
    throw invalidDefinition(`cannot drop inherited constraint "${constraint.name}" of relation "${relation.name}"`);
  }
  removeConstraint(change, relation, constraint, recurse, cascades(command));
}

function validate({ change, relation, recurse }: Action<Table>, constraint: Constraint): void {
  if (constraint.form !== 'foreignKey' && constraint.form !== 'check' && constraint.form !== 'notNull') {
    const message = `cannot validate constraint "${constraint.name}" of relation "${relation.name}"`;
    throw wrongKind(message, 'This operation is not supported for this type of constraint.');
  }
  if (!constraint.enforced) throw wrongState('cannot validate NOT ENFORCED constraint');
  if (constraint.validated) return;
  if (constraint.form === 'foreignKey') {
    change.lock(constraint.referencedTable, 'rowShare');
    validateForeignKey(change, constraint);
    return;
  }
  const below = constraint.noInherit ? [] : alterableDescendants(change, relation, 'shareUpdateExclusive');
  if (below.length > 0 && !recurse) throw invalidDefinition('constraint must be validated on child tables too');
  for (const table of [relation, ...below]) {
    const own = counterpartIn(change.catalog, table, constraint);
    if (own && !own.validated) change.rows.constraints.add(change.update(own, { validated: true }).oid);
  }
}

function alterForeignKey(change: SchemaChange, key: ForeignKey, wanted: ATAlterConstraint): void {
  change.lock(key.subject, 'accessExclusive');
  if (wanted.alterDeferrability)
    change.update(key, { deferrable: !!wanted.deferrable, initiallyDeferred: !!wanted.initdeferred });
  const enforced = !!wanted.is_enforced;
  if (wanted.alterEnforceability && enforced !== key.enforced) {
    change.update(key, { enforced, validated: enforced });
    if (enforced) change.rows.constraints.add(key.oid);
  }
  for (const copy of change.catalog.linked('constraint', 'parent', key.oid)) {
    if (copy.form === 'foreignKey') alterForeignKey(change, copy, wanted);
  }
}

function alterInheritability(change: SchemaChange, table: Table, constraint: Constraint, noInherit: boolean): void {
  if (noInherit && table.partitionKey) {
    const message = `not-null constraint "${constraint.name}" on partitioned table "${table.name}" cannot be NO INHERIT`;
    throw new PgError('feature_not_supported', message);
  }
  if (noInherit && constraint.inheritCount > 0) {
    throw wrongState(`cannot alter inherited constraint "${constraint.name}" on relation "${table.name}"`);
  }
  if (noInherit === constraint.noInherit) return;
  change.update(constraint, { noInherit });
  const { name } = table.columns[constraint.attnums[0] - 1];
  for (const child of alterableChildren(change, table)) {
    const own = findNotNull(change.catalog, child, name);
    if (!noInherit) setNotNull(change, child, name, true, constraint.name);
    else if (own) change.update(own, { inheritCount: own.inheritCount - 1, local: true });
  }
}

function alterConstraint({ change, relation, command, recurse }: Action<Table>): void {
  const wanted = unwrap(command.def, 'ATAlterConstraint');
  if (relation.partitionKey && !recurse)
    throw invalidDefinition('constraint must be altered in child tables too', WITHOUT_ONLY);
  const constraint = lookupConstraint(change.catalog, relation, wanted.conname);
  const subject = `constraint "${constraint.name}" of relation "${relation.name}"`;
  if (constraint.form !== 'foreignKey') {
    if (wanted.alterDeferrability) throw wrongKind(`${subject} is not a foreign key constraint`);
    if (wanted.alterEnforceability) throw wrongKind(`cannot alter enforceability of ${subject}`);
  }
  if (wanted.alterInheritability && constraint.form !== 'notNull')
    throw wrongKind(`${subject} is not a not-null constraint`);
  if (constraint.parent)
    throw wrongState(`cannot alter constraint "${constraint.name}" on relation "${relation.name}"`);
  if (constraint.form === 'foreignKey') alterForeignKey(change, constraint, wanted);
  if (wanted.alterInheritability) alterInheritability(change, relation, constraint, !!wanted.noinherit);
}

function dropNotNull(action: Action<Table>): void {
  const { change, relation, command } = action;
  const { name, notNull, identity } = lookupColumn(relation, command.name);
  if (!notNull) return;
  if (identity)
    throw new PgError('syntax_error', `column "${name}" of relation "${relation.name}" is an identity column`);
  if (relation.partitionBound && lookupColumn(change.table(relation.parents[0]), name).notNull) {
    throw invalidDefinition(`column "${name}" is marked NOT NULL in parent table`);
  }
  dropConstraint(action, required(findNotNull(change.catalog, relation, name), 'not-null constraint'));
}

export const existingConstraintForms: Forms = {
  AT_DropConstraint: {
    words: 'DROP CONSTRAINT',
    kinds: 'rpf',
    pass: 'drop',
    apply(action: Action<Table>) {
      const { change, relation, command } = action;
      if (command.missing_ok && !findConstraint(change.catalog, relation.oid, command.name)) {
        change.session.notice(`constraint "${command.name}" of relation "${relation.name}" does not exist, skipping`);
      } else dropConstraint(action, lookupConstraint(change.catalog, relation, command.name));
    },
  },
  AT_ValidateConstraint: {
    words: 'VALIDATE CONSTRAINT',
    kinds: 'rpf',
    lock: 'shareUpdateExclusive',
    apply: (action: Action<Table>) =>
      validate(action, lookupConstraint(action.change.catalog, action.relation, action.command.name)),
  },
  AT_AlterConstraint: { words: 'ALTER CONSTRAINT', kinds: 'rp', apply: alterConstraint },
  AT_DropNotNull: { words: 'ALTER COLUMN ... DROP NOT NULL', kinds: 'rpf', pass: 'drop', apply: dropNotNull },
  AT_SetNotNull: {
    words: 'ALTER COLUMN ... SET NOT NULL',
    kinds: 'rpf',
    pass: 'columnAttributes',
    apply(action: Action<Table>) {
      const { change, relation, command, recurse } = action;
      const { name } = lookupColumn(relation, command.name);
      const existing = findNotNull(change.catalog, relation, name);
      setNotNull(change, relation, name, recurse);
      if (existing?.local) validate(action, existing);
    },
  },
};
