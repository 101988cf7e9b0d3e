/** NOT NULL is a named constraint, which a column has at most once; the column's flag follows it. */
import { PgError } from '../../errors.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Column, Constraint, Relation, Table } from '../../schema/relation.ts';
import { childrenOf, findColumn } from '../../schema/table-info.ts';
import { chooseConstraintName } from '../default-names.ts';
import { isSystemColumn, lookupColumn } from '../lookup.ts';
import type { SchemaChange } from '../schema-change.ts';
import { alterableChildren } from '../table/alterable.ts';
import {
  constraintsOfForm,
  findConstraint,
  INHERITED_ONCE,
  mustReachChildren,
  newConstraint,
  requireFreeConstraintName,
} from './new-constraint.ts';

export interface NotNullRequest {
  readonly column: string;
  readonly name?: string;
  readonly noInherit?: boolean;
  readonly notValid?: boolean;
  readonly comment?: string;
}

export function findNotNull(catalog: Catalog, table: Relation, columnName: string): Constraint | undefined {
  const attnum = findColumn(table, columnName)?.attnum;
  return constraintsOfForm(catalog, table.oid, 'notNull').find(({ attnums }) => attnums[0] === attnum);
}

/** The relation's not-null constraints, as another table would ask for the same. */
export function notNullRequestsOf(catalog: Catalog, table: Relation): NotNullRequest[] {
  return constraintsOfForm(catalog, table.oid, 'notNull').map(({ attnums, name, noInherit, comment }) => ({
    column: table.columns[attnums[0] - 1].name,
    ...{ name, noInherit, comment },
  }));
}

function constrainedColumn(table: Table, name: string): Column {
  if (!isSystemColumn(table, name)) return lookupColumn(table, name);
  throw new PgError('feature_not_supported', `cannot add not-null constraint on system column "${name}"`);
}

function store(
  change: SchemaChange,
  table: Table,
  request: NotNullRequest,
  inheritance?: Pick<Constraint, 'local' | 'inheritCount'>,
): Constraint {
  const { catalog } = change;
  const { attnum } = constrainedColumn(table, request.column);
  if (request.name) requireFreeConstraintName(catalog, table, request.name);
  const name = request.name ?? chooseConstraintName(catalog, table, [request.column], 'not_null');
  change.updateColumn(table, attnum, { notNull: true });
  return catalog.put<Constraint>({
    ...newConstraint(catalog, table.oid, name, [attnum]),
    ...inheritance,
    form: 'notNull',
    noInherit: !!request.noInherit,
    validated: !request.notValid,
    comment: request.comment,
  });
}

function combine(first: NotNullRequest, other: NotNullRequest): NotNullRequest {
  if (!first.noInherit !== !other.noInherit) {
    throw new PgError(
      'syntax_error',
      `conflicting NO INHERIT declaration for not-null constraint on column "${first.column}"`,
    );
  }
  if (first.name && other.name && first.name !== other.name) {
    throw new PgError('syntax_error', `conflicting not-null constraint names "${first.name}" and "${other.name}"`);
  }
  return { ...other, ...first, name: first.name ?? other.name };
}

/** For a new table: one constraint a column, whether it was written, inherited or both. */
export function storeInitialNotNulls(
  change: SchemaChange,
  table: Table,
  written: readonly NotNullRequest[],
  inherited: readonly NotNullRequest[],
): void {
  for (const column of new Set([...written, ...inherited].map((request) => request.column))) {
    const own = written.filter((request) => request.column === column);
    const fromParents = inherited.filter((request) => request.column === column);
    const inheritCount = fromParents.length;
    if (own.length === 0) {
      const name = fromParents.find((request) => !findConstraint(change.catalog, table.oid, request.name))?.name;
      store(change, table, { column, name }, { local: false, inheritCount });
      continue;
    }
    const request = own.reduce(combine);
    if (request.noInherit && inheritCount > 0) {
      throw new PgError(
        'datatype_mismatch',
        `cannot define not-null constraint with NO INHERIT on column "${column}"`,
        {
          detail: 'The column has an inherited not-null constraint.',
        },
      );
    }
    store(change, table, { ...request, notValid: false }, { local: true, inheritCount });
  }
}

const unready = (message: string, detail?: string, hint?: string) =>
  new PgError('object_not_in_prerequisite_state', message, { detail, hint });

const cannotChangeInheritance = (constraint: Constraint, table: Table): string =>
  `cannot change NO INHERIT status of NOT NULL constraint "${constraint.name}" on relation "${table.name}"`;

function absorb(
  change: SchemaChange,
  table: Table,
  existing: Constraint,
  request: NotNullRequest,
  local: boolean,
): void {
  if (existing.noInherit !== !!request.noInherit) {
    const hint =
      'You might need to make the existing constraint inheritable using ALTER TABLE ... ALTER CONSTRAINT ... INHERIT.';
    throw unready(cannotChangeInheritance(existing, table), undefined, hint);
  }
  if (!request.notValid && !existing.validated) {
    const hint = 'You might need to validate it using ALTER TABLE ... VALIDATE CONSTRAINT.';
    throw unready(`incompatible NOT VALID constraint "${existing.name}" on relation "${table.name}"`, undefined, hint);
  }
  if (local && request.name && request.name !== existing.name) {
    throw unready(
      `cannot create not-null constraint "${request.name}" on column "${request.column}" of table "${table.name}"`,
      `A not-null constraint named "${existing.name}" already exists for this column.`,
    );
  }
  change.update(existing, local ? { local } : { inheritCount: existing.inheritCount + 1 });
}

/** ADD CONSTRAINT ... NOT NULL. */
export function addNotNull(
  change: SchemaChange,
  table: Table,
  request: NotNullRequest,
  recurse: boolean,
  local = true,
): void {
  const existing = findNotNull(change.catalog, table, request.column);
  if (existing) {
    absorb(change, table, existing, request, local);
    return;
  }
  const added = store(change, table, request, local ? undefined : INHERITED_ONCE);
  if (added.validated) change.rows.constraints.add(added.oid);
  for (const child of request.noInherit ? [] : alterableChildren(change, table)) {
    if (!recurse) throw mustReachChildren();
    addNotNull(change, child, { ...request, name: added.name }, true, false);
  }
}

/** ALTER COLUMN ... SET NOT NULL, for a column without the constraint or whose parent has just gained it. */
export function setNotNull(
  change: SchemaChange,
  table: Table,
  column: string,
  recurse: boolean,
  inheritedName?: string,
) {
  const existing = findNotNull(change.catalog, table, column);
  if (existing) {
    if (existing.noInherit && recurse)
      throw new PgError('feature_not_supported', cannotChangeInheritance(existing, table));
    change.update(existing, inheritedName ? { inheritCount: existing.inheritCount + 1 } : { local: true });
    return;
  }
  const noInherit = !recurse && childrenOf(change.catalog, table.oid).length > 0;
  if (noInherit && table.partitionKey) throw mustReachChildren('Do not specify the ONLY keyword.');
  const added = store(
    change,
    table,
    { column, name: inheritedName, noInherit },
    inheritedName ? INHERITED_ONCE : undefined,
  );
  change.rows.constraints.add(added.oid);
  for (const child of recurse ? alterableChildren(change, table) : [])
    setNotNull(change, child, column, true, added.name);
}

function checkFitsPrimaryKey(table: Table, column: string, constraint: Constraint): void {
  if (constraint.validated && !constraint.noInherit) return;
  const mark = constraint.noInherit ? 'NO INHERIT' : 'NOT VALID';
  throw unready(
    `cannot create primary key on column "${column}"`,
    `The constraint "${constraint.name}" on column "${column}" of table "${table.name}", marked ${mark}, is incompatible with a primary key.`,
  );
}

/** Makes a column of a new primary key NOT NULL. Under ONLY, the children's must be so already. */
export function requireNotNullForKey(change: SchemaChange, table: Table, column: string, recurse: boolean): void {
  const existing = findNotNull(change.catalog, table, column);
  if (existing) {
    checkFitsPrimaryKey(table, column, existing);
    return;
  }
  for (const child of recurse ? [] : childrenOf(change.catalog, table.oid)) {
    const own = findNotNull(change.catalog, child, column);
    if (!own) {
      throw new PgError('internal_error', `column "${column}" of table "${child.name}" is not marked NOT NULL`);
    }
    checkFitsPrimaryKey(child, column, own);
  }
  addNotNull(change, table, { column }, true);
}
