/**
 * Matches a text against a template, and collects the numbers that it gives. Unless FX is in force, white space is
 * skipped freely, and a separator in the template matches any one separator or none. The standard mode, which SQL/JSON
 * uses, wants every character as written.
 */
import { type ErrorFields, PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { findAbbreviation, type OffsetSource } from '../../types/datetime/abbreviations.ts';
import { MONTH_NAMES, WEEKDAY_NAMES } from '../../types/datetime/calendar.ts';
import { fitsInt32 } from '../../types/datetime/microseconds.ts';
import { skipSpace } from '../../types/part.ts';
import { type FieldItem, type Pattern, ROMAN_MONTHS, SEPARATOR, type TemplateItem } from './template.ts';

const SLOTS = [
  ...(['year', 'century', 'bc', 'month', 'day', 'dayOfYear', 'weekday', 'week', 'weekOfMonth', 'julian'] as const),
  ...([
    'hour',
    'pm',
    'minute',
    'second',
    'secondOfDay',
    'millisecond',
    'microsecond',
    'zoneHour',
    'zoneMinute',
  ] as const),
];
type Slot = (typeof SLOTS)[number];

export interface Scanned {
  /** 0 stands for a field that was not given. */
  readonly values: Record<Slot, number>;
  yearDigits: number;
  calendar?: 'gregorian' | 'iso';
  twelveHours?: boolean;
  precision?: number;
  zoneSign?: number;
  abbreviation?: OffsetSource;
}

/** Plain numbers: their slot and their width. */
const NUMBERS: Partial<Record<Pattern, readonly [Slot, number]>> = {
  HH24: ['hour', 2],
  MI: ['minute', 2],
  SS: ['second', 2],
  SSSS: ['secondOfDay', 4],
  SSSSS: ['secondOfDay', 5],
  MM: ['month', 2],
  DD: ['day', 2],
  DDD: ['dayOfYear', 3],
  IDDD: ['dayOfYear', 3],
  D: ['weekday', 1],
  W: ['weekOfMonth', 1],
  WW: ['week', 2],
  IW: ['week', 2],
  CC: ['century', 2],
  J: ['julian', 1],
};
const GREGORIAN = /^(D{1,3}|MM|MON|MONTH|RM|WW?|Y[,Y]*)$/;
const NOT_NUMERIC = /^(?:[ABP]\.?[CDM]\.?|DAY|DY|FX|MON|MONTH|OF|RM|TZ|TZH)$/;
const MAX_ABBREVIATION_LENGTH = 10;

const badFormat = (message: string, fields?: ErrorFields) => new PgError('invalid_datetime_format', message, fields);
const FILL_MODE_HINT = 'If your source string is not fixed-width, try using the "FM" modifier.';

/** The year nearest to 2020 that ends in these digits. */
function completeYear(year: number): number {
  if (year < 100) return year + (year < 70 ? 2000 : 1900);
  return year < 1000 ? year + (year < 520 ? 2000 : 1000) : year;
}

class TemplateScanner {
  readonly scanned: Scanned = {
    values: Object.fromEntries(SLOTS.map((slot) => [slot, 0])) as Scanned['values'],
    yearDigits: 0,
  };
  private position = 0;
  private index = 0;
  /** Characters skipped since the last field, beyond those that the template accounts for. */
  private surplus = 0;
  private exact: boolean;

  constructor(
    private readonly session: Session,
    private readonly text: string,
    private readonly items: readonly TemplateItem[],
    private readonly standard: boolean,
  ) {
    this.exact = standard;
  }

  scan(): Scanned {
    const { items, text } = this;
    for (; this.index < items.length && this.position < text.length; this.index++) {
      const item = items[this.index];
      if (item.kind === 'field' ? item.pattern !== 'FX' : this.index === 0) this.skipSurplusSpace();
      if (item.kind === 'field') {
        this.readField(item);
        this.surplus = 0;
        this.skipSurplusSpace();
      } else this.passCharacter(item.kind, item.text);
    }
    if (this.standard && this.index < items.length) throw badFormat('input string is too short for datetime format');
    if (this.standard && skipSpace(text, this.position) < text.length) {
      throw badFormat('trailing characters remain in input string after datetime format');
    }
    return this.scanned;
  }

  private skipSurplusSpace(): void {
    if (this.exact) return;
    const end = skipSpace(this.text, this.position);
    this.surplus += end - this.position;
    this.position = end;
  }

  private passCharacter(kind: 'separator' | 'literal', expected: string): void {
    const [next = ''] = this.text.slice(this.position, this.position + 2);
    if (this.standard && next !== expected) {
      throw badFormat(`unmatched format ${kind === 'literal' ? 'character' : 'separator'} "${expected}"`);
    }
    const matched = this.exact || (kind === 'separator' ? SEPARATOR.test(next) : this.surplus <= 0);
    if (matched) this.position += next.length;
    else this.surplus--;
  }

  private set(slot: Slot, value: number, { spelling }: FieldItem): void {
    const { values } = this.scanned;
    if (values[slot] !== 0 && values[slot] !== value) {
      throw badFormat(`conflicting values for "${spelling}" field in formatting string`, {
        detail: 'This value contradicts a previous setting for the same field type.',
      });
    }
    values[slot] = value;
  }

  /** A number may be of any length, unless another one follows it directly. */
  private hasFixedWidth({ prefix, ordinal }: FieldItem): boolean {
    const next = this.items[this.index + 1];
    if (prefix === 'FM' || ordinal || !next) return false;
    return next.kind === 'field' ? !NOT_NUMERIC.test(next.pattern) : /\d/.test(next.text);
  }

  private readInteger(item: FieldItem, width: number): { value: number; length: number } {
    const start = this.position;
    const first = skipSpace(this.text, start);
    const field = this.text.slice(first, first + width);
    const fixed = this.hasFixedWidth(item);
    const invalid = (fields: ErrorFields) => badFormat(`invalid value "${field}" for "${item.spelling}"`, fields);
    if (fixed && field.length < width) {
      throw badFormat(`source string too short for "${item.spelling}" formatting field`, {
        detail: `Field requires ${width} characters, but only ${field.length} remain.`,
        hint: FILL_MODE_HINT,
      });
    }
    const digits = /^[-+]?\d+/.exec(fixed ? field : this.text.slice(first))?.[0];
    if (!digits) throw invalid({ detail: 'Value must be an integer.' });
    if (fixed && digits.length < width) {
      throw invalid({
        detail: `Field requires ${width} characters, but only ${digits.length} could be parsed.`,
        hint: FILL_MODE_HINT,
      });
    }
    this.position = first + digits.length;
    return { value: this.checkedValue(Number(digits), item), length: this.position - start };
  }

  private checkedValue(value: number, { spelling }: FieldItem): number {
    if (fitsInt32(value)) return value + 0;
    throw new PgError('datetime_field_overflow', `value for "${spelling}" in source string is out of range`, {
      detail: 'Value must be in the range -2147483648 to 2147483647.',
    });
  }

  /** The index of the longest name that the text goes on with. */
  private readName(item: FieldItem, names: readonly string[]): number {
    const rest = this.text.slice(this.position);
    const [longest] = names
      .filter((name) => rest.slice(0, name.length).toLowerCase() === name.toLowerCase())
      .sort((left, right) => right.length - left.length);
    if (longest === undefined) {
      throw badFormat(`invalid value "${rest.split(/\s/)[0]}" for "${item.spelling}"`, {
        detail: 'The given value did not match any of the allowed values for this field.',
      });
    }
    this.position += longest.length;
    return names.indexOf(longest);
  }

  private useCalendar({ pattern }: FieldItem): void {
    const calendar = GREGORIAN.test(pattern) ? 'gregorian' : pattern.startsWith('I') ? 'iso' : undefined;
    this.scanned.calendar ??= calendar;
    if (calendar && calendar !== this.scanned.calendar) {
      throw badFormat('invalid combination of date conventions', {
        hint: 'Do not mix Gregorian and ISO week date conventions in a formatting template.',
      });
    }
  }

  private readField(item: FieldItem): void {
    this.useCalendar(item);
    const plain = NUMBERS[item.pattern];
    if (plain) this.set(plain[0], this.readInteger(item, plain[1]).value, item);
    else if (NOT_NUMERIC.test(item.pattern)) this.readWord(item);
    else this.readSpecialNumber(item);
    if (item.ordinal && !NOT_NUMERIC.test(item.pattern)) this.position = Math.min(this.position + 2, this.text.length);
  }

  private readSpecialNumber(item: FieldItem): void {
    const { pattern } = item;
    const { scanned } = this;
    if (pattern === 'HH' || pattern === 'HH12') {
      this.set('hour', this.readInteger(item, 2).value, item);
      scanned.twelveHours = true;
    } else if (pattern === 'MS') {
      this.readFraction(item, 'millisecond', 3, 3);
    } else if (pattern === 'US' || pattern.startsWith('FF')) {
      if (pattern !== 'US') scanned.precision = Number(pattern[2]);
      this.readFraction(item, 'microsecond', pattern === 'US' ? 6 : Number(pattern[2]), 6);
    } else if (pattern === 'ID') {
      const { value } = this.readInteger(item, 1);
      this.set('weekday', value >= 7 ? 1 : value + 1, item);
    } else if (pattern === 'TZM') {
      scanned.zoneSign ??= 1;
      this.set('zoneMinute', this.readInteger(item, 2).value, item);
    } else if (pattern === 'Q') {
      this.readInteger(item, 1);
    } else this.readYear(item);
  }

  private readFraction(item: FieldItem, slot: Slot, width: number, digits: number): void {
    const { value, length } = this.readInteger(item, width);
    this.set(slot, value * 10 ** Math.max(digits - length, 0), item);
  }

  private readYear(item: FieldItem): void {
    const digits = Math.min(item.pattern.length, 4);
    this.scanned.yearDigits = digits;
    if (item.pattern !== 'Y,YYY') {
      const { value, length } = this.readInteger(item, digits);
      this.set('year', digits < 4 && length < 4 ? completeYear(value) : value, item);
      return;
    }
    const rest = this.text.slice(this.position);
    const match = /^\s*([-+]?\d+),\s*([-+]\d{1,2}|\d{1,3})/.exec(rest);
    if (!match) throw badFormat(`invalid value "${rest}" for "Y,YYY"`);
    this.position += match[0].length;
    this.set('year', this.checkedValue(Number(match[1]) * 1000 + Number(match[2]), item), item);
  }

  private readWord(item: FieldItem): void {
    const { pattern } = item;
    const shortened = (names: readonly string[]) => names.map((name) => name.slice(0, 3));
    const dotted = (...names: string[]) =>
      pattern.includes('.') ? names.map((name) => `${name[0]}.${name[1]}.`) : names;
    if (pattern === 'FX') this.exact = true;
    else if (pattern === 'MONTH') this.set('month', this.readName(item, MONTH_NAMES) + 1, item);
    else if (pattern === 'MON') this.set('month', this.readName(item, shortened(MONTH_NAMES)) + 1, item);
    else if (pattern === 'RM') this.set('month', this.readName(item, ROMAN_MONTHS) + 1, item);
    else if (pattern === 'DAY') this.set('weekday', this.readName(item, WEEKDAY_NAMES) + 1, item);
    else if (pattern === 'DY') this.set('weekday', this.readName(item, shortened(WEEKDAY_NAMES)) + 1, item);
    else if (pattern === 'TZ') this.readAbbreviation(item);
    else if (pattern === 'OF' || pattern === 'TZH') this.readOffset(item);
    else if (pattern.includes('M')) {
      this.set('pm', this.readName(item, dotted('AM', 'PM')), item);
      this.scanned.twelveHours = true;
    } else this.set('bc', this.readName(item, dotted('AD', 'BC')), item);
  }

  private readAbbreviation(item: FieldItem): void {
    const rest = this.text.slice(this.position);
    const [letters] = /^[a-z]*/i.exec(rest) ?? [''];
    for (let length = Math.min(letters.length, MAX_ABBREVIATION_LENGTH); length > 0; length--) {
      this.scanned.abbreviation = findAbbreviation(this.session, letters.slice(0, length));
      if (!this.scanned.abbreviation) continue;
      this.scanned.zoneSign = undefined;
      this.position += length;
      return;
    }
    if (letters !== '') {
      throw badFormat(`invalid value "${rest}" for "${item.spelling}"`, {
        detail: 'Time zone abbreviation is not recognized.',
      });
    }
    this.readOffset(item);
  }

  private readOffset(item: FieldItem): void {
    const signed = /[-+ ]/.test(this.text.charAt(this.position));
    if (signed) this.position++;
    // A minus sign may already have been passed as a separator.
    this.scanned.zoneSign = (signed || this.surplus > 0) && this.text[this.position - 1] === '-' ? -1 : 1;
    this.set('zoneHour', this.readInteger(item, 2).value, item);
    if (item.pattern === 'TZH' || this.text[this.position] !== ':') return;
    this.position++;
    this.set('zoneMinute', this.readInteger(item, 2).value, item);
  }
}

export function scanTemplate(
  session: Session,
  text: string,
  items: readonly TemplateItem[],
  standard: boolean,
): Scanned {
  return new TemplateScanner(session, text, items, standard).scan();
}
