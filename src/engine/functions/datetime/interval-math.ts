import { PgError } from '../../errors.ts';
import { DAY, HOUR, MINUTE, SECOND, SECONDS_PER_DAY } from '../../types/datetime/calendar.ts';
import {
  DAYS_PER_MONTH,
  finiteInterval,
  infiniteInterval,
  infinitySign,
  intervalSpan,
  negateInterval,
} from '../../types/datetime/interval.ts';
import { fitsInt32, quotient, remainder, scaledSum } from '../../types/datetime/microseconds.ts';
import { datetimeOverflow } from '../../types/datetime/timestamp.ts';
import type { Int64, Interval } from '../../types/datum.ts';
import { roundHalfEven } from '../../types/numbers/float-text.ts';
import { divisionByZero, fitsInt64, toInt64 } from '../../types/numbers/int64.ts';
import { aggregate, type FunctionFamily } from '../implementation.ts';

const ZERO: Interval = { months: 0, days: 0, microseconds: 0 };

/** The sum of two values of which at least one is infinite. Opposite infinities have none. */
export function infiniteSum(leftSign: number, rightSign: number): Interval {
  if (leftSign + rightSign === 0) throw datetimeOverflow('interval');
  return infiniteInterval(leftSign + rightSign);
}

export function addIntervals(left: Interval, right: Interval, direction: 1 | -1 = 1): Interval {
  const [leftSign, rightSign] = [infinitySign(left), infinitySign(right)];
  if (leftSign !== 0 || rightSign !== 0) return infiniteSum(leftSign, rightSign * direction);
  return finiteInterval(
    left.months + right.months * direction,
    left.days + right.days * direction,
    scaledSum(right.microseconds, direction, left.microseconds),
  );
}

function wholeMicroseconds(amount: number): Int64 {
  if (!Number.isFinite(amount)) throw datetimeOverflow('interval');
  return toInt64(BigInt(roundHalfEven(amount)));
}

const toSixPlaces = (value: number) => roundHalfEven(value * SECOND) / SECOND;

/** Fractions of a month spill into days, and fractions of a day into the time; nothing moves up. */
function scaleFields({ months, days, microseconds }: Interval, scale: (field: number) => number): Interval {
  const wholeMonths = Math.trunc(scale(months));
  const wholeDays = Math.trunc(scale(days));
  if (!fitsInt32(wholeMonths) || !fitsInt32(wholeDays)) throw datetimeOverflow('interval');
  const spiltDays = toSixPlaces((scale(months) - wholeMonths) * DAYS_PER_MONTH);
  const spiltSeconds = toSixPlaces((scale(days) - wholeDays + spiltDays - Math.trunc(spiltDays)) * SECONDS_PER_DAY);
  const carriedDays = Math.trunc(spiltSeconds / SECONDS_PER_DAY);
  return finiteInterval(
    wholeMonths,
    wholeDays + carriedDays + Math.trunc(spiltDays),
    wholeMicroseconds(scale(Number(microseconds)) + (spiltSeconds - carriedDays * SECONDS_PER_DAY) * SECOND),
  );
}

export const intervalSign = (interval: Interval): number => Math.sign(Number(intervalSpan(interval)));

function multiplyInterval(interval: Interval, factor: number): Interval {
  if (infinitySign(interval) === 0 && Number.isFinite(factor)) return scaleFields(interval, (field) => field * factor);
  const sign = intervalSign(interval) * factor;
  if (!sign) throw datetimeOverflow('interval');
  return infiniteInterval(sign);
}

function divideInterval(interval: Interval, divisor: number): Interval {
  if (divisor === 0) throw divisionByZero();
  if (infinitySign(interval) === 0) return scaleFields(interval, (field) => field / divisor);
  if (!Number.isFinite(divisor)) throw datetimeOverflow('interval');
  return infiniteInterval(infinitySign(interval) * divisor);
}

/** Moves whole units from the small part into the large one, and gives both the same sign. */
function carry(large: number, small: Int64, unit: number): [number, number] {
  const whole = large + quotient(small, unit);
  const rest = remainder(small, unit);
  if (!fitsInt32(whole)) throw datetimeOverflow('interval');
  return whole * rest < 0 ? [whole - Math.sign(whole), rest + Math.sign(whole) * unit] : [whole, rest];
}

export function justifyHours(interval: Interval): Interval {
  if (infinitySign(interval) !== 0) return interval;
  const [days, microseconds] = carry(interval.days, interval.microseconds, DAY);
  return { months: interval.months, days, microseconds };
}

function justifyDays(interval: Interval): Interval {
  if (infinitySign(interval) !== 0) return interval;
  const [months, days] = carry(interval.months, interval.days, DAYS_PER_MONTH);
  return { months, days, microseconds: interval.microseconds };
}

function justifyInterval(interval: Interval): Interval {
  if (infinitySign(interval) !== 0) return interval;
  const [months, rest] = carry(interval.months, intervalSpan({ ...interval, months: 0 }), DAYS_PER_MONTH * DAY);
  return { months, days: quotient(rest, DAY), microseconds: remainder(rest, DAY) };
}

function makeInterval(
  years: number,
  months: number,
  weeks: number,
  days: number,
  hours: number,
  minutes: number,
  seconds: number,
): Interval {
  if (Number.isFinite(seconds) && !Number.isFinite(seconds * SECOND)) {
    throw new PgError('numeric_value_out_of_range', 'value out of range: overflow');
  }
  const fromSeconds = wholeMicroseconds(seconds * SECOND);
  if (!fitsInt32(years * 12) || !fitsInt32(weeks * 7) || !fitsInt64(fromSeconds)) throw datetimeOverflow('interval');
  return finiteInterval(
    years * 12 + months,
    weeks * 7 + days,
    scaledSum(hours, HOUR, scaledSum(minutes, MINUTE, fromSeconds)),
  );
}

interface IntervalTotal {
  readonly finite: Interval;
  readonly count: number;
  readonly infinities: readonly Interval[];
}

const totalling = (finish: (sum: Interval, count: number) => Interval) =>
  aggregate<IntervalTotal>(() => ({
    skipsNulls: true,
    start: () => ({ finite: ZERO, count: 0, infinities: [] }),
    add({ finite, count, infinities }, next: Interval) {
      const sign = infinitySign(next);
      if (sign === 0) return { finite: addIntervals(finite, next), count: count + 1, infinities };
      return { finite, count: count + 1, infinities: [...new Set([...infinities, infiniteInterval(sign)])] };
    },
    finish: ({ finite, count, infinities }) =>
      count === 0
        ? null
        : finish(
            infinities.reduce((sum, next) => addIntervals(sum, next), finite),
            count,
          ),
  }));

export const intervalFunctions: FunctionFamily = {
  interval_pl: (left: Interval, right: Interval) => addIntervals(left, right),
  interval_mi: (left: Interval, right: Interval) => addIntervals(left, right, -1),
  interval_um: negateInterval,
  interval_mul: multiplyInterval,
  mul_d_interval: (factor: number, interval: Interval) => multiplyInterval(interval, factor),
  interval_div: divideInterval,
  justify_hours: justifyHours,
  justify_days: justifyDays,
  justify_interval: justifyInterval,
  make_interval: makeInterval,
  'isfinite(interval)': (interval: Interval) => infinitySign(interval) === 0,
  'sum(interval)': totalling((sum) => sum),
  'avg(interval)': totalling(divideInterval),
};
