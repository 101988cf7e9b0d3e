/**
 * Converts one column's fields. Loading is mostly this, so the common cases avoid making a string at all: a plain
 * integer, decimal or date is read from the bytes, and a short field that has been seen lately gets the value that it had then.
 */
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Column } from '../../schema/relation.ts';
import { daysFromCivil, daysInMonth } from '../../types/datetime/calendar.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { unpackNumericTypmod } from '../../types/numbers/numeric.ts';
import { behaviourOf } from '../../types/registry.ts';
import type { LineSplitter } from './line-splitter.ts';

const ZERO = 48;
const HYPHEN = 45;
const DOT = 46;
const ISO_DATE_LENGTH = 10;
const EXACT_DIGITS = 15;

/** How many digits always fit the type. */
const INTEGER_DIGITS: Readonly<Record<Oid, number>> = { [TYPE.int2]: 4, [TYPE.int4]: 9, [TYPE.int8]: EXACT_DIGITS };

const NOT_FIXED = { precision: 0, scale: -1 };

const MEMO_SLOTS = 1 << 13;
const LONGEST_REMEMBERED = 24;
/** A small load is over before remembering could pay. */
const FIELDS_BEFORE_MEMO = 256;
/** A column that misses this much more often than it hits has few repeats. */
const MISS_ALLOWANCE = 2 * MEMO_SLOTS;

/** The digits as one number, passing over the byte at `skipped`; -1 if there is anything else. */
function digitsAt(bytes: Buffer, start: number, end: number, skipped: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    if (at === skipped) continue;
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

function isoDateAt(bytes: Buffer, start: number): number | undefined {
  const year = digitsAt(bytes, start, start + 4, -1);
  const month = digitsAt(bytes, start + 5, start + 7, -1);
  const day = digitsAt(bytes, start + 8, start + ISO_DATE_LENGTH, -1);
  const isPlain = bytes[start + 4] === HYPHEN && bytes[start + 7] === HYPHEN && year > 0 && month > 0 && month <= 12;
  return isPlain && day > 0 && day <= daysInMonth(year, month) ? daysFromCivil(year, month, day) : undefined;
}

function memoSlot(bytes: Buffer, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return (hash ^ (hash >>> 15)) & (MEMO_SLOTS - 1);
}

export class FieldParser {
  private readonly parseText: (text: string, typmod: number) => Datum;
  private readonly typmod: number;
  private readonly isDate: boolean;
  /** The most bytes of a number that cannot overflow the column; 0 for other types. */
  private readonly numberLength: number;
  /** Of a numeric(p, s) column; otherwise negative. */
  private readonly scale: number;
  private memo: { readonly texts: (string | undefined)[]; readonly values: Datum[] } | undefined;
  private parsed = 0;
  private excessMisses = 0;

  constructor(session: Session, column: Column) {
    const { type, typmod } = column;
    this.parseText = behaviourOf(session, type).parse;
    this.typmod = typmod;
    this.isDate = type === TYPE.date;
    const { precision, scale } = type === TYPE.numeric && typmod >= 0 ? unpackNumericTypmod(typmod) : NOT_FIXED;
    this.scale = scale;
    this.numberLength = this.scale < 0 ? (INTEGER_DIGITS[type] ?? 0) : Math.min(precision, EXACT_DIGITS);
  }

  parse(splitter: LineSplitter, field: number): Datum {
    const { bytes } = splitter;
    const start = splitter.starts[field];
    const end = splitter.ends[field];
    if (end > start && end - start <= this.numberLength) {
      const number = this.numberAt(bytes, start, end);
      if (number !== undefined) return number;
    }
    const days = this.isDate && end - start === ISO_DATE_LENGTH ? isoDateAt(bytes, start) : undefined;
    if (days !== undefined) return days;
    const { memo } = this;
    if (!memo || end - start > LONGEST_REMEMBERED || splitter.encoded[field]) return this.parseAfresh(splitter, field);
    const slot = memoSlot(bytes, start, end);
    const known = memo.texts[slot];
    if (known !== undefined && splitter.is(field, known)) {
      this.excessMisses--;
      return memo.values[slot];
    }
    if (++this.excessMisses > MISS_ALLOWANCE) this.memo = undefined;
    memo.values[slot] = this.parseAfresh(splitter, field);
    memo.texts[slot] = bytes.toString('latin1', start, end);
    return memo.values[slot];
  }

  private numberAt(bytes: Buffer, start: number, end: number): Datum | undefined {
    const { scale } = this;
    const dot = scale > 0 ? end - scale - 1 : -1;
    if (scale > 0 && (dot < start || bytes[dot] !== DOT)) return undefined;
    const digits = digitsAt(bytes, start, end, dot);
    if (digits < 0) return undefined;
    return scale < 0 ? digits : { digits, scale };
  }

  private parseAfresh(splitter: LineSplitter, field: number): Datum {
    if (++this.parsed === FIELDS_BEFORE_MEMO) {
      this.memo = { texts: new Array(MEMO_SLOTS).fill(undefined), values: new Array(MEMO_SLOTS).fill(null) };
    }
    return this.parseText(splitter.text(field), this.typmod);
  }
}
