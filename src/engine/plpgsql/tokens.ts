/** The tokens of a PL/pgSQL body. SQL inside the body is never parsed here: it is cut out as text. */
import { nodeAs, nodesOf, parseSql, scanSql, type Token } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import type { Condition } from '../facts/sqlstates.ts';
import { truncateName } from '../schema/names.ts';

const RESERVED = new Set(
  'all begin by case declare else end execute for foreach from if in into loop not null or strict then to using when while'.split(
    ' ',
  ),
);

const UNFINISHED: Partial<Record<Token['kind'], string>> = {
  string: 'quoted string',
  'dollar-string': 'dollar-quoted string',
  'quoted-name': 'quoted identifier',
  comment: '/* comment',
};

const foldCase = (word: string): string => word.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

export class Tokens {
  position = 0;
  private readonly list: readonly Token[];
  /** For each token, how a keyword or a symbol is compared with it. */
  private readonly spellings: readonly string[];
  private counted = { upTo: 0, line: 1 };

  constructor(readonly source: string) {
    const all = scanSql(source);
    const end: Token = { kind: 'punctuation', text: '', start: source.length, end: source.length, unterminated: false };
    this.list = [...all.filter(({ kind, unterminated }) => kind !== 'comment' || unterminated), end];
    this.spellings = this.list.map(({ kind, text }) => (kind === 'word' ? foldCase(text) : text));
  }

  get atEnd(): boolean {
    return this.position >= this.list.length - 1;
  }

  get current(): Token {
    return this.list[Math.min(this.position, this.list.length - 1)];
  }

  /** The line of the current token. */
  get line(): number {
    const { start } = this.current;
    const { upTo, line } = start >= this.counted.upTo ? this.counted : { upTo: 0, line: 1 };
    this.counted = { upTo: start, line: line + this.source.slice(upTo, start).split('\n').length - 1 };
    return this.counted.line;
  }

  /** A keyword in lower case, a symbol as it is, or the empty string at the end. */
  peek(ahead = 0): string {
    return this.spellings[this.position + ahead] ?? '';
  }

  next(): Token {
    const token = this.current;
    if (token.unterminated) throw this.syntaxError(`unterminated ${UNFINISHED[token.kind]}`);
    this.position++;
    return token;
  }

  /** Takes the next token if it is one of these. */
  accept<Word extends string>(...choices: Word[]): Word | undefined {
    const found = choices.find((choice) => choice === this.peek());
    if (found !== undefined) this.position++;
    return found;
  }

  /** Takes these tokens, in this order. */
  expect(...sequence: string[]): void {
    for (const wanted of sequence) if (!this.accept(wanted)) throw this.syntaxError();
  }

  /** The name that the token ahead stands for, if it can be a variable's or a label's. */
  nameAt(ahead = 0, mayBeReserved = false): string | undefined {
    const token = this.list[this.position + ahead];
    if (token?.kind === 'quoted-name' && !token.unterminated)
      return truncateName(token.text.slice(1, -1).replaceAll('""', '"'));
    if (token?.kind === 'parameter') return token.text;
    const word = this.peek(ahead);
    return token?.kind === 'word' && (mayBeReserved || !RESERVED.has(word)) ? truncateName(word) : undefined;
  }

  name(): string {
    const name = this.nameAt();
    if (name === undefined) throw this.syntaxError();
    this.position++;
    return name;
  }

  /** The parts of the dotted name that comes next, which is not taken. It spans `2 * length - 1` tokens. */
  dottedNameAhead(): string[] {
    const names: string[] = [];
    for (let name = this.nameAt(); name !== undefined; name = this.nameAt(2 * names.length, true)) {
      names.push(name);
      if (this.peek(2 * names.length - 1) !== '.') break;
    }
    return names;
  }

  dottedName(): string[] {
    const names = this.dottedNameAhead();
    if (names.length === 0) throw this.syntaxError();
    this.position += 2 * names.length - 1;
    return names;
  }

  get atString(): boolean {
    return this.current.kind === 'string' || this.current.kind === 'dollar-string';
  }

  /** A string constant, which may go on in the next line. */
  string(): string {
    const from = this.position;
    if (!this.atString) throw this.syntaxError();
    do this.next();
    while (
      this.current.kind === 'string' &&
      this.source.slice(this.list[this.position - 1].end, this.current.start).includes('\n')
    );
    const [target] = nodesOf(
      nodeAs(parseSql(`SELECT ${this.textFrom(from)}`)[0].node, 'SelectStmt')?.targetList,
      'ResTarget',
    );
    return nodeAs(target.val, 'A_Const')?.sval?.sval ?? '';
  }

  /** The source from the token at `from` up to the current one. */
  textFrom(from: number): string {
    return from === this.position ? '' : this.source.slice(this.list[from].start, this.list[this.position - 1].end);
  }

  /** Goes on to the first of the `stops` that is outside all brackets. */
  skipTo(stops: readonly string[], noun = 'expression'): void {
    for (let depth = 0; depth > 0 || !stops.includes(this.peek()); this.next()) {
      const spelling = this.peek();
      if (spelling === '(' || spelling === '[') depth++;
      if ((spelling === ')' || spelling === ']') && --depth < 0) throw this.syntaxError('mismatched parentheses');
      if (!this.atEnd && spelling !== ';') continue;
      if (depth > 0) throw this.syntaxError('mismatched parentheses');
      throw this.error('syntax_error', `missing "${stops[0].toUpperCase()}" at end of SQL ${noun}`);
    }
  }

  syntaxError(problem = 'syntax error'): PgError {
    return this.error(
      'syntax_error',
      `${problem} ${this.atEnd ? 'at end of input' : `at or near "${this.current.text}"`}`,
    );
  }

  /** An error that points at a token, or at an index into the source. */
  error(condition: Condition, message: string, at: Token | number = this.current, hint?: string): PgError {
    return new PgError(condition, message, { hint, ...this.placeOf(typeof at === 'number' ? at : at.start) });
  }

  placeOf(index: number): { internalQuery: string; internalPosition: number } {
    return { internalQuery: this.source, internalPosition: [...this.source.slice(0, index)].length + 1 };
  }
}
