import {
  above,
  atLeast,
  atMost,
  type Box,
  below,
  boxAround,
  boxBetween,
  distance,
  type Line,
  larger,
  near,
  type Point,
  type Segment,
  samePoint,
  smaller,
} from '../../types/geometry/shapes.ts';
import { multiplyFloats, subtractFloats } from '../../types/numbers/float-arithmetic.ts';
import type { FunctionFamily } from '../implementation.ts';
import {
  type Approach,
  bothWays,
  closer,
  crossingOfSegments,
  crossingWithLine,
  pointOf,
  segmentToPoint,
  segmentToSegment,
} from './lines.ts';
import { midpoint, TRANSFORMS } from './points.ts';

export interface Comparisons {
  readonly below: typeof below;
  readonly atMost: typeof below;
  readonly above: typeof below;
  readonly atLeast: typeof below;
}

const TOLERANT: Comparisons = { below, atMost, above, atLeast };

/** The operators that say where one shape lies from another, going by their bounding boxes. */
export function relativePositions<Shape>(type: string, boxOf: (shape: Shape) => Box, is = TOLERANT): FunctionFamily {
  const along = (axis: 'x' | 'y', before: string, after: string): FunctionFamily => {
    const high = (shape: Shape): number => boxOf(shape)[0][axis];
    const low = (shape: Shape): number => boxOf(shape)[1][axis];
    return {
      [`${type}_${before}`]: (left: Shape, right: Shape) => is.below(high(left), low(right)),
      [`${type}_over${before}`]: (left: Shape, right: Shape) => is.atMost(high(left), high(right)),
      [`${type}_${after}`]: (left: Shape, right: Shape) => is.above(low(left), high(right)),
      [`${type}_over${after}`]: (left: Shape, right: Shape) => is.atLeast(low(left), low(right)),
    };
  };
  return { ...along('x', 'left', 'right'), ...along('y', 'below', 'above') };
}

/** Boxes and circles compare by area. */
export function areaComparisons<Shape>(type: string, areaOf: (shape: Shape) => number): FunctionFamily {
  const tests = Object.entries({ lt: below, le: atMost, eq: near, ge: atLeast, gt: above });
  return Object.fromEntries(
    tests.map(([name, holds]) => [
      `${type}_${name}`,
      (left: Shape, right: Shape) => holds(areaOf(left), areaOf(right)),
    ]),
  );
}

export const boxesOverlap = ([leftHigh, leftLow]: Box, [rightHigh, rightLow]: Box): boolean =>
  atMost(leftLow.x, rightHigh.x) &&
  atMost(rightLow.x, leftHigh.x) &&
  atMost(leftLow.y, rightHigh.y) &&
  atMost(rightLow.y, leftHigh.y);

export const boxContains = ([outerHigh, outerLow]: Box, [high, low]: Box): boolean =>
  atLeast(outerHigh.x, high.x) &&
  atMost(outerLow.x, low.x) &&
  atLeast(outerHigh.y, high.y) &&
  atMost(outerLow.y, low.y);

const containsPoint = ([high, low]: Box, { x, y }: Point): boolean =>
  high.x >= x && low.x <= x && high.y >= y && low.y <= y;

const cornersOf = ([high, low]: Box): Point[] => [low, { x: low.x, y: high.y }, high, { x: high.x, y: low.y }];

function sidesOf(box: Box): Segment[] {
  const [low, upperLeft, high, lowerRight] = cornersOf(box);
  return [
    [low, upperLeft],
    [high, upperLeft],
    [low, lowerRight],
    [high, lowerRight],
  ];
}

function boxToPoint(box: Box, point: Point): Approach {
  if (containsPoint(box, point)) return { point, distance: 0 };
  return sidesOf(box)
    .map((side) => segmentToPoint(side, point))
    .reduce(closer);
}

function meetsSegment(box: Box, segment: Segment): boolean {
  if (!boxesOverlap(boxAround(segment), box)) return false;
  return (
    segment.some((end) => containsPoint(box, end)) || sidesOf(box).some((side) => crossingOfSegments(side, segment))
  );
}

function boxToSegment(box: Box, segment: Segment): Approach {
  if (meetsSegment(box, segment)) return { point: segmentToPoint(segment, midpoint(box)).point, distance: 0 };
  return sidesOf(box)
    .map((side) => segmentToSegment(side, segment))
    .reduce(closer);
}

function intersection(left: Box, right: Box): Box | null {
  if (!boxesOverlap(left, right)) return null;
  return [
    { x: smaller(left[0].x, right[0].x), y: smaller(left[0].y, right[0].y) },
    { x: larger(left[1].x, right[1].x), y: larger(left[1].y, right[1].y) },
  ];
}

const widthOf = ([high, low]: Box): number => subtractFloats(high.x, low.x);
const heightOf = ([high, low]: Box): number => subtractFloats(high.y, low.y);
const areaOf = (box: Box): number => multiplyFloats(widthOf(box), heightOf(box));

export const boxFunctions: FunctionFamily = {
  'box(point,point)': (first: Point, second: Point) => boxBetween([first, second]),
  'box(point)': (point: Point) => [point, point],
  'polygon(box)': (box: Box) => ({ closed: true, points: cornersOf(box) }),
  bound_box: (left: Box, right: Box) => boxAround([...left, ...right]),
  box_diagonal: (box: Box) => box,
  box_center: midpoint,
  box_area: areaOf,
  box_width: widthOf,
  box_height: heightOf,
  box_add: (box: Box, by: Point) => box.map((corner) => TRANSFORMS.add(corner, by)),
  box_sub: (box: Box, by: Point) => box.map((corner) => TRANSFORMS.sub(corner, by)),
  box_mul: (box: Box, by: Point) => boxBetween(box.map((corner) => TRANSFORMS.mul(corner, by))),
  box_div: (box: Box, by: Point) => boxBetween(box.map((corner) => TRANSFORMS.div(corner, by))),
  box_intersect: intersection,
  box_distance: (left: Box, right: Box) => distance(midpoint(left), midpoint(right)),

  ...relativePositions('box', (box: Box) => box),
  ...areaComparisons('box', areaOf),
  box_below_eq: (left: Box, right: Box) => atMost(left[0].y, right[1].y),
  box_above_eq: (left: Box, right: Box) => atLeast(left[1].y, right[0].y),
  box_same: (left: Box, right: Box) => samePoint(left[0], right[0]) && samePoint(left[1], right[1]),
  box_overlap: boxesOverlap,
  box_contain: boxContains,
  box_contained: (inner: Box, outer: Box) => boxContains(outer, inner),
  box_contain_pt: containsPoint,
  on_pb: (point: Point, box: Box) => containsPoint(box, point),
  on_sb: (segment: Segment, box: Box) => segment.every((end) => containsPoint(box, end)),
  inter_sb: (segment: Segment, box: Box) => meetsSegment(box, segment),
  inter_lb: (line: Line, box: Box) => sidesOf(box).some((side) => crossingWithLine(side, line)),
  ...bothWays('dist_bp', 'dist_pb', (box: Box, point: Point) => boxToPoint(box, point).distance),
  ...bothWays('dist_bs', 'dist_sb', (box: Box, segment: Segment) => boxToSegment(box, segment).distance),
  close_pb: (point: Point, box: Box) => pointOf(boxToPoint(box, point)),
  close_sb: (segment: Segment, box: Box) => pointOf(boxToSegment(box, segment)),
};
