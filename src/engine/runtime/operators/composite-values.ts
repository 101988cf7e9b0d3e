/** Operations on records and arrays that expressions have syntax for. */
import { PgError } from '../../errors.ts';
import { fieldsOf, isBinaryCoercible } from '../../schema/type-info.ts';
import { sameDimensions } from '../../types/array/shape.ts';
import { nestArrays } from '../../types/array-subscript.ts';
import type { ArrayValue, Datum, Oid, RecordField, RecordValue } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import type { Session } from '../session.ts';

/** `row IS NULL` if `wanted`, else `row IS NOT NULL`. */
export function allFieldsNull(session: Session, record: RecordValue | null, wanted: boolean): boolean {
  if (record === null) return wanted;
  const fields = record.fields ? undefined : fieldsOf(session.catalog, record.type);
  if (!fields) return record.values.every((value) => (value === null) === wanted);
  return fields.every((field, position) => field.dropped || ((record.values[position] ?? null) === null) === wanted);
}

export function withField(
  record: RecordValue | null,
  type: Oid,
  width: number,
  position: number,
  value: Datum,
): RecordValue {
  const values = Array.from({ length: width }, (_, at) => (at === position ? value : (record?.values[at] ?? null)));
  return { type, values };
}

/** Checks a function's `record` result against the columns that the query expects, and lays it out like them. */
export function conformRecord(
  session: Session,
  record: RecordValue | null,
  wanted: readonly RecordField[],
): RecordValue | null {
  if (record === null || record.fields === wanted) return record;
  const declared = record.fields ? undefined : fieldsOf(session.catalog, record.type);
  const fields = record.fields ?? declared?.filter((field) => !field.dropped);
  if (!fields) return record;
  const mismatch = (detail: string) =>
    new PgError('datatype_mismatch', 'function return row and query-specified return row do not match', { detail });
  if (fields.length !== wanted.length) {
    const attributes = fields.length === 1 ? 'attribute' : 'attributes';
    throw mismatch(`Returned row contains ${fields.length} ${attributes}, but query expects ${wanted.length}.`);
  }
  for (const [position, { type }] of fields.entries()) {
    if (isBinaryCoercible(session.catalog, type, wanted[position].type)) continue;
    const [given, expected] = [type, wanted[position].type].map((oid) => formatType(session, oid));
    throw mismatch(`Returned type ${given} at ordinal position ${position + 1}, but query expects ${expected}.`);
  }
  const values = declared?.flatMap((field, position) => (field.dropped ? [] : [record.values[position] ?? null]));
  return values ? { ...record, values } : record;
}

/** `ARRAY(subquery)` over a column of arrays. */
export function accumulateArrays(elementType: Oid, arrays: readonly (ArrayValue | null)[]): ArrayValue {
  for (const array of arrays) {
    if (array === null) throw new PgError('null_value_not_allowed', 'cannot accumulate null arrays');
    if (array === arrays[0] && array.dimensions.length === 0) {
      throw new PgError('array_subscript_error', 'cannot accumulate empty arrays');
    }
    if (!sameDimensions(array.dimensions, arrays[0]?.dimensions ?? [])) {
      throw new PgError('array_subscript_error', 'cannot accumulate arrays of different dimensionality');
    }
  }
  return nestArrays(elementType, arrays);
}
