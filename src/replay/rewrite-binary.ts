import { typeNameOf, typeOidOf } from '../suite/type-names.ts';
import { encodeText } from '../wire/text.ts';
import { readArray, readRecord, writeArray, writeRecord } from './binary-containers.ts';
import { binaryText, FIRST_ASSIGNED_OID, holdsOids } from './cell-text.ts';
import type { Findings, Identities } from './identities.ts';
import { parseTimestamp } from './timestamps.ts';
import type { Site } from './value-sites.ts';

const MAX_NESTING = 16;

function integerBytes(value: bigint | undefined, length: number): Buffer | undefined {
  if (value === undefined || value >= 2n ** BigInt(8 * length)) return undefined;
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt.asUintN(64, value));
  return bytes.subarray(8 - length);
}

/** The types that can hold an identity, and how each is written from text. */
const ENCODERS: Partial<Record<string, (text: string) => Buffer | undefined>> = {
  oid: (text) => integerBytes(BigInt(text), 4),
  int4: (text) => integerBytes(BigInt(text), 4),
  int8: (text) => integerBytes(BigInt(text), 8),
  timestamp: (text) => integerBytes(parseTimestamp(text)?.micros, 8),
  timestamptz: (text) => integerBytes(parseTimestamp(text)?.micros, 8),
  uuid: (text) => Buffer.from(text.replaceAll('-', ''), 'hex'),
  jsonb: (text) => encodeText(`\u0001${text}`),
  json: encodeText,
  text: encodeText,
  name: encodeText,
  varchar: encodeText,
  bpchar: encodeText,
};

/** What a parameter of no declared type may be, by its length. */
const GUESSES: Partial<Record<number, readonly string[]>> = { 4: ['int4'], 8: ['int8', 'timestamp'], 16: ['uuid'] };

export function rewriteBinary(
  value: Buffer,
  type: number,
  site: Site,
  identities: Identities,
  findings: Findings,
  depth = 0,
): Buffer {
  const name = typeNameOf(type);
  if (depth < MAX_NESTING && (name === undefined || name === 'record' || name.endsWith('[]'))) {
    const member = (bytes: Buffer | null, memberType: number) =>
      bytes &&
      rewriteBinary(
        bytes,
        memberType,
        holdsOids(memberType) ? { ...site, isTypedAsOid: true } : site,
        identities,
        findings,
        depth + 1,
      );
    const array = readArray(value);
    if (array) {
      const elements = array.elements.map((element) => member(element, array.elementType));
      return writeArray({ ...array, elementType: identities.translateOid(array.elementType), elements });
    }
    const fields = type === 0 || type >= FIRST_ASSIGNED_OID ? readRecord(value) : undefined;
    if (fields)
      return writeRecord(
        fields.map((field) => ({ type: identities.translateOid(field.type), value: member(field.value, field.type) })),
      );
  }
  const readings = type === 0 ? [...(GUESSES[value.length] ?? []), 'text'] : [holdsOids(type) ? 'oid' : (name ?? '')];
  for (const reading of readings) {
    const encode = ENCODERS[reading];
    if (!encode) continue;
    const text = binaryText(value, typeOidOf(reading) ?? 0);
    const translated = text.startsWith('\\x') ? text : identities.translate(text, site, findings);
    if (translated !== text) return encode(translated) ?? value;
  }
  return value;
}
