/** What generated code calls for `a[i]`, `a[i:j]`, assignments to them, and `ARRAY[ARRAY[...], ...]`. */
import { PgError } from '../errors.ts';
import {
  checkDimensionCount,
  checkedSize,
  type Dimension,
  emptyArray,
  sameDimensions,
  upperBound,
} from './array/shape.ts';
import type { ArrayValue, Datum, Oid } from './datum.ts';

export type Subscript = number | null;
/** Undefined for a bound that was left out; null for one that is NULL. */
export type SliceBound = number | null | undefined;

export const subscriptError = (message: string, detail?: string) =>
  new PgError('array_subscript_error', message, { detail });

function rejectNullSubscripts<T>(subscripts: readonly (T | null)[]): asserts subscripts is readonly T[] {
  if (subscripts.includes(null)) {
    throw new PgError('null_value_not_allowed', 'array subscript in assignment must not be null');
  }
}

/** The place of an element in row-major order, or -1 if the array has no such element. */
function offsetOf(dimensions: readonly Dimension[], subscripts: readonly Subscript[]): number {
  if (dimensions.length !== subscripts.length) return -1;
  let offset = 0;
  for (let depth = 0; depth < dimensions.length; depth++) {
    const { lower, length } = dimensions[depth];
    const subscript = subscripts[depth];
    if (subscript === null || subscript < lower || subscript >= lower + length) return -1;
    offset = offset * length + subscript - lower;
  }
  return offset;
}

/** The places of the elements that lie in a window of the array. */
function offsetsWithin(dimensions: readonly Dimension[], window: readonly Dimension[]): number[] {
  let offsets = [0];
  dimensions.forEach(({ lower, length }, depth) => {
    const first = window[depth].lower - lower;
    offsets = offsets.flatMap((outer) =>
      Array.from({ length: window[depth].length }, (_, step) => outer * length + first + step),
    );
  });
  return offsets;
}

const contains = (outer: Dimension, inner: Dimension) =>
  inner.lower >= outer.lower && upperBound(inner) <= upperBound(outer);

/** A copy that has room for the window. Only an array of one dimension can grow. */
function copyCovering(array: ArrayValue, window: readonly Dimension[]): ArrayValue & { elements: Datum[] } {
  const { elementType, dimensions, elements } = array;
  if (window.every((part, depth) => contains(dimensions[depth], part))) {
    return { elementType, dimensions, elements: elements.slice() };
  }
  if (dimensions.length > 1) throw subscriptError('array subscript out of range');
  const lower = Math.min(dimensions[0].lower, window[0].lower);
  const grown = [{ lower, length: Math.max(upperBound(dimensions[0]), upperBound(window[0])) - lower + 1 }];
  const size = checkedSize(grown);
  const gap = dimensions[0].lower - lower;
  const copy: Datum[] = gap === 0 ? elements.slice() : new Array(gap).fill(null).concat(elements);
  while (copy.length < size) copy.push(null);
  return { elementType, dimensions: grown, elements: copy };
}

export function fetchElement(array: ArrayValue | null, subscripts: readonly Subscript[]): Datum {
  if (array === null) return null;
  const offset = offsetOf(array.dimensions, subscripts);
  return offset < 0 ? null : array.elements[offset];
}

export function fetchSlice(
  array: ArrayValue | null,
  lower: readonly SliceBound[],
  upper: readonly SliceBound[],
): ArrayValue | null {
  if (array === null || lower.includes(null) || upper.includes(null)) return null;
  const { elementType, dimensions, elements } = array;
  if (dimensions.length < upper.length) return emptyArray(elementType);
  const window = dimensions.map((dimension, depth) => {
    const first = Math.max(lower[depth] ?? -Infinity, dimension.lower);
    return { lower: first, length: Math.min(upper[depth] ?? Infinity, upperBound(dimension)) - first + 1 };
  });
  if (window.some(({ length }) => length <= 0)) return emptyArray(elementType);
  return {
    elementType,
    dimensions: window.map(({ length }) => ({ lower: 1, length })),
    elements: offsetsWithin(dimensions, window).map((offset) => elements[offset]),
  };
}

/** A null array counts as an empty one. */
export function assignElement(
  array: ArrayValue | null,
  elementType: Oid,
  subscripts: readonly Subscript[],
  value: Datum,
): ArrayValue {
  rejectNullSubscripts(subscripts);
  const window = subscripts.map((lower) => ({ lower, length: 1 }));
  if (array === null || array.dimensions.length === 0) {
    checkedSize(window);
    return { elementType, dimensions: window, elements: [value] };
  }
  if (array.dimensions.length !== subscripts.length) throw subscriptError('wrong number of array subscripts');
  const copy = copyCovering(array, window);
  copy.elements[offsetOf(copy.dimensions, subscripts)] = value;
  return copy;
}

function arrayOfSlice(
  elementType: Oid,
  lower: readonly (number | undefined)[],
  upper: readonly (number | undefined)[],
  source: ArrayValue,
): ArrayValue {
  const dimensions = upper.map((last, depth) => {
    const first = lower[depth];
    if (first !== undefined && last !== undefined) return { lower: first, length: last - first + 1 };
    throw subscriptError(
      'array slice subscript must provide both boundaries',
      'When assigning to a slice of an empty array value, slice boundaries must be fully specified.',
    );
  });
  const size = checkedSize(dimensions);
  if (source.elements.length < size) throw subscriptError('source array too small');
  return size === 0 ? emptyArray(elementType) : { elementType, dimensions, elements: source.elements.slice(0, size) };
}

/** A null source changes nothing. */
export function assignSlice(
  array: ArrayValue | null,
  elementType: Oid,
  lower: readonly SliceBound[],
  upper: readonly SliceBound[],
  source: ArrayValue | null,
): ArrayValue | null {
  rejectNullSubscripts(lower);
  rejectNullSubscripts(upper);
  if (source === null) return array;
  if (array === null || array.dimensions.length === 0) return arrayOfSlice(elementType, lower, upper, source);
  if (array.dimensions.length < upper.length) throw subscriptError('wrong number of array subscripts');
  const window = array.dimensions.map((dimension, depth) => {
    const first = lower[depth] ?? dimension.lower;
    const last = upper[depth] ?? upperBound(dimension);
    if (first > last) throw subscriptError('upper bound cannot be less than lower bound');
    return { lower: first, length: last - first + 1 };
  });
  const copy = copyCovering(array, window);
  if (source.elements.length < checkedSize(window)) throw subscriptError('source array too small');
  offsetsWithin(copy.dimensions, window).forEach((offset, index) => {
    copy.elements[offset] = source.elements[index];
  });
  return copy;
}

/** `ARRAY[a, b]` where the elements are arrays: the result has one dimension more. */
export function nestArrays(elementType: Oid, arrays: readonly (ArrayValue | null)[]): ArrayValue {
  const filled = arrays.filter((array): array is ArrayValue => array !== null && array.dimensions.length > 0);
  if (filled.length === 0) return emptyArray(elementType);
  const inner = filled[0].dimensions;
  checkDimensionCount(inner.length + 1);
  if (filled.length < arrays.length || !filled.every(({ dimensions }) => sameDimensions(dimensions, inner))) {
    throw subscriptError('multidimensional arrays must have array expressions with matching dimensions');
  }
  return {
    elementType,
    dimensions: [{ lower: 1, length: arrays.length }, ...inner],
    elements: filled.flatMap(({ elements }) => elements),
  };
}
