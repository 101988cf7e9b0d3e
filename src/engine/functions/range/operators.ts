/** The operators of ranges and multiranges. Both arrive as lists of spans, so one definition serves every pairing. */
import { PgError } from '../../errors.ts';
import { baseType } from '../../schema/type-info.ts';
import type { Datum } from '../../types/datum.ts';
import {
  EMPTY_RANGE,
  type MultirangeValue,
  type RangeAlgebra,
  type RangeValue,
  type Span,
  spansOf,
} from '../../types/range/algebra.ts';
import { subtypeOf } from '../../types/range/subtype.ts';
import { atSite, type CallSite, type FunctionFamily } from '../implementation.ts';
import { typeSiteOf } from '../type-site.ts';

export type AnyRange = RangeValue | MultirangeValue;
type Spans = readonly Span[];

export function algebraOf({ session }: CallSite, type: number): RangeAlgebra {
  return subtypeOf(typeSiteOf(session, baseType(session.catalog, type))).algebra;
}

/** From the first lower bound to the last upper one. */
export function extentOf(spans: Spans): Span | undefined {
  return spans.length <= 1 ? spans[0] : { empty: false, lower: spans[0].lower, upper: spans[spans.length - 1].upper };
}

const binary = (compute: (algebra: RangeAlgebra, left: Spans, right: Spans) => Datum) =>
  atSite((site) => {
    const algebra = algebraOf(site, site.argumentTypes[0]);
    return (left: AnyRange, right: AnyRange) => compute(algebra, spansOf(left), spansOf(right));
  });

/** False if either side is empty. */
const positional = (test: (algebra: RangeAlgebra, left: Span, right: Span) => boolean) =>
  binary((algebra, leftSpans, rightSpans) => {
    const [left, right] = [extentOf(leftSpans), extentOf(rightSpans)];
    return left !== undefined && right !== undefined && test(algebra, left, right);
  });

const RELATIONS = {
  overlaps: binary((algebra, left, right) => algebra.intersect(left, right).length > 0),
  contains: binary((algebra, left, right) => algebra.subtract(right, left).length === 0),
  contained_by: binary((algebra, left, right) => algebra.subtract(left, right).length === 0),
  before: positional((algebra, left, right) => algebra.compareCuts(left.upper, right.lower) <= 0),
  after: positional((algebra, left, right) => algebra.compareCuts(left.lower, right.upper) >= 0),
  overleft: positional((algebra, left, right) => algebra.compareCuts(left.upper, right.upper) <= 0),
  overright: positional((algebra, left, right) => algebra.compareCuts(left.lower, right.lower) >= 0),
  adjacent: positional(
    (algebra, left, right) =>
      algebra.compareCuts(left.upper, right.lower) === 0 || algebra.compareCuts(left.lower, right.upper) === 0,
  ),
};

const relationFunctions = Object.entries(RELATIONS).flatMap(([name, implementation]) =>
  [`range_${name}`, `range_${name}_multirange`, `multirange_${name}_range`, `multirange_${name}_multirange`].map(
    (key) => [key, implementation] as const,
  ),
);

const containsElement = atSite((site) => {
  const algebra = algebraOf(site, site.argumentTypes[0]);
  return (range: AnyRange, value: Datum) => algebra.containsValue(spansOf(range), value);
});

const elementContained = atSite((site) => {
  const algebra = algebraOf(site, site.argumentTypes[1]);
  return (value: Datum, range: AnyRange) => algebra.containsValue(spansOf(range), value);
});

export function contiguous(spans: Spans, operation: string): RangeValue {
  if (spans.length > 1) throw new PgError('data_exception', `result of range ${operation} would not be contiguous`);
  return spans[0] ?? EMPTY_RANGE;
}

const intersectRanges = binary((algebra, left, right) => contiguous(algebra.intersect(left, right), 'intersection'));
const intersectMultiranges = binary((algebra, left, right) => ({ spans: algebra.intersect(left, right) }));

export const rangeOperators: FunctionFamily = {
  ...Object.fromEntries(relationFunctions),
  range_contains_elem: containsElement,
  multirange_contains_elem: containsElement,
  elem_contained_by_range: elementContained,
  elem_contained_by_multirange: elementContained,
  range_union: binary((algebra, left, right) => contiguous(algebra.normalize([...left, ...right]), 'union')),
  range_minus: binary((algebra, left, right) => contiguous(algebra.subtract(left, right), 'difference')),
  range_intersect: intersectRanges,
  range_intersect_agg_transfn: intersectRanges,
  'range_merge(anyrange,anyrange)': binary(
    (algebra, left, right) => extentOf(algebra.normalize([...left, ...right])) ?? EMPTY_RANGE,
  ),
  multirange_union: binary((algebra, left, right) => ({ spans: algebra.normalize([...left, ...right]) })),
  multirange_minus: binary((algebra, left, right) => ({ spans: algebra.subtract(left, right) })),
  multirange_intersect: intersectMultiranges,
  multirange_intersect_agg_transfn: intersectMultiranges,
};
