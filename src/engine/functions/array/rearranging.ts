/** Functions that reorder or drop an array's items: its elements, or the sub-arrays along its first dimension. */
import { PgError } from '../../errors.ts';
import { emptyArray } from '../../types/array/shape.ts';
import type { ArrayValue, Datum } from '../../types/datum.ts';
import type { Part } from '../../types/part.ts';
import type { FunctionFamily } from '../implementation.ts';
import { withElements } from './element.ts';

type Item = readonly Datum[];

function itemsOf({ dimensions, elements }: ArrayValue): Item[] {
  const length = dimensions[0]?.length ?? 0;
  const size = elements.length / length;
  return Array.from({ length }, (_, index) => elements.slice(index * size, (index + 1) * size));
}

function withItems(array: ArrayValue, items: readonly Item[], lower = array.dimensions[0]?.lower): ArrayValue {
  if (items.length === 0) return emptyArray(array.elementType);
  return { ...array, dimensions: array.dimensions.with(0, { lower, length: items.length }), elements: items.flat() };
}

function shuffled(items: Item[]): Item[] {
  for (let index = items.length - 1; index > 0; index--) {
    const other = Math.floor(Math.random() * (index + 1));
    [items[index], items[other]] = [items[other], items[index]];
  }
  return items;
}

function sample(array: ArrayValue, count: number): ArrayValue {
  const items = itemsOf(array);
  if (count < 0 || count > items.length) {
    throw new PgError('invalid_parameter_value', `sample size must be between 0 and ${items.length}`);
  }
  return withItems(array, shuffled(items).slice(0, count), 1);
}

function trim(array: ArrayValue, count: number): ArrayValue {
  const items = itemsOf(array);
  if (count < 0 || count > items.length) {
    throw new PgError('array_subscript_error', `number of elements to trim must be between 0 and ${items.length}`);
  }
  const { elementType, dimensions, elements } = withItems(array, items.slice(0, items.length - count));
  return { elementType, dimensions: dimensions.map(({ length }) => ({ lower: 1, length })), elements };
}

function sort({ compare }: Part, array: ArrayValue, descending = false, nullsFirst = descending): ArrayValue {
  const nullDirection = array.dimensions.length === 1 && nullsFirst !== descending ? -1 : 1;
  const compareItems = (left: Item, right: Item) => {
    for (let index = 0; index < left.length; index++) {
      const order = compare(left[index], right[index]);
      if (order !== 0) return left[index] === null || right[index] === null ? order * nullDirection : order;
    }
    return 0;
  };
  return withItems(
    array,
    itemsOf(array).sort((left, right) => compareItems(left, right) * (descending ? -1 : 1)),
  );
}

export const arrayOrderFunctions: FunctionFamily = {
  array_reverse: (array: ArrayValue) => withItems(array, itemsOf(array).reverse()),
  array_shuffle: (array: ArrayValue) => withItems(array, shuffled(itemsOf(array))),
  array_sample: sample,
  array_sort: withElements(sort),
  trim_array: trim,
};
