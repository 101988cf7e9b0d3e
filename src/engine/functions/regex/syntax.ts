/** The tree of a regular expression in PostgreSQL's dialect, and what the parser and the matcher share. */
import { PgError } from '../../errors.ts';
import type { CharacterRules } from '../../types/text/collation.ts';

export interface RegexOptions {
  flavor: 'advanced' | 'extended' | 'basic' | 'literal';
  ignoreCase: boolean;
  /** White space and comments in the pattern mean nothing. */
  expanded: boolean;
  /** `.` and `[^...]` do not match a newline. */
  newlineStops: boolean;
  /** `^` and `$` match at a newline. */
  newlineAnchors: boolean;
  characters: CharacterRules;
}

/** Whether a part takes as much as it can, or as little. Undefined for a part that has no choice. */
export type Preference = 'longest' | 'shortest' | undefined;

export type Anchor =
  'textStart' | 'textEnd' | 'lineStart' | 'lineEnd' | 'wordStart' | 'wordEnd' | 'wordBoundary' | 'notWordBoundary';

export type CharacterTest = (codePoint: number) => boolean;

export type Assertion =
  | { readonly kind: 'anchor'; readonly anchor: Anchor }
  | { readonly kind: 'look'; readonly behind: boolean; readonly negated: boolean; readonly body: Pattern };

export interface Repeat {
  readonly kind: 'repeat';
  readonly body: Pattern;
  readonly min: number;
  readonly max: number;
  readonly preference: Preference;
}

export type Pattern =
  | Assertion
  | Repeat
  | { readonly kind: 'character'; readonly test: CharacterTest }
  | { readonly kind: 'sequence'; readonly parts: readonly Pattern[] }
  | { readonly kind: 'choice'; readonly parts: readonly Pattern[] }
  | { readonly kind: 'capture'; readonly group: number; readonly body: Pattern }
  | { readonly kind: 'backreference'; readonly group: number; readonly body: Pattern };

export const regexError = (reason: string): PgError =>
  new PgError('invalid_regular_expression', `invalid regular expression: ${reason}`);

const FLAGS: Readonly<Record<string, Partial<RegexOptions>>> = {
  b: { flavor: 'basic' },
  c: { ignoreCase: false },
  e: { flavor: 'extended' },
  i: { ignoreCase: true },
  m: { newlineStops: true, newlineAnchors: true },
  n: { newlineStops: true, newlineAnchors: true },
  p: { newlineStops: true, newlineAnchors: false },
  q: { flavor: 'literal' },
  s: { newlineStops: false, newlineAnchors: false },
  t: { expanded: false },
  w: { newlineStops: false, newlineAnchors: true },
  x: { expanded: true },
};

/** False if the letter is not a flag. */
export function applyFlag(options: RegexOptions, letter: string): boolean {
  Object.assign(options, FLAGS[letter]);
  return letter in FLAGS;
}

/** A pattern takes the preference of its first part that has one. */
export function preferenceOf(pattern: Pattern): Preference {
  switch (pattern.kind) {
    case 'choice':
      return 'longest';
    case 'sequence':
      return pattern.parts.map(preferenceOf).find(Boolean);
    case 'capture':
      return preferenceOf(pattern.body);
    case 'repeat':
      return pattern.preference ?? preferenceOf(pattern.body);
    default:
      return undefined;
  }
}

/** The pattern and all inside it, except the bodies of lookarounds and back references. */
export function* partsOf(pattern: Pattern): Iterable<Pattern> {
  yield pattern;
  if (pattern.kind === 'capture' || pattern.kind === 'repeat') yield* partsOf(pattern.body);
  if (pattern.kind === 'sequence' || pattern.kind === 'choice') for (const part of pattern.parts) yield* partsOf(part);
}
