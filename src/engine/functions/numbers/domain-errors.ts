/** The errors of mathematical functions outside their domain, the same for floats and numerics. */
import { PgError } from '../../errors.ts';

/** Each check takes a number with the argument's sign. */
export function checkSquareRoot(sign: number): void {
  if (sign < 0)
    throw new PgError('invalid_argument_for_power_function', 'cannot take square root of a negative number');
}

export function checkLogarithm(sign: number): void {
  if (sign === 0) throw new PgError('invalid_argument_for_logarithm', 'cannot take logarithm of zero');
  if (sign < 0) throw new PgError('invalid_argument_for_logarithm', 'cannot take logarithm of a negative number');
}

export function checkPower(baseSign: number, exponentSign: number, integralExponent: boolean): void {
  if (baseSign === 0 && exponentSign < 0) {
    throw new PgError('invalid_argument_for_power_function', 'zero raised to a negative power is undefined');
  }
  if (baseSign < 0 && !integralExponent) {
    const message = 'a negative number raised to a non-integer power yields a complex result';
    throw new PgError('invalid_argument_for_power_function', message);
  }
}

interface Histogram {
  readonly count: number;
  readonly hasNaN: boolean;
  readonly finiteBounds: boolean;
  readonly equalBounds: boolean;
}

export function checkHistogram({ count, hasNaN, finiteBounds, equalBounds }: Histogram): void {
  const fail = (message: string): PgError => new PgError('invalid_argument_for_width_bucket_function', message);
  if (count <= 0) throw fail('count must be greater than zero');
  if (hasNaN) throw fail('operand, lower bound, and upper bound cannot be NaN');
  if (!finiteBounds) throw fail('lower and upper bounds must be finite');
  if (equalBounds) throw fail('lower bound cannot equal upper bound');
}
