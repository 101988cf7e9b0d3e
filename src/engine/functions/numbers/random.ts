/** After `setseed`, a session draws from xoroshiro128** as PostgreSQL does, so that a seeded script gives the same rows. */
import { randomBytes } from 'node:crypto';
import { PgError } from '../../errors.ts';
import type { Datum, Int64, Numeric } from '../../types/datum.ts';
import { formatSignificant } from '../../types/numbers/float-text.ts';
import { addExact, toInt64 } from '../../types/numbers/int64.ts';
import {
  addNumerics,
  isFiniteNumeric,
  isNaNNumeric,
  numericOf,
  subtractNumerics,
} from '../../types/numbers/numeric.ts';
import { atSite, type Callable, type FunctionFamily, type Implementation, returningSet } from '../implementation.ts';
import { log, sin } from './elementary.ts';
import { bitLength } from './fixed-point.ts';

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (value >> (64n - bits));

function splitMix(seed: bigint, step: bigint): bigint {
  let value = wrap(seed + step * 0x9e3779b97f4a7c15n);
  value = wrap((value ^ (value >> 30n)) * 0xbf58476d1ce4e5b9n);
  value = wrap((value ^ (value >> 27n)) * 0x94d049bb133111ebn);
  return value ^ (value >> 31n);
}

class RandomSource {
  private state = [randomBytes(8).readBigUInt64BE(), randomBytes(8).readBigUInt64BE()];
  private seeded = false;

  seed(fraction: number): void {
    const seed = BigInt(Math.trunc((2 ** 52 - 1) * fraction));
    this.state = [splitMix(seed, 1n), splitMix(seed, 2n)];
    this.seeded = true;
  }

  fraction(): number {
    return this.seeded ? Number(this.next() >> 12n) / 2 ** 52 : Math.random();
  }

  normal(mean: number, deviation: number): number {
    const radius = Math.sqrt(-2 * log(1 - this.fraction()));
    return deviation * (radius * sin(2 * Math.PI * (1 - this.fraction()))) + mean;
  }

  /** From 0 to `limit` inclusive, which must fit in 64 bits. */
  upTo(limit: bigint): bigint {
    if (limit === 0n) return limit;
    for (;;) {
      const value = this.next() >> BigInt(64 - bitLength(limit));
      if (value <= limit) return value;
    }
  }

  private next(): bigint {
    const [first, second] = this.state;
    const mixed = first ^ second;
    this.state = [rotate(first, 24n) ^ mixed ^ wrap(mixed << 16n), rotate(mixed, 37n)];
    return wrap(rotate(wrap(first * 5n), 7n) * 9n);
  }
}

/** Draws the decimal digits in runs of at most 16, aligned to groups of four from the point. A later run's groups go lowest first. */
function decimalUpTo(source: RandomSource, limit: bigint, scale: number): bigint {
  const text = `${limit}`;
  const firstRun = Math.min(text.length, 13 + ((text.length - scale - 1) & 3));
  for (;;) {
    let value = source.upTo(BigInt(text.slice(0, firstRun)));
    for (let left = text.length - firstRun; left > 0; ) {
      const run = left >= 16 ? 16 : Math.min(left, 4);
      const drawn = `${source.upTo(10n ** BigInt(run) - 1n)}`.padStart(run, '0');
      value = BigInt(
        `${value}${drawn
          .match(/.{1,4}/g)
          ?.reverse()
          .join('')}`,
      );
      left -= run;
    }
    if (value <= limit) return value;
  }
}

const invalid = (message: string): PgError => new PgError('invalid_parameter_value', message);
const reversedBounds = (): PgError => invalid('lower bound must be less than or equal to upper bound');

function checkBound(bound: Numeric, which: string): void {
  if (!isFiniteNumeric(bound)) throw invalid(`${which} bound cannot be ${isNaNNumeric(bound) ? 'NaN' : 'infinity'}`);
}

const SOURCE = Symbol('random source');

const drawing = (bind: (source: RandomSource) => Callable<Datum>): Implementation =>
  atSite(({ session }) => bind(session.local(SOURCE, () => new RandomSource())));

const integerBetween = drawing((source) => (low: Int64, high: Int64) => {
  if (low > high) throw reversedBounds();
  return addExact(low, toInt64(source.upTo(BigInt(high) - BigInt(low))));
});

export const randomFunctions: FunctionFamily = {
  'random()': drawing((source) => () => source.fraction()),
  'random(int4,int4)': integerBetween,
  'random(int8,int8)': integerBetween,
  'random(numeric,numeric)': drawing((source) => (low: Numeric, high: Numeric) => {
    checkBound(low, 'lower');
    checkBound(high, 'upper');
    const { digits, scale } = subtractNumerics(high, low);
    if (digits < 0) throw reversedBounds();
    return addNumerics(low, numericOf(toInt64(decimalUpTo(source, BigInt(digits), scale)), scale));
  }),
  random_normal: drawing((source) => (mean: number, deviation: number) => source.normal(mean, deviation)),
  // Of the extension tablefunc.
  normal_rand: returningSet(
    () =>
      function* (count: number, mean: number, deviation: number) {
        if (count < 0) throw invalid('number of rows cannot be negative');
        const source = new RandomSource();
        for (let drawn = 0; drawn < count; drawn++) yield source.normal(mean, deviation);
      },
  ),
  setseed: drawing((source) => (seed: number) => {
    if (!(Math.abs(seed) <= 1))
      throw invalid(`setseed parameter ${formatSignificant(seed, 6)} is out of allowed range [-1,1]`);
    source.seed(seed);
    return '';
  }),
};
