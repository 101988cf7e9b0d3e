/**
 * The geometric values. As in PostgreSQL, two coordinates within a millionth of each other count as equal, and
 * arithmetic on them fails on overflow.
 */
import { compareFloats } from '../numbers/float.ts';
import {
  divideFloats,
  floatOverflow,
  isInfinite,
  multiplyFloats,
  subtractFloats,
} from '../numbers/float-arithmetic.ts';

export interface Point {
  readonly x: number;
  readonly y: number;
}

export type Segment = readonly [Point, Point];
export type Box = readonly [upperRight: Point, lowerLeft: Point];
/** `ax + by + c = 0` */
export type Line = readonly [a: number, b: number, c: number];

/** A path, or a polygon, which is always closed. */
export interface Path {
  readonly closed: boolean;
  readonly points: readonly Point[];
}

export interface Circle {
  readonly center: Point;
  readonly radius: number;
}

const EPSILON = 1e-6;

export const nearZero = (value: number): boolean => Math.abs(value) <= EPSILON;
export const near = (left: number, right: number): boolean => left === right || Math.abs(left - right) <= EPSILON;
export const apart = (left: number, right: number): boolean => left !== right && Math.abs(left - right) > EPSILON;
export const below = (left: number, right: number): boolean => left + EPSILON < right;
export const atMost = (left: number, right: number): boolean => left <= right + EPSILON;
export const above = (left: number, right: number): boolean => left > right + EPSILON;
export const atLeast = (left: number, right: number): boolean => left + EPSILON >= right;

/** These take NaN for the largest value. */
export const isLess = (left: number, right: number): boolean => compareFloats(left, right) < 0;
export const larger = (left: number, right: number): number => (isLess(right, left) ? left : right);
export const smaller = (left: number, right: number): number => (isLess(left, right) ? left : right);

export function samePoint(left: Point, right: Point): boolean {
  if (![left.x, left.y, right.x, right.y].some(Number.isNaN)) return near(left.x, right.x) && near(left.y, right.y);
  return compareFloats(left.x, right.x) === 0 && compareFloats(left.y, right.y) === 0;
}

export function hypotenuse(x: number, y: number): number {
  if (isInfinite(x) || isInfinite(y)) return Infinity;
  const long = Math.max(Math.abs(x), Math.abs(y));
  const short = Math.min(Math.abs(x), Math.abs(y));
  const length = short === 0 ? long : long * Math.sqrt(1 + (short / long) * (short / long));
  if (isInfinite(length)) throw floatOverflow();
  return length;
}

export const distance = (left: Point, right: Point): number =>
  hypotenuse(subtractFloats(left.x, right.x), subtractFloats(left.y, right.y));

export function boxAround(points: readonly Point[]): Box {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  return [
    { x: xs.reduce(larger), y: ys.reduce(larger) },
    { x: xs.reduce(smaller), y: ys.reduce(smaller) },
  ];
}

/** Where the corners tie, as 0 and -0 do, the second gives the upper one. */
export function boxBetween([first, second]: readonly Point[]): Box {
  return [
    { x: larger(first.x, second.x), y: larger(first.y, second.y) },
    { x: smaller(second.x, first.x), y: smaller(second.y, first.y) },
  ];
}

export function slope(from: Point, to: Point): number {
  if (near(from.x, to.x)) return Infinity;
  return near(from.y, to.y) ? 0 : divideFloats(subtractFloats(from.y, to.y), subtractFloats(from.x, to.x));
}

export function lineThrough({ x, y }: Point, gradient: number): Line {
  if (isInfinite(gradient)) return [-1, 0, x];
  return gradient === 0 ? [0, -1, y] : [gradient, -1, subtractFloats(y, multiplyFloats(gradient, x)) + 0];
}

export const lineOf = ([from, to]: Segment): Line => lineThrough(from, slope(from, to));
