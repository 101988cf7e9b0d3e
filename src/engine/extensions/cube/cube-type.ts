import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily } from '../../types/behaviour.ts';
import { atLeast, exactly, written } from '../../types/binary-form.ts';
import { compareFloats, parseFloatText } from '../../types/numbers/float.ts';
import { formatFloat8 } from '../../types/numbers/float-text.ts';

/** Two opposite corners, in the order in which they were given. */
export interface Cube {
  readonly first: readonly number[];
  readonly second: readonly number[];
}

export const MOST_DIMENSIONS = 100;
const POINT_FLAG = 2 ** 31;

export const isPoint = ({ first, second }: Cube): boolean => first.every((value, axis) => value === second[axis]);

/** A cube lies at 0 on the axes that it lacks. */
export const lowerOn = ({ first, second }: Cube, axis: number): number => Math.min(first[axis] ?? 0, second[axis] ?? 0);
export const upperOn = ({ first, second }: Cube, axis: number): number => Math.max(first[axis] ?? 0, second[axis] ?? 0);

export const axesOf = (...cubes: Cube[]): number[] => [
  ...Array(Math.max(...cubes.map(({ first }) => first.length))).keys(),
];

const CORNER = String.raw`\(([^()[\]]*)\)`;
const TWO_CORNERS = String.raw`${CORNER}\s*,\s*${CORNER}`;
const LITERAL = new RegExp(String.raw`^(?:\[\s*${TWO_CORNERS}\s*\]|${TWO_CORNERS}|${CORNER}|([^()[\]]+))$`);

function parse(text: string): Cube {
  const lists =
    LITERAL.exec(text.trim())
      ?.slice(1)
      .filter((list) => list !== undefined) ?? [];
  const [first, second = first] = lists.map((list) =>
    list.trim() === '' ? [] : list.split(',').map((item) => parseFloatText(item)),
  );
  if (first && first.length === second.length && first.length <= MOST_DIMENSIONS) return { first, second };
  throw new PgError('invalid_text_representation', 'invalid input syntax for cube');
}

function format(cube: Cube): string {
  const corners = isPoint(cube) ? [cube.first] : [cube.first, cube.second];
  return corners.map((corner) => `(${corner.map(formatFloat8).join(', ')})`).join(',');
}

function receive(bytes: Buffer): Cube {
  const header = atLeast(bytes, 4).readUInt32BE();
  const [dimensions, corners] = [header % POINT_FLAG, header >= POINT_FLAG ? 1 : 2];
  if (dimensions > MOST_DIMENSIONS) throw new PgError('program_limit_exceeded', 'cube dimension is too large');
  exactly(bytes, 4 + 8 * dimensions * corners);
  const corner = (index: number) =>
    Array.from({ length: dimensions }, (_, axis) => bytes.readDoubleBE(4 + 8 * (index * dimensions + axis)));
  return { first: corner(0), second: corner(corners - 1) };
}

function send(cube: Cube): Buffer {
  const values = isPoint(cube) ? cube.first : [...cube.first, ...cube.second];
  return written(4 + 8 * values.length, (buffer) => {
    buffer.writeUInt32BE(cube.first.length + (isPoint(cube) ? POINT_FLAG : 0));
    for (const [position, value] of values.entries()) buffer.writeDoubleBE(value, 4 + 8 * position);
  });
}

/** By the lower and then the upper corner on the shared axes, likewise on the others, and last by dimensions. */
function compare(left: Cube, right: Cube): number {
  const axes = axesOf(left, right);
  const shared = Math.min(left.first.length, right.first.length);
  for (const group of [axes.slice(0, shared), axes.slice(shared)]) {
    for (const edge of [lowerOn, upperOn]) {
      const axis = group.find((each) => compareFloats(edge(left, each), edge(right, each)) !== 0);
      if (axis !== undefined) return compareFloats(edge(left, axis), edge(right, axis));
    }
  }
  return Math.sign(left.first.length - right.first.length);
}

export const cube: Required<TypeBehaviour<Cube>> = {
  parse,
  format,
  receive,
  send,
  compare,
  hashKey: (value) =>
    axesOf(value)
      .map((axis) => [lowerOn(value, axis), upperOn(value, axis)])
      .join(),
};

export const cubeTypes: TypeFamily = { cube };
