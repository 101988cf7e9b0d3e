import { evaluate } from '../../codegen/compile.ts';
import { PgError } from '../../errors.ts';
import { columnDefault, nullFor } from '../../rewrite/defaults.ts';
import { runNow } from '../../runtime/task.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { requirePrivilege } from '../../schema/privileges.ts';
import type { Column, Relation, Table } from '../../schema/relation.ts';
import { childrenOf, constraintsOf, findColumn, holdsRows } from '../../schema/table-info.ts';
import type { Oid } from '../../types/datum.ts';
import { editServerOptions, serverOf } from '../foreign-data.ts';
import { isSystemColumn } from '../lookup.ts';
import { checkColumnCount, checkColumnType, checkNotSystemName } from '../new-relation.ts';
import { unwrap } from '../parse-nodes.ts';
import { REWRITE_REASON } from '../row-work.ts';
import type { SchemaChange } from '../schema-change.ts';
import { isVolatile } from '../stored-expression.ts';
import { alterableChildren } from '../table/alterable.ts';
import { completeColumn, createColumnSequence } from '../table/column-default.ts';
import { type ColumnDraft, ConstraintClauses, readColumnDefinition, traitsOf } from '../table/column-definition.ts';
import { scheduleConstraints } from './add-constraint.ts';
import { type Action, cascades, type Forms, invalidDefinition, wrongKind } from './alteration.ts';
import { requireRowTypeUnused, requireUntyped, typedTablesOf } from './row-type-users.ts';

export function isConstrainedDomain(catalog: Catalog, type: Oid): boolean {
  const { domain } = catalog.get('type', type);
  return !!domain && (constraintsOf(catalog, type).length > 0 || isConstrainedDomain(catalog, domain.base));
}

/** A value that is the same for all rows is recorded once. Only others need the table rewritten. */
function fillExistingRows(change: SchemaChange, before: Table, attnum: number): void {
  const { session, catalog } = change;
  const table = change.current(before);
  const column = table.columns[attnum - 1];
  const isConstrained = isConstrainedDomain(catalog, column.type);
  const value = columnDefault(session, table, column) ?? (isConstrained ? nullFor(session, column) : undefined);
  if (column.generated === 'virtual' || (!value && !column.generated)) return;
  requireRowTypeUnused(change, table);
  if (!value || column.generated) change.rows.rewrite(before, REWRITE_REASON.defaultValue).regenerated.add(attnum);
  else if (isConstrained || isVolatile(session, value))
    change.rows.rewrite(before, REWRITE_REASON.defaultValue).values.set(attnum, value);
  else change.updateColumn(table, attnum, { missingValue: runNow(evaluate(session, value)) ?? undefined });
}

export function checkSameType(child: Relation, own: Column, wanted: Column): void {
  const message = (aspect: string) => `child table "${child.name}" has different ${aspect} for column "${own.name}"`;
  if (own.type !== wanted.type || own.typmod !== wanted.typmod) throw new PgError('datatype_mismatch', message('type'));
  if (own.collation !== wanted.collation) throw new PgError('collation_mismatch', message('collation'));
}

/** False if IF NOT EXISTS skips the column. */
export function checkNewColumnName(
  change: SchemaChange,
  relation: Relation,
  name: string,
  ifNotExists = false,
): boolean {
  if (isSystemColumn(relation, name)) checkNotSystemName(name);
  if (!findColumn(relation, name)) return true;
  const message = `column "${name}" of relation "${relation.name}" already exists`;
  if (!ifNotExists) throw new PgError('duplicate_column', message);
  change.session.notice(`${message}, skipping`, { condition: 'duplicate_column' });
  return false;
}

function inheritColumn(change: SchemaChange, parent: Relation, source: Column, child: Table): void {
  const own = findColumn(child, source.name);
  if (own) {
    checkSameType(child, own, source);
    change.updateColumn(child, own.attnum, { inheritCount: own.inheritCount + 1 });
    change.session.notice(`merging definition of column "${source.name}" for child "${child.name}"`);
    return;
  }
  const column = { ...source, local: false, inheritCount: 1, default: undefined, missingValue: undefined };
  const copied =
    source.default && ({ kind: 'copied', expression: source.default.expression, relation: parent } as const);
  appendColumn(change, child, { column, default: copied }, true);
}

function appendColumn(change: SchemaChange, relation: Relation, draft: ColumnDraft, recurse: boolean): void {
  const { session, catalog } = change;
  const attnum = relation.columns.length + 1;
  const column = { ...draft.column, attnum };
  if (column.identity && recurse && childrenOf(catalog, relation.oid).some(({ partitionBound }) => !partitionBound)) {
    throw invalidDefinition('cannot recursively add identity column to table that has child tables');
  }
  const sequence = draft.sequence && createColumnSequence(change, relation, draft);
  checkColumnCount(attnum);
  requirePrivilege(session, catalog.get('type', column.type), 'U');
  checkColumnType(session, column, [relation.rowType]);
  completeColumn(change, change.update(relation, { columns: [...relation.columns, column] }), attnum, draft, sequence);
  if (relation.form === 'table' && holdsRows(relation)) fillExistingRows(change, relation, attnum);
  const extended = change.current(relation);
  for (const child of alterableChildren(change, relation)) {
    if (!recurse) throw invalidDefinition('column must be added to child tables too');
    inheritColumn(change, extended, extended.columns[attnum - 1], change.current(child));
  }
}

function addTo(action: Action): void {
  const { change, relation, command, recurse } = action;
  const definition = unwrap(command.def, 'ColumnDef');
  if (!checkNewColumnName(change, relation, definition.colname ?? '', command.missing_ok)) return;
  const clauses = new ConstraintClauses(traitsOf(relation));
  appendColumn(change, relation, readColumnDefinition(change.session, definition, clauses), recurse);
  if (definition.fdwoptions)
    change.updateColumn(relation, relation.columns.length + 1, {
      foreignOptions: editServerOptions(
        change.session,
        serverOf(relation),
        'pg_attribute',
        undefined,
        definition.fdwoptions,
      ),
    });
  if (relation.form === 'table') scheduleConstraints({ ...action, relation }, clauses);
}

export const addColumnForms: Forms = {
  AT_AddColumn: {
    words: 'ADD COLUMN',
    kinds: 'rpcf',
    pass: 'addColumn',
    apply(action) {
      const { change, relation, command } = action;
      requireUntyped(relation, 'add column to');
      if (relation.form === 'table' && relation.partitionBound) throw wrongKind('cannot add column to a partition');
      const typedTables = typedTablesOf(change, relation, cascades(command));
      addTo(action);
      for (const table of typedTables) addTo({ ...action, relation: table, recurse: true });
    },
  },
};
