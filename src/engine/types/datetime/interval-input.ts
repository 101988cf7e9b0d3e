/**
 * Reads an interval. Fields are taken right to left, since a number gets its unit from what follows it: a unit's name,
 * a time of day (then it counts days), or the end (then it counts the modifier's last field).
 */
import type { Interval } from '../datum.ts';
import { fitsInt64 } from '../numbers/int64.ts';
import { HOUR, timeFromClock } from './calendar.ts';
import { fail, InputFault, reading } from './input-fault.ts';
import { applyIntervalModifier, infiniteInterval, isMinuteToSecond, lastField } from './interval.ts';
import { readIsoInterval } from './interval-iso-input.ts';
import { IntervalSum } from './interval-sum.ts';
import { KEYWORDS, readClock, readFraction, type Token, tokenize } from './tokens.ts';
import { findUnit, type Unit } from './units.ts';

const CAPACITY = 256;
const SECOND_UNITS: readonly Unit[] = ['second', 'millisecond', 'microsecond'];

const isSigned = ({ text }: Token) => text.startsWith('-') || text.startsWith('+');

class IntervalReader {
  private readonly sum = new IntervalSum();
  private readonly used = new Set<Unit>();
  /** Of the next number to the left. Undefined where no number may stand. */
  private unit: Unit | undefined;
  private unitNeedsNumber = false;

  constructor(
    private readonly typmod: number,
    /** In the SQL standard's form, a lone leading minus applies to every field. */
    private readonly allNegative: boolean,
  ) {
    this.unit = lastField(typmod);
  }

  read(tokens: readonly Token[]): Interval {
    const ago = tokens.at(-1)?.text === 'ago';
    if (ago) this.unit = undefined;
    for (const token of tokens.slice(0, ago ? -1 : undefined).reverse()) {
      if (token.kind === 'word') this.readWord(token.text);
      else if (token.kind === 'clock') this.setTime(this.readTime(token.text));
      else if (token.kind !== 'signed' || !this.readSignedTime(token.text)) this.readQuantity(token.text);
    }
    if (this.used.size === 0 || this.unitNeedsNumber) fail('syntax');
    if (ago) this.sum.negate();
    return this.sum.total();
  }

  private claim(units: readonly Unit[]): void {
    if (units.some((unit) => this.used.has(unit))) fail('syntax');
    for (const unit of units) this.used.add(unit);
    this.unitNeedsNumber = false;
  }

  private readWord(word: string): void {
    if (this.unitNeedsNumber) fail('syntax');
    if (KEYWORDS.get(word)?.kind === 'filler') return;
    this.unit = findUnit(word) ?? fail('syntax');
    this.unitNeedsNumber = true;
  }

  private readTime(text: string): bigint {
    const { hours, ...rest } = readClock(text, isMinuteToSecond(this.typmod));
    const time = hours * BigInt(HOUR) + BigInt(timeFromClock({ hour: 0, ...rest }));
    return fitsInt64(time) ? time : fail('field');
  }

  private setTime(time: bigint): void {
    this.sum.setTime(this.allNegative && time > 0n ? -time : time);
    this.claim(['hour', 'minute', ...SECOND_UNITS]);
    this.unit = 'day';
  }

  private readSignedTime(text: string): boolean {
    if (!text.includes(':')) return false;
    let time: bigint;
    try {
      time = this.readTime(text.slice(1));
    } catch (error) {
      if (error instanceof InputFault) return false;
      throw error;
    }
    this.setTime(text.startsWith('-') ? -time : time);
    return true;
  }

  /** `12`, `-1.5`, or years and months as `1-2`. */
  private readQuantity(text: string): void {
    const [, sign, digits, months, rest] = /^([-+]?)(\d*)(?:-(-?\d+|))?(.*)$/.exec(text) ?? fail('syntax');
    const direction = sign === '-' || this.allNegative ? -1 : 1;
    let whole = BigInt(digits) * BigInt(direction);
    if (!fitsInt64(whole)) fail('field');
    if (months !== undefined) {
      if (Number(months) < 0 || Number(months) >= 12) fail('field');
      if (rest !== '') fail('syntax');
      whole = whole * 12n + BigInt(Number(months) * direction);
      this.unit = 'month';
    }
    const fraction = readFraction(rest) * direction;
    const unit = this.unit ?? fail('syntax');
    this.sum.add(unit, whole, fraction);
    this.claim(unit === 'second' && fraction !== 0 ? SECOND_UNITS : [unit]);
    if (unit === 'hour') this.unit = 'day';
  }
}

function readInterval(text: string, typmod: number, sqlStandard: boolean): Interval {
  try {
    const tokens = tokenize(text, CAPACITY);
    if (tokens.length === 1 && /^[-+]?infinity$/.test(tokens[0].text)) {
      return infiniteInterval(tokens[0].text.startsWith('-') ? -1 : 1);
    }
    const allNegative = sqlStandard && tokens[0]?.text.startsWith('-') && !tokens.slice(1).some(isSigned);
    return new IntervalReader(typmod, allNegative).read(tokens);
  } catch (error) {
    if (error instanceof InputFault && error.reason === 'syntax') return readIsoInterval(text);
    throw error;
  }
}

export function parseInterval(text: string, typmod: number, sqlStandard: boolean): Interval {
  const interval = reading('interval', text, () => readInterval(text, typmod, sqlStandard));
  return applyIntervalModifier(interval, typmod);
}
