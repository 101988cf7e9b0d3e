/** ISO 8601 durations: `P1Y2M3DT4H5M6S`, and the alternative forms `P0001-02-03T04:05:06` and `P00010203T040506`. */
import type { Interval } from '../datum.ts';
import { fail } from './input-fault.ts';
import { IntervalSum } from './interval-sum.ts';
import type { Unit } from './units.ts';

interface Half {
  readonly designators: Readonly<Record<string, Unit | undefined>>;
  readonly positions: readonly Unit[];
  readonly separator: string;
  readonly packed: RegExp;
}

const DATE_HALF: Half = {
  designators: { Y: 'year', M: 'month', W: 'week', D: 'day' },
  positions: ['year', 'month', 'day'],
  separator: '-',
  packed: /^-?\d{8}(\.\d*)?$/,
};
const TIME_HALF: Half = {
  designators: { H: 'hour', M: 'minute', S: 'second' },
  positions: ['hour', 'minute', 'second'],
  separator: ':',
  packed: /^-?\d{6}(\.\d*)?$/,
};

const QUANTITY = /(-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(.?)/gy;
const MAX_QUANTITY = 1e15;

function readHalf(sum: IntervalSum, text: string, half: Half): void {
  const add = (unit: Unit, value: number) => {
    if (!Number.isFinite(value)) fail('syntax');
    if (Math.abs(value) > MAX_QUANTITY) fail('field');
    sum.add(unit, BigInt(Math.trunc(value)), value % 1);
  };
  if (half.packed.test(text)) {
    const value = Number(text);
    const whole = Math.trunc(value);
    add(half.positions[0], Math.trunc(whole / 10_000));
    add(half.positions[1], Math.trunc(whole / 100) % 100);
    add(half.positions[2], whole % 100);
    add(half === DATE_HALF ? 'day' : 'microsecond', value % 1);
    return;
  }
  const quantities = [...text.matchAll(QUANTITY)];
  const positional = quantities.length > 0 && !half.designators[quantities[0][2]];
  quantities.forEach(([, number, suffix], index) => {
    const expected = index === quantities.length - 1 ? '' : half.separator;
    const unit = positional ? suffix === expected && half.positions[index] : half.designators[suffix];
    add(unit || fail('syntax'), Number(number));
  });
  if (quantities.map(([matched]) => matched).join('') !== text) fail('syntax');
}

export function readIsoInterval(text: string): Interval {
  if (text.length < 2 || !text.startsWith('P')) fail('syntax');
  const sum = new IntervalSum();
  text
    .slice(1)
    .split('T')
    .forEach((part, index) => {
      readHalf(sum, part, index === 0 ? DATE_HALF : TIME_HALF);
    });
  return sum.total();
}
