import { formatDimensions, upperBound } from '../../types/array/shape.ts';
import type { ArrayValue } from '../../types/datum.ts';
import type { Part } from '../../types/part.ts';
import { type FunctionFamily, returningSet } from '../implementation.ts';
import { arrayBuildingFunctions } from './building.ts';
import { withElements } from './element.ts';
import { arrayOrderFunctions } from './rearranging.ts';
import { arraySearchFunctions } from './searching.ts';

function join({ behaviour }: Part, { elements }: ArrayValue, separator: string | null, nullText: string | null = null) {
  if (separator === null) return null;
  return elements.flatMap((value) => (value === null ? (nullText ?? []) : behaviour.format(value))).join(separator);
}

function subscripts({ dimensions }: ArrayValue, dimension: number, reverse = false): number[] {
  const { lower, length } = dimensions[dimension - 1] ?? { lower: 1, length: 0 };
  return Array.from({ length }, (_, step) => (reverse ? lower + length - 1 - step : lower + step));
}

export const arrayFunctions: FunctionFamily = {
  ...arrayBuildingFunctions,
  ...arrayOrderFunctions,
  ...arraySearchFunctions,
  array_ndims: ({ dimensions }: ArrayValue) => dimensions.length || null,
  array_dims: ({ dimensions }: ArrayValue) => formatDimensions(dimensions) || null,
  array_lower: ({ dimensions }: ArrayValue, dimension: number) => dimensions[dimension - 1]?.lower ?? null,
  array_upper: ({ dimensions }: ArrayValue, dimension: number) =>
    dimensions[dimension - 1] ? upperBound(dimensions[dimension - 1]) : null,
  array_length: ({ dimensions }: ArrayValue, dimension: number) => dimensions[dimension - 1]?.length ?? null,
  cardinality: ({ elements }: ArrayValue) => elements.length,
  array_to_string: withElements(join),
  generate_subscripts: returningSet(() => subscripts),
  'unnest(anyarray)': returningSet(() => (array: ArrayValue) => array.elements),
};
