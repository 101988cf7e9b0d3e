/** What else a change to a relation's columns reaches, through its row type. */

import { PgError } from '../../errors.ts';
import { dependentsOf } from '../../schema/dependencies.ts';
import { nounOf } from '../../schema/object-nouns.ts';
import type { Column, Relation, Table } from '../../schema/relation.ts';
import type { Oid } from '../../types/datum.ts';
import { describeAddress } from '../describe.ts';
import type { SchemaChange } from '../schema-change.ts';
import { requireIdle } from '../table/alterable.ts';
import { wrongKind } from './alteration.ts';

const EXPRESSION_HOLDERS = ['constraint', 'rule', 'policy', 'trigger', 'statistics'];

export interface StoredColumn {
  readonly relation: Relation;
  readonly column: Column;
}

/** The stored columns that hold the type, also inside an array, a domain, a range or a row. */
export function* columnsHolding(change: SchemaChange, type: Oid): Iterable<StoredColumn> {
  const { catalog } = change;
  for (const { from } of dependentsOf(catalog, { kind: 'type', oid: type })) {
    if (from.kind === 'type') yield* columnsHolding(change, from.oid);
    if (from.kind !== 'relation' || from.part) continue;
    const relation = catalog.get('relation', from.oid);
    const inIndex = relation.form === 'index' ? relation.columns.find((column) => column.type === type) : undefined;
    const column = from.attnum ? relation.columns[from.attnum - 1] : inIndex;
    if (!column) continue;
    if ('storage' in relation && !(relation.form === 'table' && relation.foreign)) yield { relation, column };
    else yield* columnsHolding(change, relation.rowType);
  }
}

/** Stored values of the row type, in columns or in expressions, would have to be converted too, which is not done. */
export function requireRowTypeUnused(change: SchemaChange, relation: Relation): void {
  const [noun, used] = relation.form === 'composite' ? ['type', 'it'] : [nounOf(relation), 'its row type'];
  const refuse = (user: string) =>
    new PgError('feature_not_supported', `cannot alter ${noun} "${relation.name}" because ${user} uses ${used}`);
  for (const user of columnsHolding(change, relation.rowType))
    throw refuse(`column "${user.relation.name}.${user.column.name}"`);
  for (const { from } of dependentsOf(change.catalog, { kind: 'type', oid: relation.rowType })) {
    if (from.part || EXPRESSION_HOLDERS.includes(from.kind)) throw refuse(describeAddress(change.session, from));
  }
}

/** The tables that were created OF a composite type, and so change with it. */
export function typedTablesOf(change: SchemaChange, relation: Relation, cascade: boolean): Table[] {
  if (relation.form !== 'composite') return [];
  const tables = change.catalog
    .userObjects('relation')
    .filter((other) => other.form === 'table')
    .filter(({ ofType }) => ofType === relation.rowType);
  if (tables.length > 0 && !cascade) {
    const message = `cannot alter type "${relation.name}" because it is the type of a typed table`;
    throw new PgError('dependent_objects_still_exist', message, {
      hint: 'Use ALTER ... CASCADE to alter the typed tables too.',
    });
  }
  for (const table of tables) {
    change.lock(table.oid, 'accessExclusive');
    requireIdle(change.session, table, 'ALTER TABLE');
  }
  return tables;
}

export function requireUntyped(relation: Relation, attempt: string): void {
  if (relation.form === 'table' && relation.ofType) throw wrongKind(`cannot ${attempt} typed table`);
}
