/**
 * Regular expressions as PostgreSQL matches them. The match that starts earliest wins, and it is the longest or the
 * shortest one as the pattern as a whole prefers. JavaScript's own expressions take the first alternative that works
 * instead, and can take exponential time, so they are not used on the text.
 */
import { codePointOf } from '../../types/text/characters.ts';
import { lowerCodePoint } from '../../types/text/letter-case.ts';
import { automatonOf, type Subject } from './automaton.ts';
import { characterClass } from './character-classes.ts';
import { type Dissector, dissectorOf, hasBackreference, type Spans } from './dissection.ts';
import { parsePattern } from './parser.ts';
import {
  type Anchor,
  type Assertion,
  type CharacterTest,
  type Pattern,
  preferenceOf,
  type RegexOptions,
} from './syntax.ts';

export interface Match {
  readonly start: number;
  readonly end: number;
  /** Worked out only when asked for. */
  spans(): Spans;
}

const widthAt = (text: string, position: number): number => ((text.codePointAt(position) ?? 0) > 0xffff ? 2 : 1);

class TextSubject implements Subject {
  private lookbehindEnds?: Map<Pattern, Set<number>>;

  constructor(
    readonly text: string,
    private readonly isWordCharacter: CharacterTest,
  ) {}

  holds(assertion: Assertion, position: number): boolean {
    if (assertion.kind === 'anchor') return this.anchors(assertion.anchor, position);
    const { body, behind, negated } = assertion;
    if (!behind) return automatonOf(body).end(this, position, this.text.length, 'first') >= 0 !== negated;
    this.lookbehindEnds ??= new Map();
    const ends = this.lookbehindEnds.get(body) ?? new Set(automatonOf(body, true).ends(this, 0, this.text.length));
    this.lookbehindEnds.set(body, ends);
    return ends.has(position) !== negated;
  }

  private wordAt(position: number): boolean {
    const codePoint = this.text.codePointAt(position);
    return codePoint !== undefined && this.isWordCharacter(codePoint);
  }

  private wordBefore(position: number): boolean {
    return this.wordAt(position - widthAt(this.text, position - 2));
  }

  private anchors(anchor: Anchor, position: number): boolean {
    switch (anchor) {
      case 'textStart':
        return position === 0;
      case 'textEnd':
        return position === this.text.length;
      case 'lineStart':
        return position === 0 || this.text[position - 1] === '\n';
      case 'lineEnd':
        return position === this.text.length || this.text[position] === '\n';
      case 'wordStart':
        return !this.wordBefore(position) && this.wordAt(position);
      case 'wordEnd':
        return this.wordBefore(position) && !this.wordAt(position);
      case 'wordBoundary':
        return this.wordBefore(position) !== this.wordAt(position);
      case 'notWordBoundary':
        return this.wordBefore(position) === this.wordAt(position);
    }
  }
}

export class Regex {
  readonly groupCount: number;
  private readonly pattern: Pattern;
  private readonly options: RegexOptions;
  private readonly shortest: boolean;
  private readonly needsVerifying: boolean;
  private readonly isWordCharacter: CharacterTest;
  private dissector?: Dissector;

  constructor(source: string, options: RegexOptions) {
    this.options = { ...options };
    ({ pattern: this.pattern, groupCount: this.groupCount } = parsePattern(source, this.options));
    this.shortest = preferenceOf(this.pattern) === 'shortest';
    this.needsVerifying = hasBackreference(this.pattern);
    this.isWordCharacter = characterClass('word', options.characters);
  }

  test(text: string): boolean {
    const subject = new TextSubject(text, this.isWordCharacter);
    return this.needsVerifying ? this.find(subject, 0) !== undefined : this.mayMatch(subject, 0);
  }

  /** The matches that do not overlap, from the UTF-16 offset `from` on. */
  *matches(text: string, from = 0): Generator<Match, void> {
    const subject = new TextSubject(text, this.isWordCharacter);
    for (let position = from; position <= text.length; ) {
      const match = this.find(subject, position);
      if (!match) return;
      yield match;
      position = match.end > match.start ? match.end : match.end + widthAt(text, match.end);
    }
  }

  first(text: string): Match | undefined {
    return this.find(new TextSubject(text, this.isWordCharacter), 0);
  }

  private mayMatch(subject: Subject, from: number): boolean {
    return automatonOf(this.pattern, true).end(subject, from, subject.text.length, 'first') >= 0;
  }

  private find(subject: Subject, from: number): Match | undefined {
    if (!this.mayMatch(subject, from)) return undefined;
    const { text } = subject;
    const automaton = automatonOf(this.pattern);
    for (let start = from; start <= text.length; start += widthAt(text, start)) {
      const end = this.needsVerifying
        ? this.verifiedEnd(subject, start)
        : automaton.end(subject, start, text.length, this.shortest ? 'first' : 'last');
      if (end >= 0) return { start, end, spans: () => this.dissect(subject, start, end) ?? [] };
    }
    return undefined;
  }

  private verifiedEnd(subject: Subject, start: number): number {
    const ends = automatonOf(this.pattern).ends(subject, start, subject.text.length);
    return (this.shortest ? ends : ends.reverse()).find((end) => this.dissect(subject, start, end)) ?? -1;
  }

  private dissect(subject: Subject, start: number, end: number): Spans | undefined {
    const { ignoreCase, characters } = this.options;
    const folded = (text: string): string =>
      Array.from(text, (each) => lowerCodePoint(codePointOf(each), characters)).join();
    const sameText = (left: string, right: string): boolean =>
      left === right || (ignoreCase && folded(left) === folded(right));
    const spans: Spans = [[start, end]];
    this.dissector ??= dissectorOf(this.pattern);
    return this.dissector({ subject, spans, sameText }, start, end) ? spans : undefined;
  }
}
