import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily } from '../../types/behaviour.ts';
import { atLeast, exactly, written } from '../../types/binary-form.ts';
import { FLOAT_PREFIX } from '../../types/numbers/float.ts';
import { formatFloat4, nearestFloat4 } from '../../types/numbers/float-text.ts';
import { invalidSyntax, trimSpace } from '../../types/text-input.ts';

export type Vector = Float32Array;

const MAX_DIMENSIONS = 16000;

export const vectorError = (message: string): PgError => new PgError('data_exception', message);

export function checkedVector(elements: ArrayLike<number>, typmod = -1): Vector {
  const vector = elements instanceof Float32Array ? elements : Float32Array.from(elements);
  if (vector.length < 1) throw vectorError('vector must have at least 1 dimension');
  if (vector.length > MAX_DIMENSIONS) {
    throw new PgError('program_limit_exceeded', `vector cannot have more than ${MAX_DIMENSIONS} dimensions`);
  }
  const wrong = vector.find((element) => !Number.isFinite(element));
  if (wrong !== undefined) throw vectorError(`${Number.isNaN(wrong) ? 'NaN' : 'infinite value'} not allowed in vector`);
  if (typmod !== -1 && typmod !== vector.length)
    throw vectorError(`expected ${typmod} dimensions, not ${vector.length}`);
  return vector;
}

function parseElement(token: string, text: string): number {
  if (FLOAT_PREFIX.exec(token)?.[0] !== token) throw invalidSyntax('vector', text);
  if (/inf/i.test(token)) return Infinity;
  const element = nearestFloat4(Number(token), token);
  if (Math.abs(element) !== Infinity) return element;
  throw new PgError('numeric_value_out_of_range', `"${token}" is out of range for type vector`);
}

function parse(text: string, typmod: number): Vector {
  const trimmed = trimSpace(text);
  if (!trimmed.startsWith('[')) throw invalidSyntax('vector', text, 'Vector contents must start with "[".');
  const end = trimmed.indexOf(']');
  if (end < 0) throw invalidSyntax('vector', text);
  if (end < trimmed.length - 1) throw invalidSyntax('vector', text, 'Junk after closing right brace.');
  const contents = trimSpace(trimmed.slice(1, end));
  return checkedVector(
    contents === '' ? [] : contents.split(',').map((token) => parseElement(trimSpace(token), text)),
    typmod,
  );
}

function receive(bytes: Buffer, typmod: number): Vector {
  const length = atLeast(bytes, 4).readInt16BE(0);
  const unused = bytes.readInt16BE(2);
  if (unused !== 0) throw vectorError(`expected unused to be 0, not ${unused}`);
  exactly(bytes, 4 + 4 * length);
  return checkedVector(
    Float32Array.from({ length }, (_, index) => bytes.readFloatBE(4 + 4 * index)),
    typmod,
  );
}

export function compareVectors(left: Vector, right: Vector): number {
  const index = left.findIndex((element, place) => place < right.length && element !== right[place]);
  return Math.sign(index < 0 ? left.length - right.length : left[index] - right[index]);
}

export const vector: TypeBehaviour<Vector> = {
  parse,
  format: (value) => `[${Array.from(value, formatFloat4).join(',')}]`,
  receive,
  send: (value) =>
    written(4 + 4 * value.length, (buffer) => {
      buffer.writeInt32BE(value.length << 16);
      for (const [index, element] of value.entries()) buffer.writeFloatBE(element, 4 + 4 * index);
    }),
  compare: compareVectors,
  hashKey: (value) => value.join(),
};

export const vectorTypes: TypeFamily = { vector };
