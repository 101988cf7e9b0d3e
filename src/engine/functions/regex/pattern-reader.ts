import { codePointOf } from '../../types/text/characters.ts';
import { characterClass, collatingElement, inEitherCase } from './character-classes.ts';
import { type CharacterTest, type RegexOptions, regexError } from './syntax.ts';

export const NEWLINE = 10;
const LARGEST_ESCAPE = 0x7ffffffe;
const CONTROL_ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  B: 92,
  e: 27,
  f: 12,
  n: 10,
  r: 13,
  t: 9,
  v: 11,
};
const CLASS_ESCAPES: Readonly<Record<string, string>> = { d: 'digit', s: 'space', w: 'word' };
const HEX_ESCAPES: Readonly<Record<string, RegExp>> = { u: /[\da-f]{4}/iy, U: /[\da-f]{8}/iy, x: /[\da-f]{1,255}/iy };

export const invalidEscape = (): Error => regexError('invalid escape \\ sequence');

/** The lexical level of a pattern: single characters, escapes and bracket expressions. */
export class PatternReader {
  position = 0;

  constructor(
    readonly source: string,
    readonly options: RegexOptions,
  ) {}

  get atEnd(): boolean {
    return this.position >= this.source.length;
  }

  sees(text: string): boolean {
    return this.source.startsWith(text, this.position);
  }

  accept(text: string): boolean {
    const found = this.sees(text);
    if (found) this.position += text.length;
    return found;
  }

  /** Consumes a match of a sticky expression. */
  take(expression: RegExp): string | undefined {
    expression.lastIndex = this.position;
    const text = expression.exec(this.source)?.[0];
    this.position += text?.length ?? 0;
    return text;
  }

  next(): string {
    return this.take(/./suy) ?? '';
  }

  literal(codePoint: number): CharacterTest {
    return this.withCase((other) => other === codePoint);
  }

  /** After a backslash in the advanced flavor: a character's code, or a class such as `\d`. */
  characterEscape(): number | CharacterTest {
    const octal = this.take(/[0-3][0-7]{0,2}|[4-7][0-7]?/y);
    if (octal) return Number.parseInt(octal, 8);
    const letter = this.next();
    if (letter === '') throw invalidEscape();
    if (!/[a-z\d]/i.test(letter)) return codePointOf(letter);
    if (letter in CONTROL_ESCAPES) return CONTROL_ESCAPES[letter];
    if (letter === 'c' && !this.atEnd) return codePointOf(this.next()) & 0x1f;
    const className = CLASS_ESCAPES[letter.toLowerCase()];
    if (className) {
      const test = characterClass(className, this.options.characters);
      return letter in CLASS_ESCAPES ? test : (codePoint) => !test(codePoint);
    }
    const digits = letter in HEX_ESCAPES ? this.take(HEX_ESCAPES[letter]) : undefined;
    if (digits === undefined || Number.parseInt(digits, 16) > LARGEST_ESCAPE) throw invalidEscape();
    return Number.parseInt(digits, 16);
  }

  /** After the opening bracket. */
  bracketExpression(): CharacterTest {
    const negated = this.accept('^');
    const members: CharacterTest[] = [];
    while (members.length === 0 || !this.accept(']')) members.push(this.bracketMember(members.length === 0));
    const test: CharacterTest = (codePoint) => members.some((member) => member(codePoint));
    if (!negated) return test;
    const { newlineStops } = this.options;
    return (codePoint) => !test(codePoint) && !(newlineStops && codePoint === NEWLINE);
  }

  private withCase(test: CharacterTest): CharacterTest {
    return this.options.ignoreCase ? inEitherCase(test, this.options.characters) : test;
  }

  private seesRangeDash(): boolean {
    return this.sees('-') && !this.sees('-]');
  }

  private bracketMember(first: boolean): CharacterTest {
    if (!first && this.seesRangeDash()) throw regexError('invalid character range');
    const low = this.bracketElement();
    if (typeof low !== 'number') return low;
    if (!this.seesRangeDash()) return this.literal(low);
    this.position++;
    const high = this.bracketElement();
    if (typeof high !== 'number' || high < low) throw regexError('invalid character range');
    return this.withCase((codePoint) => codePoint >= low && codePoint <= high);
  }

  private bracketElement(): number | CharacterTest {
    if (this.atEnd) throw regexError('brackets [] not balanced');
    if (this.accept('[.')) return collatingElement(this.upTo('.]'));
    if (this.accept('[=')) return this.literal(collatingElement(this.upTo('=]')));
    if (this.accept('[:')) {
      const name = this.upTo(':]');
      const caseless = this.options.ignoreCase && (name === 'upper' || name === 'lower');
      return characterClass(caseless ? 'alpha' : name, this.options.characters);
    }
    return this.options.flavor === 'advanced' && this.accept('\\') ? this.characterEscape() : codePointOf(this.next());
  }

  private upTo(closer: string): string {
    const end = this.source.indexOf(closer, this.position);
    if (end < 0) throw regexError('brackets [] not balanced');
    const text = this.source.slice(this.position, end);
    this.position = end + closer.length;
    return text;
  }
}
