import { PgError } from '../../errors.ts';
import { COLLATION } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Oid } from '../datum.ts';
import { compareCodePoints } from './characters.ts';
import { icuCollator, icuLanguage } from './icu-locale.ts';

/** Which characters are letters and have case: ASCII only, Unicode one for one, or Unicode with ß becoming SS. */
export type CharacterRules = 'ascii' | 'simple' | 'full';

export interface Collator {
  /** Only identical strings are equal. */
  readonly deterministic: boolean;
  readonly characters: CharacterRules;
  /** For the case rules of one language, such as the Turkish dotless i. */
  readonly language?: string;
  compare(left: string, right: string): number;
  /** The same string for all that compare equal. */
  representative(text: string): string;
}

const itself = (text: string): string => text;

const byCodePoint = (characters: CharacterRules): Collator => ({
  deterministic: true,
  characters,
  compare: compareCodePoints,
  representative: itself,
});

export const C_COLLATOR = byCodePoint('ascii');

/** Intl gives no sort keys, so the first string seen of each class of equal ones stands for the class. */
function representatives(compare: Collator['compare']): Collator['representative'] {
  const seen: string[] = [];
  return (text) => {
    let [low, high] = [0, seen.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const order = compare(seen[middle], text);
      if (order === 0) return seen[middle];
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    seen.splice(low, 0, text);
    return text;
  };
}

function linguistic(locale: string, deterministic: boolean, characters: CharacterRules): Collator {
  const { compare } = icuCollator(locale);
  return {
    deterministic,
    characters,
    language: icuLanguage(locale),
    compare: deterministic ? (left, right) => compare(left, right) || compareCodePoints(left, right) : compare,
    representative: deterministic ? itself : representatives(compare),
  };
}

function createCollator(provider: string, locale: string, deterministic: boolean): Collator {
  if (provider === 'i') return linguistic(locale, deterministic, 'full');
  if (locale === 'C' || locale === 'POSIX') return C_COLLATOR;
  if (locale === 'PG_UNICODE_FAST') return byCodePoint('full');
  return locale.startsWith('C.') ? byCodePoint('simple') : linguistic(locale, true, 'simple');
}

// Shared by all sessions, since an index holds representatives as its keys.
const collators = new Map<string, Collator>();

/** 0 stands for the database's default. */
export function collatorOf(session: Session, oid: Oid): Collator {
  if (oid === COLLATION.C) return C_COLLATOR;
  const source =
    oid === 0 || oid === COLLATION.default
      ? session.catalog.get('database', session.database)
      : session.catalog.get('collation', oid);
  const provider = source.kind === 'database' ? source.localeProvider : source.provider;
  const deterministic = source.kind === 'database' || source.deterministic;
  const locale = (provider === 'c' ? source.collate : source.locale) ?? 'C';
  const key = `${provider} ${deterministic} ${locale}`;
  const collator = collators.get(key) ?? createCollator(provider, locale, deterministic);
  collators.set(key, collator);
  return collator;
}

export const indeterminateCollation = (purpose: string): PgError =>
  new PgError('indeterminate_collation', `could not determine which collation to use for ${purpose}`, {
    hint: 'Use the COLLATE clause to set the collation explicitly.',
  });

/** An expression of a type with collations has none when those of its inputs conflict. */
export const hasCollationConflict = (session: Session, type: Oid, collation: Oid): boolean =>
  collation === 0 && session.catalog.get('type', type).collation !== 0;

/** Stands in for the comparison of such values, which is an error only once there are two to compare. */
export function refuseComparison(): never {
  throw indeterminateCollation('string comparison');
}
