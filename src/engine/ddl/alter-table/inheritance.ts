/** INHERIT and OF, which tie an existing table to a parent or to a type whose columns it already has. */
import { sameExpression } from '../../bound/equal.ts';
import { PgError } from '../../errors.ts';
import type { Column, Constraint, Table } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { constraintsOf, descendantsOf, findColumn, liveColumns } from '../../schema/table-info.ts';
import { claimRelation, lookupColumn } from '../lookup.ts';
import { unwrap } from '../parse-nodes.ts';
import { requireKind } from '../relation-kinds.ts';
import type { SchemaChange } from '../schema-change.ts';
import { mapExpression } from '../stored-expression.ts';
import { checkCanInherit, lookupTableType } from '../table/create-table.ts';
import { checkSameType } from './add-column.ts';
import { type Action, type Forms, wrongKind } from './alteration.ts';
import { counterpartIn, isInheritable } from './existing-constraint.ts';
import { requireUntyped } from './row-type-users.ts';

const mismatch = (message: string) => new PgError('datatype_mismatch', message);

function adoptColumn(change: SchemaChange, child: Table, parent: Table, wanted: Column): void {
  const { name } = wanted;
  const own = findColumn(child, name);
  if (!own) throw mismatch(`child table is missing column "${name}"`);
  checkSameType(child, own, wanted);
  if (!own.generated !== !wanted.generated) {
    throw mismatch(`column "${name}" in child table must ${own.generated ? 'not ' : ''}be a generated column`);
  }
  if (own.generated !== wanted.generated)
    throw mismatch(`column "${name}" inherits from generated column of different kind`);
  const asPartition = parent.partitionKey && { local: false, identity: wanted.identity };
  change.updateColumn(child, own.attnum, { inheritCount: own.inheritCount + 1, ...asPartition });
}

function adoptConstraint(change: SchemaChange, child: Table, parent: Table, wanted: Constraint): void {
  const own = counterpartIn(change.catalog, child, wanted);
  if (own?.form !== wanted.form) {
    if (wanted.form === 'check') throw mismatch(`child table is missing constraint "${wanted.name}"`);
    throw mismatch(
      `column "${parent.columns[wanted.attnums[0] - 1].name}" in child table "${child.name}" must be marked NOT NULL`,
    );
  }
  if (
    own.form === 'check' &&
    wanted.form === 'check' &&
    !sameExpression(own.expression, mapExpression(wanted.expression, parent, child))
  ) {
    throw mismatch(`child table "${child.name}" has different definition for check constraint "${wanted.name}"`);
  }
  const conflict = (kind: string) =>
    new PgError(
      'invalid_object_definition',
      `constraint "${own.name}" conflicts with ${kind} constraint on child table "${child.name}"`,
    );
  if (own.noInherit) throw conflict('non-inherited');
  if (wanted.validated && own.enforced && !own.validated) throw conflict('NOT VALID');
  if (wanted.enforced && !own.enforced) throw conflict('NOT ENFORCED');
  change.update(own, { inheritCount: own.inheritCount + 1, local: own.local && !parent.partitionKey });
}

export function linkToParent(change: SchemaChange, child: Table, parent: Table): void {
  for (const column of liveColumns(parent)) adoptColumn(change, child, parent, column);
  for (const constraint of constraintsOf(change.catalog, parent.oid).filter(isInheritable)) {
    adoptConstraint(change, child, parent, constraint);
  }
  change.update(child, { parents: [...child.parents, parent.oid] });
}

export function unlinkFromParent(change: SchemaChange, child: Table, parent: Table): void {
  const released = ({ inheritCount, local }: Column | Constraint) => ({
    inheritCount: inheritCount - 1,
    local: local || inheritCount === 1,
  });
  for (const { name } of liveColumns(parent)) {
    const own = lookupColumn(child, name);
    change.updateColumn(child, own.attnum, released(own));
  }
  for (const constraint of constraintsOf(change.catalog, parent.oid).filter(isInheritable)) {
    const own = counterpartIn(change.catalog, child, constraint);
    if (own) change.update(own, released(own));
  }
  change.update(child, { parents: child.parents.filter((oid) => oid !== parent.oid) });
}

export function checkCanBeChild({ catalog }: SchemaChange, child: Table, parent: Table, role: string): void {
  if ([child, ...descendantsOf(catalog, child)].some(({ oid }) => oid === parent.oid)) {
    throw new PgError('duplicate_table', 'circular inheritance not allowed', {
      detail: `"${parent.name}" is already a child of "${child.name}".`,
    });
  }
  const trigger = catalog
    .linked('trigger', 'subject', child.oid)
    .find((t) => t.forEachRow && (t.oldTable || t.newTable));
  if (!trigger) return;
  throw new PgError(
    'feature_not_supported',
    `trigger "${trigger.name}" prevents table "${child.name}" from becoming ${role}`,
    {
      detail: 'ROW triggers with transition tables are not supported in inheritance hierarchies.',
    },
  );
}

function inherit({ change, relation, command }: Action<Table>): void {
  requireUntyped(relation, 'change inheritance of');
  if (relation.partitionBound) throw wrongKind('cannot change inheritance of a partition');
  if (relation.partitionKey) throw wrongKind('cannot change inheritance of partitioned table');
  const named = lookupRelation(change.session, unwrap(command.def, 'RangeVar'));
  requireKind(change.catalog, named, 'rpf', `ALTER action INHERIT cannot be performed on relation "${named.name}"`);
  const parent = checkCanInherit(change.session, claimRelation(change, named, 'shareUpdateExclusive'), relation, false);
  checkCanBeChild(change, relation, parent, 'an inheritance child');
  if (relation.parents.includes(parent.oid)) {
    throw new PgError('duplicate_table', `relation "${parent.name}" would be inherited from more than once`);
  }
  linkToParent(change, relation, parent);
}

function disinherit({ change, relation, command }: Action<Table>): void {
  if (relation.partitionBound) throw wrongKind('cannot change inheritance of a partition');
  const parent = lookupRelation(change.session, unwrap(command.def, 'RangeVar'));
  change.lock(parent.oid, 'accessShare');
  if (parent.form !== 'table' || !relation.parents.includes(parent.oid)) {
    throw new PgError('undefined_table', `relation "${parent.name}" is not a parent of relation "${relation.name}"`);
  }
  unlinkFromParent(change, relation, parent);
}

function makeTyped({ change, relation, command }: Action<Table>): void {
  const type = lookupTableType(change.session, unwrap(command.def, 'TypeName'));
  if (relation.parents.length > 0) throw wrongKind('typed tables cannot inherit');
  const columns = liveColumns(relation);
  for (const wanted of liveColumns(type)) {
    const own = columns.shift();
    if (!own) throw mismatch(`table is missing column "${wanted.name}"`);
    if (own.name !== wanted.name) throw mismatch(`table has column "${own.name}" where type requires "${wanted.name}"`);
    if (own.type !== wanted.type || own.typmod !== wanted.typmod || own.collation !== wanted.collation) {
      throw mismatch(`table "${relation.name}" has different type for column "${own.name}"`);
    }
  }
  if (columns.length > 0) throw mismatch(`table has extra column "${columns[0].name}"`);
  change.update(relation, { ofType: type.rowType });
}

export const inheritanceForms: Forms = {
  AT_AddInherit: { words: 'INHERIT', kinds: 'rpf', apply: inherit },
  AT_DropInherit: { words: 'NO INHERIT', kinds: 'rpf', apply: disinherit },
  AT_AddOf: { words: 'OF', kinds: 'rp', apply: makeTyped },
  AT_DropOf: {
    words: 'NOT OF',
    kinds: 'rp',
    apply({ change, relation }: Action<Table>) {
      if (!relation.ofType) throw wrongKind(`"${relation.name}" is not a typed table`);
      change.update(relation, { ofType: undefined });
    },
  },
};
