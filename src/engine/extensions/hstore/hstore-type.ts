import { PgError } from '../../errors.ts';
import type { Type } from '../../schema/signature.ts';
import type { TypeBehaviour, TypeFamily } from '../../types/behaviour.ts';
import { atLeast, exactly } from '../../types/binary-form.ts';
import { int32Bytes, skipSpace } from '../../types/part.ts';
import { compareCodePoints, decodeUtf8 } from '../../types/text/characters.ts';

export type Pair = readonly [key: string, value: string | null];

export interface Hstore {
  /** Distinct keys, the shorter ones first. */
  readonly pairs: readonly Pair[];
}

export const isHstore = ({ name, extension }: Type): boolean => name === 'hstore' && extension !== undefined;

const compareKeys = ([left]: Pair, [right]: Pair): number =>
  Buffer.byteLength(left) - Buffer.byteLength(right) || compareCodePoints(left, right);

/** Of pairs with the same key, the first counts. */
export const hstoreOf = (pairs: readonly Pair[]): Hstore => ({
  pairs: [...new Map(pairs.toReversed())].sort(compareKeys),
});

export function requireKey(key: string | null): string {
  if (key !== null) return key;
  throw new PgError('null_value_not_allowed', 'null value not allowed for hstore key');
}

/** Undefined if the key is absent. */
export const valueAt = ({ pairs }: Hstore, key: string | null): string | null | undefined =>
  pairs.find(([candidate]) => candidate === key)?.[1];

export const fetchHstore = (container: Hstore | null, [key]: readonly (string | null)[]): string | null =>
  container && (valueAt(container, key) ?? null);

export function assignHstore(
  container: Hstore | null,
  [key]: readonly (string | null)[],
  value: string | null,
): Hstore {
  if (key === null) throw new PgError('null_value_not_allowed', 'hstore subscript in assignment must not be null');
  return hstoreOf([[key, value], ...(container?.pairs ?? [])]);
}

const QUOTED = String.raw`"((?:[^"\\]|\\[^])*)"`;
const bareWord = (stop: string) => String.raw`((?!")(?:[^\s\\${stop}]|\\[^])+)`;
const PAIR = new RegExp(
  String.raw`(?:${QUOTED}|${bareWord('=')})\s*=>\s*(?:${QUOTED}|${bareWord(',')})\s*(?:,|$)`,
  'y',
);

const unescaped = (word: string): string => word.replace(/\\(.)/gs, '$1');

function parse(text: string): Hstore {
  const pairs: Pair[] = [];
  for (let start = skipSpace(text, 0); start < text.length; start = skipSpace(text, PAIR.lastIndex)) {
    PAIR.lastIndex = start;
    const match = PAIR.exec(text);
    if (!match) throw new PgError('syntax_error', `syntax error in hstore, in the pair at position ${start}`);
    const [, quotedKey, bareKey, quotedValue, bareValue] = match;
    const value = bareValue?.toLowerCase() === 'null' ? null : unescaped(quotedValue ?? bareValue);
    pairs.push([unescaped(quotedKey ?? bareKey), value]);
  }
  return hstoreOf(pairs);
}

const quoted = (word: string | null): string => (word === null ? 'NULL' : `"${word.replace(/["\\]/g, '\\$&')}"`);

const format = ({ pairs }: Hstore): string => pairs.map((pair) => pair.map(quoted).join('=>')).join(', ');

function receive(bytes: Buffer): Hstore {
  let position = 0;
  const take = (length: number) => {
    position += length;
    return atLeast(bytes, position).subarray(position - length, position);
  };
  const word = () => {
    const length = take(4).readInt32BE();
    return length < 0 ? null : decodeUtf8(take(length));
  };
  const pairs: Pair[] = [];
  for (let count = take(4).readInt32BE(); count > 0; count--) pairs.push([requireKey(word()), word()]);
  exactly(bytes, position);
  return hstoreOf(pairs);
}

const sendWord = (word: string | null): Buffer[] =>
  word === null ? [int32Bytes(-1)] : [int32Bytes(Buffer.byteLength(word)), Buffer.from(word)];

export const hstore: Required<TypeBehaviour<Hstore>> = {
  parse,
  format,
  receive,
  send: ({ pairs }) => Buffer.concat([int32Bytes(pairs.length), ...pairs.flat().flatMap(sendWord)]),
  compare: (left, right) =>
    compareCodePoints(left.pairs.flat().join(''), right.pairs.flat().join('')) ||
    compareCodePoints(format(left), format(right)),
  hashKey: format,
};

export const hstoreTypes: TypeFamily = { hstore };
