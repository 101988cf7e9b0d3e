/** The tokens of the SQL/JSON path language. Numbers and escapes follow JavaScript's rules. */
import { PgError } from '../../errors.ts';

export interface PathToken {
  readonly kind: 'symbol' | 'word' | 'string' | 'variable' | 'integer' | 'decimal' | 'end';
  /** With escapes decoded. */
  readonly text: string;
}

const OTHER = String.raw`[^?%$.[\]{}()|&!=<>@#,*:\-+/\\" \t\n\r\f]`;
const DIGITS = String.raw`\d(?:_?\d)*`;
const INTEGER = String.raw`(?:0|[1-9](?:_?\d)*)`;
const DECIMAL = String.raw`(?:${INTEGER}\.(?:${DIGITS})?|\.${DIGITS})`;
const MANTISSA = `(?:${DECIMAL}|${INTEGER})`;
const ESCAPE = String.raw`\\(?:u\{[\da-fA-F]*\}?|[^])`;
const QUOTED = String.raw`"(?:[^"\\]|\\[^])*"`;

/** The longest match wins, and among equals the first. */
const RULES = (
  [
    ['blank', String.raw`[ \t\n\r\f]+|/\*[^]*?\*/`],
    ['string', QUOTED],
    ['variable', String.raw`\$(?:${QUOTED}|${OTHER}+)`],
    ['unfinished', String.raw`/\*|\$?"`],
    ['decimal', `${MANTISSA}[eE][-+]?${DIGITS}|${DECIMAL}`],
    ['integer', String.raw`0[xX][\da-fA-F](?:_?[\da-fA-F])*|0[oO][0-7](?:_?[0-7])*|0[bB][01](?:_?[01])*|${INTEGER}`],
    ['junk', `${MANTISSA}[eE][-+]?${DIGITS}${OTHER}|${MANTISSA}[eE][-+]|${DECIMAL}${OTHER}|${INTEGER}${OTHER}`],
    ['word', `(?:${OTHER}|${ESCAPE})+`],
    ['symbol', String.raw`&&|\|\||\*\*|[<>=!]=|<>|[^]`],
  ] as const
).map(([kind, pattern]) => ({ kind, pattern: new RegExp(pattern, 'y') }));

const LETTER_ESCAPES: Readonly<Record<string, string | undefined>> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

export function pathSyntaxError(problem: string, near: string): PgError {
  return new PgError(
    'syntax_error',
    near === '' ? `${problem} at end of jsonpath input` : `${problem} at or near "${near}" of jsonpath input`,
  );
}

function characterOf(hex: string): string {
  const code = Number.parseInt(hex, 16);
  if (code > 0x10ffff) throw new PgError('syntax_error', 'invalid Unicode code point');
  if (code > 0) return String.fromCodePoint(code);
  throw new PgError('untranslatable_character', 'unsupported Unicode escape sequence', {
    detail: '\\u0000 cannot be converted to text.',
  });
}

function decodeEscapes(text: string): string {
  const decoded = text.replace(
    /\\(?:u([\da-fA-F]{4})|u\{([\da-fA-F]{1,6})\}|x([\da-fA-F]{2})|([ux]\{?[\da-fA-F]*)|(.))/gs,
    (whole, four, braced, two, malformed, letter) => {
      if (malformed) {
        throw pathSyntaxError(
          `invalid ${malformed[0] === 'u' ? 'Unicode escape' : 'hexadecimal character'} sequence`,
          whole,
        );
      }
      return letter === undefined ? characterOf(four ?? braced ?? two) : (LETTER_ESCAPES[letter] ?? letter);
    },
  );
  if (!/\p{Surrogate}/u.test(decoded)) return decoded;
  throw new PgError('invalid_text_representation', 'invalid input syntax for type jsonpath', {
    detail: 'Unicode low surrogate must follow a high surrogate.',
  });
}

function longestMatch(text: string, position: number) {
  let best = { kind: 'symbol' as (typeof RULES)[number]['kind'], text: '' };
  for (const { kind, pattern } of RULES) {
    pattern.lastIndex = position;
    const [matched = ''] = pattern.exec(text) ?? [];
    if (matched.length > best.text.length) best = { kind, text: matched };
  }
  return best;
}

export function tokenizePath(source: string): PathToken[] {
  const tokens: PathToken[] = [];
  for (let position = 0; position < source.length; ) {
    const { kind, text } = longestMatch(source, position);
    position += text.length;
    if (kind === 'junk') throw pathSyntaxError('trailing junk after numeric literal', text);
    if (kind === 'unfinished')
      throw pathSyntaxError(text === '/*' ? 'unexpected end of comment' : 'unterminated quoted string', '');
    if (kind === 'blank') continue;
    const body = kind === 'variable' ? text.slice(1) : text;
    tokens.push({
      kind,
      text: kind === 'symbol' ? text : decodeEscapes(body.startsWith('"') ? body.slice(1, -1) : body),
    });
  }
  return [...tokens, { kind: 'end', text: '' }];
}
