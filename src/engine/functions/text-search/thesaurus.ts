/** The `thesaurus` template: it replaces phrases, after another dictionary has normalised their words. */
import { PgError } from '../../errors.ts';
import type { Dictionary, Meaning, Phrase } from './meaning.ts';

interface Rule {
  /** The lexemes that each word must have; none for a stop word. */
  readonly sample: readonly (readonly string[])[];
  readonly substitute: readonly Meaning[];
}

const badRule = (message: string) => new PgError('config_file_error', message);

function readRule(line: string, number: number, inner: Dictionary): Rule {
  const [sample, substitute] = line.split(/:(.*)/, 2).map((side) => side.split(/\s+/).filter(Boolean));
  if (!sample.length || !substitute?.length) throw badRule('unexpected end of line');
  const normalized = (word: string, role: string): Meaning => {
    const meaning = inner.lexize(word);
    if (meaning?.readings.length) return meaning;
    const problem = meaning ? 'is a stop word' : "isn't recognized by subdictionary";
    throw badRule(`thesaurus ${role} word "${word}" ${problem} (rule ${number})`);
  };
  return {
    sample: sample.map((word) => (word === '?' ? [] : normalized(word, 'sample').readings.flat())),
    substitute: substitute.map((word) =>
      word.startsWith('*') ? { readings: [[word.slice(1)]] } : normalized(word.replace(/^\\/, ''), 'substitute'),
    ),
  };
}

export function thesaurusOf(lines: readonly string[], inner: Dictionary): Dictionary {
  const rules = lines.filter((line) => !line.startsWith('#')).map((line, index) => readRule(line, index + 1, inner));
  rules.sort((left, right) => right.sample.length - left.sample.length);
  const matchPhrase = (wordAt: (index: number) => string | undefined): Phrase | undefined => {
    const seen: (readonly string[] | undefined)[] = [];
    const holds = (wanted: readonly string[], index: number) => {
      const word = wordAt(index);
      seen[index] ??= word === undefined ? undefined : inner.lexize(word)?.readings.flat();
      return wanted.length === 0 ? seen[index]?.length === 0 : wanted.some((lexeme) => seen[index]?.includes(lexeme));
    };
    const rule = rules.find(({ sample }) => sample.every(holds));
    return rule && { length: rule.sample.length, meanings: rule.substitute };
  };
  return { lexize: () => undefined, matchPhrase };
}
