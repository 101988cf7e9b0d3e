// PostgreSQL's lexical rules. libpg-query has a scanner too, but it throws on control characters and on unfinished
// text, and counts bytes. This one accepts anything, so it can cut scripts and edit SQL that does not parse.

export type TokenKind =
  'word' | 'quoted-name' | 'string' | 'dollar-string' | 'number' | 'parameter' | 'operator' | 'punctuation' | 'comment';

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  /** Indexes into the JavaScript string. */
  readonly start: number;
  readonly end: number;
  /** A quote or comment that the text never closes. */
  readonly unterminated: boolean;
}

const SPACE = /[ \t\n\r\f\v]*/y;
const QUOTE_OPENING = /(?:[ebxn]|u&)?'|(?:u&)?"/iy;
const DOLLAR_TAG = /\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/iy;
const COMMENT_MARK = /\/\*|\*\//g;
const PLAIN_TOKENS: readonly (readonly [TokenKind, RegExp])[] = [
  ['word', /[a-z_\u0080-\uffff][\w$\u0080-\uffff]*/iy],
  ['number', /0x[\da-f_]+|0o[0-7_]+|0b[01_]+|(?:\d[\d_]*(?:\.(?!\.)[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d[\d_]*)?/iy],
  ['parameter', /\$\d+/y],
  ['comment', /--[^\r\n]*/y],
  ['punctuation', /::|:=|\.\./y],
];
const OPERATOR = /(?:(?!--|\/\*)[~!@#^&|`?+\-*/%<>=]){1,256}/y;

function matchAt(pattern: RegExp, text: string, index: number): string | undefined {
  pattern.lastIndex = index;
  return pattern.test(text) ? text.slice(index, pattern.lastIndex) : undefined;
}

/** The first token at or after `from`, or undefined at the end of the text. */
export function nextToken(text: string, from: number): Token | undefined {
  SPACE.lastIndex = from;
  const start = SPACE.test(text) ? SPACE.lastIndex : text.length;
  if (start >= text.length) return undefined;
  const [kind, closedAt] = measure(text, start);
  const end = closedAt ?? text.length;
  return { kind, text: text.slice(start, end), start, end, unterminated: closedAt === undefined };
}

/** Every token of the text, comments included. */
export function scanSql(text: string): Token[] {
  const tokens: Token[] = [];
  for (let token = nextToken(text, 0); token; token = nextToken(text, token.end)) tokens.push(token);
  return tokens;
}

function measure(text: string, start: number): [TokenKind, number | undefined] {
  const opening = matchAt(QUOTE_OPENING, text, start);
  if (opening) {
    const quote = opening.slice(-1);
    const end = quotedEnd(text, start + opening.length, quote, /^e/i.test(opening));
    return [quote === '"' ? 'quoted-name' : 'string', end];
  }
  for (const [kind, pattern] of PLAIN_TOKENS) {
    pattern.lastIndex = start;
    if (pattern.test(text)) return [kind, pattern.lastIndex];
  }
  const tag = matchAt(DOLLAR_TAG, text, start);
  if (tag) {
    const closing = text.indexOf(tag, start + tag.length);
    return ['dollar-string', closing < 0 ? undefined : closing + tag.length];
  }
  if (text.startsWith('/*', start)) return ['comment', blockCommentEnd(text, start)];
  const operator = matchAt(OPERATOR, text, start);
  return operator ? ['operator', start + operatorLength(operator)] : ['punctuation', start + 1];
}

function quotedEnd(text: string, from: number, quote: string, backslashEscapes: boolean): number | undefined {
  for (let index = from; index < text.length; index++) {
    if (backslashEscapes && text[index] === '\\') index++;
    else if (text[index] === quote && text[++index] !== quote) return index;
  }
  return undefined;
}

function blockCommentEnd(text: string, start: number): number | undefined {
  let depth = 0;
  COMMENT_MARK.lastIndex = start;
  for (let mark = COMMENT_MARK.exec(text); mark; mark = COMMENT_MARK.exec(text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return COMMENT_MARK.lastIndex;
  }
  return undefined;
}

/** `a<-1` is `<` and `-`: only an operator with a character unknown to standard SQL may end in a sign. */
function operatorLength(characters: string): number {
  return /[~!@#^&|`?%]/.test(characters) ? characters.length : Math.max(1, characters.replace(/[+-]+$/, '').length);
}
