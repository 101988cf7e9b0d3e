/** Logarithms, exponentials and roots to any precision. A fixed-point value is an integer that counts units of `2^-bits`. */

export function bitLength(value: bigint): number {
  const digits = (value < 0n ? -value : value).toString(16);
  return 4 * digits.length + 28 - Math.clz32(Number.parseInt(digits[0], 16));
}

/** Enough bits for so many decimal places, with a margin for the errors of a long series. */
export const bitsForPlaces = (places: number): number => Math.ceil(Math.max(places, 0) * Math.log2(10)) + 96;

function rootFromAbove(value: bigint): bigint {
  const estimate = Math.sqrt(Number(value)) * (1 + 1e-15);
  if (estimate < 1e100) return BigInt(Math.ceil(estimate));
  const dropped = BigInt(bitLength(value) >> 2);
  return (integerSquareRoot(value >> (2n * dropped)) + 1n) << dropped;
}

/** Rounds down. */
export function integerSquareRoot(value: bigint): bigint {
  if (value === 0n) return value;
  let root = rootFromAbove(value);
  for (;;) {
    const next = (root + value / root) >> 1n;
    if (next >= root) return root;
    root = next;
  }
}

/** `ln(numerator / denominator)`, which converges quickly for a ratio near one. */
function logNearOne(numerator: bigint, denominator: bigint, bits: number): bigint {
  if (numerator < denominator) return -logNearOne(denominator, numerator, bits);
  const shift = BigInt(bits);
  let oddPower = ((numerator - denominator) << shift) / (numerator + denominator);
  const square = (oddPower * oddPower) >> shift;
  let sum = 0n;
  for (let n = 1n; oddPower > 0n; n += 2n) {
    sum += oddPower / n;
    oddPower = (oddPower * square) >> shift;
  }
  return 2n * sum;
}

let knownLog2 = { bits: 0, value: 0n };

function log2(bits: number): bigint {
  if (knownLog2.bits < bits) knownLog2 = { bits, value: logNearOne(2n, 1n, bits) };
  return knownLog2.value >> BigInt(knownLog2.bits - bits);
}

/** The natural logarithm of a positive ratio. */
export function fixedLog(numerator: bigint, denominator: bigint, bits: number): bigint {
  const nearOne = 2n * numerator < 3n * denominator && 3n * numerator > 2n * denominator;
  const doublings = nearOne ? 0n : BigInt(bitLength(numerator) - bitLength(denominator));
  const reduced =
    doublings >= 0n
      ? logNearOne(numerator, denominator << doublings, bits)
      : logNearOne(numerator << -doublings, denominator, bits);
  return reduced + doublings * log2(bits);
}

/** `mantissa * 2^exponent` */
export interface BinaryFloat {
  readonly mantissa: bigint;
  readonly exponent: number;
}

/** The result has about `bits` significant bits. */
export function fixedExp(value: bigint, bits: number): BinaryFloat {
  const shift = BigInt(bits);
  const doublings = value / log2(bits);
  const rest = value - doublings * log2(bits);
  let mantissa = 0n;
  for (let n = 1n, term = 1n << shift; term !== 0n; n++) {
    mantissa += term;
    term = ((term * rest) >> shift) / n;
  }
  return { mantissa, exponent: Number(doublings) - bits };
}

function multiplyFloats(left: BinaryFloat, right: BinaryFloat, bits: number): BinaryFloat {
  const product = left.mantissa * right.mantissa;
  const excess = Math.max(bitLength(product) - bits, 0);
  return { mantissa: product >> BigInt(excess), exponent: left.exponent + right.exponent + excess };
}

/** A positive ratio to a positive integer power, with `bits` significant bits. */
export function floatPower(numerator: bigint, denominator: bigint, power: number, bits: number): BinaryFloat {
  const shift = bits + bitLength(denominator);
  let square: BinaryFloat = { mantissa: (numerator << BigInt(shift)) / denominator, exponent: -shift };
  let result: BinaryFloat = { mantissa: 1n, exponent: 0 };
  for (let rest = power; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) result = multiplyFloats(result, square, bits);
    if (rest > 1) square = multiplyFloats(square, square, bits);
  }
  return result;
}
