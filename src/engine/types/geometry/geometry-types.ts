import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import { atLeast, exactly, written } from '../binary-form.ts';
import { floatFormatter } from '../numbers/float.ts';
import { ShapeReader } from './shape-reader.ts';
import {
  type Box,
  boxBetween,
  type Circle,
  type Line,
  lineOf,
  nearZero,
  type Path,
  type Point,
  type Segment,
  samePoint,
} from './shapes.ts';

interface Printer {
  number(value: number): string;
  points(points: readonly Point[]): string;
}

interface Shape<Value> {
  read(reader: ShapeReader): Value;
  format(value: Value, print: Printer): string;
  receive(bytes: Buffer): Value;
  send(value: Value): Uint8Array;
}

function shapeType<Value extends object>(name: string, shape: Shape<Value>) {
  return ({ session }: TypeSite): TypeBehaviour<Value> => {
    const number = floatFormatter(session, 'float8');
    const printer: Printer = {
      number,
      points: (points) => points.map(({ x, y }) => `(${number(x)},${number(y)})`).join(','),
    };
    return {
      parse(text) {
        const reader = new ShapeReader(text, name);
        return reader.finish(shape.read(reader));
      },
      format: (value) => shape.format(value, printer),
      receive: shape.receive,
      send: shape.send,
    };
  };
}

function receiveNumbers(bytes: Buffer, count: number): number[] {
  exactly(bytes, 8 * count);
  return Array.from({ length: count }, (_, index) => bytes.readDoubleBE(8 * index));
}

function receivePoints(bytes: Buffer, count: number): Point[] {
  const numbers = receiveNumbers(bytes, 2 * count);
  return Array.from({ length: count }, (_, index) => ({ x: numbers[2 * index], y: numbers[2 * index + 1] }));
}

const sendNumbers = (numbers: readonly number[]): Buffer =>
  written(8 * numbers.length, (buffer) => {
    for (const [index, value] of numbers.entries()) buffer.writeDoubleBE(value, 8 * index);
  });

const sendPoints = (points: readonly Point[]): Buffer => sendNumbers(points.flatMap(({ x, y }) => [x, y]));

function receivePointList(bytes: Buffer, name: string): Point[] {
  const count = atLeast(bytes, 4).readInt32BE();
  if (count > 0) return receivePoints(bytes.subarray(4), count);
  throw new PgError('invalid_binary_representation', `invalid number of points in external "${name}" value`);
}

const sendPointList = (points: readonly Point[]): Buffer =>
  Buffer.concat([written(4, (buffer) => buffer.writeInt32BE(points.length)), sendPoints(points)]);

const segmentOf = ([from, to]: readonly Point[]): Segment => [from, to];

function checkedLine(
  [a, b, c]: readonly number[],
  condition: 'invalid_text_representation' | 'invalid_binary_representation',
): Line {
  if (nearZero(a) && nearZero(b))
    throw new PgError(condition, 'invalid line specification: A and B cannot both be zero');
  return [a, b, c];
}

function readLine(reader: ShapeReader): Line {
  if (reader.accept('{')) {
    const coefficients = [',', ',', '}'].map((closer) => {
      const value = reader.number();
      reader.expect(closer);
      return value;
    });
    return checkedLine(reader.finish(coefficients), 'invalid_text_representation');
  }
  const segment = reader.finish(segmentOf(reader.points(2, true).points));
  if (!samePoint(...segment)) return lineOf(segment);
  throw new PgError('invalid_text_representation', 'invalid line specification: must be two distinct points');
}

function readCircle(reader: ShapeReader): Circle {
  const enclosed = reader.accept('<') || (reader.sees(/^\(\s*\(/) && reader.accept('('));
  const center = reader.point();
  reader.accept(',');
  const radius = reader.number();
  if (radius < 0 || (enclosed && !reader.accept('>') && !reader.accept(')'))) reader.fail();
  return { center, radius };
}

function receiveCircle(bytes: Buffer): Circle {
  const [x, y, radius] = receiveNumbers(bytes, 3);
  if (radius < 0) throw new PgError('invalid_binary_representation', 'invalid radius in external "circle" value');
  return { center: { x, y }, radius };
}

const formatPath = ({ closed, points }: Path, print: Printer): string =>
  closed ? `(${print.points(points)})` : `[${print.points(points)}]`;

export const geometryTypes: TypeFamily = {
  point: shapeType<Point>('point', {
    read: (reader) => reader.point(),
    format: (point, print) => print.points([point]),
    receive: (bytes) => receivePoints(bytes, 1)[0],
    send: (point) => sendPoints([point]),
  }),
  lseg: shapeType<Segment>('lseg', {
    read: (reader) => segmentOf(reader.points(2, true).points),
    format: (segment, print) => `[${print.points(segment)}]`,
    receive: (bytes) => segmentOf(receivePoints(bytes, 2)),
    send: sendPoints,
  }),
  box: shapeType<Box>('box', {
    read: (reader) => boxBetween(reader.points(2, false).points.reverse()),
    format: (box, print) => print.points(box),
    receive: (bytes) => boxBetween(receivePoints(bytes, 2).reverse()),
    send: sendPoints,
  }),
  line: shapeType<Line>('line', {
    read: readLine,
    format: (line, print) => `{${line.map(print.number).join(',')}}`,
    receive: (bytes) => checkedLine(receiveNumbers(bytes, 3), 'invalid_binary_representation'),
    send: sendNumbers,
  }),
  path: shapeType<Path>('path', {
    read: (reader) => reader.points(reader.pointCount(), true),
    format: formatPath,
    receive: (bytes) => ({ closed: bytes[0] !== 0, points: receivePointList(bytes.subarray(1), 'path') }),
    send: ({ closed, points }) => Buffer.concat([Uint8Array.of(Number(closed)), sendPointList(points)]),
  }),
  polygon: shapeType<Path>('polygon', {
    read: (reader) => reader.points(reader.pointCount(), false),
    format: formatPath,
    receive: (bytes) => ({ closed: true, points: receivePointList(bytes, 'polygon') }),
    send: ({ points }) => sendPointList(points),
  }),
  circle: shapeType<Circle>('circle', {
    read: readCircle,
    format: ({ center, radius }, print) => `<${print.points([center])},${print.number(radius)}>`,
    receive: receiveCircle,
    send: ({ center, radius }) => sendNumbers([center.x, center.y, radius]),
  }),
};
