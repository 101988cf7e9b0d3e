import { type AlterEnumStmt, type CreateEnumStmt, stringsOf } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import { MAXIMUM_NAME_LENGTH } from '../../schema/names.ts';
import { requireOwner } from '../../schema/privileges.ts';
import type { EnumLabel } from '../../schema/signature.ts';
import { formatType } from '../../types/format-type.ts';
import { placeOfNewObject } from '../lookup.ts';
import { lookupType } from '../named-object.ts';
import type { SchemaChange } from '../schema-change.ts';
import { createType, ioRoutines } from './new-type.ts';

function checkLabel(label: string): string {
  if (Buffer.byteLength(label) <= MAXIMUM_NAME_LENGTH) return label;
  const detail = `Labels must be ${MAXIMUM_NAME_LENGTH} bytes or less.`;
  throw new PgError('invalid_name', `invalid enum label "${label}"`, { detail });
}

export function requireDistinctLabels(texts: readonly string[]): void {
  if (new Set(texts).size === texts.length) return;
  const constraint = 'pg_enum_typid_label_index';
  const message = `duplicate key value violates unique constraint "${constraint}"`;
  throw new PgError('unique_violation', message, { schema: 'pg_catalog', table: 'pg_enum', constraint });
}

export function createEnum({ session, catalog }: SchemaChange, statement: CreateEnumStmt): void {
  const place = placeOfNewObject(session, stringsOf(statement.typeName));
  const fields = { form: 'enum', category: 'E', length: 4, byValue: true, storage: 'p' } as const;
  const type = createType(session, place, { ...fields, ...ioRoutines(catalog, 'enum') });
  const texts = stringsOf(statement.vals).map(checkLabel);
  requireDistinctLabels(texts);
  catalog.put({
    ...type,
    labels: texts.map((label, position) => ({ oid: catalog.newOid(), label, sortOrder: position + 1 })),
  });
}

function positionOf(labels: readonly EnumLabel[], label: string): number {
  const position = labels.findIndex((existing) => existing.label === label);
  if (position < 0) throw new PgError('invalid_parameter_value', `"${label}" is not an existing enum label`);
  return position;
}

/** Sort orders are float4, so halving a gap soon runs out, and then the labels are numbered afresh. */
function insertLabel(labels: readonly EnumLabel[], position: number, added: Omit<EnumLabel, 'sortOrder'>): EnumLabel[] {
  const below = labels[position - 1]?.sortOrder;
  const above = labels[position]?.sortOrder;
  let sortOrder = (below ?? 0) + 1;
  if (above !== undefined) sortOrder = below === undefined ? above - 1 : Math.fround((below + above) / 2);
  if (sortOrder !== below && sortOrder !== above) return labels.toSpliced(position, 0, { ...added, sortOrder });
  const renumbered = labels.map((label, index) => ({ ...label, sortOrder: index + 1 }));
  return insertLabel(renumbered, position, added);
}

export function alterEnum(change: SchemaChange, statement: AlterEnumStmt): void {
  const { session, catalog } = change;
  const { oldVal, newValNeighbor: neighbour } = statement;
  const type = lookupType(session, { List: { items: statement.typeName } });
  const { labels } = type;
  if (!labels) throw new PgError('wrong_object_type', `${formatType(session, type.oid)} is not an enum`);
  requireOwner(session, type);
  const label = checkLabel(statement.newVal ?? '');
  const renamed = oldVal === undefined ? undefined : positionOf(labels, oldVal);
  if (labels.some((existing) => existing.label === label)) {
    const message = `enum label "${label}" already exists`;
    if (!statement.skipIfNewValExists) throw new PgError('duplicate_object', message);
    session.notice(`${message}, skipping`, { condition: 'duplicate_object' });
  } else if (renamed !== undefined) {
    change.update(type, { labels: labels.with(renamed, { ...labels[renamed], label }) });
  } else {
    const position =
      neighbour === undefined ? labels.length : positionOf(labels, neighbour) + Number(!!statement.newValIsAfter);
    change.update(type, { labels: insertLabel(labels, position, { oid: catalog.newOid(), label }) });
  }
}
