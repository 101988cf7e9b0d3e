/** ts_headline: the stretch of a document that best shows a query's words, with those words marked. */

import { PgError } from '../../errors.ts';
import { readBoolean } from '../../types/boolean.ts';
import { int4 } from '../../types/numbers/integer.ts';
import { type TsQuery, termsOf } from '../../types/text-search/query.ts';
import type { AnalyzedToken, SearchContext } from './analysis.ts';
import { chooseFragments, type FragmentWord, type Stretch } from './fragments.ts';
import { coversOf, type Hit, matches, matchesWord } from './matching.ts';

const DEFAULTS = {
  startsel: '<b>',
  stopsel: '</b>',
  maxwords: '35',
  minwords: '15',
  shortword: '3',
  highlightall: 'false',
  maxfragments: '0',
  fragmentdelimiter: ' ... ',
};
const OPTION = /\s*("[^"]*"|[^\s=,]+)\s*=\s*(?:"((?:[^"]|"")*)"|'((?:[^']|'')*)'|([^\s,]+))\s*,?\s*/gy;

function readOptions(text: string) {
  const given = { ...DEFAULTS };
  const options = [...text.matchAll(OPTION)];
  if (
    options
      .map(([matched]) => matched)
      .join('')
      .trim() !== text.trim()
  ) {
    throw new PgError('syntax_error', `invalid parameter list format: "${text}"`);
  }
  for (const [, name, doubleQuoted, singleQuoted, bare] of options) {
    const key = name.replaceAll('"', '').toLowerCase();
    if (!Object.hasOwn(DEFAULTS, key))
      throw new PgError('invalid_parameter_value', `unrecognized headline parameter: "${name}"`);
    given[key as keyof typeof DEFAULTS] =
      doubleQuoted?.replaceAll('""', '"') ?? singleQuoted?.replaceAll("''", "'") ?? bare;
  }
  const [most, least, short, fragments] = [given.maxwords, given.minwords, given.shortword, given.maxfragments].map(
    (number) => Number(int4.parse(number, -1)),
  );
  const all = readBoolean(given.highlightall) ?? false;
  const problems = [
    least >= most && 'MinWords must be less than MaxWords',
    least <= 0 && 'MinWords must be positive',
    short < 0 && 'ShortWord must be >= 0',
    fragments < 0 && 'MaxFragments must be >= 0',
  ];
  const problem = all ? undefined : problems.find(Boolean);
  if (problem) throw new PgError('invalid_parameter_value', problem);
  return {
    start: given.startsel,
    stop: given.stopsel,
    delimiter: given.fragmentdelimiter,
    most,
    least,
    short,
    fragments,
    all,
  };
}

type Options = ReturnType<typeof readOptions>;

interface Word extends AnalyzedToken, FragmentWord {
  /** Its place among the tokens. */
  readonly index: number;
  readonly position: number;
  readonly lexemes: readonly string[];
}

const WEAK_TYPES = ['sfloat', 'version', 'float', 'int', 'uint', 'protocol', 'entity'];

/** The tokens to show for a cover: grown to the minimum length, and not ending on a weak word. */
function stretchAround(words: readonly Word[], first: number, coverEnd: number, { most, least }: Options) {
  let [start, end] = [first, Math.min(coverEnd, first + most - 1)];
  const length = () => end - start + 1;
  const isDone = (edge: number) => length() >= most || (length() >= least && words[edge].endsWell);
  const isCut = length() >= most;
  if (isCut) while (length() > least && !words[end].endsWell) end--;
  else while (end < words.length - 1 && !isDone(end)) end++;
  // Punctuation stays where the search for a good edge went past it.
  const keepsAfter = isCut ? length() === least : !isDone(end);
  const growsBack = length() < least;
  if (growsBack) while (start > 0 && !isDone(start)) start--;
  const marks = words.slice(first, end + 1).filter(({ marked }) => marked).length;
  return {
    from: growsBack && !isDone(start) ? 0 : words[start].index,
    to: keepsAfter ? words.at(end + 1)?.index : words[end].index + 1,
    merit: (end >= coverEnd ? 2 * words.length + 2 : 0) + 2 * marks + Number(words[end].endsWell),
  };
}

function coversIn(words: readonly Word[], tokens: readonly Word[], { root }: TsQuery): Stretch[] {
  const hits: Hit[] = tokens
    .filter(({ marked }) => marked)
    .flatMap(({ lexemes, position }) => lexemes.map((word) => ({ word, position, weight: 0 })));
  if (
    !root ||
    !matches(
      root,
      hits.map((hit) => ({ word: hit.word, occurrences: [hit] })),
    )
  )
    return [];
  const wordAt = (hit: Hit) => words.findIndex(({ position }) => position >= hit.position);
  return Array.from(coversOf(root, hits), (cover) => ({
    start: wordAt(cover[0]),
    end: wordAt(cover[cover.length - 1]),
  }));
}

/** The runs of tokens to show. */
function chooseTokens(tokens: readonly Word[], query: TsQuery, options: Options): (readonly Word[])[] {
  const words = tokens.filter(({ type, compound }) => type !== 'blank' && type !== 'tag' && !compound);
  const covers = coversIn(words, tokens, query);
  const after = (end: number) => (end < words.length ? words[end].index + 1 : undefined);
  const tokensOf = ({ start, end }: Stretch) => tokens.slice(words[start].index, after(end));
  if (covers.length === 0) return [tokens.slice(0, after(options.least - 1))];
  if (options.fragments > 0) return chooseFragments(words, covers, options.most, options.fragments).map(tokensOf);
  const stretches = covers.map(({ start, end }) => stretchAround(words, start, end, options));
  const [best] = stretches.sort((left, right) => right.merit - left.merit);
  return [tokens.slice(best.from, best.to)];
}

export function headline({ analyze }: SearchContext, document: string, query: TsQuery, optionText = ''): string {
  const options = readOptions(optionText);
  const terms = termsOf(query);
  let position = 0;
  const tokens = analyze(document).map((token, index): Word => {
    const { meanings, phrase = meanings, type, text } = token;
    position += meanings.length;
    const lexemes = phrase.flatMap(({ readings }) => readings.flat());
    const marked = lexemes.some((lexeme) => terms.some((term) => matchesWord(term, lexeme)));
    const endsWell = marked || (!WEAK_TYPES.includes(type) && Buffer.byteLength(text) > options.short);
    return { ...token, index, position, lexemes, marked, endsWell };
  });
  const show = ({ type, text, marked, compound }: Word) => {
    if (compound) return '';
    return marked ? options.start + text + options.stop : type === 'tag' && !options.all ? ' ' : text;
  };
  const runs = options.all && options.fragments === 0 ? [tokens] : chooseTokens(tokens, query, options);
  return runs.map((run) => run.map(show).join('')).join(options.delimiter);
}
