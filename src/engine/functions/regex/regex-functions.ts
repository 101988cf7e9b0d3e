import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { type Datum, listToArray } from '../../types/datum.ts';
import { characterCount, sliceCharacters } from '../../types/text/characters.ts';
import { atSite, type CallSite, type FunctionFamily, type Implementation, returningSet } from '../implementation.ts';
import { collatorAt } from '../text/call-collation.ts';
import { type Match, Regex } from './regex.ts';
import { similarToRegex } from './similar.ts';
import { applyFlag, type RegexOptions } from './syntax.ts';

const MAX_CACHED = 64;
const cache = new Map<string, Regex>();

const invalid = (message: string, hint?: string): PgError => new PgError('invalid_parameter_value', message, { hint });

function compile(site: CallSite, source: string, flags: string): Regex {
  const { deterministic, characters } = collatorAt(site, 'regular expression');
  const options: RegexOptions = {
    flavor: 'advanced',
    ignoreCase: false,
    expanded: false,
    newlineStops: false,
    newlineAnchors: false,
    characters,
  };
  for (const letter of flags) {
    if (letter !== 'g' && !applyFlag(options, letter)) throw invalid(`invalid regular expression option: "${letter}"`);
  }
  if (!deterministic) {
    throw new PgError('feature_not_supported', 'nondeterministic collations are not supported for regular expressions');
  }
  const key = `${characters} ${flags} ${source}`;
  const regex = cache.get(key) ?? new Regex(source, options);
  if (cache.size >= MAX_CACHED) cache.clear();
  cache.set(key, regex);
  return regex;
}

type Compiler = (source: string, flags?: string) => Regex;

/** Remembers the last pattern, which is nearly always the next one too. `caller` names a function that refuses `g`. */
function compilerAt(site: CallSite, caller?: string): Compiler {
  let last: { source: string; flags: string; regex: Regex } | undefined;
  return (source, flags = '') => {
    if (last?.source === source && last.flags === flags) return last.regex;
    if (caller && flags.includes('g')) {
      const hint = caller === 'regexp_match' ? 'Use the regexp_matches function instead.' : undefined;
      throw invalid(`${caller}() does not support the "global" option`, hint);
    }
    last = { source, flags, regex: compile(site, source, flags) };
    return last.regex;
  };
}

function checkParameter(name: string, value: number, minimum: number, maximum = Infinity): void {
  if (value < minimum || value > maximum) throw invalid(`invalid value for parameter "${name}": ${value}`);
}

/** The UTF-16 offset of a 1-based character position; beyond the text if the position is. */
function offsetOf(text: string, position: number): number {
  if (position === 1) return 0;
  return position - 1 > characterCount(text) ? text.length + 1 : sliceCharacters(text, 0, position - 1).length;
}

function groupText(text: string, match: Match, group: number): string | null {
  const span = match.spans()[group];
  return span ? text.slice(...span) : null;
}

function groupArray(regex: Regex, text: string, match: Match): Datum {
  const spans = match.spans();
  const groups =
    regex.groupCount === 0 ? spans : Array.from({ length: regex.groupCount }, (_, index) => spans[index + 1]);
  return listToArray(
    TYPE.text,
    groups.map((span) => (span ? text.slice(...span) : null)),
  );
}

interface Occurrence {
  readonly start: number;
  readonly n: number;
  readonly group: number;
}

function findOccurrence(
  regex: Regex,
  text: string,
  { start, n, group }: Occurrence,
): readonly [number, number] | undefined {
  let seen = 0;
  for (const match of regex.matches(text, offsetOf(text, start))) {
    if (++seen === n) return match.spans()[regex.groupCount === 0 && group === 1 ? 0 : group];
  }
  return undefined;
}

function expand(replacement: string, text: string, match: Match): string {
  if (!replacement.includes('\\')) return replacement;
  const spans = match.spans();
  return replacement.replace(/\\([1-9&\\])/g, (_, key: string) => {
    const span = spans[key === '&' ? 0 : Number(key)];
    return key === '\\' ? key : span ? text.slice(...span) : '';
  });
}

/** Replaces the `n`th match, or all of them if `n` is 0. */
function replace(regex: Regex, text: string, replacement: string, start: number, n: number): string {
  let result = '';
  let copied = 0;
  let seen = 0;
  for (const match of regex.matches(text, offsetOf(text, start))) {
    if (++seen < n) continue;
    result += text.slice(copied, match.start) + expand(replacement, text, match);
    copied = match.end;
    if (n > 0) break;
  }
  return result + text.slice(copied);
}

/** An empty match splits nothing at either end of the text, or right after another match. */
function* splitAt(regex: Regex, text: string): Iterable<string> {
  let taken = 0;
  for (const { start, end } of regex.matches(text)) {
    if (start === text.length || end === taken) continue;
    yield text.slice(taken, start);
    taken = end;
  }
  yield text.slice(taken);
}

/** The regular-expression functions, with `ownFlags` in front of those that each call gives. */
export function regexFamily(ownFlags: string): FunctionFamily {
  const withFlags =
    (compiler: Compiler): Compiler =>
    (source, flags = '') =>
      compiler(source, ownFlags + flags);
  const scalar = (bind: (regexOf: Compiler) => (...args: never[]) => Datum, caller?: string): Implementation =>
    atSite((site) => bind(withFlags(compilerAt(site, caller))));
  const set = (bind: (regexOf: Compiler) => (...args: never[]) => Iterable<Datum>, caller?: string): Implementation =>
    returningSet((site) => bind(withFlags(compilerAt(site, caller))));
  const operator = (flags: string, wanted: boolean): Implementation =>
    scalar((regexOf) => (text: string, source: string) => regexOf(source, flags).test(text) === wanted);
  const replaceFrom = scalar(
    (regexOf) =>
      (text: string, source: string, replacement: string, start: number, n?: number, flags = '') => {
        checkParameter('start', start, 1);
        checkParameter('n', n ?? 0, 0);
        return replace(regexOf(source, flags), text, replacement, start, n ?? 1);
      },
  );
  return {
    textregexeq: operator('', true),
    textregexne: operator('', false),
    texticregexeq: operator('i', true),
    texticregexne: operator('i', false),
    regexp_like: scalar(
      (regexOf) => (text: string, source: string, flags?: string) => regexOf(source, flags).test(text),
      'regexp_like',
    ),
    regexp_count: scalar(
      (regexOf) =>
        (text: string, source: string, start = 1, flags = '') => {
          checkParameter('start', start, 1);
          return [...regexOf(source, flags).matches(text, offsetOf(text, start))].length;
        },
      'regexp_count',
    ),
    regexp_instr: scalar(
      (regexOf) =>
        (text: string, source: string, start = 1, n = 1, endOption = 0, flags = '', group = 0) => {
          checkParameter('start', start, 1);
          checkParameter('n', n, 1);
          checkParameter('endoption', endOption, 0, 1);
          checkParameter('subexpr', group, 0);
          const span = findOccurrence(regexOf(source, flags), text, { start, n, group });
          return span ? characterCount(text.slice(0, span[endOption])) + 1 : 0;
        },
      'regexp_instr',
    ),
    regexp_substr: scalar(
      (regexOf) =>
        (text: string, source: string, start = 1, n = 1, flags = '', group = 0) => {
          checkParameter('start', start, 1);
          checkParameter('n', n, 1);
          checkParameter('subexpr', group, 0);
          const span = findOccurrence(regexOf(source, flags), text, { start, n, group });
          return span ? text.slice(...span) : null;
        },
      'regexp_substr',
    ),
    regexp_match: scalar(
      (regexOf) => (text: string, source: string, flags?: string) => {
        const regex = regexOf(source, flags);
        const match = regex.first(text);
        return match ? groupArray(regex, text, match) : null;
      },
      'regexp_match',
    ),
    regexp_matches: set(
      (regexOf) =>
        function* (text: string, source: string, flags = '') {
          const regex = regexOf(source, flags);
          for (const match of regex.matches(text)) {
            yield groupArray(regex, text, match);
            if (!flags.includes('g')) return;
          }
        },
    ),
    regexp_replace: scalar((regexOf) => (text: string, source: string, replacement: string, flags = '') => {
      if (/^\d/.test(flags)) {
        const hint =
          'If you meant to use regexp_replace() with a start parameter, cast the fourth argument to integer explicitly.';
        throw invalid(`invalid regular expression option: "${flags[0]}"`, hint);
      }
      return replace(regexOf(source, flags), text, replacement, 1, flags.includes('g') ? 0 : 1);
    }),
    textregexreplace_extended: replaceFrom,
    textregexreplace_extended_no_flags: replaceFrom,
    textregexreplace_extended_no_n: replaceFrom,
    regexp_split_to_table: set(
      (regexOf) => (text: string, source: string, flags?: string) => splitAt(regexOf(source, flags), text),
      'regexp_split_to_table',
    ),
    regexp_split_to_array: scalar(
      (regexOf) => (text: string, source: string, flags?: string) =>
        listToArray(TYPE.text, [...splitAt(regexOf(source, flags), text)]),
      'regexp_split_to_array',
    ),
  };
}

const substring = atSite((site) => {
  const regexOf = compilerAt(site);
  return (text: string, source: string, escapeCharacter?: string) => {
    const regex = regexOf(escapeCharacter === undefined ? source : similarToRegex(source, escapeCharacter));
    const match = regex.first(text);
    return match ? groupText(text, match, Math.min(regex.groupCount, 1)) : null;
  };
});

const caseSensitive = regexFamily('');

export const regexFunctions: FunctionFamily = {
  ...caseSensitive,
  nameregexeq: caseSensitive.textregexeq,
  nameregexne: caseSensitive.textregexne,
  nameicregexeq: caseSensitive.texticregexeq,
  nameicregexne: caseSensitive.texticregexne,
  'substring(text,text)': substring,
  'substring(text,text,text)': substring,
  similar_to_escape: similarToRegex,
  similar_escape: (pattern: string | null, escapeCharacter: string | null) =>
    pattern === null ? null : similarToRegex(pattern, escapeCharacter ?? undefined),
};
