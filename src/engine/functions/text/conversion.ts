import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { asBuffer } from '../../types/binary-form.ts';
import { characterCount, decodeUtf8 } from '../../types/text/characters.ts';
import {
  decodeText,
  ENCODINGS,
  type Encoding,
  encodeText,
  findEncoding,
  sequencesOf,
} from '../../types/text/encodings.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';

function named(name: string, role: string): Encoding {
  const encoding = findEncoding(name);
  if (!encoding) throw new PgError('invalid_parameter_value', `invalid ${role} name "${name}"`);
  return encoding;
}

const source = (name: string): Encoding => named(name, 'source encoding');
const destination = (name: string): Encoding => named(name, 'destination encoding');

function checkedLength(bytes: Uint8Array, encoding: Encoding): number {
  return encoding.name === 'UTF8'
    ? characterCount(decodeUtf8(asBuffer(bytes)))
    : sequencesOf(asBuffer(bytes), encoding).length;
}

function convert({ catalog }: Session, bytes: Uint8Array, given: Encoding, wanted: Encoding): Uint8Array {
  checkedLength(bytes, given.name === 'SQL_ASCII' ? wanted : given);
  if (bytes.length === 0 || given === wanted || given.name === 'SQL_ASCII' || wanted.name === 'SQL_ASCII') return bytes;
  const pairs = catalog.derive(
    'default conversions',
    () =>
      new Set(
        catalog
          .all('conversion')
          .flatMap(({ isDefault, sourceEncoding, targetEncoding }) =>
            isDefault ? `${sourceEncoding} ${targetEncoding}` : [],
          ),
      ),
  );
  if (pairs.has(`${given.id} ${wanted.id}`)) return encodeText(decodeText(asBuffer(bytes), given), wanted);
  throw new PgError(
    'undefined_function',
    `default conversion function for encoding "${given.name}" to "${wanted.name}" does not exist`,
  );
}

/** Reads the text's bytes in a Latin encoding, and drops the accents. */
function toAscii(text: string, given: string | number = 'UTF8'): string {
  const encoding = typeof given === 'number' ? ENCODINGS[given] : findEncoding(given);
  if (!encoding) {
    throw new PgError(
      'undefined_object',
      `${given} is not a valid encoding ${typeof given === 'number' ? 'code' : 'name'}`,
    );
  }
  if (!['LATIN1', 'LATIN2', 'LATIN9', 'WIN1250'].includes(encoding.name)) {
    throw new PgError('feature_not_supported', `encoding conversion from ${encoding.name} to ASCII not supported`);
  }
  const letters = decodeText(Buffer.from(text), encoding).normalize('NFD');
  return letters.replace(/\p{Mark}/gu, '').replace(/[^ -~\s]/gu, ' ');
}

export const conversionFunctions: FunctionFamily = {
  convert: atSite(
    ({ session }) =>
      (bytes: Uint8Array, from: string, to: string) =>
        convert(session, bytes, source(from), destination(to)),
  ),
  convert_from: (bytes: Uint8Array, from: string) => decodeText(asBuffer(bytes), source(from)),
  convert_to: (text: string, to: string) => encodeText(text, destination(to)),
  'length(bytea,name)': (bytes: Uint8Array, name: string) => checkedLength(bytes, named(name, 'encoding')),
  to_ascii: toAscii,
  pg_char_to_encoding: (name: string) => findEncoding(name)?.id ?? -1,
  pg_encoding_to_char: (id: number) => ENCODINGS[id]?.name ?? '',
  pg_encoding_max_length: (id: number) => ENCODINGS[id]?.maxBytes ?? null,
  getdatabaseencoding: atSite(
    ({ session }) =>
      () =>
        session.settings.get('server_encoding'),
  ),
  pg_client_encoding: atSite(
    ({ session }) =>
      () =>
        session.settings.get('client_encoding'),
  ),
};
