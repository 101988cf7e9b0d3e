import { codePointOf } from '../../types/text/characters.ts';
import { invalidEscape, NEWLINE, PatternReader } from './pattern-reader.ts';
import { type Anchor, applyFlag, type Pattern, type RegexOptions, type Repeat, regexError } from './syntax.ts';

const MAX_REPEAT = 255;
const MAX_NESTING = 500;
const EMPTY: Pattern = { kind: 'sequence', parts: [] };

const ESCAPED_ANCHORS: Readonly<Record<string, Anchor>> = {
  A: 'textStart',
  Z: 'textEnd',
  m: 'wordStart',
  M: 'wordEnd',
  y: 'wordBoundary',
  Y: 'notWordBoundary',
  '<': 'wordStart',
  '>': 'wordEnd',
};

const anchor = (name: Anchor): Pattern => ({ kind: 'anchor', anchor: name });
const badOperand = (): Error => regexError('quantifier operand invalid');
const unbalanced = (): Error => regexError('parentheses () not balanced');

type Quantifier = Pick<Repeat, 'min' | 'max' | 'preference'>;

class Parser extends PatternReader {
  groupCount = 0;
  private readonly closedGroups = new Map<number, Pattern>();
  private nesting = 0;
  private lookarounds = 0;

  private get basic(): boolean {
    return this.options.flavor === 'basic';
  }

  private get advanced(): boolean {
    return this.options.flavor === 'advanced';
  }

  /** The basic flavor writes its groups and bounds with backslashes. */
  private spelled(operator: string): string {
    return this.basic ? `\\${operator}` : operator;
  }

  parse(): Pattern {
    this.readDirectors();
    if (this.options.flavor !== 'literal') return this.choice();
    const characters = [...this.source.slice(this.position)];
    return { kind: 'sequence', parts: characters.map((character) => this.character(codePointOf(character))) };
  }

  private readDirectors(): void {
    if (this.options.flavor === 'literal') return;
    if (this.accept('***=')) this.options.flavor = 'literal';
    else if (this.accept('***:')) this.options.flavor = 'advanced';
    else if (this.sees('***?')) throw regexError('invalid regexp (reg version 0.8)');
    const letters = this.advanced ? this.take(/\(\?\p{L}+/uy)?.slice(2) : undefined;
    if (letters === undefined) return;
    if (![...letters].every((letter) => applyFlag(this.options, letter)) || !this.accept(')')) {
      throw regexError('invalid embedded option');
    }
  }

  private skipIgnored(): void {
    do {
      if (this.options.expanded) this.take(/(?:\s|#[^\n]*)+/y);
    } while (this.advanced && this.take(/\(\?#[^)]*\)?/y));
  }

  private character(codePoint: number): Pattern {
    return { kind: 'character', test: this.literal(codePoint) };
  }

  private choice(): Pattern {
    const parts = [this.branch()];
    while (!this.basic && this.accept('|')) parts.push(this.branch());
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  private atBranchEnd(): boolean {
    this.skipIgnored();
    return this.atEnd || (!this.basic && this.sees('|')) || (this.nesting > 0 && this.sees(this.spelled(')')));
  }

  private branch(): Pattern {
    const parts: Pattern[] = [];
    while (!this.atBranchEnd()) {
      const atStart = parts.length === 0;
      const afterCaret = parts.length === 1 && parts[0].kind === 'anchor';
      parts.push(this.assertion(atStart) ?? this.quantified(this.atom(atStart || afterCaret)));
    }
    return { kind: 'sequence', parts };
  }

  private assertion(atStart: boolean): Pattern | undefined {
    const lines = this.options.newlineAnchors;
    if ((atStart || !this.basic) && this.accept('^')) return anchor(lines ? 'lineStart' : 'textStart');
    if (this.take(this.basic ? /\$(?=$|\\\))/y : /\$/y)) return anchor(lines ? 'lineEnd' : 'textEnd');
    const bracketed = this.take(/\[\[:[<>]:\]\]/y);
    if (bracketed) return anchor(ESCAPED_ANCHORS[bracketed[3]]);
    const escaped = this.basic ? this.take(/\\[<>]/y) : this.advanced && this.take(/\\[AZmMyY]/y);
    if (escaped) return anchor(ESCAPED_ANCHORS[escaped[1]]);
    const opener = this.advanced && this.take(/\(\?<?[=!]/y);
    if (!opener) return undefined;
    this.lookarounds++;
    const body = this.groupBody();
    this.lookarounds--;
    return { kind: 'look', behind: opener.includes('<'), negated: opener.includes('!'), body };
  }

  private groupBody(): Pattern {
    if (++this.nesting > MAX_NESTING) throw regexError('regular expression is too complex');
    const body = this.choice();
    if (!this.accept(this.spelled(')'))) throw unbalanced();
    this.nesting--;
    return body;
  }

  private group(): Pattern {
    if ((this.advanced && this.accept('?:')) || this.lookarounds > 0) return this.groupBody();
    const group = ++this.groupCount;
    const body = this.groupBody();
    this.closedGroups.set(group, body);
    return { kind: 'capture', group, body };
  }

  private atom(starIsLiteral: boolean): Pattern {
    if (this.accept(this.spelled('('))) return this.group();
    if (this.options.flavor !== 'extended' && this.sees(this.spelled(')'))) throw unbalanced();
    if (this.basic && starIsLiteral && this.accept('*')) return this.character(codePointOf('*'));
    if (this.quantifier()) throw badOperand();
    if (this.accept('[')) return { kind: 'character', test: this.bracketExpression() };
    if (this.accept('.')) {
      const { newlineStops } = this.options;
      return { kind: 'character', test: (codePoint) => !newlineStops || codePoint !== NEWLINE };
    }
    return this.accept('\\') ? this.escape() : this.character(codePointOf(this.next()));
  }

  private escape(): Pattern {
    if (this.atEnd) throw invalidEscape();
    const digits = this.advanced ? this.take(/[1-9]\d*/y) : this.basic && this.take(/[1-9]/y);
    if (digits && (digits.length === 1 || Number(digits) <= this.groupCount)) return this.backreference(Number(digits));
    if (digits) this.position -= digits.length;
    const escaped = this.advanced ? this.characterEscape() : codePointOf(this.next());
    return typeof escaped === 'number' ? this.character(escaped) : { kind: 'character', test: escaped };
  }

  private backreference(group: number): Pattern {
    const body = this.closedGroups.get(group);
    if (!body || this.lookarounds > 0) throw regexError('invalid backreference number');
    return { kind: 'backreference', group, body };
  }

  private quantified(body: Pattern): Pattern {
    this.skipIgnored();
    const quantifier = this.quantifier();
    if (!quantifier) return body;
    return quantifier.max === 0 ? EMPTY : { kind: 'repeat', body, ...quantifier };
  }

  private quantifier(): Quantifier | undefined {
    const symbol = this.take(this.basic ? /\*/y : /[*+?]/y);
    if (symbol)
      return { min: symbol === '+' ? 1 : 0, max: symbol === '?' ? 1 : Infinity, preference: this.preference() };
    const opener = this.basic ? /\\\{/y : this.options.expanded ? /\{(?=\s*\d)/y : /\{(?=\d)/y;
    return this.take(opener) ? this.bounds() : undefined;
  }

  private count(): number | undefined {
    this.skipIgnored();
    const digits = this.take(/\d+/y);
    this.skipIgnored();
    if (Number(digits) > MAX_REPEAT) throw regexError('invalid repetition count(s)');
    return digits === undefined ? undefined : Number(digits);
  }

  private bounds(): Quantifier {
    const min = this.count() ?? 0;
    const ranged = this.accept(',');
    const max = ranged ? (this.count() ?? Infinity) : min;
    if (this.atEnd) throw regexError('braces {} not balanced');
    if (min > max || !this.accept(this.spelled('}'))) throw regexError('invalid repetition count(s)');
    const preference = this.preference();
    return { min, max, preference: ranged ? preference : undefined };
  }

  private preference(): Repeat['preference'] {
    return this.advanced && this.accept('?') ? 'shortest' : 'longest';
  }
}

/** The pattern's own flags, as in `(?i)`, are written into `options`. */
export function parsePattern(source: string, options: RegexOptions): { pattern: Pattern; groupCount: number } {
  const parser = new Parser(source, options);
  return { pattern: parser.parse(), groupCount: parser.groupCount };
}
