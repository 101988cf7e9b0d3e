/**
 * Prints bound trees as SQL, laid out to the character as PostgreSQL's pg_get_*def functions do, since tools parse and
 * compare that text. Names come from the catalog as it is now, so a stored tree follows renames.
 */
import type { Expression, ExpressionOf } from '../bound/expression.ts';
import type { Query, Select } from '../bound/query.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Names } from './names.ts';

export const INDENT = { clause: 8, join: 4, item: 4 } as const;

/** Deeper nesting indents by less, and wraps around. */
const INDENT_LIMIT = 40;

export interface Style {
  /** Leaves out the parentheses that precedence makes needless. */
  readonly pretty: boolean;
  /** Breaks lines. */
  readonly indent: boolean;
  /** Lists break before an item that would pass this column; 0 breaks before each, and -1 never. */
  readonly wrapColumn: number;
}

export interface OutputNames {
  /** Whether anything reads the query's column names. */
  readonly visible: boolean;
  /** A view's current column names, which replace the query's own. */
  readonly names?: readonly string[];
}

/** The recursive steps, so that each construct's file stands on its own. */
export interface PrintSteps {
  expression(printer: Printer, expression: Expression, showImplicit: boolean): void;
  query(printer: Printer, query: Query, output: OutputNames): void;
}

export type IntrinsicPrinters = Readonly<
  Record<string, ((printer: Printer, call: ExpressionOf<'intrinsic'>) => void) | undefined>
>;

/** Prints one query level. */
export class Printer {
  text = '';
  readonly catalog: Catalog;
  /** The query whose clauses are being printed, for its windows and its output names. */
  select: Select | undefined;

  constructor(
    readonly session: Session,
    readonly style: Style,
    readonly names: Names,
    private readonly steps: PrintSteps,
    public level = 0,
  ) {
    this.catalog = session.catalog;
  }

  write(text: string): void {
    this.text += text;
  }

  /** Implicit casts are shown where reading the text again might choose others. */
  expression(expression: Expression, showImplicit: boolean): void {
    this.steps.expression(this, expression, showImplicit);
  }

  query(query: Query, output: OutputNames): void {
    const inner = new Printer(this.session, this.style, this.names.inside(query), this.steps, this.level);
    inner.text = this.text;
    this.steps.query(inner, query, output);
    this.text = inner.text;
  }

  list<T>(items: readonly T[], print: (item: T, index: number) => void, separator = ', '): void {
    for (const [index, item] of items.entries()) {
      if (index > 0) this.write(separator);
      print(item, index);
    }
  }

  expressions(expressions: readonly Expression[], showImplicit = true): void {
    this.list(expressions, (expression) => this.expression(expression, showImplicit));
  }

  parenthesized(needed: boolean, print: () => void): void {
    if (needed) this.write('(');
    print();
    if (needed) this.write(')');
  }

  /** Starts a line with `word`. The level moves by `before` and `after`, and `extra` indents this line alone. */
  keyword(word: string, before = 0, after = 0, extra = 0): void {
    if (this.style.indent) {
      this.level += before;
      const excess = this.level - INDENT_LIMIT;
      const amount = excess < 0 ? Math.max(this.level, 0) : Math.floor(excess / (INDENT.clause / 2)) % INDENT_LIMIT;
      this.trimSpaces();
      this.write(`\n${' '.repeat(amount + extra)}`);
      this.level = Math.max(this.level + after, 0);
    }
    this.write(word);
  }

  /** Starts a clause such as WHERE, which hangs left of its statement's body. */
  clause(word: string, extra: number): void {
    this.keyword(word, -INDENT.clause, INDENT.clause, extra);
  }

  startStatement(): void {
    if (!this.style.indent) return;
    this.level += INDENT.clause;
    this.write(' ');
  }

  /** Prints a list's item, on a new line if it may break and does not fit. Gives whether it took several lines. */
  wrapped(print: () => void, breaks: 'never' | 'ifLong' | 'always'): boolean {
    const before = this.text;
    this.text = '';
    print();
    const item = this.text;
    this.text = before;
    if (this.style.indent && this.style.wrapColumn >= 0) {
      const isLong = before.length - before.lastIndexOf('\n') - 1 + item.length > this.style.wrapColumn;
      if (item.startsWith('\n')) this.trimSpaces();
      else if (breaks === 'always' || (breaks === 'ifLong' && isLong)) this.clause('', INDENT.item);
    }
    this.write(item);
    return item.includes('\n', 1);
  }

  private trimSpaces(): void {
    let end = this.text.length;
    while (this.text[end - 1] === ' ') end--;
    this.text = this.text.slice(0, end);
  }
}
