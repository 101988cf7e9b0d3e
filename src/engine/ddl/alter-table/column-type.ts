import type { ColumnDef } from '../../../sql/index.ts';
import { columnOf } from '../../bound/build.ts';
import { withoutImplicitCasts } from '../../bound/equal.ts';
import { type Expression, OWN_ROW } from '../../bound/expression.ts';
import { replaceColumns } from '../../bound/walk.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { findIdentitySequence } from '../../schema/identity-sequence.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import { requirePrivilege } from '../../schema/privileges.ts';
import type { Column, Relation, Table } from '../../schema/relation.ts';
import { childrenOf, holdsRows } from '../../schema/table-info.ts';
import { formatType } from '../../types/format-type.ts';
import { lookupColumn } from '../lookup.ts';
import { checkColumnType } from '../new-relation.ts';
import { unwrap } from '../parse-nodes.ts';
import { REWRITE_REASON } from '../row-work.ts';
import { changeSequence } from '../sequence.ts';
import { assignTo, bindStored, mapExpression } from '../stored-expression.ts';
import { alterableDescendants } from '../table/alterable.ts';
import { checkVirtualColumnType, storeDefault } from '../table/column-default.ts';
import { resolveColumnType } from '../table/column-definition.ts';
import { type Action, cascades, type Forms, invalidDefinition, wrongKind } from './alteration.ts';
import { requireOutsidePartitionKey } from './drop-column.ts';
import { keepsStoredValues } from './harmless-casts.ts';
import { dependentsToRebuild, rebuildDependent } from './rebuild-dependents.ts';
import { requireRowTypeUnused, requireUntyped, typedTablesOf } from './row-type-users.ts';

function conversionOf(
  session: Session,
  table: Table,
  old: Column,
  column: Column,
  using: Expression | undefined,
): Expression {
  const stored = (attnum: number) => table.columns[attnum - 1];
  const source = replaceColumns(using ?? columnOf(OWN_ROW, old.attnum, old), OWN_ROW, (reference) =>
    stored(reference.attnum)?.generated === 'virtual'
      ? (stored(reference.attnum).default?.expression ?? reference)
      : reference,
  );
  const conversion = assignTo(session, source, column);
  if (conversion) return conversion;
  const problem = `column "${old.name}" cannot be cast automatically to type ${formatType(session, column.type)}`;
  if (using)
    throw new PgError('datatype_mismatch', `result of USING clause for ${problem}`, {
      hint: 'You might need to add an explicit cast.',
    });
  const hint = `You might need to specify "USING ${quoteIdentifier(old.name)}::${formatType(session, column.type, column.typmod)}".`;
  throw new PgError('datatype_mismatch', problem, { hint: old.generated ? undefined : hint });
}

function convertedDefault(session: Session, column: Column): Expression | undefined {
  if (!column.default) return undefined;
  const converted = assignTo(session, withoutImplicitCasts(column.default.expression), column);
  if (converted) return converted;
  const what = column.generated ? 'generation expression' : 'default';
  const message = `${what} for column "${column.name}" cannot be cast automatically to type ${formatType(session, column.type)}`;
  throw new PgError('datatype_mismatch', message);
}

function changeType({ change, alteration, relation }: Action, old: Column, typed: Partial<Column>): void {
  const current = lookupColumn(change.current(relation), old.name);
  if (current.type !== old.type || current.typmod !== old.typmod) {
    throw new PgError('feature_not_supported', `cannot alter type of column "${old.name}" twice`);
  }
  const expression = convertedDefault(change.session, { ...current, ...typed });
  for (const dependent of dependentsToRebuild(change, relation, current)) {
    if (alteration.claim(`rebuild ${dependent.oid}`))
      alteration.schedule('rebuild', () => rebuildDependent(change, alteration, dependent));
  }
  change.updateColumn(relation, old.attnum, { ...typed, storage: undefined, compression: undefined });
  storeDefault(change, relation, old.attnum, expression);
}

function prepareRelation(action: Action, definition: ColumnDef, using: Expression | undefined): void {
  const { change, alteration, relation, command } = action;
  const { session, catalog } = change;
  const old = lookupColumn(relation, command.name);
  requireOutsidePartitionKey(relation, old, 'alter');
  const typed = resolveColumnType(session, definition);
  const column = { ...old, ...typed };
  requirePrivilege(session, catalog.get('type', typed.type), 'U');
  checkColumnType(session, column, [relation.rowType]);
  checkVirtualColumnType(session, column);
  if (relation.form === 'table' && !relation.foreign && old.generated !== 'virtual') {
    const conversion = conversionOf(session, relation, old, column, using);
    const reason = keepsStoredValues(session, conversion, old, column) ? 0 : REWRITE_REASON.columnType;
    if (holdsRows(relation)) change.rows.rewrite(relation, reason).values.set(old.attnum, conversion);
  } else if (using) throw wrongKind(`"${relation.name}" is not a table`);
  requireRowTypeUnused(change, relation);
  alteration.schedule('alterType', () => changeType(action, old, typed));
}

function prepareFamily(action: Action, definition: ColumnDef): void {
  const { change, relation, command, recurse } = action;
  const { session, catalog } = change;
  const using = definition.raw_default && bindStored(session, definition.raw_default, 'transform', relation);
  const column = lookupColumn(relation, command.name);
  if (column.generated && using) {
    throw new PgError('invalid_column_definition', 'cannot specify USING when altering type of generated column', {
      detail: `Column "${column.name}" is a generated column.`,
    });
  }
  if (column.inheritCount > 0) throw invalidDefinition(`cannot alter inherited column "${column.name}"`);
  const sequence = column.identity && findIdentitySequence(catalog, relation, column.name);
  if (sequence) changeSequence(change, sequence, [], resolveColumnType(session, definition).type);
  prepareRelation(action, definition, using);
  if (!recurse && childrenOf(catalog, relation.oid).length > 0) {
    throw invalidDefinition(`type of inherited column "${column.name}" must be changed in child tables too`);
  }
  const descendants = alterableDescendants(change, relation);
  for (const child of descendants) {
    if (inheritsFromOutside(child, column.name, [relation, ...descendants])) {
      throw invalidDefinition(`cannot alter inherited column "${column.name}" of relation "${child.name}"`);
    }
    prepareRelation({ ...action, relation: child }, definition, using && mapExpression(using, relation, child));
  }
}

export function inheritsFromOutside(child: Table, columnName: string, family: readonly Relation[]): boolean {
  return lookupColumn(child, columnName).inheritCount > family.filter(({ oid }) => child.parents.includes(oid)).length;
}

export const columnTypeForms: Forms = {
  AT_AlterColumnType: {
    words: 'ALTER COLUMN ... SET DATA TYPE',
    kinds: 'rpcf',
    // USING reads the rows as they are before any action of the statement.
    pass: 'prepare',
    apply(action) {
      const { change, relation, command } = action;
      const definition = unwrap(command.def, 'ColumnDef');
      requireUntyped(relation, 'alter column type of');
      prepareFamily(action, definition);
      for (const table of typedTablesOf(change, relation, cascades(command))) {
        prepareFamily({ ...action, relation: table, recurse: true }, definition);
      }
    },
  },
};
