/**
 * Ranges and multiranges over one subtype. A bound is a cut in the subtype's order: just before its value or just after
 * it, or beyond all values. A range is then what lies between two cuts, and every operator is a comparison of cuts.
 * A multirange is a sorted list of ranges that neither touch nor overlap.
 */
import { PgError } from '../../errors.ts';
import type { Datum } from '../datum.ts';

export interface Cut {
  /** Null for no bound. */
  readonly value: Datum;
  /** -1 is before the value, or before everything; 1 is after. */
  readonly side: -1 | 1;
}

export interface Span {
  readonly empty: false;
  readonly lower: Cut;
  readonly upper: Cut;
}

export type RangeValue = Span | { readonly empty: true };

export interface MultirangeValue {
  readonly spans: readonly Span[];
}

export const EMPTY_RANGE: RangeValue = { empty: true };

export const lowerCut = (value: Datum, inclusive: boolean): Cut => ({
  value,
  side: inclusive || value === null ? -1 : 1,
});
export const upperCut = (value: Datum, inclusive: boolean): Cut => ({
  value,
  side: inclusive || value === null ? 1 : -1,
});
export const includesLower = ({ lower }: Span): boolean => lower.value !== null && lower.side < 0;
export const includesUpper = ({ upper }: Span): boolean => upper.value !== null && upper.side > 0;

export const spansOf = (value: RangeValue | MultirangeValue): readonly Span[] =>
  'spans' in value ? value.spans : value.empty ? [] : [value];

export class RangeAlgebra {
  constructor(
    private readonly compareValues: (left: Datum, right: Datum) => number,
    /** For a discrete subtype, the next value. Undefined for a value that has none, such as `infinity`. */
    private readonly successor?: (value: never) => Datum | undefined,
  ) {}

  compareCuts(left: Cut, right: Cut): number {
    if (left.value !== null && right.value !== null) {
      return this.compareValues(left.value, right.value) || left.side - right.side;
    }
    return (left.value === null ? left.side : 0) - (right.value === null ? right.side : 0);
  }

  /** In canonical form: a discrete range includes its lower bound and not its upper. */
  make(lower: Cut, upper: Cut): RangeValue {
    if (lower.value !== null && upper.value !== null && this.compareValues(lower.value, upper.value) > 0) {
      throw new PgError('data_exception', 'range lower bound must be less than or equal to range upper bound');
    }
    const range = this.between(lower, upper);
    return range.empty || !this.successor ? range : this.between(this.canonical(lower), this.canonical(upper));
  }

  compareSpans(left: readonly Span[], right: readonly Span[]): number {
    for (let index = 0; index < Math.min(left.length, right.length); index++) {
      const order =
        this.compareCuts(left[index].lower, right[index].lower) ||
        this.compareCuts(left[index].upper, right[index].upper);
      if (order !== 0) return Math.sign(order);
    }
    return Math.sign(left.length - right.length);
  }

  /** The smallest range that holds both. */
  hull(left: Span, right: Span): Span {
    return {
      empty: false,
      lower: this.compareCuts(left.lower, right.lower) < 0 ? left.lower : right.lower,
      upper: this.compareCuts(left.upper, right.upper) > 0 ? left.upper : right.upper,
    };
  }

  normalize(spans: readonly Span[]): Span[] {
    const merged: Span[] = [];
    for (const span of spans.toSorted((left, right) => this.compareSpans([left], [right]))) {
      const last = merged.at(-1);
      if (last && this.compareCuts(last.upper, span.lower) >= 0) merged[merged.length - 1] = this.hull(last, span);
      else merged.push(span);
    }
    return merged;
  }

  intersect(left: readonly Span[], right: readonly Span[]): Span[] {
    const common: Span[] = [];
    for (let [leftIndex, rightIndex] = [0, 0]; leftIndex < left.length && rightIndex < right.length; ) {
      const [one, other] = [left[leftIndex], right[rightIndex]];
      const endsFirst = this.compareCuts(one.upper, other.upper) <= 0;
      const lower = this.compareCuts(one.lower, other.lower) >= 0 ? one.lower : other.lower;
      common.push(...spansOf(this.between(lower, endsFirst ? one.upper : other.upper)));
      if (endsFirst) leftIndex++;
      else rightIndex++;
    }
    return common;
  }

  subtract(left: readonly Span[], right: readonly Span[]): Span[] {
    const starts = [lowerCut(null, false), ...right.map(({ upper }) => upper)];
    const gaps = starts.flatMap((start, index) =>
      spansOf(this.between(start, right[index]?.lower ?? upperCut(null, false))),
    );
    return this.intersect(left, gaps);
  }

  containsValue(spans: readonly Span[], value: Datum): boolean {
    const [before, after] = [lowerCut(value, true), upperCut(value, true)];
    return spans.some(
      ({ lower, upper }) => this.compareCuts(lower, before) <= 0 && this.compareCuts(upper, after) >= 0,
    );
  }

  private between(lower: Cut, upper: Cut): RangeValue {
    return this.compareCuts(lower, upper) < 0 ? { empty: false, lower, upper } : EMPTY_RANGE;
  }

  private canonical(cut: Cut): Cut {
    const next = cut.value !== null && cut.side > 0 ? this.successor?.(cut.value as never) : undefined;
    return next === undefined ? cut : { value: next, side: -1 };
  }
}
