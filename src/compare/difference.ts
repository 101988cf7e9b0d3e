import type { Cell } from '../replay/cell-text.ts';

export const DIFFERENCE_KINDS = [
  'not-parsed',
  'unsupported',
  'unexpected-error',
  'missing-error',
  'wrong-sqlstate',
  'error-fields',
  'rows',
  'types',
  'notices',
  'wording',
  'locking',
  'protocol',
  'hang',
  'crash',
] as const;
export type DifferenceKind = (typeof DIFFERENCE_KINDS)[number];

export interface Difference {
  readonly kind: DifferenceKind;
  /** Says what went wrong without this step's particulars, so that steps with one root share it. */
  readonly cause: string;
  readonly detail?: string;
  /** Present when the two sides are rows, laid side by side. Otherwise each row is one line of text. */
  readonly columns?: string[];
  readonly expected: Cell[][];
  readonly actual: Cell[][];
}

/** What a comparison found. Nothing at all means a match. */
export type Finding = Difference | { readonly kind: 'unstable'; readonly reason: string };

export const OPEN_CHOICE = 'the query leaves open which rows it returns, and the reference could not list them all';

export const MAX_SHOWN_ROWS = 12;
const MAX_SHOWN_TEXT = 1000;

export function shorten(text: string, limit = MAX_SHOWN_TEXT): string {
  return text.length > limit ? `${text.slice(0, limit)}…` : text;
}

export function textDifference(
  kind: DifferenceKind,
  cause: string,
  expected: readonly string[],
  actual: readonly string[],
): Difference {
  const lines = (texts: readonly string[]) => texts.slice(0, 2 * MAX_SHOWN_ROWS).map((text) => [shorten(text)]);
  return { kind, cause: shorten(cause, 200), expected: lines(expected), actual: lines(actual) };
}
