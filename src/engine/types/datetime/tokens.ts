/** The first step of reading dates, times and intervals: cutting the text into fields, and reading the simple ones. */

import { roundHalfEven } from '../numbers/float-text.ts';
import { fitsInt64 } from '../numbers/int64.ts';
import { type ClockTime, MONTH_NAMES, SECOND, WEEKDAY_NAMES } from './calendar.ts';
import { fail } from './input-fault.ts';
import { fitsInt32 } from './microseconds.ts';

export interface Token {
  /** `compound` has inner punctuation, as dates and zone names do. `signed` is a zone offset or an interval's number. */
  readonly kind: 'number' | 'compound' | 'clock' | 'signed' | 'word';
  /** In lower case. */
  readonly text: string;
}

export type Keyword =
  | { readonly kind: 'month'; readonly month: number }
  | { readonly kind: 'relativeDay'; readonly days: number }
  | { readonly kind: 'special'; readonly value: 'epoch' | 'infinity' | '-infinity' }
  | { readonly kind: 'label'; readonly of: 'julian' | 'time' | 'other' }
  | { readonly kind: 'weekday' | 'filler' | 'now' | 'midnight' | 'dst' | 'am' | 'pm' | 'ad' | 'bc' };

const spelled = (words: string, keyword: Keyword) => words.split(' ').map((word) => [word, keyword] as const);
const fullAndShort = (name: string) => `${name} ${name.slice(0, 3)}`.toLowerCase();

export const KEYWORDS: ReadonlyMap<string, Keyword> = new Map([
  ...MONTH_NAMES.flatMap((name, index) => spelled(fullAndShort(name), { kind: 'month', month: index + 1 })),
  ...spelled('sept', { kind: 'month', month: 9 }),
  ...spelled(`${WEEKDAY_NAMES.map(fullAndShort).join(' ')} tues weds thur thurs`, { kind: 'weekday' }),
  ...spelled('yesterday', { kind: 'relativeDay', days: -1 }),
  ...spelled('today', { kind: 'relativeDay', days: 0 }),
  ...spelled('tomorrow', { kind: 'relativeDay', days: 1 }),
  ...spelled('epoch', { kind: 'special', value: 'epoch' }),
  ...spelled('infinity +infinity', { kind: 'special', value: 'infinity' }),
  ...spelled('-infinity', { kind: 'special', value: '-infinity' }),
  ...spelled('j jd julian', { kind: 'label', of: 'julian' }),
  ...spelled('t', { kind: 'label', of: 'time' }),
  ...spelled('y m d h mm s dow doy isodow isoyear', { kind: 'label', of: 'other' }),
  ...spelled('at on', { kind: 'filler' }),
  ...spelled('allballs', { kind: 'midnight' }),
  ...(['now', 'dst', 'am', 'pm', 'ad', 'bc'] as const).flatMap((kind) => spelled(kind, { kind })),
]);

const MAX_TOKENS = 25;

/** The first that matches wins. */
const SHAPES: readonly (readonly [Token['kind'], RegExp])[] = [
  ['clock', /\d+:[\d:.]*/y],
  ['compound', /\d+(?:-\d[\d-]*|\/\d[\d/]*|\.\d+\.[\d.]*|-[a-z\d-]*|\/[a-z\d/]*|\.(?!\d)[a-z\d.]*)/y],
  ['number', /\d+(?:\.\d+)?|\.\d*/y],
  ['compound', /[a-z]+[-/.+\d][-+/_.:a-z\d]*/y],
  ['word', /[a-z]+|[-+][ \t-\r]*[a-z]+/y],
  ['signed', /[-+][ \t-\r]*\d[\d:.-]*/y],
];
const SEPARATORS = /[ \t-\r!-*,/:-@[-`{-~]*/y;

function matchAt(pattern: RegExp, text: string, position: number): string | undefined {
  pattern.lastIndex = position;
  return pattern.exec(text)?.[0];
}

function tokenAt(text: string, position: number): Token {
  for (const [kind, pattern] of SHAPES) {
    const matched = matchAt(pattern, text, position);
    if (matched === undefined) continue;
    // A keyword may run into a number, as in `t040506` and `j2451187`; any other word is then part of a zone's name.
    const word = kind === 'compound' ? /^[a-z]+(?=[+\d])/.exec(matched)?.[0] : undefined;
    return word && KEYWORDS.has(word) ? { kind: 'word', text: word } : { kind, text: matched };
  }
  return fail('syntax');
}

/** `capacity` bounds the total length of the fields, counting one more for each. */
export function tokenize(input: string, capacity: number): Token[] {
  const text = input.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  const tokens: Token[] = [];
  let used = 0;
  for (let position = 0; ; ) {
    position += matchAt(SEPARATORS, text, position)?.length ?? 0;
    if (position === text.length) return tokens;
    const token = tokenAt(text, position);
    position += token.text.length;
    const compact = token.text.replace(/\s+/, '');
    used += compact.length + 1;
    if (used > capacity || tokens.length === MAX_TOKENS) fail('syntax');
    tokens.push({ kind: token.kind, text: compact });
  }
}

/** No digits count as 0. */
export function readInt32(digits: string): number {
  const value = Number(digits);
  return fitsInt32(value) ? value : fail('field');
}

/** Of text such as `.25`, or of the empty string. */
export function readFraction(text: string): number {
  return /^(\.\d*)?$/.test(text) ? Number(`0${text}`) : fail('syntax');
}

export const readMicroseconds = (fraction: string): number => roundHalfEven(readFraction(fraction) * SECOND);

/** `h:m`, `h:m:s[.f]` or `m:s.f`; with `minutesFirst`, also `m:s`. Hours are unbounded, for the sake of intervals. */
export function readClock(text: string, minutesFirst = false): Omit<ClockTime, 'hour'> & { readonly hours: bigint } {
  const [, first, second, third, fraction] = /^(\d+):(-?\d*)(?::(-?\d*))?(.*)$/.exec(text) ?? fail('syntax');
  if (!fitsInt64(BigInt(first))) fail('field');
  const microsecond = readMicroseconds(fraction);
  const shifted = third === undefined && (minutesFirst || fraction !== '');
  const [hours, minutes, seconds] = shifted ? ['0', first, second] : [first, second, third ?? ''];
  const clock = {
    hours: BigInt(hours),
    minute: readInt32(minutes),
    second: readInt32(seconds),
    microsecond,
  };
  return clock.minute < 0 || clock.minute > 59 || clock.second < 0 || clock.second > 60 ? fail('field') : clock;
}

export const MAX_OFFSET_HOURS = 15;

/** `+5`, `-0830`, `+05:30` or `+05:30:15`, as seconds east. */
export function readOffset(text: string): number {
  const [, sign, first, second, third, rest] =
    /^([-+])(\d*)(?::(-?\d+|)(?::(-?\d+|))?)?(.*)$/.exec(text) ?? fail('syntax');
  const packed = second === undefined && rest === '' && first.length > 2;
  const hours = packed ? Math.floor(Number(first) / 100) : Number(first);
  const minutes = packed ? Number(first) % 100 : Number(second ?? 0);
  const seconds = Number(third ?? 0);
  if (hours > MAX_OFFSET_HOURS || minutes < 0 || minutes > 59 || seconds < 0 || seconds > 59) fail('displacement');
  if (rest !== '') fail('syntax');
  const size = hours * 3600 + minutes * 60 + seconds;
  return sign === '-' ? 0 - size : size;
}
