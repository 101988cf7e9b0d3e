import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { describeType, FIRST_UNSTABLE_OID } from '../array/family.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import type { Datum, RecordValue } from '../datum.ts';
import { int32Bytes, type Part, PartReader, partOf, quotable, readQuotable, skipSpace } from '../part.ts';
import { recordComparison } from './comparison.ts';
import { byLayout, fieldValue, type PlacedField } from './layout.ts';

interface Field extends PlacedField {
  readonly part: Part;
}

const NEEDS_QUOTES = /["\\(), \t-\r]/;

function readFields(text: string, fields: readonly Field[]): Datum[] {
  const fail = (detail: string): never => {
    throw new PgError('invalid_text_representation', `malformed record literal: "${text}"`, { detail });
  };
  let position = skipSpace(text, 0);
  if (text[position++] !== '(') fail('Missing left parenthesis.');
  const values = fields.map(({ part, typmod }, index) => {
    if (index > 0 && text[position++] !== ',') fail('Too few columns.');
    const field = readQuotable(text, position, ',)') ?? fail('Unexpected end of input.');
    position = field.end;
    return part.parse(field.text, typmod);
  });
  if (text[position++] !== ')') fail('Too many columns.');
  if (skipSpace(text, position) < text.length) fail('Junk after right parenthesis.');
  return values;
}

function receiveFields(site: TypeSite, bytes: Buffer, fields: readonly Field[]): Datum[] {
  const reader = new PartReader(bytes);
  const count = reader.int32();
  if (count !== fields.length) {
    throw new PgError('datatype_mismatch', `wrong number of columns: ${count}, expected ${fields.length}`);
  }
  const values = fields.map(({ part, type, typmod, index }) => {
    const sentType = reader.oid();
    if (sentType !== type && Math.max(sentType, type) < FIRST_UNSTABLE_OID) {
      const [sent, expected] = [sentType, type].map((oid) => `${oid} (${describeType(site, oid)})`);
      const message = `binary data has type ${sent} instead of expected ${expected} in record column ${index + 1}`;
      throw new PgError('datatype_mismatch', message);
    }
    return part.receive(reader.value(), typmod);
  });
  reader.finish();
  return values;
}

function recordType(site: TypeSite): TypeBehaviour<RecordValue> {
  const { session, type } = site;
  const fieldsOf = byLayout<Field[]>(session.catalog, (fields) =>
    fields.map((field) => ({ ...field, part: partOf(site, field.type, field.collation) })),
  );
  const build = (read: (fields: readonly Field[]) => Datum[]): RecordValue => {
    if (type === TYPE.record) {
      throw new PgError('feature_not_supported', 'input of anonymous composite types is not implemented');
    }
    const fields = fieldsOf({ type, values: [] });
    const values: Datum[] = new Array((fields.at(-1)?.index ?? -1) + 1).fill(null);
    read(fields).forEach((value, position) => {
      values[fields[position].index] = value;
    });
    return { type, values };
  };
  return {
    parse: (text) => build((fields) => readFields(text, fields)),
    receive: (bytes) => build((fields) => receiveFields(site, bytes, fields)),
    format(record) {
      const texts = fieldsOf(record).map((field) => {
        const value = fieldValue(record, field);
        return value === null ? '' : quotable(field.part.behaviour.format(value), NEEDS_QUOTES);
      });
      return `(${texts.join(',')})`;
    },
    send(record) {
      const fields = fieldsOf(record);
      const parts = fields.flatMap((field) => [int32Bytes(field.type), ...field.part.send(fieldValue(record, field))]);
      return Buffer.concat([int32Bytes(fields.length), ...parts]);
    },
    compare: recordComparison(session, fieldsOf, ({ part }, left, right) => part.compare(left, right)),
    hashKey: (record) =>
      fieldsOf(record)
        .map((field) => field.part.key(fieldValue(record, field)))
        .join(''),
  };
}

export const recordTypes: TypeFamily = { record: recordType };
