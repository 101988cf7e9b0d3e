/** Paths and polygons. */
import { PgError } from '../../errors.ts';
import {
  above,
  atLeast,
  atMost,
  type Box,
  below,
  boxAround,
  distance,
  nearZero,
  type Path,
  type Point,
  type Segment,
  samePoint,
  smaller,
} from '../../types/geometry/shapes.ts';
import { addFloats, multiplyFloats, subtractFloats } from '../../types/numbers/float-arithmetic.ts';
import type { FunctionFamily } from '../implementation.ts';
import { boxContains, boxesOverlap, type Comparisons, relativePositions } from './boxes.ts';
import { bothWays, crossingOfSegments, isOnSegment, segmentToPoint, segmentToSegment } from './lines.ts';
import { midpoint, TRANSFORMS } from './points.ts';

function edgesOf({ closed, points }: Path): Segment[] {
  return points.map((point, index): Segment => [points.at(index - 1) ?? point, point]).slice(closed ? 0 : 1);
}

const boxOf = ({ points }: Path): Box => boxAround(points);

/** How an edge crosses the ray from the origin along the x axis: ±2 fully, ±1 if it only starts or ends on the ray. */
function windingOf([from, to]: Segment): number | 'touches' {
  if (nearZero(to.y)) {
    if (nearZero(to.x)) return 'touches';
    if (nearZero(from.y)) return (to.x > 0 ? above(from.x, 0) : below(from.x, 0)) ? 0 : 'touches';
    return to.x < 0 ? 0 : from.y < 0 ? 1 : -1;
  }
  const direction = Math.sign(to.y) || -1;
  if (nearZero(from.y)) return below(from.x, 0) ? 0 : direction;
  if (direction * from.y > 0) return 0;
  if (atLeast(to.x, 0) && above(from.x, 0)) return 2 * direction;
  if (below(to.x, 0) && atMost(from.x, 0)) return 0;
  const side = subtractFloats(
    multiplyFloats(subtractFloats(to.x, from.x), to.y),
    multiplyFloats(subtractFloats(to.y, from.y), to.x),
  );
  if (nearZero(side)) return 'touches';
  return direction * side > 0 ? 0 : 2 * direction;
}

/** The boundary counts as inside. */
function encloses({ points }: Path, point: Point): boolean {
  let total = 0;
  for (const edge of edgesOf({ closed: true, points: points.map((corner) => TRANSFORMS.sub(corner, point)) })) {
    const winding = windingOf(edge);
    if (winding === 'touches') return true;
    total += winding;
  }
  return total !== 0;
}

/** Cuts the segment wherever it meets the boundary, and checks each piece. */
function enclosesSegment(polygon: Path, segment: Segment): boolean {
  const [start] = segment;
  const cuts = [
    ...segment,
    ...edgesOf(polygon).flatMap((edge) => crossingOfSegments(segment, edge) ?? []),
    ...polygon.points.filter((corner) => isOnSegment(corner, segment)),
  ].sort((left, right) => distance(start, left) - distance(start, right));
  return edgesOf({ closed: false, points: cuts }).every((piece) => encloses(polygon, midpoint(piece)));
}

const polygonContains = (outer: Path, inner: Path): boolean =>
  boxContains(boxOf(outer), boxOf(inner)) && edgesOf(inner).every((edge) => enclosesSegment(outer, edge));

const edgesCross = (left: Path, right: Path): boolean =>
  edgesOf(left).some((edge) => edgesOf(right).some((other) => crossingOfSegments(edge, other)));

const polygonsOverlap = (left: Path, right: Path): boolean =>
  boxesOverlap(boxOf(left), boxOf(right)) &&
  (edgesCross(left, right) || encloses(right, left.points[0]) || encloses(left, right.points[0]));

function samePolygon({ points }: Path, { points: others }: Path): boolean {
  const matchesFrom = (candidates: readonly Point[], first: number): boolean =>
    points.every((point, index) => samePoint(point, candidates[(first + index) % points.length]));
  return (
    points.length === others.length &&
    [others, others.toReversed()].some((list) => list.some((_, first) => matchesFrom(list, first)))
  );
}

function edgeDistance(left: Path, right: Path): number | null {
  const distances = edgesOf(left).flatMap((edge) =>
    edgesOf(right).map((other) => segmentToSegment(edge, other).distance),
  );
  return distances.length > 0 ? distances.reduce(smaller) : null;
}

function pathToPoint(path: Path, point: Point): number {
  const distances = edgesOf(path).map((edge) => segmentToPoint(edge, point).distance);
  return distances.length > 0 ? distances.reduce(smaller) : 0;
}

export const polygonToPoint = (polygon: Path, point: Point): number =>
  encloses(polygon, point) ? 0 : pathToPoint(polygon, point);

const isOnPath = (point: Point, path: Path): boolean =>
  path.closed ? encloses(path, point) : edgesOf(path).some((edge) => isOnSegment(point, edge));

function areaOf({ closed, points }: Path): number | null {
  let twice = 0;
  for (const [index, { x, y }] of points.entries()) {
    const next = points[(index + 1) % points.length];
    twice = subtractFloats(addFloats(twice, multiplyFloats(x, next.y)), multiplyFloats(y, next.x));
  }
  return closed ? Math.abs(twice) / 2 : null;
}

const EXACT: Comparisons = {
  below: (left, right) => left < right,
  atMost: (left, right) => left <= right,
  above: (left, right) => left > right,
  atLeast: (left, right) => left >= right,
};

const pointCount = ({ points }: Path): number => points.length;
const bySize = (holds: typeof below) => (left: Path, right: Path) => holds(pointCount(left), pointCount(right));

export const pathFunctions: FunctionFamily = {
  path_npoints: pointCount,
  path_n_lt: bySize(EXACT.below),
  path_n_le: bySize(EXACT.atMost),
  path_n_gt: bySize(EXACT.above),
  path_n_ge: bySize(EXACT.atLeast),
  path_n_eq: bySize(Object.is),
  isclosed: ({ closed }: Path) => closed,
  isopen: ({ closed }: Path) => !closed,
  pclose: ({ points }: Path) => ({ closed: true, points }),
  popen: ({ points }: Path) => ({ closed: false, points }),
  path_area: areaOf,
  path_length: (path: Path) => edgesOf(path).reduce((sum, edge) => addFloats(sum, distance(...edge)), 0),
  path_add: (left: Path, right: Path) =>
    left.closed || right.closed ? null : { closed: false, points: [...left.points, ...right.points] },
  ...Object.fromEntries(
    Object.entries(TRANSFORMS).map(([name, transform]) => [
      `path_${name}_pt`,
      ({ closed, points }: Path, by: Point) => ({ closed, points: points.map((point) => transform(point, by)) }),
    ]),
  ),
  path_inter: (left: Path, right: Path) => boxesOverlap(boxOf(left), boxOf(right)) && edgesCross(left, right),
  path_distance: edgeDistance,
  on_ppath: isOnPath,
  path_contain_pt: (path: Path, point: Point) => isOnPath(point, path),
  ...bothWays('dist_pathp', 'dist_ppath', pathToPoint),

  'polygon(path)'(path: Path) {
    if (!path.closed) throw new PgError('invalid_parameter_value', 'open path cannot be converted to polygon');
    return path;
  },
  'path(polygon)': (polygon: Path) => polygon,
  'box(polygon)': boxOf,
  poly_npoints: pointCount,
  ...relativePositions('poly', boxOf, EXACT),
  poly_same: samePolygon,
  poly_overlap: polygonsOverlap,
  poly_contain: polygonContains,
  poly_contained: (inner: Path, outer: Path) => polygonContains(outer, inner),
  poly_contain_pt: encloses,
  pt_contained_poly: (point: Point, polygon: Path) => encloses(polygon, point),
  poly_distance: (left: Path, right: Path) => (polygonsOverlap(left, right) ? 0 : edgeDistance(left, right)),
  ...bothWays('dist_polyp', 'dist_ppoly', polygonToPoint),
};
