/** Infinite lines and segments. */
import { PgError } from '../../errors.ts';
import {
  above,
  atLeast,
  atMost,
  below,
  distance,
  hypotenuse,
  isLess,
  type Line,
  lineOf,
  lineThrough,
  near,
  nearZero,
  type Point,
  type Segment,
  samePoint,
  slope,
} from '../../types/geometry/shapes.ts';
import { compareFloats } from '../../types/numbers/float.ts';
import {
  addFloats as add,
  divideFloats as divide,
  multiplyFloats as multiply,
  subtractFloats as subtract,
} from '../../types/numbers/float-arithmetic.ts';
import type { FunctionFamily } from '../implementation.ts';
import { midpoint } from './points.ts';

/** The point of one shape that is closest to another. */
export interface Approach {
  readonly point: Point;
  readonly distance: number;
}

export const closer = (best: Approach, next: Approach): Approach =>
  isLess(next.distance, best.distance) ? next : best;
export const pointOf = (approach: Approach): Point | null => (Number.isNaN(approach.distance) ? null : approach.point);

/** For `lead`, whose b is not zero. Undefined for parallel lines. */
function solve([leadA, leadB, leadC]: Line, [a, b, c]: Line): Point | undefined {
  if (near(a, multiply(leadA, divide(b, leadB)))) return undefined;
  const x = divide(subtract(multiply(leadB, c), multiply(b, leadC)), subtract(multiply(leadA, b), multiply(a, leadB)));
  return { x: x + 0, y: divide(-add(multiply(leadA, x), leadC), leadB) + 0 };
}

function crossingOfLines(left: Line, right: Line): Point | undefined {
  if (!nearZero(left[1])) return solve(left, right);
  return nearZero(right[1]) ? undefined : solve(right, left);
}

const isOnLine = ({ x, y }: Point, [a, b, c]: Line): boolean => nearZero(add(add(multiply(a, x), multiply(b, y)), c));

export const isOnSegment = (point: Point, [from, to]: Segment): boolean =>
  near(distance(point, from) + distance(point, to), distance(from, to));

export function crossingWithLine(segment: Segment, line: Line): Point | undefined {
  const point = crossingOfLines(lineOf(segment), line);
  if (!point || !isOnSegment(point, segment)) return undefined;
  return segment.find((end) => samePoint(end, point)) ?? point;
}

export function crossingOfSegments(left: Segment, right: Segment): Point | undefined {
  const point = crossingWithLine(left, lineOf(right));
  return point && isOnSegment(point, right) ? point : undefined;
}

function perpendicularSlope([from, to]: Segment): number {
  if (near(from.x, to.x)) return 0;
  return near(from.y, to.y) ? Infinity : divide(subtract(from.x, to.x), subtract(to.y, from.y));
}

function lineToPoint(line: Line, target: Point): Approach {
  const [a, b] = line;
  const point = crossingOfLines(lineThrough(target, nearZero(a) ? Infinity : nearZero(b) ? 0 : divide(b, a)), line);
  return point ? { point, distance: distance(point, target) } : { point: target, distance: Number.NaN };
}

function segmentToLine(segment: Segment, line: Line): Approach {
  const crossing = crossingWithLine(segment, line);
  if (crossing) return { point: crossing, distance: 0 };
  const [first, second] = segment.map((point) => ({ point, distance: lineToPoint(line, point).distance }));
  return first.distance < second.distance ? first : second;
}

export function segmentToPoint(segment: Segment, target: Point): Approach {
  const { point } = segmentToLine(segment, lineThrough(target, perpendicularSlope(segment)));
  return { point, distance: distance(point, target) };
}

export function segmentToSegment(segment: Segment, target: Segment): Approach {
  const crossing = crossingOfSegments(segment, target);
  if (crossing) return { point: crossing, distance: 0 };
  const fromEnds = segment.map((point) => ({ point, distance: segmentToPoint(target, point).distance }));
  return [...target.map((end) => segmentToPoint(segment, end)), ...fromEnds].reduce(closer);
}

function arePerpendicular([leftA, leftB]: Line, [rightA, rightB]: Line): boolean {
  if (nearZero(leftA)) return nearZero(rightB);
  if (nearZero(rightA)) return nearZero(leftB);
  if (nearZero(leftB) || nearZero(rightB)) return false;
  return near(divide(multiply(leftA, rightA), multiply(leftB, rightB)), -1);
}

function sameLine(left: Line, right: Line): boolean {
  if ([...left, ...right].some(Number.isNaN))
    return left.every((value, index) => compareFloats(value, right[index]) === 0);
  const pivot = right.findIndex((value) => !nearZero(value));
  const ratio = pivot < 0 ? 1 : divide(left[pivot], right[pivot]);
  return left.every((value, index) => near(value, multiply(ratio, right[index])));
}

function lineDistance(left: Line, right: Line): number {
  if (crossingOfLines(left, right)) return 0;
  const usable = (value: number): boolean => !nearZero(value) && !Number.isNaN(value);
  const pivot = [0, 1].find((index) => usable(left[index]) && usable(right[index]));
  const ratio = pivot === undefined ? 1 : divide(left[pivot], right[pivot]);
  return divide(Math.abs(subtract(left[2], multiply(ratio, right[2]))), hypotenuse(left[0], left[1]));
}

const lineSlope = ([a, b]: Line): number => (nearZero(a) ? 0 : nearZero(b) ? Infinity : divide(a, -b));
const lengthOf = (segment: Segment): number => distance(...segment);
const byLength = (holds: typeof below) => (left: Segment, right: Segment) => holds(lengthOf(left), lengthOf(right));
const sameSegment = (left: Segment, right: Segment): boolean =>
  samePoint(left[0], right[0]) && samePoint(left[1], right[1]);

/** A distance under its two names, such as `dist_pl` and `dist_lp`. */
export function bothWays<Left, Right>(
  name: string,
  reversed: string,
  measure: (left: Left, right: Right) => number,
): FunctionFamily {
  return { [name]: measure, [reversed]: (right: Right, left: Left) => measure(left, right) };
}

export const lineFunctions: FunctionFamily = {
  'line(point,point)'(from: Point, to: Point) {
    if (!samePoint(from, to)) return lineOf([from, to]);
    throw new PgError('invalid_parameter_value', 'invalid line specification: must be two distinct points');
  },
  line_eq: sameLine,
  line_intersect: (left: Line, right: Line) => crossingOfLines(left, right) !== undefined,
  line_parallel: (left: Line, right: Line) => crossingOfLines(left, right) === undefined,
  line_interpt: (left: Line, right: Line) => crossingOfLines(left, right) ?? null,
  line_perp: arePerpendicular,
  line_horizontal: ([a]: Line) => nearZero(a),
  line_vertical: ([, b]: Line) => nearZero(b),
  line_distance: lineDistance,

  'lseg(point,point)': (from: Point, to: Point) => [from, to],
  lseg_eq: sameSegment,
  lseg_ne: (left: Segment, right: Segment) => !sameSegment(left, right),
  lseg_lt: byLength(below),
  lseg_le: byLength(atMost),
  lseg_gt: byLength(above),
  lseg_ge: byLength(atLeast),
  lseg_length: lengthOf,
  lseg_center: midpoint,
  lseg_intersect: (left: Segment, right: Segment) => crossingOfSegments(left, right) !== undefined,
  lseg_interpt: (left: Segment, right: Segment) => crossingOfSegments(left, right) ?? null,
  lseg_parallel: (left: Segment, right: Segment) => near(slope(...left), slope(...right)),
  lseg_perp: (left: Segment, right: Segment) => near(slope(...left), perpendicularSlope(right)),
  lseg_horizontal: ([from, to]: Segment) => near(from.y, to.y),
  lseg_vertical: ([from, to]: Segment) => near(from.x, to.x),
  lseg_distance: (left: Segment, right: Segment) => segmentToSegment(left, right).distance,

  on_pl: isOnLine,
  on_ps: isOnSegment,
  on_sl: (segment: Segment, line: Line) => segment.every((end) => isOnLine(end, line)),
  inter_sl: (segment: Segment, line: Line) => crossingWithLine(segment, line) !== undefined,
  ...bothWays('dist_lp', 'dist_pl', (line: Line, point: Point) => lineToPoint(line, point).distance),
  ...bothWays('dist_sp', 'dist_ps', (segment: Segment, point: Point) => segmentToPoint(segment, point).distance),
  ...bothWays('dist_sl', 'dist_ls', (segment: Segment, line: Line) => segmentToLine(segment, line).distance),
  close_pl: (point: Point, line: Line) => pointOf(lineToPoint(line, point)),
  close_ps: (point: Point, segment: Segment) => pointOf(segmentToPoint(segment, point)),
  close_ls: (line: Line, segment: Segment) =>
    slope(...segment) === lineSlope(line) ? null : pointOf(segmentToLine(segment, line)),
  close_lseg: (left: Segment, right: Segment) =>
    slope(...left) === slope(...right) ? null : pointOf(segmentToSegment(right, left)),
};
