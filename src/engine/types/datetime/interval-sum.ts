import type { Interval } from '../datum.ts';
import { roundHalfEven } from '../numbers/float-text.ts';
import { fitsInt64, toInt64 } from '../numbers/int64.ts';
import { DAY, HOUR, MINUTE, SECOND } from './calendar.ts';
import { fail } from './input-fault.ts';
import { DAYS_PER_MONTH } from './interval.ts';
import { fitsInt32 } from './microseconds.ts';
import { datetimeOverflow } from './timestamp.ts';
import type { Unit } from './units.ts';

const MICROSECONDS_IN: Partial<Record<Unit, number>> = {
  microsecond: 1,
  millisecond: 1000,
  second: SECOND,
  minute: MINUTE,
  hour: HOUR,
};
const DAYS_IN: Partial<Record<Unit, number>> = { day: 1, week: 7 };
const YEARS_IN: Partial<Record<Unit, number>> = { year: 1, decade: 10, century: 100, millennium: 1000 };

const int32 = (value: number) => (fitsInt32(value) ? value : fail('field'));
const int64 = (value: bigint) => (fitsInt64(value) ? value : fail('field'));

/** The quantities of an interval being read. A fraction of a unit spills into the smaller units. */
export class IntervalSum {
  private years = 0;
  private months = 0;
  private days = 0;
  private microseconds = 0n;

  add(unit: Unit, whole: bigint, fraction = 0): void {
    const [microseconds, days, years] = [MICROSECONDS_IN[unit], DAYS_IN[unit], YEARS_IN[unit]];
    if (microseconds) {
      this.microseconds = int64(this.microseconds + int64(whole * BigInt(microseconds)));
      this.addInexactMicroseconds(fraction * microseconds);
    } else if (days) {
      this.days = int32(this.days + int32(Number(whole) * days));
      this.addInexactDays(fraction * days);
    } else if (years) {
      this.years = int32(this.years + int32(Number(whole) * years));
      this.months = int32(this.months + roundHalfEven(fraction * years * 12));
    } else if (unit === 'month') {
      this.months = int32(this.months + int32(Number(whole)));
      this.addInexactDays(fraction * DAYS_PER_MONTH);
    } else fail('syntax');
  }

  setTime(microseconds: bigint): void {
    this.microseconds = microseconds;
  }

  negate(): void {
    this.years = int32(0 - this.years);
    this.months = int32(0 - this.months);
    this.days = int32(0 - this.days);
    this.microseconds = int64(-this.microseconds);
  }

  total(): Interval {
    const months = this.years * 12 + this.months;
    if (!fitsInt32(months)) throw datetimeOverflow('interval');
    return { months, days: this.days, microseconds: toInt64(this.microseconds) };
  }

  /** Halves round toward zero. */
  private addInexactMicroseconds(amount: number): void {
    const whole = Math.trunc(amount);
    this.microseconds = int64(
      this.microseconds + BigInt(whole + (Math.abs(amount - whole) > 0.5 ? Math.sign(amount) : 0)),
    );
  }

  private addInexactDays(amount: number): void {
    const whole = Math.trunc(amount);
    this.days = int32(this.days + whole);
    this.addInexactMicroseconds((amount - whole) * DAY);
  }
}
