/** SQL's rules for positions in strings of characters, bytes or bits. */
import { PgError } from '../../errors.ts';
import { checkInt32 } from '../../types/numbers/int64.ts';

const negativeLength = (): PgError => new PgError('substring_error', 'negative substring length not allowed');

type Slice<Value> = (value: Value, start: number, end?: number) => Value;

/** SUBSTRING counts from 1, and the positions before the start count toward the length. */
export function substringOf<Value>(slice: Slice<Value>) {
  return (value: Value, position: number, length?: number): Value => {
    if (length !== undefined && length < 0) throw negativeLength();
    return slice(
      value,
      Math.max(position - 1, 0),
      length === undefined ? undefined : Math.max(position - 1 + length, 0),
    );
  };
}

export function overlayOf<Value>(
  slice: Slice<Value>,
  lengthOf: (value: Value) => number,
  join: (parts: Value[]) => Value,
) {
  return (value: Value, replacement: Value, position: number, length = lengthOf(replacement)): Value => {
    if (position <= 0) throw negativeLength();
    const resume = Math.max(checkInt32(position + length) - 1, 0);
    return join([slice(value, 0, position - 1), replacement, slice(value, resume)]);
  };
}

/** The span left after removing members of a set from the chosen ends. */
export function trimmedSpan<Item>(
  items: ArrayLike<Item>,
  removed: ReadonlySet<Item>,
  ends: 'left' | 'right' | 'both',
): [number, number] {
  let start = 0;
  let end = items.length;
  while (ends !== 'right' && start < end && removed.has(items[start])) start++;
  while (ends !== 'left' && end > start && removed.has(items[end - 1])) end--;
  return [start, end];
}
