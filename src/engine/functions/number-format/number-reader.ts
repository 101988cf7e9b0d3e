import { PgError } from '../../errors.ts';
import { fromRoman, LONGEST_ROMAN } from './roman.ts';
import type { Template } from './template.ts';

const isDigit = (character: string | undefined): boolean =>
  character !== undefined && character >= '0' && character <= '9';
const isSign = (character: string | undefined): character is string => character === '-' || character === '+';

/** Picks a number out of text. Each pattern takes about one character, and what does not fit a pattern is passed over. */
export class NumberReader {
  private readonly input: readonly string[];
  private position = 0;
  private sign: string | undefined;
  private whole = '';
  private fraction: string | undefined;

  constructor(
    private readonly template: Template,
    text: string,
  ) {
    this.input = [...text];
  }

  /** The number as plain decimal text, and its number of places. */
  read(): { text: string; places: number } {
    for (const token of this.template.tokens) {
      if (this.current === undefined) break;
      if (token.kind === 'literal') this.position++;
      else this.pattern(token.name);
    }
    return {
      text: `${this.sign ?? ' '}${this.whole}${this.fraction ? `.${this.fraction}` : ''}`,
      places: this.fraction?.length ?? 0,
    };
  }

  private get current(): string | undefined {
    return this.input[this.position];
  }

  private get started(): boolean {
    return this.whole !== '' || Boolean(this.fraction);
  }

  private pattern(name: string): void {
    const { has } = this.template;
    if (name === '9' || name === '0' || name === '.') this.slot(name);
    else if (name === ',' && this.current === ',' && !has.has('FM')) this.position++;
    else if (name === 'L') this.skipWords(1);
    else if (name === 'TH' && !has.has('.') && !has.has('RN')) this.skipWords(2);
    else if (name === 'MI') this.signFrom('-');
    else if (name === 'PL') this.signFrom('+');
    else if (name === 'SG') this.signFrom('-+');
    else if (name === 'RN') this.roman();
  }

  private skipWords(count: number): void {
    for (let left = count; left > 0 && /[^\d.,+-]/.test(this.current ?? ''); left--) this.position++;
  }

  private signFrom(allowed: string): void {
    if (isSign(this.current) && allowed.includes(this.current)) this.sign = this.input[this.position++];
    else this.skipWords(1);
  }

  private roman(): void {
    const rest = this.input.slice(this.position).join('').toUpperCase();
    const [taken = '', numeral = ''] = new RegExp(`^\\s*([IVXLCDM]{0,${LONGEST_ROMAN}})`).exec(rest) ?? [];
    const value = fromRoman(numeral);
    if (value === undefined) throw new PgError('invalid_text_representation', 'invalid Roman numeral');
    this.whole = `${value}`;
    this.position += taken.length;
  }

  private slot(name: string): void {
    const { has, fraction: places } = this.template;
    if (this.current === ' ') this.position++;
    if (name !== '.' && !this.sign && !this.started) {
      if (isSign(this.current)) this.sign = this.current;
      else if (this.current === '<' && has.has('PR')) this.sign = '-';
      if (this.sign) this.position++;
    }
    const character = this.input[this.position++];
    if (isDigit(character)) {
      if (this.fraction?.length === places) return;
      if (this.fraction === undefined) this.whole += character;
      else this.fraction += character;
    } else if (character === '.' && has.has('.') && this.fraction === undefined) this.fraction = '';
    else {
      if (!this.sign && this.started && isSign(character) && ['MI', 'PL', 'SG'].some((other) => has.has(other)))
        this.sign = character;
      return;
    }
    if (!this.sign && this.started && has.has('S') && isSign(this.current)) this.sign = this.input[this.position++];
  }
}
