/** Paths of labels, and the patterns that match them. All are held as their text. */

import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily } from '../../types/behaviour.ts';
import { invalidBinary } from '../../types/part.ts';
import { compareCodePoints, decodeUtf8 } from '../../types/text/characters.ts';
import { formatBooleanQuery, parseBooleanQuery, satisfies } from '../boolean-query.ts';

const BINARY_VERSION = 1;
const LABEL = String.raw`[-\w\p{L}]+`;
const PATH = new RegExp(String.raw`^(?:${LABEL}(?:\.${LABEL})*)?$`, 'u');
const VARIANT = `${LABEL}[@*%]*`;
const STEP = new RegExp(String.raw`^(?:\*|(!)?(${VARIANT}(?:\|${VARIANT})*))(?:\{(?!\})(\d*)(,?)(\d*)\})?$`, 'u');

export const labelsOf = (path: string): string[] => (path === '' ? [] : path.split('.'));

export function parsePath(text: string): string {
  if (PATH.test(text)) return text;
  throw new PgError('syntax_error', 'ltree syntax error');
}

export function comparePaths(left: string, right: string): number {
  return compareCodePoints(left.replaceAll('.', '\0'), right.replaceAll('.', '\0'));
}

interface Step {
  readonly negated: boolean;
  /** Each with its modifiers. None for `*`. */
  readonly variants: readonly string[];
  readonly least: number;
  readonly most: number;
}

function readStep(text: string): Step {
  const match = STEP.exec(text);
  if (!match) throw new PgError('syntax_error', 'lquery syntax error');
  const [, negated, variants, low, comma, high] = match;
  const [least, most] = low === undefined ? (variants ? [1, 1] : [0, Infinity]) : [low, comma ? high || Infinity : low];
  if (Number(least) > Number(most)) throw new PgError('syntax_error', 'lquery syntax error');
  return { negated: !!negated, variants: variants?.split('|') ?? [], least: Number(least), most: Number(most) };
}

const wordOf = (variant: string): string => variant.replace(/[@*%]/g, '');

const tidy = (variant: string) => wordOf(variant) + [...'%@*'].filter((mark) => variant.includes(mark)).join('');

function formatStep({ negated, variants, least, most }: Step): string {
  const isUsual = variants.length > 0 ? least === 1 && most === 1 : least === 0 && most === Infinity;
  const count = least === most ? least : `${least || ''},${most === Infinity ? '' : most}`;
  return `${negated ? '!' : ''}${variants.map(tidy).join('|') || '*'}${isUsual ? '' : `{${count}}`}`;
}

/** `@` ignores case, `*` takes any suffix, and `%` looks for the words between underscores one by one. */
function matchesVariant(label: string, variant: string): boolean {
  const wordsOf = (text: string) => {
    const folded = variant.includes('@') ? text.toLowerCase() : text;
    return variant.includes('%') ? folded.split('_').filter(Boolean) : [folded];
  };
  return wordsOf(wordOf(variant)).every((wanted) =>
    wordsOf(label).some((word) => (variant.includes('*') ? word.startsWith(wanted) : word === wanted)),
  );
}

export function matchesPattern(path: string, pattern: string): boolean {
  const labels = labelsOf(path);
  let reached = new Set([0]);
  for (const { negated, variants, least, most } of pattern.split('.').map(readStep)) {
    const takes = (label: string) =>
      variants.length === 0 || variants.some((variant) => matchesVariant(label, variant)) !== negated;
    const next = new Set<number>();
    for (const start of reached) {
      for (let end = start; end - start <= most; end++) {
        if (end - start >= least) next.add(end);
        if (end === labels.length || !takes(labels[end])) break;
      }
    }
    reached = next;
  }
  return reached.has(labels.length);
}

const WORD = new RegExp(`^${VARIANT}$`, 'u');

const readWordQuery = (text: string) =>
  parseBooleanQuery(text, (token) => (WORD.test(token) ? tidy(token) : undefined));

export const matchesWords = (path: string, query: string): boolean =>
  satisfies(readWordQuery(query), (variant) => labelsOf(path).some((label) => matchesVariant(label, variant)));

const versionedText = (parse: (text: string) => string): TypeBehaviour<string> => ({
  parse,
  format: (value) => value,
  receive(bytes) {
    if (bytes[0] !== BINARY_VERSION) throw invalidBinary(`unsupported ltree version number ${bytes[0]}`);
    return parse(decodeUtf8(bytes.subarray(1)));
  },
  send: (value) => Buffer.concat([Buffer.of(BINARY_VERSION), Buffer.from(value)]),
});

export const ltreeTypes: TypeFamily = {
  ltree: { ...versionedText(parsePath), compare: comparePaths, hashKey: (path: string) => path },
  ltxtquery: versionedText((text) => formatBooleanQuery(readWordQuery(text))),
  lquery: versionedText((text) => text.split('.').map(readStep).map(formatStep).join('.')),
};
