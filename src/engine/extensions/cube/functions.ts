import { PgError } from '../../errors.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import type { ArrayValue } from '../../types/datum.ts';
import type { Cube } from './cube-type.ts';
import { axesOf, cube, isPoint, lowerOn, MOST_DIMENSIONS, upperOn } from './cube-type.ts';

const badElement = (message: string) => new PgError('array_subscript_error', message);

function cubeOf(first: readonly number[], second = first): Cube {
  if (first.length > MOST_DIMENSIONS) throw new PgError('program_limit_exceeded', 'array is too long');
  if (first.length !== second.length) throw badElement('UR and LL arrays must be of same length');
  return { first, second };
}

function numbersOf({ elements }: ArrayValue): number[] {
  if (elements.includes(null)) throw badElement('cannot work with arrays containing NULLs');
  return elements.map(Number);
}

type Choice = (left: number, right: number) => number;

const combining =
  (lower: Choice, upper: Choice) =>
  (left: Cube, right: Cube): Cube => ({
    first: axesOf(left, right).map((axis) => lower(lowerOn(left, axis), lowerOn(right, axis))),
    second: axesOf(left, right).map((axis) => upper(upperOn(left, axis), upperOn(right, axis))),
  });

const gaps = (left: Cube, right: Cube): number[] =>
  axesOf(left, right).map((axis) =>
    Math.max(0, lowerOn(left, axis) - upperOn(right, axis), lowerOn(right, axis) - upperOn(left, axis)),
  );

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);

export const distance = (left: Cube, right: Cube): number => Math.sqrt(sum(gaps(left, right).map((gap) => gap * gap)));

const contains = (outer: Cube, inner: Cube): boolean =>
  axesOf(inner).every(
    (axis) => lowerOn(outer, axis) <= lowerOn(inner, axis) && upperOn(outer, axis) >= upperOn(inner, axis),
  );

/** A cube that shrinks past nothing on an axis becomes its middle there. */
export function enlarge(value: Cube, radius: number, dimensions: number): Cube {
  const length = Math.max(value.first.length, radius > 0 ? Math.min(dimensions, MOST_DIMENSIONS) : 0);
  const edges = Array.from({ length }, (_, axis) => {
    const [lower, upper] = [lowerOn(value, axis) - radius, upperOn(value, axis) + radius];
    return lower > upper ? [(lower + upper) / 2, (lower + upper) / 2] : [lower, upper];
  });
  return { first: edges.map(([lower]) => lower), second: edges.map(([, upper]) => upper) };
}

function coordinateAt(values: readonly number[], position: number): number {
  if (position < 1 || position > values.length) throw badElement(`cube index ${position} is out of bounds`);
  return values[position - 1];
}

const ordering = (test: (order: number) => boolean) => (left: Cube, right: Cube) => test(cube.compare(left, right));

/** By the symbols of the extension's functions. */
export const cubeFunctions: FunctionFamily = {
  cube_in: (text: string) => cube.parse(text, -1),
  cube_out: cube.format,
  cube_send: cube.send,
  cube_a_f8: (corner: ArrayValue) => cubeOf(numbersOf(corner)),
  cube_a_f8_f8: (first: ArrayValue, second: ArrayValue) => cubeOf(numbersOf(first), numbersOf(second)),
  cube_f8: (value: number) => cubeOf([value]),
  cube_f8_f8: (first: number, second: number) => cubeOf([first], [second]),
  cube_c_f8: ({ first, second }: Cube, value: number) => cubeOf([...first, value], [...second, value]),
  cube_c_f8_f8: ({ first, second }: Cube, one: number, other: number) => cubeOf([...first, one], [...second, other]),
  cube_cmp: cube.compare,
  cube_eq: ordering((order) => order === 0),
  cube_ne: ordering((order) => order !== 0),
  cube_lt: ordering((order) => order < 0),
  cube_le: ordering((order) => order <= 0),
  cube_gt: ordering((order) => order > 0),
  cube_ge: ordering((order) => order >= 0),
  cube_contains: contains,
  cube_contained: (inner: Cube, outer: Cube) => contains(outer, inner),
  cube_overlap: (left: Cube, right: Cube) => gaps(left, right).every((gap) => gap === 0),
  cube_union: combining(Math.min, Math.max),
  cube_inter: combining(Math.max, Math.min),
  cube_size: (value: Cube) =>
    isPoint(value) ? 0 : axesOf(value).reduce((size, axis) => size * (upperOn(value, axis) - lowerOn(value, axis)), 1),
  cube_subset({ first, second }: Cube, axes: ArrayValue) {
    const pick = (corner: readonly number[]) => numbersOf(axes).map((axis) => coordinateAt(corner, axis));
    return cubeOf(pick(first), pick(second));
  },
  cube_distance: distance,
  distance_chebyshev: (left: Cube, right: Cube) => Math.max(0, ...gaps(left, right)),
  distance_taxicab: (left: Cube, right: Cube) => sum(gaps(left, right)),
  cube_dim: ({ first }: Cube) => first.length,
  cube_ll_coord: (value: Cube, axis: number) => lowerOn(value, axis - 1),
  cube_ur_coord: (value: Cube, axis: number) => upperOn(value, axis - 1),
  cube_coord: ({ first, second }: Cube, position: number) => coordinateAt([...first, ...second], position),
  cube_coord_llur(value: Cube, position: number) {
    if (position === 0) throw badElement('zero cube index is not defined');
    const index = Math.abs(position) - 1;
    return Math.sign(position) * (index % 2 === 0 ? lowerOn : upperOn)(value, index >> 1);
  },
  cube_is_point: isPoint,
  cube_enlarge: enlarge,
};
