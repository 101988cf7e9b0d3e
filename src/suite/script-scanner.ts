// Cuts a script into statements and backslash commands, as psql does, while holding little more than one statement.
import { quoteLiteral, quoteName } from '../sql/quote.ts';
import { nextToken, type Token } from '../sql/scan.ts';

export type ScriptItem =
  | { readonly kind: 'statement'; readonly sql: string; readonly line: number }
  | { readonly kind: 'command'; readonly name: string; readonly rest: string; readonly line: number };

const VARIABLE = /:(?:(\w+)|'(\w+)'|"(\w+)")/y;
const COMMAND = /\\([a-z_]+\+?|[^\s\\]?)/iy;
const ARGUMENTS = /(?:'(?:\\.|[^'\n])*'|"[^"\n]*"|[^\\\n])*(?:\\\\)?/y;
const ROUTINE_START = /^create (or replace )?(function|procedure) /;
const WHOLE_LINE_COMMANDS = new Set(['copy', '!', 'h', 'help', 'sf', 'sf+', 'sv', 'sv+', 'ef', 'ev']);
const LEADING_WORDS = 4;

/** A statement being gathered. A semicolon inside parentheses or a BEGIN ATOMIC body does not end it. */
class Gathering {
  sql = '';
  line = 0;
  #parentheses = 0;
  #blocks = 0;
  #leading = '';
  #words = 0;

  get isNested(): boolean {
    return this.#parentheses > 0 || this.#blocks > 0;
  }

  follow({ kind, text }: Token): void {
    if (text === '(') this.#parentheses++;
    else if (text === ')' && this.#parentheses > 0) this.#parentheses--;
    if (kind !== 'word') return;
    if (this.#words++ < LEADING_WORDS) this.#leading += `${text.toLowerCase()} `;
    if (this.#parentheses > 0 || !ROUTINE_START.test(this.#leading)) return;
    const word = text.toLowerCase();
    if (word === 'begin' || (word === 'case' && this.#blocks > 0)) this.#blocks++;
    else if (word === 'end' && this.#blocks > 0) this.#blocks--;
  }
}

export class ScriptScanner {
  #text = '';
  #position = 0;
  /** The statement's text up to here is in the gathering already. */
  #copiedTo = 0;
  #line = 1;
  #lineCountedTo = 0;
  #isAtEnd = false;
  #statement = new Gathering();
  readonly #pieces: AsyncIterator<string> | Iterator<string>;

  /** Each piece but the last ends at a line break. */
  constructor(
    pieces: AsyncIterable<string> | Iterable<string>,
    private readonly variable: (name: string) => string | undefined,
  ) {
    this.#pieces = Symbol.asyncIterator in pieces ? pieces[Symbol.asyncIterator]() : pieces[Symbol.iterator]();
  }

  /** The next item in the text at hand. When there is none, `refill` may bring more. */
  next(): ScriptItem | undefined {
    for (;;) {
      const token = nextToken(this.#text, this.#position);
      if (!token) return this.#isAtEnd ? this.takeStatement() : undefined;
      if (token.unterminated && !this.#isAtEnd) return undefined;
      const item = this.#follow(token);
      if (item) return item;
    }
  }

  /** Reads on, at least doubling what is left so that a long literal is not rescanned often. False at the end. */
  async refill(): Promise<boolean> {
    if (this.#isAtEnd) return false;
    this.#copyUpTo(this.#position);
    this.#lineAt(this.#position);
    this.#text = this.#text.slice(this.#position);
    this.#position = this.#copiedTo = this.#lineCountedTo = 0;
    for (const wanted = 2 * this.#text.length; this.#text.length <= wanted && !this.#isAtEnd; ) {
      const piece = await this.#pieces.next();
      if (piece.done) this.#isAtEnd = true;
      else this.#text += piece.value;
    }
    return true;
  }

  /** Ends the statement that is being gathered, as `\g` does. */
  takeStatement(): Extract<ScriptItem, { kind: 'statement' }> | undefined {
    this.#copyUpTo(this.#position);
    const { sql, line } = this.#statement;
    this.#statement = new Gathering();
    return line === 0 ? undefined : { kind: 'statement', sql: sql.trimEnd(), line };
  }

  /** The lines after the current one, up to `\.`. None if they begin as `isNotData` says. */
  async takeCopyData(isNotData: RegExp): Promise<string[]> {
    const lineEnd = this.#text.indexOf('\n', this.#position);
    this.#position = lineEnd < 0 ? this.#text.length : lineEnd + 1;
    if (this.#text.slice(this.#position).trim() === '') await this.refill();
    if (isNotData.test(this.#text.slice(this.#position))) return [];
    const pieces: string[] = [];
    do {
      const rest = this.#text.slice(this.#position);
      const end = /(?<=^|\n)\\\.(?:\n|$)/.exec(rest);
      pieces.push(rest.slice(0, end?.index));
      this.#position += end ? end.index + end[0].length : rest.length;
      if (end) break;
    } while (await this.refill());
    return pieces;
  }

  async close(): Promise<void> {
    await this.#pieces.return?.();
  }

  #follow(token: Token): ScriptItem | undefined {
    this.#position = token.end;
    if (token.text === '\\') return this.#backslash(token.start);
    if (this.#statement.line === 0) {
      if (token.text === ';' || (token.kind === 'comment' && !token.unterminated)) return undefined;
      this.#statement.line = this.#lineAt(token.start);
      this.#copiedTo = token.start;
    }
    if (token.text === ';' && !this.#statement.isNested) return this.takeStatement();
    if (token.text === ':') this.#interpolate(token.start);
    else this.#statement.follow(token);
    return undefined;
  }

  #interpolate(start: number): void {
    VARIABLE.lastIndex = start;
    const [reference, plain, literal, name] = VARIABLE.exec(this.#text) ?? [];
    const value = reference && this.variable(plain ?? literal ?? name);
    if (reference === undefined || value === undefined) return;
    // The space keeps the E of an escape string from joining the word before it.
    this.#replace(
      start,
      start + reference.length,
      literal ? quoteLiteral(value).replace(/^E/, ' E') : name ? quoteName(value) : value,
    );
  }

  #backslash(start: number): ScriptItem | undefined {
    COMMAND.lastIndex = start;
    const name = COMMAND.exec(this.#text)?.[1] ?? '';
    const from = start + 1 + name.length;
    if (name === ';' || name === ':') {
      this.#replace(start, from, name);
      return undefined;
    }
    const pattern = WHOLE_LINE_COMMANDS.has(name) ? /[^\n]*/y : ARGUMENTS;
    pattern.lastIndex = from;
    const rest = pattern.exec(this.#text)?.[0] ?? '';
    this.#replace(start, from + rest.length, '');
    return { kind: 'command', name, rest: rest.replace(/\\\\$/, '').trim(), line: this.#lineAt(start) };
  }

  #replace(start: number, end: number, text: string): void {
    this.#copyUpTo(start);
    if (this.#statement.line !== 0) this.#statement.sql += text;
    this.#position = this.#copiedTo = end;
  }

  #copyUpTo(end: number): void {
    if (this.#statement.line !== 0) this.#statement.sql += this.#text.slice(this.#copiedTo, end);
    this.#copiedTo = end;
  }

  #lineAt(position: number): number {
    for (let at = this.#text.indexOf('\n', this.#lineCountedTo); at >= 0 && at < position; ) {
      this.#line++;
      at = this.#text.indexOf('\n', at + 1);
    }
    this.#lineCountedTo = position;
    return this.#line;
  }
}
