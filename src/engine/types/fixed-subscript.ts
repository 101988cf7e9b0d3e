/** Subscripts on the types of fixed length that are not arrays, as in `point[0]`. They count from zero. */
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Datum, Oid } from './datum.ts';
import type { Point } from './geometry/shapes.ts';
import { byteOfChar, charOfByte } from './text/text-types.ts';

const NAME_LENGTH = 64;

function elementsOf(type: Oid, value: Datum): Datum[] {
  if (type === TYPE.point) return [(value as Point).x, (value as Point).y];
  if (type !== TYPE.name) return [...(value as readonly Datum[])];
  return Array.from(Buffer.concat([Buffer.from(String(value))], NAME_LENGTH), charOfByte);
}

function fromElements(type: Oid, elements: readonly Datum[]): Datum {
  if (type === TYPE.point) return { x: elements[0], y: elements[1] };
  if (type !== TYPE.name) return elements;
  return Buffer.from(elements.map(String).map(byteOfChar)).toString().split('\0')[0];
}

export function fetchFixedElement(value: Datum, type: Oid, subscripts: readonly (number | null)[]): Datum {
  const [index] = subscripts;
  return value === null || index === null || subscripts.length > 1 ? null : (elementsOf(type, value)[index] ?? null);
}

/** A null on either side leaves the value as it is. */
export function assignFixedElement(
  value: Datum,
  type: Oid,
  subscripts: readonly (number | null)[],
  element: Datum,
): Datum {
  const [index] = subscripts;
  if (index === null) throw new PgError('null_value_not_allowed', 'array subscript in assignment must not be null');
  if (value === null || element === null) return value;
  if (subscripts.length > 1) throw new PgError('array_subscript_error', 'wrong number of array subscripts');
  const elements = elementsOf(type, value);
  if (index < 0 || index >= elements.length) throw new PgError('array_subscript_error', 'array subscript out of range');
  return fromElements(type, elements.with(index, element));
}
