/** PostgreSQL's character encodings. The engine holds all text as Unicode; Node's decoders supply the tables. */

import { PgError } from '../../errors.ts';
import { sequencePattern } from './byte-sequences.ts';
import { codePointOf, decodeUtf8, describeBytes, invalidByteSequence } from './characters.ts';

export interface Encoding {
  readonly id: number;
  readonly name: string;
  readonly maxBytes: number;
  /** Its name in the WHATWG standard, if Node can decode it. */
  readonly label?: string;
  readonly aliases: readonly string[];
}

/** By id: the name, the bytes in the longest character, the label or a dash, and other names. */
const TABLE = `SQL_ASCII 1 -|EUC_JP 3 euc-jp|EUC_CN 3 gbk|EUC_KR 3 euc-kr|EUC_TW 4 -|EUC_JIS_2004 3 -|UTF8 4 - unicode
MULE_INTERNAL 4 -|LATIN1 1 iso-8859-1|LATIN2 1 iso-8859-2|LATIN3 1 iso-8859-3|LATIN4 1 iso-8859-4|LATIN5 1 iso-8859-9
LATIN6 1 iso-8859-10|LATIN7 1 iso-8859-13|LATIN8 1 iso-8859-14|LATIN9 1 iso-8859-15|LATIN10 1 - iso885916
WIN1256 1 windows-1256|WIN1258 1 windows-1258 abc tcvn tcvn5712 vscii|WIN866 1 ibm866 alt windows866|WIN874 1 windows-874
KOI8R 1 koi8-r koi8|WIN1251 1 windows-1251 win|WIN1252 1 windows-1252|ISO_8859_5 1 iso-8859-5|ISO_8859_6 1 iso-8859-6
ISO_8859_7 1 iso-8859-7|ISO_8859_8 1 iso-8859-8|WIN1250 1 windows-1250|WIN1253 1 windows-1253|WIN1254 1 windows-1254
WIN1255 1 windows-1255|WIN1257 1 windows-1257|KOI8U 1 koi8-u|SJIS 2 shift_jis mskanji win932 windows932
BIG5 2 big5 win950 windows950|GBK 2 gbk win936 windows936|UHC 2 euc-kr win949 windows949|GB18030 4 gb18030|JOHAB 3 -
SHIFT_JIS_2004 2 -`;

export const ENCODINGS: readonly Encoding[] = TABLE.split(/[|\n]/).map((entry, id) => {
  const [name, maxBytes, label, ...aliases] = entry.split(' ');
  return { id, name, maxBytes: Number(maxBytes), label: label === '-' ? undefined : label, aliases };
});

const simplify = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');

export function findEncoding(name: string): Encoding | undefined {
  const wanted = simplify(name);
  return (
    ENCODINGS.find((encoding) => simplify(encoding.name) === wanted || encoding.aliases.includes(wanted)) ??
    ENCODINGS.find(({ label }) => label && simplify(label) === wanted)
  );
}

const isUnicode = ({ name }: Encoding): boolean => name === 'UTF8' || name === 'SQL_ASCII';

/** Gives the character that the bytes spell, if they spell exactly one. */
function characterDecoder({ name, label }: Encoding): (bytes: Uint8Array) => string | undefined {
  if (!label) {
    return ([byte]) => {
      if (byte < 0x80) return String.fromCharCode(byte);
      throw new PgError('feature_not_supported', `conversion between ${name} and UTF8 is not supported`);
    };
  }
  const decoder = new TextDecoder(label);
  return (bytes) => {
    // The web's standard reads the ISO encodings as their Windows supersets, where PostgreSQL has control characters.
    if (bytes[0] < (label.startsWith('iso') ? 0xa0 : 0x80))
      return bytes.length === 1 ? String.fromCharCode(bytes[0]) : undefined;
    const [character, extra] = decoder.decode(bytes, { stream: true }) + decoder.decode();
    const unassigned = character === '\ufffd' || (label.startsWith('windows') && character < '\xa0');
    return unassigned || extra !== undefined ? undefined : character;
  };
}

function noEquivalent(bytes: Uint8Array, source: string, target: string): PgError {
  const subject = `character with byte sequence ${describeBytes(bytes)} in encoding "${source}"`;
  return new PgError('untranslatable_character', `${subject} has no equivalent in encoding "${target}"`);
}

/** The bytes of each character. Fails if they do not form characters. */
export function sequencesOf(bytes: Buffer, { name, maxBytes }: Encoding): Buffer[] {
  let offset = 0;
  const sequences = Array.from(bytes.toString('latin1').matchAll(sequencePattern(name)), ([{ length }]) => {
    offset += length;
    return bytes.subarray(offset - length, offset);
  });
  if (offset === bytes.length) return sequences;
  throw invalidByteSequence(name, bytes.subarray(offset, offset + (bytes[offset] === 0 ? 1 : Math.min(maxBytes, 2))));
}

export function decodeText(bytes: Buffer, encoding: Encoding): string {
  if (isUnicode(encoding)) return decodeUtf8(bytes);
  const decode = characterDecoder(encoding);
  const characters = sequencesOf(bytes, encoding).map((sequence) => {
    const character = decode(sequence);
    if (character === undefined) throw noEquivalent(sequence, encoding.name, 'UTF8');
    return character;
  });
  return characters.join('');
}

/** GB18030 numbers its sequences of four bytes. These many are in Unicode's first plane, and the second starts there. */
const GB18030 = { firstPlane: 39_420, secondPlaneStart: 189_000 };

const fourBytesOf = (index: number) =>
  Uint8Array.of(0x81 + index / 12_600, 0x30 + ((index / 1260) % 10), 0x81 + ((index / 10) % 126), 0x30 + (index % 10));

/** Every sequence that may be a character, the one to prefer last. GB18030's beyond the first plane are computed. */
function* candidatesOf({ name, maxBytes }: Encoding): Iterable<Uint8Array> {
  if (name === 'GB18030') for (let index = 0; index < GB18030.firstPlane; index++) yield fourBytesOf(index);
  if (name === 'EUC_JP') for (let code = 0xfefe; code >= 0xa1a1; code--) yield Uint8Array.of(0x8f, code >> 8, code);
  if (maxBytes > 1) for (let code = 0xffff; code >= 0x8000; code--) yield Uint8Array.of(code >> 8, code);
  for (let code = 0xff; code > 0; code--)
    if (sequencePattern(name).test(String.fromCharCode(code))) yield Uint8Array.of(code);
}

const byteTables = new Map<Encoding, Map<string, Uint8Array>>();

function byteTableOf(encoding: Encoding): Map<string, Uint8Array> {
  let table = byteTables.get(encoding);
  if (table) return table;
  table = new Map();
  const decode = characterDecoder(encoding);
  for (const bytes of candidatesOf(encoding)) {
    const character = decode(bytes);
    if (character !== undefined) table.set(character, bytes);
  }
  byteTables.set(encoding, table);
  return table;
}

export function encodeText(text: string, encoding: Encoding): Buffer {
  if (isUnicode(encoding) || !/\P{ASCII}/u.test(text)) return Buffer.from(text);
  const table = byteTableOf(encoding);
  return Buffer.concat(
    Array.from(text, (character) => {
      const beyond = codePointOf(character) - 0x10000;
      const bytes =
        encoding.name === 'GB18030' && beyond >= 0
          ? fourBytesOf(GB18030.secondPlaneStart + beyond)
          : table.get(character);
      if (!bytes) throw noEquivalent(Buffer.from(character), 'UTF8', encoding.name);
      return bytes;
    }),
  );
}
