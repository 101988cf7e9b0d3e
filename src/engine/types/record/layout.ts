/** Where the fields of a record value lie, whether a composite type or the value itself describes them. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { fieldsOf } from '../../schema/type-info.ts';
import type { Oid, RecordField, RecordValue } from '../datum.ts';

export interface PlacedField extends RecordField {
  /** Its place in `values`. Dropped columns leave gaps. */
  readonly index: number;
}

function placeFields(fields: readonly (RecordField & { readonly dropped?: boolean })[]): PlacedField[] {
  return fields.flatMap(({ name, type, typmod, collation, dropped }, index) =>
    dropped ? [] : { name, type, typmod, collation, index },
  );
}

function compositeFields(catalog: Catalog, type: Oid): PlacedField[] {
  const fields = fieldsOf(catalog, type);
  if (!fields) throw new PgError('wrong_object_type', 'record type has not been registered');
  return placeFields(fields);
}

/** Prepares something once for each shape of record that it meets. */
export function byLayout<T>(catalog: Catalog, prepare: (fields: PlacedField[]) => T): (record: RecordValue) => T {
  const named = new Map<Oid, T>();
  const anonymous = new WeakMap<object, T>();
  return ({ type, fields }) => {
    const own = type === TYPE.record ? fields : undefined;
    let prepared = own ? anonymous.get(own) : named.get(type);
    if (prepared === undefined) {
      prepared = prepare(own ? placeFields(own) : compositeFields(catalog, type));
      if (own) anonymous.set(own, prepared);
      else named.set(type, prepared);
    }
    return prepared;
  };
}

/** A value that is older than the field does not reach it. */
export const fieldValue = ({ values }: RecordValue, { index }: PlacedField) => values[index] ?? null;
