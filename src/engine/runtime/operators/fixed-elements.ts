/** Subscripts, from 0, of the types that have a fixed length and are not arrays. */
import { PgError, unsupported } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Datum, Oid } from '../../types/datum.ts';

const POINT_PARTS = ['x', 'y'];
const LINE_PARTS = ['a', 'b', 'c'];

const PARTS = new Map<Oid, readonly string[]>([
  [TYPE.point, POINT_PARTS],
  [TYPE.line, LINE_PARTS],
  [TYPE.lseg, ['start', 'end']],
  [TYPE.box, ['high', 'low']],
]);

type Subscripts = readonly (number | null)[];

export function fetchFixedElement(container: Datum, type: Oid, [index, ...more]: Subscripts): Datum {
  if (container === null || index === null || more.length > 0) return null;
  if (typeof container !== 'string')
    return (container as Record<string, Datum>)[PARTS.get(type)?.[index] ?? ''] ?? null;
  const byte = Buffer.from(container)[index];
  return index < 0 || index >= 64 ? null : byte ? String.fromCharCode(byte) : '';
}

export function replaceFixedElement(container: Datum, type: Oid, [index, ...more]: Subscripts, value: Datum): Datum {
  if (index === null) throw new PgError('null_value_not_allowed', 'array subscript in assignment must not be null');
  if (container === null || value === null) return container;
  if (typeof container !== 'object') throw unsupported('assignment to a character of a name');
  if (more.length > 0) throw new PgError('array_subscript_error', 'wrong number of array subscripts');
  const part = PARTS.get(type)?.[index];
  if (!part) throw new PgError('array_subscript_error', 'array subscript out of range');
  return { ...container, [part]: value };
}
