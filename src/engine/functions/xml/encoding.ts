/** From SQL values to the text that stands for them in XML, in XML Schema's forms where it has one. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { baseType, elementTypeOf } from '../../schema/type-info.ts';
import { asBuffer } from '../../types/binary-form.ts';
import { isInfinite } from '../../types/datetime/timestamp.ts';
import type { ArrayValue, Datum, Int64, Oid } from '../../types/datum.ts';
import { scalarText } from '../json/encoding.ts';
import { escapeValue } from './escaping.ts';

const TEMPORAL_NAMES = new Map<Oid, string>([
  [TYPE.date, 'date'],
  [TYPE.timestamp, 'timestamp'],
  [TYPE.timestamptz, 'timestamp'],
]);

function binaryText({ settings }: Session, bytes: Buffer): string {
  if (settings.get('xmlbinary') === 'hex') return bytes.toString('hex').toUpperCase();
  return bytes.toString('base64').replace(/.{72}(?!$)/g, '$&\r\n');
}

/** For values that are not null. Markup is escaped, unless the caller is to do that. */
export function xmlEncoder(session: Session, given: Oid, escapes = true): (value: Datum) => string {
  const type = baseType(session.catalog, given);
  const elementType = elementTypeOf(session.catalog, type);
  if (elementType) {
    const encode = xmlEncoder(session, elementType);
    return (array) =>
      (array as ArrayValue).elements
        .map((item) => (item === null ? '' : `<element>${encode(item)}</element>`))
        .join('');
  }
  if (type === TYPE.bytea) return (bytes) => binaryText(session, asBuffer(bytes as Uint8Array));
  const format = scalarText(session, type);
  const temporal = TEMPORAL_NAMES.get(type);
  return (value) => {
    if (temporal && isInfinite(value as Int64))
      throw new PgError('datetime_field_overflow', `${temporal} out of range`, {
        detail: `XML does not support infinite ${temporal} values.`,
      });
    const text = format(value as never);
    return escapes && type !== TYPE.xml ? escapeValue(text) : text;
  };
}
