import type { Int64, Numeric } from '../../types/datum.ts';
import { divideFloats, multiplyFloats } from '../../types/numbers/float-arithmetic.ts';
import { roundHalfEven } from '../../types/numbers/float-text.ts';
import {
  absExact,
  addExact,
  checkInt64,
  divideExact,
  fitsInt64,
  multiplyExact,
  multiplyInt64,
  outOfRange,
  subtractExact,
  toInt64,
} from '../../types/numbers/int64.ts';
import { multiplyNumerics, numericOf, numericToInteger } from '../../types/numbers/numeric.ts';
import type { FunctionFamily } from '../implementation.ts';

function checked(cents: Int64): Int64 {
  if (!fitsInt64(cents)) throw outOfRange('money');
  return cents;
}

export const addMoney = (left: Int64, right: Int64): Int64 => checked(addExact(left, right));

const fromFloat = (cents: number): Int64 =>
  checked(Number.isFinite(cents) ? toInt64(BigInt(roundHalfEven(cents))) : cents);

function withFactor(type: string, multiply: typeof multiplyExact, divide: typeof divideExact): FunctionFamily {
  return { [`cash_mul_${type}`]: multiply, [`${type}_mul_cash`]: multiply, [`cash_div_${type}`]: divide };
}

const withInteger = (type: string): FunctionFamily =>
  withFactor(
    type,
    (left, right) => checked(multiplyExact(left, right)),
    (left, right) => checked(divideExact(left, right)),
  );

const withFloat = (type: string): FunctionFamily =>
  withFactor(
    type,
    (left, right) => fromFloat(multiplyFloats(Number(left), Number(right))),
    (left, right) => fromFloat(divideFloats(Number(left), Number(right))),
  );

const SMALL = `zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
  seventeen eighteen nineteen`.split(/\s+/);
const TENS = ['twenty', 'thirty', 'forty', 'fifty', 'sixty', 'seventy', 'eighty', 'ninety'];
const GROUPS = ['', ' thousand ', ' million ', ' billion ', ' trillion ', ' quadrillion '];

function belowThousand(value: number): string {
  if (value < 20) return SMALL[value];
  if (value < 100) return TENS[Math.floor(value / 10) - 2] + (value % 10 === 0 ? '' : ` ${SMALL[value % 10]}`);
  const rest = value % 100;
  return `${SMALL[Math.floor(value / 100)]} hundred${rest === 0 ? '' : `${rest < 20 ? ' and' : ''} ${belowThousand(rest)}`}`;
}

function inWords(amount: Int64): string {
  const magnitude = BigInt(absExact(amount));
  const [dollars, cents] = [magnitude / 100n, Number(magnitude % 100n)];
  const groups = GROUPS.map((name, index) => {
    const group = Number((dollars / 1000n ** BigInt(index)) % 1000n);
    return group === 0 ? '' : belowThousand(group) + name;
  });
  const whole = (amount < 0 ? 'minus ' : '') + groups.reverse().join('') || 'zero';
  const text = `${whole} dollar${dollars === 1n ? '' : 's'} and ${belowThousand(cents)} cent${cents === 1 ? '' : 's'}`;
  return text[0].toUpperCase() + text.slice(1);
}

const fromWhole = (amount: Int64): Int64 => multiplyInt64(amount, 100);

export const moneyFunctions: FunctionFamily = {
  cash_pl: addMoney,
  cash_mi: (left: Int64, right: Int64) => checked(subtractExact(left, right)),
  cash_div_cash: (left: Int64, right: Int64) => divideFloats(Number(left), Number(right)),
  ...withInteger('int2'),
  ...withInteger('int4'),
  ...withInteger('int8'),
  ...withFloat('flt4'),
  ...withFloat('flt8'),
  cash_words: inWords,
  'money(int4)': fromWhole,
  'money(int8)': fromWhole,
  'money(numeric)': (amount: Numeric) =>
    checkInt64(numericToInteger(multiplyNumerics(amount, numericOf(100)), 'bigint')),
  'numeric(money)': (cents: Int64) => numericOf(cents, 2),
};
