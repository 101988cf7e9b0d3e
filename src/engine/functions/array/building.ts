/** Functions that make arrays longer, or out of nothing. */

import { PgError } from '../../errors.ts';
import { checkDimensionCount, checkedSize, emptyArray, sameDimensions } from '../../types/array/shape.ts';
import { subscriptError } from '../../types/array-subscript.ts';
import { type ArrayValue, type Datum, listToArray, type Oid } from '../../types/datum.ts';
import { aggregate, atSite, type FunctionFamily } from '../implementation.ts';
import { resultElementType } from './element.ts';

/** The lower bound stays, whichever end grows. */
function extend(array: ArrayValue | null, elementType: Oid, grow: (elements: readonly Datum[]) => Datum[]): ArrayValue {
  const { dimensions, elements } = array ?? emptyArray(elementType);
  if (dimensions.length > 1) throw new PgError('data_exception', 'argument must be empty or one-dimensional array');
  const result = listToArray(elementType, grow(elements), dimensions[0]?.lower);
  checkedSize(result.dimensions);
  return result;
}

function concatenate(left: ArrayValue | null, right: ArrayValue | null): ArrayValue | null {
  if (left === null || right === null) return left ?? right;
  const [leftRank, rightRank] = [left.dimensions.length, right.dimensions.length];
  if (leftRank === 0 || rightRank === 0) return leftRank === 0 ? right : left;
  const incompatible = (detail: string) => subscriptError('cannot concatenate incompatible arrays', detail);
  if (Math.abs(leftRank - rightRank) > 1) {
    throw incompatible(`Arrays of ${leftRank} and ${rightRank} dimensions are not compatible for concatenation.`);
  }
  const [outer, added] = leftRank >= rightRank ? [left, right] : [right, left];
  const [{ lower, length }, ...inner] = outer.dimensions;
  const sameRank = leftRank === rightRank;
  if (!sameDimensions(inner, added.dimensions.slice(sameRank ? 1 : 0))) {
    throw incompatible(
      `Arrays with differing ${sameRank ? 'element ' : ''}dimensions are not compatible for concatenation.`,
    );
  }
  const dimensions = [{ lower, length: length + (sameRank ? added.dimensions[0].length : 1) }, ...inner];
  checkedSize(dimensions);
  return { elementType: left.elementType, dimensions, elements: left.elements.concat(right.elements) };
}

function integersOf({ dimensions, elements }: ArrayValue): readonly number[] {
  if (dimensions.length > 1)
    throw subscriptError('wrong number of array subscripts', 'Dimension array must be one dimensional.');
  if (elements.includes(null)) throw new PgError('null_value_not_allowed', 'dimension values cannot be null');
  return elements as readonly number[];
}

function fill(elementType: Oid, value: Datum, lengths: ArrayValue | null, lowerBounds?: ArrayValue | null): ArrayValue {
  if (lengths === null || lowerBounds === null) {
    throw new PgError('null_value_not_allowed', 'dimension array or low bound array cannot be null');
  }
  const sizes = integersOf(lengths);
  checkDimensionCount(sizes.length);
  const lowers = lowerBounds && integersOf(lowerBounds);
  if (lowers && lowers.length !== sizes.length) {
    throw subscriptError(
      'wrong number of array subscripts',
      'Low bound array has different size than dimensions array.',
    );
  }
  const dimensions = sizes.map((length, depth) => ({ lower: lowers?.[depth] ?? 1, length }));
  const size = checkedSize(dimensions);
  return size === 0 ? emptyArray(elementType) : { elementType, dimensions, elements: new Array(size).fill(value) };
}

function accumulateArray(arrays: ArrayValue[], next: ArrayValue | null): ArrayValue[] {
  if (next === null) throw new PgError('null_value_not_allowed', 'cannot accumulate null arrays');
  if (arrays.length === 0) {
    if (next.dimensions.length === 0) throw subscriptError('cannot accumulate empty arrays');
    checkDimensionCount(next.dimensions.length + 1);
  } else if (!sameDimensions(arrays[0].dimensions, next.dimensions)) {
    throw subscriptError('cannot accumulate arrays of different dimensionality');
  }
  arrays.push(next);
  return arrays;
}

/** The result has one dimension more. */
function stackArrays(elementType: Oid, arrays: readonly (ArrayValue | null)[]): ArrayValue {
  const stacked = arrays.reduce(accumulateArray, []);
  if (stacked.length === 0) return emptyArray(elementType);
  const dimensions = [{ lower: 1, length: stacked.length }, ...stacked[0].dimensions];
  return { elementType, dimensions, elements: stacked.flatMap(({ elements }) => elements) };
}

const collecting = <Item extends Datum>(build: (elementType: Oid, items: readonly Item[]) => ArrayValue) =>
  aggregate<Item[]>((site) => ({
    skipsNulls: false,
    start: () => [],
    add(items, next: Item) {
      items.push(next);
      return items;
    },
    finish: (items) => (items.length === 0 ? null : build(resultElementType(site), items.slice())),
  }));

const forResultElement = (compute: (elementType: Oid, ...args: never[]) => Datum) =>
  atSite((site) => compute.bind(null, resultElementType(site)));

export const arrayBuildingFunctions: FunctionFamily = {
  array_append: forResultElement((type, array: ArrayValue | null, value: Datum) =>
    extend(array, type, (elements) => [...elements, value]),
  ),
  array_prepend: forResultElement((type, value: Datum, array: ArrayValue | null) =>
    extend(array, type, (elements) => [value, ...elements]),
  ),
  array_cat: concatenate,
  array_fill: forResultElement(fill),
  'array_agg(anynonarray)': collecting(listToArray),
  'array_agg(anyarray)': collecting(stackArrays),
};
