/** The flags of `like_regex` are XQuery's; the pattern is read by PostgreSQL's own rules. */
import { PgError } from '../../errors.ts';
import { Regex } from '../../functions/regex/regex.ts';
import type { CharacterRules } from '../text/collation.ts';

const FLAGS = 'ismxq';

export function normalizeRegexFlags(flags: string): string {
  const unknown = [...flags].find((flag) => !FLAGS.includes(flag));
  if (unknown !== undefined) {
    throw new PgError('syntax_error', 'invalid input syntax for type jsonpath', {
      detail: `Unrecognized flag character "${unknown}" in LIKE_REGEX predicate.`,
    });
  }
  if (flags.includes('x') && !flags.includes('q')) {
    throw new PgError('feature_not_supported', 'XQuery "x" flag (expanded regular expressions) is not implemented');
  }
  return [...FLAGS].filter((flag) => flags.includes(flag)).join('');
}

export function compilePathRegex(pattern: string, flags: string, characters: CharacterRules = 'ascii'): Regex {
  const literal = flags.includes('q');
  return new Regex(pattern, {
    flavor: literal ? 'literal' : 'advanced',
    ignoreCase: flags.includes('i'),
    expanded: false,
    newlineStops: !literal && !flags.includes('s'),
    newlineAnchors: !literal && flags.includes('m'),
    characters,
  });
}
