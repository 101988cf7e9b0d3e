/** Functions that compare the elements of arrays. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { sameDimensions } from '../../types/array/shape.ts';
import { type ArrayValue, type Datum, listToArray } from '../../types/datum.ts';
import type { Part } from '../../types/part.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';
import { partIn } from '../type-site.ts';
import { withElements } from './element.ts';

/** Below this many comparisons, building a set costs more than it saves. */
const SMALL_SEARCH = 256;

/** A null is in no array. */
function membership({ equals, key }: Part, { elements }: ArrayValue, probes: number): (value: Datum) => boolean {
  if (elements.length * probes < SMALL_SEARCH)
    return (value) => value !== null && elements.some((element) => equals(element, value));
  const keys = new Set(elements.map(key));
  return (value) => value !== null && keys.has(key(value));
}

const contains = (element: Part, outer: ArrayValue, inner: ArrayValue) =>
  inner.elements.every(membership(element, outer, inner.elements.length));

const areEqual = ({ equals }: Part, left: ArrayValue, right: ArrayValue) =>
  sameDimensions(left.dimensions, right.dimensions) &&
  left.elements.every((value, index) => equals(value, right.elements[index]));

function lowerBoundOfList({ dimensions }: ArrayValue, action: string): number {
  if (dimensions.length > 1)
    throw new PgError('feature_not_supported', `${action} multidimensional arrays is not supported`);
  return dimensions[0]?.lower ?? 1;
}

function position({ equals }: Part, array: ArrayValue, wanted: Datum, start: number | null = -Infinity): number | null {
  const lower = lowerBoundOfList(array, 'searching for elements in');
  if (array.elements.length === 0 || (wanted === null && !array.elements.includes(null))) return null;
  if (start === null) throw new PgError('null_value_not_allowed', 'initial position must not be null');
  const index = array.elements.findIndex((value, offset) => lower + offset >= start && equals(value, wanted));
  return index < 0 ? null : lower + index;
}

function positions({ equals }: Part, array: ArrayValue, wanted: Datum): ArrayValue {
  const lower = lowerBoundOfList(array, 'searching for elements in');
  return listToArray(
    TYPE.int4,
    array.elements.flatMap((value, offset) => (equals(value, wanted) ? lower + offset : [])),
  );
}

function remove({ equals }: Part, array: ArrayValue, unwanted: Datum): ArrayValue {
  const lower = lowerBoundOfList(array, 'removing elements from');
  return listToArray(
    array.elementType,
    array.elements.filter((value) => !equals(value, unwanted)),
    lower,
  );
}

function widthBucket({ compare }: Part, operand: Datum, { dimensions, elements }: ArrayValue): number {
  if (dimensions.length > 1) throw new PgError('array_subscript_error', 'thresholds must be one-dimensional array');
  if (elements.includes(null)) throw new PgError('null_value_not_allowed', 'thresholds array must not contain NULLs');
  let passed = 0;
  for (let end = elements.length; passed < end; ) {
    const middle = (passed + end) >> 1;
    if (compare(operand, elements[middle]) < 0) end = middle;
    else passed = middle + 1;
  }
  return passed;
}

export const arraySearchFunctions: FunctionFamily = {
  array_eq: withElements(areEqual),
  array_ne: withElements((element, left: ArrayValue, right: ArrayValue) => !areEqual(element, left, right)),
  arraycontains: withElements(contains),
  arraycontained: withElements((element, inner: ArrayValue, outer: ArrayValue) => contains(element, outer, inner)),
  arrayoverlap: withElements((element, left: ArrayValue, right: ArrayValue) =>
    left.elements.some(membership(element, right, left.elements.length)),
  ),
  array_position: withElements(position),
  array_positions: withElements(positions),
  array_remove: withElements(remove),
  array_replace: withElements(({ equals }, array: ArrayValue, old: Datum, replacement: Datum) => ({
    ...array,
    elements: array.elements.map((value) => (equals(value, old) ? replacement : value)),
  })),
  'width_bucket(anycompatible,anycompatiblearray)': atSite(({ session, argumentTypes, collation }) =>
    widthBucket.bind(null, partIn(session, argumentTypes[0], collation)),
  ),
};
