/**
 * The date and the time of day, as far as the fields read so far give them. A bare number takes its meaning from what is
 * still missing and from DateStyle's order. Each part may be given once; a second claim to it is a syntax error.
 */
import {
  type CivilDate,
  type ClockTime,
  civilFromDays,
  clockFromTime,
  daysFromCivil,
  daysInMonth,
} from './calendar.ts';
import { fail } from './input-fault.ts';
import type { DateStyle } from './settings.ts';
import { KEYWORDS, readInt32, readMicroseconds } from './tokens.ts';

export const PART = { year: 1, month: 2, day: 4, time: 8, zone: 16, dst: 32, meridiem: 64, era: 128, weekday: 256 };
export const WHOLE_DATE = PART.year | PART.month | PART.day;

export class DateDraft {
  clock: ClockTime = clockFromTime(0);
  beforeChrist = false;
  private claimed = 0;
  private year = 0;
  private month = 0;
  private day = 0;
  private dayOfYear = 0;
  private yearForm: 'full' | 'twoDigits' | 'astronomical' = 'full';
  private namedMonth = false;

  constructor(private readonly order: DateStyle['order']) {}

  has(parts: number): boolean {
    return (this.claimed & parts) === parts;
  }

  hasAny(parts: number): boolean {
    return (this.claimed & parts) !== 0;
  }

  claim(parts: number): void {
    if (this.hasAny(parts)) fail('syntax');
    this.claimed |= parts;
  }

  setDays(days: number): void {
    this.claim(WHOLE_DATE);
    ({ year: this.year, month: this.month, day: this.day } = civilFromDays(days));
    this.yearForm = 'astronomical';
  }

  setClock(clock: ClockTime): void {
    this.claim(PART.time);
    this.clock = clock;
  }

  /** In `8 January`, the number that was taken for the month turns out to be the day. */
  readMonthName(month: number): void {
    const numberWasDay = this.has(PART.month) && !this.namedMonth && !this.has(PART.day);
    if (numberWasDay && this.month >= 1 && this.month <= 31) this.setDay(this.month);
    else this.claim(PART.month);
    this.month = month;
    this.namedMonth = true;
  }

  /** A whole date in one field, such as `1999-01-08`, `08-jan-99` or `1999.008`. */
  readDate(text: string): void {
    if (/[^a-z\d]{2}$/.test(text)) fail('syntax');
    const pieces = Array.from(text.matchAll(/(\d+|[a-z]+).?/g), ([, piece]) => piece);
    const names = pieces.filter((piece) => piece >= 'a');
    for (const name of names) {
      const keyword = KEYWORDS.get(name);
      if (keyword?.kind !== 'month') fail('syntax');
      this.claim(PART.month);
      this.month = keyword.month;
    }
    for (const piece of pieces) if (piece < 'a') this.readNumber(piece, names.length > 0);
    if ((this.claimed & ~PART.zone) !== WHOLE_DATE) fail('syntax');
  }

  /** Digits that run together: `yyyymmdd` or `yymmdd` while the date is missing, else `hhmmss` or `hhmm`. */
  readPacked(text: string, timeOnly = false): void {
    const [, digits, fraction] = /^(\d*)(\.\d*)?$/.exec(text) ?? fail('syntax');
    const pairAt = (start: number) => Number(digits.slice(start, start + 2));
    if (fraction === undefined && !timeOnly && !this.has(WHOLE_DATE) && digits.length >= 6) {
      this.setYear(Number(digits.slice(0, -4)), digits.length === 6);
      this.setMonth(pairAt(digits.length - 4));
      this.setDay(pairAt(digits.length - 2));
    } else if (digits.length === 6 || digits.length === 4) {
      const microsecond = readMicroseconds(fraction ?? '');
      this.setClock({ hour: pairAt(0), minute: pairAt(2), second: pairAt(4), microsecond });
    } else fail('syntax');
  }

  readNumber(text: string, namedMonth = this.namedMonth): void {
    const [digits] = /^\d+/.exec(text) ?? fail('syntax');
    const value = readInt32(digits);
    const long = text.length >= 3;
    const yearFirst = long || this.order === 'YMD';
    switch (this.claimed & WHOLE_DATE) {
      case 0:
        if (yearFirst) this.setYear(value, !long);
        else if (this.order === 'DMY') this.setDay(value);
        else this.setMonth(value);
        break;
      case PART.year:
        if (text.length === 3 && value >= 1 && value <= 366) this.setDayOfYear(value);
        else this.setMonth(value);
        break;
      case PART.month:
        if (namedMonth && yearFirst) this.setYear(value, !long);
        else this.setDay(value);
        break;
      case PART.year | PART.month:
        if (namedMonth && long && this.yearForm === 'twoDigits') {
          // In `08 Jan 1999` under YMD, the first number was not the year after all.
          this.setDay(this.year);
          this.year = value;
          this.yearForm = 'full';
        } else this.setDay(value);
        break;
      case PART.day:
        this.setMonth(value);
        break;
      case PART.month | PART.day:
        this.setYear(value, !long);
        break;
      case WHOLE_DATE:
        this.readPacked(text);
        break;
      default:
        fail('syntax');
    }
  }

  /** Checks the parts that were given, and gives the date if it is whole. */
  finishDate(): CivilDate | undefined {
    const year = this.has(PART.year) ? this.fullYear() : 0;
    if (this.dayOfYear > 0) return civilFromDays(daysFromCivil(year, 1, this.dayOfYear));
    const { month, day } = this;
    if (this.has(PART.month) && (month < 1 || month > 12)) fail('monthOrDay');
    if (this.has(PART.day) && (day < 1 || day > 31)) fail('monthOrDay');
    if (!this.has(WHOLE_DATE)) return undefined;
    return day > daysInMonth(year, month) ? fail('field') : { year, month, day };
  }

  private fullYear(): number {
    const { year, yearForm } = this;
    if (yearForm === 'astronomical') return year;
    if (yearForm === 'twoDigits' && !this.beforeChrist) return year + (year < 70 ? 2000 : 1900);
    if (year <= 0) fail('field');
    return this.beforeChrist ? 1 - year : year;
  }

  private setYear(year: number, twoDigits: boolean): void {
    this.claim(PART.year);
    this.year = year;
    this.yearForm = twoDigits ? 'twoDigits' : 'full';
  }

  private setMonth(month: number): void {
    this.claim(PART.month);
    this.month = month;
  }

  private setDay(day: number): void {
    this.claim(PART.day);
    this.day = day;
  }

  private setDayOfYear(day: number): void {
    this.claim(PART.month | PART.day);
    this.dayOfYear = day;
  }
}
