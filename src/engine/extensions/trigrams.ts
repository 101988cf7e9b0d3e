/** The functions of pg_trgm. Two strings are similar if they share many of their runs of three letters. */
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { atSite, type FunctionFamily, type Implementation } from '../functions/implementation.ts';
import type { Session } from '../runtime/session.ts';
import { listToArray } from '../types/datum.ts';
import { formatFloat4 } from '../types/numbers/float-text.ts';
import { compareCodePoints } from '../types/text/characters.ts';
import { collatorOf } from '../types/text/collation.ts';
import { lowerCase, WORDS } from '../types/text/letter-case.ts';

/** Each word's trigrams in order, with two spaces before the word and one after. */
type Words = readonly (readonly string[])[];
type Measure = (left: Words, right: Words) => number;

function wordsOf(session: Session, text: string): Words {
  const collator = collatorOf(session, 0);
  return (lowerCase(text, collator).match(WORDS[collator.characters]) ?? []).map((word) => {
    const padded = [...`  ${word} `];
    return padded.slice(2).map((_, index) => padded.slice(index, index + 3).join(''));
  });
}

/** The best overlap between `sought` and a run of consecutive `units`; with `whole`, only the run of all counts. */
function bestOverlap(sought: Words, units: Words, whole: boolean): number {
  const wanted = new Set(sought.flat());
  let best = 0;
  for (let first = 0; first < (whole ? 1 : units.length); first++) {
    const seen = new Set<string>();
    let shared = 0;
    for (const unit of whole ? [units.flat()] : units.slice(first)) {
      for (const trigram of unit) {
        if (wanted.has(trigram) && !seen.has(trigram)) shared++;
        seen.add(trigram);
      }
      if (shared > 0) best = Math.max(best, shared / (wanted.size + seen.size - shared));
    }
  }
  return Math.fround(best);
}

const SIMILARITY_THRESHOLD = 'pg_trgm.similarity_threshold';

function threshold({ settings }: Session, name: string, usual: number): number {
  try {
    return Number(settings.get(name) || usual);
  } catch (error) {
    if (error instanceof PgError && error.is('undefined_object')) return usual;
    throw error;
  }
}

function measureFunctions(name: string, usualThreshold: number, measure: Measure): FunctionFamily {
  const using = (result: (similarity: number, session: Session) => number | boolean, swapped = false): Implementation =>
    atSite(({ session }) => (left: string, right: string) => {
      const [sought, text] = swapped ? [right, left] : [left, right];
      return result(measure(wordsOf(session, sought), wordsOf(session, text)), session);
    });
  const isClose = (similarity: number, session: Session) =>
    similarity >= threshold(session, `pg_trgm.${name}_threshold`, usualThreshold);
  const distance = (similarity: number) => Math.fround(1 - similarity);
  return {
    [name]: using(Number),
    [`${name}_op`]: using(isClose),
    [`${name}_commutator_op`]: using(isClose, true),
    [name === 'similarity' ? 'similarity_dist' : `${name}_dist_op`]: using(distance),
    [`${name}_dist_commutator_op`]: using(distance, true),
  };
}

export const trigramFunctions: FunctionFamily = {
  ...measureFunctions('similarity', 0.3, (left, right) => bestOverlap(left, right, true)),
  ...measureFunctions('word_similarity', 0.6, (sought, text) =>
    bestOverlap(
      sought,
      text.flat().map((trigram) => [trigram]),
      false,
    ),
  ),
  ...measureFunctions('strict_word_similarity', 0.5, (sought, text) => bestOverlap(sought, text, false)),
  show_trgm: atSite(
    ({ session }) =>
      (text: string) =>
        listToArray(TYPE.text, [...new Set(wordsOf(session, text).flat())].sort(compareCodePoints)),
  ),
  show_limit: atSite(
    ({ session }) =>
      () =>
        Math.fround(threshold(session, SIMILARITY_THRESHOLD, 0.3)),
  ),
  set_limit: atSite(({ session }) => (limit: number) => {
    session.settings.set(SIMILARITY_THRESHOLD, formatFloat4(limit), 'session');
    return limit;
  }),
};
