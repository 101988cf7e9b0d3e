/** The aggregates with WITHIN GROUP. Their rows arrive sorted, so each keeps them in a list and reads it at the end. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { builtinCall } from '../../runtime/immediate-call.ts';
import type { ArrayValue, Datum, Oid, Row } from '../../types/datum.ts';
import { formatSignificant } from '../../types/numbers/float-text.ts';
import { behaviourOf } from '../../types/registry.ts';
import {
  type AggregateSite,
  aggregate,
  atSite,
  type CallSite,
  type FunctionFamily,
  type Implementation,
} from '../implementation.ts';

type Pick = (values: readonly Datum[], fraction: number) => Datum;
type Site = CallSite & Partial<AggregateSite>;

function collect<Item>(list: Item[] | null, item: Item): Item[] {
  const items = list ?? [];
  if (item !== null) items.push(item);
  return items;
}

function checkFraction(fraction: Datum): void {
  if (typeof fraction !== 'number' || (fraction >= 0 && fraction <= 1)) return;
  const text = Number.isNaN(fraction) ? 'NaN' : formatSignificant(fraction, 6);
  throw new PgError('numeric_value_out_of_range', `percentile value ${text} is not between 0 and 1`);
}

const discrete: Pick = (values, fraction) => values[Math.max(Math.ceil(fraction * values.length), 1) - 1];

function continuous({ session }: Site, type: Oid): Pick {
  const between = (low: Datum, high: Datum, share: number): Datum => {
    if (type === TYPE.float8) return Number(low) + share * (Number(high) - Number(low));
    const gap = builtinCall(session, 'interval_mi')(high, low);
    return builtinCall(session, 'interval_pl')(builtinCall(session, 'interval_mul')(gap, share), low);
  };
  return (values, fraction) => {
    const position = fraction * (values.length - 1);
    const below = Math.floor(position);
    return below === position ? values[below] : between(values[below], values[below + 1], position - below);
  };
}

function percentiles(pickFor: (site: Site, type: Oid) => Pick) {
  return (site: Site) =>
    (values: Datum[] | null, fractions: number | ArrayValue | null): Datum => {
      checkFraction(fractions);
      if (fractions === null || !values?.length) return null;
      if (typeof fractions === 'number') return pickFor(site, site.resultType)(values, fractions);
      const elementType = site.session.catalog.get('type', site.resultType).element;
      const pick = pickFor(site, elementType);
      fractions.elements.forEach(checkFraction);
      const elements = fractions.elements.map((fraction) =>
        fraction === null ? null : pick(values, Number(fraction)),
      );
      return { elementType, dimensions: fractions.dimensions, elements };
    };
}

function orderOf({ session, collation }: Site, type: Oid): (left: Datum, right: Datum) => number {
  const { compare } = behaviourOf(session, type, collation);
  if (!compare) throw new Error(`type ${type} was sorted without an ordering`);
  return compare;
}

const mode = (site: Site) => (values: Datum[] | null) => {
  if (!values?.length) return null;
  const compare = orderOf(site, site.resultType);
  let best = { start: 0, length: 0 };
  for (let start = 0, end = 1; start < values.length; start = end++) {
    while (end < values.length && compare(values[start], values[end]) === 0) end++;
    if (end - start > best.length) best = { start, length: end - start };
  }
  return values[best.start];
};

function rowOrder(site: Site, width: number): (left: Row, right: Row) => number {
  const compares = site.argumentTypes.slice(-width).map((type) => orderOf(site, type));
  return (left, right) => {
    for (const [column, compare] of compares.entries()) {
      const { descending = false, nullsFirst = false } = site.withinGroup?.[column] ?? {};
      const nulls = Number(left[column] === null) - Number(right[column] === null);
      if (nulls !== 0) return nullsFirst ? -nulls : nulls;
      const order = left[column] === null ? 0 : compare(left[column], right[column]);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  };
}

interface Standing {
  readonly rows: number;
  readonly before: number;
  readonly distinctBefore: number;
  readonly peers: number;
}

/** Where a row would stand if it joined the group. */
function hypothetical(result: (standing: Standing) => number) {
  return (site: Site) =>
    (collected: Row[] | null, ...row: Row): number => {
      const rows = collected ?? [];
      const compare = rowOrder(site, rows[0]?.length ?? row.length);
      const before = rows.filter((other) => compare(other, row) < 0);
      return result({
        rows: rows.length,
        before: before.length,
        distinctBefore: before.filter((other, index) => index === 0 || compare(before[index - 1], other) !== 0).length,
        peers: rows.filter((other) => compare(other, row) === 0).length,
      });
    };
}

const collectRow = (rows: Row[] | null, ...row: Row): Row[] => collect(rows, row);

function family<Item>(
  add: (items: Item[] | null, ...args: never[]) => Item[],
  finishers: Readonly<Record<string, (site: Site) => (items: Item[] | null, ...args: never[]) => Datum>>,
): FunctionFamily {
  const entries = Object.entries(finishers).flatMap(([name, finishFor]): [string, Implementation][] => [
    [
      name,
      aggregate<Item[] | null>((site) => ({ skipsNulls: false, start: () => null, add, finish: finishFor(site) })),
    ],
    [`${name.replace(/\(.*/, '')}_final`, atSite(finishFor)],
  ]);
  return Object.fromEntries(entries);
}

const percentileDisc = percentiles(() => discrete);
const percentileCont = percentiles(continuous);

export const orderedSetAggregates: FunctionFamily = {
  ...family<Datum>(collect, { mode, percentile_disc: percentileDisc, percentile_cont: percentileCont }),
  ...family<Row>(collectRow, {
    'rank(any)': hypothetical(({ before }) => before + 1),
    'dense_rank(any)': hypothetical(({ distinctBefore }) => distinctBefore + 1),
    'percent_rank(any)': hypothetical(({ before, rows }) => (rows === 0 ? 0 : before / rows)),
    'cume_dist(any)': hypothetical(({ before, peers, rows }) => (before + peers + 1) / (rows + 1)),
  }),
  ordered_set_transition: collect,
  ordered_set_transition_multi: collectRow,
  percentile_disc_multi_final: atSite(percentileDisc),
  percentile_cont_float8_final: atSite(percentileCont),
  percentile_cont_float8_multi_final: atSite(percentileCont),
  percentile_cont_interval_final: atSite(percentileCont),
  percentile_cont_interval_multi_final: atSite(percentileCont),
};
