import { PgError } from '../../errors.ts';
import {
  apart,
  atMost,
  type Box,
  type Circle,
  distance,
  hypotenuse,
  near,
  nearZero,
  type Path,
  type Point,
  samePoint,
} from '../../types/geometry/shapes.ts';
import {
  addFloats as add,
  divideFloats as divide,
  multiplyFloats as multiply,
  subtractFloats as subtract,
} from '../../types/numbers/float-arithmetic.ts';
import type { FunctionFamily } from '../implementation.ts';
import { cos, sin } from '../numbers/elementary.ts';
import { areaComparisons, relativePositions } from './boxes.ts';
import { bothWays } from './lines.ts';
import { polygonToPoint } from './paths.ts';
import { midpoint, TRANSFORMS } from './points.ts';

const MAX_POLYGON_POINTS = 2 ** 26 - 3;

const squareAround = (center: Point, reach: number): Box => [
  TRANSFORMS.add(center, { x: reach, y: reach }),
  TRANSFORMS.sub(center, { x: reach, y: reach }),
];

const areaOf = ({ radius }: Circle): number => multiply(multiply(radius, radius), Math.PI);
const containsPoint = ({ center, radius }: Circle, point: Point): boolean => distance(center, point) <= radius;
const contains = (outer: Circle, inner: Circle): boolean =>
  atMost(distance(outer.center, inner.center), subtract(outer.radius, inner.radius));
const gap = (centerDistance: number, radii: number): number => Math.max(subtract(centerDistance, radii), 0);

function toPolygon(count: number, { center, radius }: Circle): Path {
  if (nearZero(radius)) throw new PgError('feature_not_supported', 'cannot convert circle with radius zero to polygon');
  if (count < 2) throw new PgError('invalid_parameter_value', 'must request at least 2 points');
  if (count > MAX_POLYGON_POINTS) throw new PgError('program_limit_exceeded', 'too many points requested');
  const points = Array.from({ length: count }, (_, index) => {
    const angle = ((2 * Math.PI) / count) * index;
    return { x: subtract(center.x, multiply(radius, cos(angle))), y: add(center.y, multiply(radius, sin(angle))) };
  });
  return { closed: true, points };
}

function meanCircle({ points }: Path): Circle {
  const sum = points.reduce(TRANSFORMS.add, { x: 0, y: 0 });
  const center = { x: divide(sum.x, points.length), y: divide(sum.y, points.length) };
  return {
    center,
    radius: divide(
      points.reduce((total, point) => add(total, distance(point, center)), 0),
      points.length,
    ),
  };
}

export const circleFunctions: FunctionFamily = {
  'circle(point,float8)': (center: Point, radius: number) => ({ center, radius }),
  'circle(box)': (box: Box) => ({ center: midpoint(box), radius: distance(midpoint(box), box[0]) }),
  'circle(polygon)': meanCircle,
  poly_center: (polygon: Path) => meanCircle(polygon).center,
  'box(circle)': ({ center, radius }: Circle) => squareAround(center, divide(radius, Math.SQRT2)),
  'polygon(int4,circle)': toPolygon,
  'polygon(circle)': (circle: Circle) => toPolygon(12, circle),
  circle_center: ({ center }: Circle) => center,
  circle_area: areaOf,
  radius: ({ radius }: Circle) => radius,
  diameter: ({ radius }: Circle) => multiply(radius, 2),

  circle_add_pt: ({ center, radius }: Circle, by: Point) => ({ center: TRANSFORMS.add(center, by), radius }),
  circle_sub_pt: ({ center, radius }: Circle, by: Point) => ({ center: TRANSFORMS.sub(center, by), radius }),
  circle_mul_pt: ({ center, radius }: Circle, by: Point) => ({
    center: TRANSFORMS.mul(center, by),
    radius: multiply(radius, hypotenuse(by.x, by.y)),
  }),
  circle_div_pt: ({ center, radius }: Circle, by: Point) => ({
    center: TRANSFORMS.div(center, by),
    radius: divide(radius, hypotenuse(by.x, by.y)),
  }),

  ...relativePositions('circle', ({ center, radius }: Circle) => squareAround(center, radius)),
  ...areaComparisons('circle', areaOf),
  circle_ne: (left: Circle, right: Circle) => apart(areaOf(left), areaOf(right)),
  circle_same: (left: Circle, right: Circle) =>
    (Object.is(left.radius, right.radius) || near(left.radius, right.radius)) && samePoint(left.center, right.center),
  circle_overlap: (left: Circle, right: Circle) =>
    atMost(distance(left.center, right.center), add(left.radius, right.radius)),
  circle_contain: contains,
  circle_contained: (inner: Circle, outer: Circle) => contains(outer, inner),
  circle_contain_pt: containsPoint,
  pt_contained_circle: (point: Point, circle: Circle) => containsPoint(circle, point),
  circle_distance: (left: Circle, right: Circle) =>
    gap(distance(left.center, right.center), add(left.radius, right.radius)),
  ...bothWays('dist_cpoint', 'dist_pc', ({ center, radius }: Circle, point: Point) =>
    gap(distance(point, center), radius),
  ),
  ...bothWays('dist_cpoly', 'dist_polyc', ({ center, radius }: Circle, polygon: Path) =>
    gap(polygonToPoint(polygon, center), radius),
  ),
};
