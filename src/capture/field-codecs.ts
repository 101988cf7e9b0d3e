// How one field of a message is spelled in JSON, and checked when it is read back.
import type { ColumnDescription, NoticeFields, WireValue } from '../wire/messages.ts';
import { encodeText } from '../wire/text.ts';

/** A line that is JSON but not what the format allows. The reader adds the file and the line number. */
export class MalformedLineError extends Error {}

export interface Codec<Value> {
  /** Returns JSON text: building it directly is what keeps the recorder fast. */
  format(value: Value): string;
  parse(stored: unknown): Value;
  /** The value of a field that is left out, and its JSON. */
  readonly omitted?: { readonly value: Value; readonly json: string };
}

export function expected(what: string, found: unknown): never {
  throw new MalformedLineError(`expected ${what}, found ${JSON.stringify(found)?.slice(0, 60) ?? 'nothing'}`);
}

export function isRecord(stored: unknown): stored is Record<string, unknown> {
  return typeof stored === 'object' && stored !== null && !Array.isArray(stored);
}

export const text: Codec<string> = {
  format: (value) => (value === '' ? '""' : JSON.stringify(value)),
  parse: (stored) => (typeof stored === 'string' && !stored.includes('\0') ? stored : expected('text', stored)),
  omitted: { value: '', json: '""' },
};

function integer(min: number, max: number): Codec<number> {
  return {
    format: (value) => `${value}`,
    parse: (stored) =>
      typeof stored === 'number' && Number.isInteger(stored) && stored >= min && stored <= max
        ? stored
        : expected(`an integer from ${min} to ${max}`, stored),
    omitted: { value: 0, json: '0' },
  };
}

export const byte = integer(0, 0xff);
export const int16 = integer(-(2 ** 15), 2 ** 15 - 1);
export const int32 = integer(-(2 ** 31), 2 ** 31 - 1);
export const uint32 = integer(0, 2 ** 32 - 1);
export const count = integer(0, Number.MAX_SAFE_INTEGER);

export function oneOf<const Choice extends string>(...choices: Choice[]): Codec<Choice> {
  return {
    format: (value) => `"${value}"`,
    parse: (stored) => choices.find((choice) => choice === stored) ?? expected(choices.join(' or '), stored),
  };
}

export function listOf<Item>(item: Codec<Item>): Codec<readonly Item[]> {
  return {
    format(values) {
      let json = '[';
      for (let index = 0; index < values.length; index++) json += (index === 0 ? '' : ',') + item.format(values[index]);
      return `${json}]`;
    },
    parse: (stored) => (Array.isArray(stored) ? stored.map((each) => item.parse(each)) : expected('a list', stored)),
    omitted: { value: [], json: '[]' },
  };
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: control bytes are what marks a value as binary
const NOT_READABLE = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffd]/;

/** Whether bytes that were decoded as UTF-8 are text. */
export function isReadable(decoded: string): boolean {
  return !NOT_READABLE.test(decoded);
}

/** Readable UTF-8 is a string, and anything else is `{"hex": "..."}`. */
export const bytes: Codec<Buffer> = {
  format(value) {
    const decoded = value.toString();
    return isReadable(decoded) ? JSON.stringify(decoded) : `{"hex":"${value.toString('hex')}"}`;
  },
  parse(stored) {
    if (typeof stored === 'string') return encodeText(stored);
    const hex = isRecord(stored) ? stored.hex : undefined;
    if (typeof hex === 'string') {
      const decoded = Buffer.from(hex, 'hex');
      if (decoded.length * 2 === hex.length) return decoded;
    }
    return expected('a string or {"hex": ...}', stored);
  },
};

export const nullableBytes: Codec<WireValue> = {
  format: (value) => (value === null ? 'null' : bytes.format(value)),
  parse: (stored) => (stored === null ? null : bytes.parse(stored)),
};

export const pair: Codec<readonly [string, string]> = {
  format: (value) => JSON.stringify(value),
  parse: (stored) =>
    Array.isArray(stored) && stored.length === 2
      ? [text.parse(stored[0]), text.parse(stored[1])]
      : expected('a name and a value', stored),
};

export const column: Codec<ColumnDescription> = {
  format: ({ name, typeOid, typeSize, typeModifier, format, tableOid, columnNumber }) =>
    `[${text.format(name)},${typeOid},${typeSize},${typeModifier},${format},${tableOid},${columnNumber}]`,
  parse(stored) {
    if (!Array.isArray(stored) || stored.length !== 7) return expected("a column's name and six numbers", stored);
    return {
      name: text.parse(stored[0]),
      tableOid: uint32.parse(stored[5]),
      columnNumber: int16.parse(stored[6]),
      typeOid: uint32.parse(stored[1]),
      typeSize: int16.parse(stored[2]),
      typeModifier: int32.parse(stored[3]),
      format: int16.parse(stored[4]),
    };
  },
};

export const noticeFields: Codec<NoticeFields> = {
  format: (value) => JSON.stringify(value),
  parse(stored) {
    if (!isRecord(stored)) return expected('fields by their codes', stored);
    const entries = Object.entries(stored).map(([code, value]) =>
      code.length === 1 ? [code, text.parse(value)] : expected('a one-letter field code', code),
    );
    return Object.fromEntries(entries);
  },
};
