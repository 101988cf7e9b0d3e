/** What arrays, records and ranges do alike with the values that they hold. A part may be null. */
import { PgError } from '../errors.ts';
import type { HashKey, TypeBehaviour, TypeSite } from './behaviour.ts';
import { atLeast, written } from './binary-form.ts';
import type { Datum, Oid } from './datum.ts';
import { domainCheck } from './domain-check.ts';
import { formatType } from './format-type.ts';

export interface Part {
  readonly behaviour: TypeBehaviour;
  /** These two check a domain's constraints. */
  parse(text: string | null, typmod: number): Datum;
  receive(bytes: Buffer | null, typmod: number): Datum;
  /** With its length in front. */
  send(value: Datum): Uint8Array[];
  /** In these three, null is a value like any other, and the greatest. They fail for a type that cannot do it. */
  compare(left: Datum, right: Datum): number;
  equals(left: Datum, right: Datum): boolean;
  /** Safe to concatenate with others. */
  key(value: Datum): string;
}

export const int32Bytes = (...values: number[]): Buffer =>
  written(values.length * 4, (buffer) => values.reduce((offset, value) => buffer.writeInt32BE(value | 0, offset), 0));

const delimited = (key: HashKey) => (typeof key === 'string' ? `${key.length}:${key}` : `${key};`);

export function partOf(
  { session, behaviourOf }: Pick<TypeSite, 'session' | 'behaviourOf'>,
  type: Oid,
  collation: Oid,
): Part {
  const behaviour = behaviourOf(type, collation);
  const check = domainCheck(session, type);
  const lacking = (what: string) => (): never => {
    throw new PgError('undefined_function', `could not identify ${what} for type ${formatType(session, type)}`);
  };
  const { compare = lacking('a comparison function'), hashKey = lacking('an equality operator') } = behaviour;
  return {
    behaviour,
    parse: (text, typmod) => check(text === null ? null : behaviour.parse(text, typmod)),
    receive: (bytes, typmod) => check(bytes === null ? null : behaviour.receive(bytes, typmod)),
    send(value) {
      if (value === null) return [int32Bytes(-1)];
      const bytes = behaviour.send(value);
      return [int32Bytes(bytes.length), bytes];
    },
    compare: (left, right) =>
      left === null || right === null ? Number(left === null) - Number(right === null) : compare(left, right),
    equals(left, right) {
      if (left === null || right === null) return left === right;
      return behaviour.compare ? compare(left, right) === 0 : hashKey(left) === hashKey(right);
    },
    key: (value) => (value === null ? 'N' : delimited(hashKey(value))),
  };
}

export const invalidBinary = (message: string): PgError => new PgError('invalid_binary_representation', message);

/** Reads a container's binary form from front to back. */
export class PartReader {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  byte(): number {
    return atLeast(this.bytes, ++this.position)[this.position - 1];
  }

  int32(): number {
    this.position += 4;
    return atLeast(this.bytes, this.position).readInt32BE(this.position - 4);
  }

  oid(): Oid {
    return this.int32() >>> 0;
  }

  /** A length, and that many bytes. */
  value(): Buffer | null {
    const length = this.int32();
    if (length === -1) return null;
    if (length < 0 || this.position + length > this.bytes.length)
      throw invalidBinary('insufficient data left in message');
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }

  finish(): void {
    if (this.position < this.bytes.length) throw invalidBinary('incorrect binary data format');
  }
}

const SPACES = /[ \t-\r]*/y;

/** The position after any ASCII white space. */
export function skipSpace(text: string, position: number): number {
  SPACES.lastIndex = position;
  return SPACES.test(text) ? SPACES.lastIndex : position;
}

/**
 * A field of a record or a bound of a range, up to one of `terminators`: null if nothing is written. Quotes and
 * backslashes protect characters. Undefined if the text ends first.
 */
export function readQuotable(
  text: string,
  start: number,
  terminators: string,
): { text: string | null; end: number } | undefined {
  let value = '';
  let quoted = false;
  for (let position = start; position < text.length; position++) {
    const character = text[position];
    if (!quoted && terminators.includes(character)) return { text: position === start ? null : value, end: position };
    if (character === '\\' || (quoted && character === '"' && text[position + 1] === '"')) value += text[++position];
    else if (character === '"') quoted = !quoted;
    else value += character;
  }
  return undefined;
}

/** The inverse of `readQuotable`. */
export function quotable(text: string, special: RegExp): string {
  return text === '' || special.test(text) ? `"${text.replace(/["\\]/g, '$&$&')}"` : text;
}
