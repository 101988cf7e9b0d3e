import { PgError } from '../../errors.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Constraint, Relation } from '../../schema/relation.ts';
import { constraintsOf } from '../../schema/table-info.ts';
import type { Oid } from '../../types/datum.ts';

/** The fields of a valid, local constraint that is checked at once. */
export function newConstraint(catalog: Catalog, subject: Oid, name: string, attnums: readonly number[]) {
  return {
    kind: 'constraint',
    oid: catalog.newOid(),
    name,
    subject,
    attnums,
    deferrable: false,
    initiallyDeferred: false,
    validated: true,
    enforced: true,
    local: true,
    inheritCount: 0,
    noInherit: false,
  } as const;
}

export const INHERITED_ONCE = { local: false, inheritCount: 1 } as const;

export const findConstraint = (catalog: Catalog, subject: Oid, name: string | undefined): Constraint | undefined =>
  constraintsOf(catalog, subject).find((constraint) => constraint.name === name);

export function lookupConstraint(catalog: Catalog, table: Relation, name: string | undefined): Constraint {
  const constraint = findConstraint(catalog, table.oid, name);
  if (constraint) return constraint;
  throw new PgError('undefined_object', `constraint "${name}" of relation "${table.name}" does not exist`);
}

export const duplicateConstraint = (table: Relation, name: string): PgError =>
  new PgError('duplicate_object', `constraint "${name}" for relation "${table.name}" already exists`);

export function requireFreeConstraintName(catalog: Catalog, table: Relation, name: string): void {
  if (findConstraint(catalog, table.oid, name)) throw duplicateConstraint(table, name);
}

export function constraintsOfForm<Form extends Constraint['form']>(catalog: Catalog, subject: Oid, form: Form) {
  return constraintsOf(catalog, subject).filter(
    (constraint): constraint is Constraint & { form: Form } => constraint.form === form,
  );
}

export const mustReachChildren = (hint?: string): PgError =>
  new PgError('invalid_table_definition', 'constraint must be added to child tables too', { hint });
