/** The dimensions of an array, and the limits on them. */
import { PgError } from '../../errors.ts';
import type { ArrayValue, Oid } from '../datum.ts';

export type Dimension = ArrayValue['dimensions'][number];

export const MAX_DIMENSIONS = 6;
const MAX_ELEMENTS = 134_217_727;
const MAX_SUBSCRIPT = 2_147_483_647;

export const emptyArray = (elementType: Oid): ArrayValue => ({ elementType, dimensions: [], elements: [] });

export const upperBound = ({ lower, length }: Dimension): number => lower + length - 1;

function arrayTooLarge(): PgError {
  return new PgError('program_limit_exceeded', `array size exceeds the maximum allowed (${MAX_ELEMENTS})`);
}

export function checkDimensionCount(count: number): void {
  if (count <= MAX_DIMENSIONS) return;
  throw new PgError(
    'program_limit_exceeded',
    `number of array dimensions (${count}) exceeds the maximum allowed (${MAX_DIMENSIONS})`,
  );
}

/** The number of elements of such an array. Fails if no array can have these dimensions. */
export function checkedSize(dimensions: readonly Dimension[]): number {
  let size = dimensions.length > 0 ? 1 : 0;
  for (const { length } of dimensions) {
    size *= length;
    if (length < 0 || size > MAX_SUBSCRIPT) throw arrayTooLarge();
  }
  if (size > MAX_ELEMENTS) throw arrayTooLarge();
  for (const { lower, length } of dimensions) {
    if (lower + length > MAX_SUBSCRIPT) {
      throw new PgError('program_limit_exceeded', `array lower bound is too large: ${lower}`);
    }
  }
  return size;
}

export function sameDimensions(left: readonly Dimension[], right: readonly Dimension[]): boolean {
  return (
    left.length === right.length &&
    left.every(({ lower, length }, index) => lower === right[index].lower && length === right[index].length)
  );
}

export function formatDimensions(dimensions: readonly Dimension[]): string {
  return dimensions.map((dimension) => `[${dimension.lower}:${upperBound(dimension)}]`).join('');
}

/** Rebuilds the nesting of an array from the inside out: `group` gets the items of one innermost remaining level. */
export function foldDimensions<T>(
  dimensions: readonly Dimension[],
  items: T[],
  group: (items: T[]) => T,
  groupOutermost = group,
): T {
  let level = items;
  for (let depth = dimensions.length - 1; depth > 0; depth--) {
    const { length } = dimensions[depth];
    const groups: T[] = [];
    for (let start = 0; start < level.length; start += length) groups.push(group(level.slice(start, start + length)));
    level = groups;
  }
  return groupOutermost(level);
}
