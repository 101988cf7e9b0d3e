/** The templates of `to_char` and `to_number` for numbers, such as `FM999G990D00`. */
import { PgError } from '../../errors.ts';

/** A pattern in upper case, with `D` and `G` as the locale C spells them, or one literal character. */
export type Token =
  | { readonly kind: 'pattern'; readonly name: string; readonly lowerCase: boolean }
  | { readonly kind: 'literal'; readonly text: string };

export interface Template {
  readonly tokens: readonly Token[];
  /** The names of the patterns that occur. */
  readonly has: ReadonlySet<string>;
  /** The digits before the point, after it, and after `V`. */
  readonly whole: number;
  readonly fraction: number;
  readonly shift: number;
  /** The digit position from which leading zeros are written; Infinity if none are. */
  readonly zerosFrom: number;
  /** The number of digits up to the last `0`. */
  readonly zerosThrough: number;
  /** The whole digits in front of `S`, unless it follows the point. */
  readonly digitsBeforeSign: number | undefined;
}

const NAMES = 'EEEE|FM|MI|PL|PR|RN|SG|SP|TH|[BCDGLSV]';
const TOKEN = new RegExp(`([09.,]|${NAMES}|${NAMES.toLowerCase()})|"((?:\\\\.|[^"])*)"?|\\\\(")|.`, 'gsu');
const SYNONYMS: Readonly<Record<string, string>> = { D: '.', G: ',' };

function tokenize(text: string): Token[] {
  return [...text.matchAll(TOKEN)].flatMap(([whole, pattern, quoted, escapedQuote]): Token[] => {
    const name = pattern?.toUpperCase();
    if (name) return [{ kind: 'pattern', name: SYNONYMS[name] ?? name, lowerCase: name !== pattern }];
    return Array.from(quoted?.replace(/\\(.)/gsu, '$1') ?? escapedQuote ?? whole, (each) => ({
      kind: 'literal',
      text: each,
    }));
  });
}

type Conflict = readonly [earlier: readonly string[], message: string, detail?: string];

const POINT_AND_SHIFT = 'cannot use "V" and decimal point together';

/** For each pattern, what may not come before it. */
const CONFLICTS: Readonly<Record<string, readonly Conflict[]>> = {
  9: [[['PR'], '"9" must be ahead of "PR"']],
  0: [[['PR'], '"0" must be ahead of "PR"']],
  '.': [
    [['.'], 'multiple decimal points'],
    [['V'], POINT_AND_SHIFT],
  ],
  V: [[['.'], POINT_AND_SHIFT]],
  S: [
    [['S'], 'cannot use "S" twice'],
    [['PL', 'MI', 'SG', 'PR'], 'cannot use "S" and "PL"/"MI"/"SG"/"PR" together'],
  ],
  MI: [[['S'], 'cannot use "S" and "MI" together']],
  PL: [[['S'], 'cannot use "S" and "PL" together']],
  SG: [[['S'], 'cannot use "S" and "SG" together']],
  PR: [[['S', 'PL', 'MI', 'SG'], 'cannot use "PR" and "S"/"PL"/"MI"/"SG" together']],
  RN: [[['RN'], 'cannot use "RN" twice']],
  EEEE: [
    [['EEEE'], 'cannot use "EEEE" twice'],
    [
      ['B', 'FM', 'S', 'PR', 'MI', 'PL', 'SG', 'RN', 'V'],
      '"EEEE" is incompatible with other formats',
      '"EEEE" may only be used together with digit and decimal point patterns.',
    ],
  ],
};

function checkOrder(name: string, seen: ReadonlySet<string>): void {
  if (seen.has('EEEE') && name !== 'EEEE') throw new PgError('syntax_error', '"EEEE" must be the last pattern used');
  for (const [earlier, message, detail] of CONFLICTS[name] ?? []) {
    if (earlier.some((other) => seen.has(other))) throw new PgError('syntax_error', message, { detail });
  }
}

export function parseTemplate(text: string): Template {
  const tokens = tokenize(text);
  const has = new Set<string>();
  const counts = { whole: 0, fraction: 0, shift: 0, zerosFrom: Infinity, zerosThrough: 0 };
  let digitsBeforeSign: number | undefined;
  for (const token of tokens) {
    if (token.kind === 'literal') continue;
    const { name } = token;
    checkOrder(name, has);
    if (name === 'S' && !has.has('.')) digitsBeforeSign = counts.whole;
    if (name === '0' && !has.has('.')) counts.zerosFrom = Math.min(counts.zerosFrom, counts.whole);
    if (name === '9' && has.has('V')) counts.shift++;
    else if (name === '9' || name === '0') counts[has.has('.') ? 'fraction' : 'whole']++;
    if (name === '0') counts.zerosThrough = counts.whole + counts.fraction;
    has.add(name);
  }
  if (has.has('RN') && ['0', '.', 'B', 'S', 'PR', 'MI', 'PL', 'SG', 'V'].some((name) => has.has(name))) {
    throw new PgError('syntax_error', '"RN" is incompatible with other formats', {
      detail: '"RN" may only be used together with "FM".',
    });
  }
  return { tokens, has, ...counts, digitsBeforeSign };
}
