/** Constructors, accessors and aggregates. The constructors are keyed by symbol, which user-defined types share. */
import { PgError } from '../../errors.ts';
import { SECOND } from '../../types/datetime/calendar.ts';
import type { ArrayValue, Datum, Int64, Numeric } from '../../types/datum.ts';
import { numericToFloat, subtractNumerics } from '../../types/numbers/numeric.ts';
import {
  EMPTY_RANGE,
  includesLower,
  includesUpper,
  lowerCut,
  type MultirangeValue,
  type RangeValue,
  type Span,
  spansOf,
  upperCut,
} from '../../types/range/algebra.ts';
import { aggregate, atSite, type FunctionFamily, returningSet } from '../implementation.ts';
import { type AnyRange, algebraOf, contiguous, extentOf, rangeOperators } from './operators.ts';

const makeRange = atSite((site) => {
  const algebra = algebraOf(site, site.resultType);
  return (lower: Datum, upper: Datum, brackets: string | null = '[)') => {
    if (brackets === null) throw new PgError('data_exception', 'range constructor flags argument must not be null');
    if (!/^[[(][\])]$/.test(brackets)) {
      throw new PgError('syntax_error', 'invalid range bound flags', {
        hint: 'Valid values are "[]", "[)", "(]", and "()".',
      });
    }
    return algebra.make(lowerCut(lower, brackets[0] === '['), upperCut(upper, brackets[1] === ']'));
  };
});

const makeMultirange = atSite((site) => {
  const algebra = algebraOf(site, site.resultType);
  return ({ dimensions, elements }: ArrayValue): MultirangeValue => {
    if (dimensions.length > 1) {
      throw new PgError('cardinality_violation', 'multiranges cannot be constructed from multidimensional arrays');
    }
    if (elements.includes(null))
      throw new PgError('null_value_not_allowed', 'multirange values cannot contain null members');
    return { spans: algebra.normalize((elements as RangeValue[]).flatMap(spansOf)) };
  };
});

/** For both kinds of argument. */
function accessor(name: string, ifEmpty: Datum, read: (extent: Span) => Datum): FunctionFamily {
  const implementation = (range: AnyRange) => {
    const extent = extentOf(spansOf(range));
    return extent ? read(extent) : ifEmpty;
  };
  return { [`${name}(anyrange)`]: implementation, [`${name}(anymultirange)`]: implementation };
}

const unionAggregate = aggregate<AnyRange[]>((site) => {
  const algebra = algebraOf(site, site.resultType);
  return {
    skipsNulls: true,
    start: () => [],
    add(ranges, next: AnyRange) {
      ranges.push(next);
      return ranges;
    },
    finish: (ranges) => (ranges.length === 0 ? null : { spans: algebra.normalize(ranges.flatMap(spansOf)) }),
  };
});

const intersectionAggregate = (wrap: (spans: readonly Span[]) => AnyRange) =>
  aggregate<readonly Span[] | null>((site) => {
    const algebra = algebraOf(site, site.resultType);
    return {
      skipsNulls: true,
      start: () => null,
      add: (common, next: AnyRange) => (common ? algebra.intersect(common, spansOf(next)) : spansOf(next)),
      finish: (common) => common && wrap(common),
    };
  });

const difference = (left: Int64, right: Int64) => Number(left) - Number(right);
const secondsBetween = (left: Int64, right: Int64) => difference(left, right) / SECOND;
/** Every range is canonical from the start. */
const alreadyCanonical = (range: RangeValue) => range;

export const rangeFunctions: FunctionFamily = {
  ...rangeOperators,
  range_constructor2: makeRange,
  range_constructor3: makeRange,
  multirange_constructor0: (): MultirangeValue => ({ spans: [] }),
  multirange_constructor1: (range: RangeValue): MultirangeValue => ({ spans: spansOf(range) }),
  multirange_constructor2: makeMultirange,
  ...accessor('lower', null, ({ lower }) => lower.value),
  ...accessor('upper', null, ({ upper }) => upper.value),
  ...accessor('lower_inc', false, includesLower),
  ...accessor('upper_inc', false, includesUpper),
  ...accessor('lower_inf', false, ({ lower }) => lower.value === null),
  ...accessor('upper_inf', false, ({ upper }) => upper.value === null),
  ...accessor('isempty', true, () => false),
  'range_merge(anymultirange)': ({ spans }: MultirangeValue) => extentOf(spans) ?? EMPTY_RANGE,
  'unnest(anymultirange)': returningSet(
    () =>
      ({ spans }: MultirangeValue) =>
        spans,
  ),
  range_agg: unionAggregate,
  'range_intersect_agg(anyrange)': intersectionAggregate((spans) => contiguous(spans, 'intersection')),
  'range_intersect_agg(anymultirange)': intersectionAggregate((spans) => ({ spans })),
  int4range_canonical: alreadyCanonical,
  int8range_canonical: alreadyCanonical,
  daterange_canonical: alreadyCanonical,
  int4range_subdiff: difference,
  int8range_subdiff: difference,
  daterange_subdiff: difference,
  tsrange_subdiff: secondsBetween,
  tstzrange_subdiff: secondsBetween,
  numrange_subdiff: (left: Numeric, right: Numeric) => numericToFloat(subtractNumerics(left, right)),
};
