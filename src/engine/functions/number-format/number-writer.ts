import { PgError } from '../../errors.ts';
import type { Template } from './template.ts';

/** Marks where the digits ran out before the template did. Nothing after it is kept. */
const EXHAUSTED = '\0';

function ordinalSuffix(digits: string): string {
  if (!/\d$/.test(digits)) throw new PgError('invalid_text_representation', `"${digits}" is not a number`);
  return (digits.at(-2) !== '1' && ['TH', 'ST', 'ND', 'RD'][Number(digits.at(-1))]) || 'TH';
}

/**
 * Lays a rounded number over a template. Each `9`, `0` and point is a slot; the number is aligned at the point, and the
 * slots in front of it are padding. The sign sticks to the first digit that is written, or follows the last.
 */
export class NumberWriter {
  private readonly digits: string;
  private readonly negative: boolean;
  private readonly padding: number;
  private readonly fill: boolean;
  private readonly brackets: boolean;
  private readonly signAfter: boolean;
  /** In fill mode, the index of the last digit that is written. */
  private readonly lastKept: number | undefined;
  private readonly slotCount: number;
  private signPending: boolean;
  private slot = 0;
  private consumed = 0;
  private afterDigit = false;

  /** `fraction` is the number of decimal places in `text`, which for a float may be fewer than the template has. */
  constructor(
    private readonly template: Template,
    text: string,
    private readonly fraction: number,
  ) {
    const { has, digitsBeforeSign } = template;
    const whole = template.whole + template.shift;
    this.negative = text.startsWith('-');
    const magnitude = text.slice(Number(this.negative));
    const spare = whole - magnitude.split('.')[0].length;
    this.digits = spare < 0 ? `${'#'.repeat(whole)}.${'#'.repeat(fraction)}` : magnitude;
    this.padding = Math.max(spare, 0);
    this.fill = has.has('FM');
    this.brackets = has.has('PR') && (this.negative || !this.fill);
    this.signAfter = has.has('S') && (digitsBeforeSign ?? whole) === whole;
    this.signPending =
      !has.has('MI') && !has.has('SG') && (has.has('PL') || has.has('S') || this.negative || !this.fill);
    this.lastKept = this.fill && has.has('.') && this.digits.includes('.') ? this.lastSignificant() : undefined;
    this.slotCount = whole + fraction + Number(has.has('.')) - Number(!this.signPending && this.padding === 0);
  }

  write(): string {
    const parts = this.template.tokens.map((token) => {
      if (token.kind === 'literal') return token.text;
      const text = this.pattern(token.name);
      return token.name === 'TH' && token.lowerCase ? text.toLowerCase() : text;
    });
    return parts.join('').split(EXHAUSTED)[0];
  }

  private lastSignificant(): number {
    const required = Math.min(this.digits.length - 1, this.template.zerosThrough - this.padding);
    return Math.max(this.digits.replace(/0+$/, '').length - 1, required);
  }

  private get blank(): string {
    return this.fill ? '' : ' ';
  }

  private get sign(): string {
    return this.negative ? '-' : '+';
  }

  private pattern(name: string): string {
    switch (name) {
      case '9':
      case '0':
      case '.':
        return this.nextSlot(name);
      case ',':
        return this.afterDigit ? ',' : this.blank;
      case 'L':
        return ' ';
      case 'MI':
        return this.negative ? '-' : this.blank;
      case 'PL':
        return this.negative ? this.blank : '+';
      case 'SG':
        return this.sign;
      case 'TH':
        return this.negative || this.digits.startsWith('#') || this.template.has.has('.')
          ? ''
          : ordinalSuffix(this.digits);
      default:
        return '';
    }
  }

  /** The zero of `0.5` is left out, unless the template asks for zeros. */
  private get atLoneZero(): boolean {
    return (
      this.template.zerosFrom === Infinity && this.consumed === 0 && this.digits.startsWith('0') && this.fraction > 0
    );
  }

  private get endsAtPoint(): boolean {
    return this.lastKept !== undefined && this.digits[this.lastKept] === '.';
  }

  private nextSlot(name: string): string {
    const text = this.leadingSign() + this.slotText(name);
    const last = this.lastKept !== this.consumed && this.slot + 1 === this.slotCount;
    this.slot++;
    if (!last) return text;
    if (this.brackets && !this.signPending) return text + (this.negative ? '>' : ' ');
    return this.signAfter ? text + this.sign : text;
  }

  private leadingSign(): string {
    const atNumber = this.slot >= this.padding || this.slot === this.template.zerosFrom;
    if (!this.signPending || this.signAfter || !atNumber || (this.atLoneZero && !this.endsAtPoint)) return '';
    this.signPending = false;
    if (this.template.has.has('S')) return this.sign;
    if (this.brackets) return this.negative ? '<' : ' ';
    return this.negative ? '-' : this.blank;
  }

  private slotText(name: string): string {
    if (this.slot < this.padding) {
      this.afterDigit = this.slot >= this.template.zerosFrom;
      return this.afterDigit ? '0' : this.blank;
    }
    const character = this.digits[this.consumed] ?? EXHAUSTED;
    const trailingZero = this.consumed > (this.lastKept ?? Infinity) && name !== '0';
    const loneZero = this.atLoneZero;
    this.consumed = Math.min(this.consumed + 1, this.digits.length);
    this.afterDigit = character !== '.' && !trailingZero && !loneZero;
    if (trailingZero) return '';
    if (!loneZero) return character;
    return this.endsAtPoint ? '0' : this.blank;
  }
}
