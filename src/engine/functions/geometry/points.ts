import { above, below, distance, near, type Point, samePoint, slope } from '../../types/geometry/shapes.ts';
import {
  addFloats as add,
  divideFloats as divide,
  multiplyFloats as multiply,
  subtractFloats as subtract,
} from '../../types/numbers/float-arithmetic.ts';
import type { FunctionFamily } from '../implementation.ts';

type Transform = (point: Point, by: Point) => Point;

/** Points add, multiply and divide as complex numbers, by the suffix of the operator's function. */
export const TRANSFORMS: Readonly<Record<'add' | 'sub' | 'mul' | 'div', Transform>> = {
  add: (point, by) => ({ x: add(point.x, by.x), y: add(point.y, by.y) }),
  sub: (point, by) => ({ x: subtract(point.x, by.x), y: subtract(point.y, by.y) }),
  mul: (point, by) => ({
    x: subtract(multiply(point.x, by.x), multiply(point.y, by.y)),
    y: add(multiply(point.x, by.y), multiply(point.y, by.x)),
  }),
  div(point, by) {
    const norm = add(multiply(by.x, by.x), multiply(by.y, by.y));
    return {
      x: divide(add(multiply(point.x, by.x), multiply(point.y, by.y)), norm),
      y: divide(subtract(multiply(point.y, by.x), multiply(point.x, by.y)), norm),
    };
  },
};

export const midpoint = ([from, to]: readonly Point[]): Point => ({
  x: divide(add(from.x, to.x), 2),
  y: divide(add(from.y, to.y), 2),
});

export const pointFunctions: FunctionFamily = {
  'point(float8,float8)': (x: number, y: number) => ({ x, y }),
  point_add: TRANSFORMS.add,
  point_sub: TRANSFORMS.sub,
  point_mul: TRANSFORMS.mul,
  point_div: TRANSFORMS.div,
  point_left: (left: Point, right: Point) => below(left.x, right.x),
  point_right: (left: Point, right: Point) => above(left.x, right.x),
  point_below: (left: Point, right: Point) => below(left.y, right.y),
  point_above: (left: Point, right: Point) => above(left.y, right.y),
  point_vert: (left: Point, right: Point) => near(left.x, right.x),
  point_horiz: (left: Point, right: Point) => near(left.y, right.y),
  point_eq: samePoint,
  point_ne: (left: Point, right: Point) => !samePoint(left, right),
  point_distance: distance,
  slope,
};
