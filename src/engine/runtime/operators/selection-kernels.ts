/**
 * The loops that narrow a list of offsets without branching: each offset is written, and the count moves on by 0 or 1.
 * They are generated because V8 neither unrolls a loop nor copies it for each kind of array, and each of those about halves the time.
 */
import { everyOffset } from '../../storage/vectors.ts';

type Values = Int32Array | Float64Array | Uint16Array;

/** Writes the passing ones of the first `count` offsets in `from` to `into`, which may be `from`, and gives their number. */
export type Kernel<First, Second> = (
  values: Values,
  first: First,
  second: Second,
  from: Uint16Array,
  count: number,
  into: Uint16Array,
) => number;

const UNROLLED = 4;

/** `passes` is code for 1 or 0, from `value`, `offset`, `first` and `second`. */
function kernel<First, Second>(passes: string): Kernel<First, Second> {
  const variants = new Map<string, Kernel<First, Second>>();
  const generate = (kind: string, isDense: boolean) => {
    const step = (position: string) =>
      `offset = ${isDense ? position : `from[${position}]`}; value = values[offset]; into[kept] = offset; kept += ${passes};`;
    const steps = Array.from({ length: UNROLLED }, (_, ahead) => step(`at + ${ahead}`));
    const body = `// ${kind}
      let kept = 0, at = 0, offset = 0, value = 0;
      for (; at + ${UNROLLED} <= count; at += ${UNROLLED}) { ${steps.join('\n')} }
      for (; at < count; at++) { ${step('at')} }
      return kept;`;
    return new Function('values', 'first', 'second', 'from', 'count', 'into', body) as Kernel<First, Second>;
  };
  return (values, first, second, from, count, into) => {
    const isDense = from === everyOffset();
    const kind = `${values.BYTES_PER_ELEMENT} ${isDense}`;
    const variant = variants.get(kind) ?? generate(kind, isDense);
    variants.set(kind, variant);
    return variant(values, first, second, from, count, into);
  };
}

/** From a least to a greatest value. NaN passes. */
export const keepWithin = kernel<number, number>('1 ^ ((value < first) | (value > second))');

/** At least a margin below the value in another vector. */
export const keepBelow = kernel<Values, number>('1 ^ (value + second > first[offset])');

/** With a 1 at the value's place. */
export const keepMarked = kernel<Uint8Array, undefined>('first[value]');

/** With the value's bit set in a bitmap, whose words are chosen through a mask. */
export const keepInBitmap = kernel<Int32Array, number>('(first[(value >> 5) & second] >> value) & 1');
