/** Reads JSON text. One reader validates it, cuts it into its members' texts, or builds a jsonb tree. */
import { PgError } from '../../errors.ts';
import { parseNumeric } from '../numbers/numeric-text.ts';
import { type JsonEntry, type JsonValue, objectOf } from './value.ts';

type Token = '{' | '}' | '[' | ']' | ',' | ':' | 'string' | 'number' | 'true' | 'false' | 'null' | 'end';

export interface ReaderOptions {
  /** Leaves escapes undecoded, and so accepts `\u0000` and lone surrogates, as the type json does on input. */
  readonly keepsEscapes?: boolean;
  readonly uniqueKeys?: boolean;
}

/** Deeper values would overflow the stack of the functions that walk them. */
const MAX_DEPTH = 2000;
const CONTEXT_LENGTH = 50;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w\u0080-\uffff])/y;
const BAD_NUMBER = /-?\d*(?:\.\d*)?(?:[eE][-+]?)?[\w\u0080-\uffff]*/y;
const WORD = /[\w\u0080-\uffff]+|./sy;
const ESCAPES: Readonly<Record<string, string | undefined>> = {
  '"': '"',
  '\\': '\\',
  '/': '/',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
};
const [SPACE, QUOTE, BACKSLASH] = [32, 34, 92];

export const duplicateKey = (shown?: string): PgError =>
  new PgError('duplicate_json_object_key_value', `duplicate JSON object key value${shown ? `: ${shown}` : ''}`);

export class JsonReader {
  token: Token = 'end';
  private start = 0;
  private end = 0;
  private previousEnd = 0;
  private string = '';
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly options: ReaderOptions = {},
  ) {
    this.advance();
  }

  /** Checks that nothing follows what was read. */
  finish<T>(result: T): T {
    if (this.token !== 'end') this.expected('end of input');
    return result;
  }

  /** `visit` reads the member's value. */
  eachMember(visit: (key: string) => void): void {
    const seen = this.options.uniqueKeys ? new Set<string>() : undefined;
    let first = true;
    this.eachPart('}', () => {
      const key = this.string;
      if (this.token !== 'string') this.expected(first ? 'string or "}"' : 'string');
      first = false;
      this.advance();
      if (!this.take(':')) this.expected('":"');
      if (seen?.has(key)) throw duplicateKey();
      seen?.add(key);
      visit(key);
    });
  }

  eachItem(visit: () => void): void {
    this.eachPart(']', visit);
  }

  /** Passes one value, and gives its text. */
  skip(): string {
    const { start } = this;
    if (this.token === '{') this.eachMember(() => this.skip());
    else if (this.token === '[') this.eachItem(() => this.skip());
    else this.passScalar();
    return this.text.slice(start, this.previousEnd);
  }

  tree(): JsonValue {
    const { token, string, start, end } = this;
    if (token === '{') {
      const entries: JsonEntry[] = [];
      this.eachMember((key) => entries.push([key, this.tree()]));
      return objectOf(entries);
    }
    if (token === '[') {
      const items: JsonValue[] = [];
      this.eachItem(() => items.push(this.tree()));
      return items;
    }
    this.passScalar();
    if (token === 'string') return string;
    if (token === 'number') return parseNumeric(this.text.slice(start, end));
    return token === 'null' ? null : token === 'true';
  }

  private passScalar(): void {
    if (this.token.length === 1 || this.token === 'end') this.expected('JSON value');
    this.advance();
  }

  private eachPart(closer: '}' | ']', readPart: () => void): void {
    if (++this.depth > MAX_DEPTH) throw new PgError('statement_too_complex', 'stack depth limit exceeded');
    this.advance();
    if (this.token !== closer) {
      do readPart();
      while (this.take(','));
    }
    if (!this.take(closer)) this.expected(`"," or "${closer}"`);
    this.depth--;
  }

  private take(token: Token): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  private context(): string {
    const { text, end } = this;
    const lineStart = text.lastIndexOf('\n', this.start - 1) + 1;
    const from = Math.max(lineStart, end - CONTEXT_LENGTH + 1);
    const shown = from - lineStart <= 3 ? text.slice(lineStart, end) : `...${text.slice(from, end)}`;
    const more = end < text.length && !'\r\n'.includes(text[end]) ? '...' : '';
    return `JSON data, line ${text.slice(0, lineStart).split('\n').length}: ${shown}${more}`;
  }

  private fail(detail: string): never {
    throw new PgError('invalid_text_representation', 'invalid input syntax for type json', {
      detail,
      where: this.context(),
    });
  }

  private expected(what: string): never {
    if (this.token === 'end') this.fail('The input string ended unexpectedly.');
    this.fail(`Expected ${what}, but found "${this.text.slice(this.start, this.end)}".`);
  }

  private failOnToken(): never {
    this.fail(`Token "${this.text.slice(this.start, this.end)}" is invalid.`);
  }

  private match(pattern: RegExp): boolean {
    pattern.lastIndex = this.start;
    if (!pattern.test(this.text)) return false;
    this.end = pattern.lastIndex;
    return true;
  }

  private advance(): void {
    const { text } = this;
    let start = this.end;
    this.previousEnd = start;
    for (let code = text.charCodeAt(start); code === SPACE || code === 10 || code === 13 || code === 9; )
      code = text.charCodeAt(++start);
    this.start = start;
    this.end = Math.min(start + 1, text.length);
    const character = text[start];
    switch (character) {
      case '{':
      case '}':
      case '[':
      case ']':
      case ',':
      case ':':
        this.token = character;
        break;
      case '"':
        this.token = 'string';
        this.readString();
        break;
      default:
        this.token = start === text.length ? 'end' : this.readBareToken(character);
    }
  }

  private readBareToken(first: string): Token {
    if (first === '-' || (first >= '0' && first <= '9')) {
      if (this.match(NUMBER) && !(this.text[this.end] === '.' && /^-?\d+$/.test(this.text.slice(this.start, this.end))))
        return 'number';
      this.match(BAD_NUMBER);
      this.failOnToken();
    }
    this.match(WORD);
    const word = this.text.slice(this.start, this.end);
    return word === 'true' || word === 'false' || word === 'null' ? word : this.failOnToken();
  }

  private readString(): void {
    const { text } = this;
    let value = '';
    let plainFrom = this.end;
    for (;;) {
      if (this.end === text.length) this.failOnToken();
      const code = text.charCodeAt(this.end);
      if (code < SPACE) this.fail(`Character with value 0x${code.toString(16).padStart(2, '0')} must be escaped.`);
      this.end++;
      if (code === QUOTE) break;
      if (code !== BACKSLASH) continue;
      value += text.slice(plainFrom, this.end - 1) + this.readEscape();
      plainFrom = this.end;
    }
    this.string = value + text.slice(plainFrom, this.end - 1);
  }

  private readEscape(): string {
    if (this.end === this.text.length) this.failOnToken();
    const letter = this.text[this.end++];
    if (letter !== 'u') return ESCAPES[letter] ?? this.fail(`Escape sequence "\\${letter}" is invalid.`);
    const unit = this.readCodeUnit();
    if (this.options.keepsEscapes) return '';
    if (unit === 0) {
      throw new PgError('untranslatable_character', 'unsupported Unicode escape sequence', {
        detail: '\\u0000 cannot be converted to text.',
        where: this.context(),
      });
    }
    if (unit < 0xd800 || unit > 0xdfff) return String.fromCharCode(unit);
    if (unit < 0xdc00 && this.text.startsWith('\\u', this.end)) {
      this.end += 2;
      const low = this.readCodeUnit();
      if (low >= 0xdc00 && low <= 0xdfff) return String.fromCharCode(unit, low);
      if (low >= 0xd800 && low < 0xdc00) this.fail('Unicode high surrogate must not follow a high surrogate.');
    }
    return this.fail('Unicode low surrogate must follow a high surrogate.');
  }

  private readCodeUnit(): number {
    for (let count = 0; count < 4; count++) {
      if (this.end === this.text.length) this.failOnToken();
      if (!/[\da-f]/i.test(this.text[this.end++])) this.fail('"\\u" must be followed by four hexadecimal digits.');
    }
    return Number.parseInt(this.text.slice(this.end - 4, this.end), 16);
  }
}

export function parseJsonTree(text: string, options?: ReaderOptions): JsonValue {
  const reader = new JsonReader(text, options);
  return reader.finish(reader.tree());
}

export function validateJson(text: string, options: ReaderOptions = { keepsEscapes: true }): string {
  const reader = new JsonReader(text, options);
  reader.skip();
  return reader.finish(text);
}
