import type { Constraint as ConstraintNode } from '../../../sql/index.ts';
import { sameExpression } from '../../bound/equal.ts';
import type { Expression } from '../../bound/expression.ts';
import { PgError } from '../../errors.ts';
import type { CheckConstraint, Constraint, Relation, Table } from '../../schema/relation.ts';
import { chooseConstraintName } from '../default-names.ts';
import type { SchemaChange } from '../schema-change.ts';
import { asCondition, attnumsIn, bindStored, mapExpression } from '../stored-expression.ts';
import { alterableChildren } from '../table/alterable.ts';
import {
  duplicateConstraint,
  findConstraint,
  INHERITED_ONCE,
  mustReachChildren,
  newConstraint,
} from './new-constraint.ts';

export type CheckDefinition = Pick<
  CheckConstraint,
  'name' | 'expression' | 'noInherit' | 'validated' | 'enforced' | 'comment'
>;

function defaultName(change: SchemaChange, table: Table, expression: Expression): string {
  const [attnum, ...others] = attnumsIn(expression);
  const name = attnum < 0 ? 'tableoid' : table.columns[attnum - 1]?.name;
  return chooseConstraintName(change.catalog, table, name && others.length === 0 ? [name] : [], 'check');
}

export function bindCheck(change: SchemaChange, table: Table, node: ConstraintNode): CheckDefinition {
  const { session } = change;
  const expression = asCondition(session, bindStored(session, node.raw_expr, 'check', table), 'CHECK');
  return {
    name: node.conname ?? defaultName(change, table, expression),
    expression,
    noInherit: !!node.is_no_inherit,
    validated: !!node.initially_valid,
    enforced: !!node.is_enforced,
  };
}

export const copyOfCheck = (check: CheckDefinition, from: Relation, to: Pick<Table, 'columns'>): CheckDefinition => ({
  name: check.name,
  expression: mapExpression(check.expression, from, to),
  noInherit: check.noInherit,
  validated: check.validated,
  enforced: check.enforced,
});

interface Origin {
  readonly local: boolean;
  /** An equal constraint of the same name is taken for this one. */
  readonly merges: boolean;
}

function merge(change: SchemaChange, table: Table, existing: Constraint, check: CheckDefinition, origin: Origin): void {
  const { name } = check;
  const { local } = origin;
  const merges = origin.merges || (local && !existing.local && !table.partitionBound);
  if (!merges || existing.form !== 'check' || !sameExpression(existing.expression, check.expression)) {
    throw duplicateConstraint(table, name);
  }
  const conflict = (kind: string) =>
    new PgError(
      'invalid_object_definition',
      `constraint "${name}" conflicts with ${kind} constraint on relation "${table.name}"`,
    );
  if (existing.noInherit) throw conflict('non-inherited');
  if (existing.inheritCount > 0 && check.noInherit) throw conflict('inherited');
  if (check.validated && existing.enforced && !existing.validated) throw conflict('NOT VALID');
  if (check.enforced !== existing.enforced && check.enforced !== local) throw conflict('NOT ENFORCED');
  change.session.notice(`merging constraint "${name}" with inherited definition`);
  const counted = local ? { local } : { inheritCount: existing.inheritCount + 1 };
  change.update(existing, { ...(table.partitionBound ? INHERITED_ONCE : counted), noInherit: check.noInherit });
  if (check.enforced && !existing.enforced) {
    change.update(existing, { enforced: true, validated: true });
    change.rows.constraints.add(existing.oid);
  }
}

/** Gives the new constraint, or nothing if it was merged with one that the table has. */
export function storeCheck(
  change: SchemaChange,
  table: Table,
  check: CheckDefinition,
  origin: Origin,
): CheckConstraint | undefined {
  const { catalog } = change;
  const existing = findConstraint(catalog, table.oid, check.name);
  if (existing) {
    merge(change, table, existing, check, origin);
    return undefined;
  }
  if (check.noInherit && table.partitionKey) {
    throw new PgError(
      'invalid_table_definition',
      `cannot add NO INHERIT constraint to partitioned table "${table.name}"`,
    );
  }
  return catalog.put<CheckConstraint>({
    ...newConstraint(catalog, table.oid, check.name, attnumsIn(check.expression)),
    ...check,
    ...(!origin.local && INHERITED_ONCE),
    form: 'check',
  });
}

/** Adds a check to a table that may have rows and children. */
export function addCheck(
  change: SchemaChange,
  table: Table,
  check: CheckDefinition,
  recurse: boolean,
  local = true,
): void {
  const added = storeCheck(change, table, check, { local, merges: !local });
  if (added?.validated) change.rows.constraints.add(added.oid);
  if (!added || check.noInherit) return;
  for (const child of alterableChildren(change, table)) {
    if (!recurse) throw mustReachChildren();
    addCheck(change, child, copyOfCheck(check, table, child), true, false);
  }
}
