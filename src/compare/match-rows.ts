import type { Cell, Table } from '../replay/cell-text.ts';
import { groupRows, type RowPair, rowText } from '../replay/pair-rows.ts';
import { isUnique, type Pairing } from './pairing.ts';
import { type Expected, isLoose } from './volatility.ts';

/** Bounds the search for partners among rows that differ in nothing but loose cells. */
const MAX_FAILED_TRIALS = 2_000_000;

export type ExpectedTable = readonly (readonly Expected[])[];

export interface Matching {
  readonly pairs: readonly RowPair[];
  readonly missing: readonly number[];
  readonly surplus: readonly number[];
}

export function meets(expected: Expected, cell: Cell | undefined): boolean {
  return cell !== undefined && (isLoose(expected) ? expected.accepts(cell) : expected === cell);
}

export function looseColumnsOf(expected: ExpectedTable): Set<number> {
  const columns = new Set<number>();
  for (const row of expected) for (const [column, cell] of row.entries()) if (isLoose(cell)) columns.add(column);
  return columns;
}

/** A row's cells outside the loose columns, as one text. */
export function firmText(row: readonly Expected[], loose: ReadonlySet<number>): string {
  return rowText(row.map((cell, column) => (loose.has(column) || isLoose(cell) ? null : cell)));
}

/** Matches rows as multisets. */
export function matchRows(expected: ExpectedTable, actual: Table, pairing: Pairing): Matching {
  const loose = looseColumnsOf(expected);
  const free = groupRows(actual.keys(), (row) => firmText(actual[row], loose));
  const pairs: RowPair[] = [];
  const missing: number[] = [];
  let failedTrials = 0;
  // The rows that leave the least open choose first, so that a looser one cannot take their only partner.
  const openness = (row: number) =>
    expected[row].filter((cell) => isLoose(cell) && !cell.identities?.some((identity) => pairing.partnerOf(identity)))
      .length;
  for (const [key, group] of groupRows(expected.keys(), (row) => firmText(expected[row], loose))) {
    // Reversed, since the usual partner is the first, and taking from the end is cheap.
    const candidates = free.get(key)?.reverse() ?? [];
    const ranked =
      loose.size > 0 && group.length > 1
        ? group
            .map((row) => [openness(row), row])
            .sort(([a], [b]) => a - b)
            .map(([, row]) => row)
        : group;
    for (const left of ranked) {
      const fits = (right: number) => expected[left].every((cell, column) => meets(cell, actual[right][column]));
      const position = failedTrials < MAX_FAILED_TRIALS ? candidates.findLastIndex(fits) : -1;
      failedTrials += candidates.length - 1 - position;
      if (position < 0) missing.push(left);
      else pairs.push({ left, right: candidates.splice(position, 1)[0], isCertain: group.length === 1 });
    }
  }
  return { pairs, missing: missing.sort((a, b) => a - b), surplus: [...free.values()].flat().sort((a, b) => a - b) };
}

/** Holds the identities of the matched rows. Returns the pairs in which one contradicts another. */
export function holdIdentities(
  expected: ExpectedTable,
  actual: Table,
  pairs: readonly RowPair[],
  pairing: Pairing,
): RowPair[] {
  const [unsure, unsurePartners] = [new Set<string>(), new Set<string>()];
  const broken = pairs.filter(({ left, right, isCertain }) => {
    const identities = expected[left].flatMap(
      (cell, column) => (isLoose(cell) && cell.pairs?.(actual[right][column])) || [],
    );
    if (isCertain) return !identities.every(([identity, value]) => pairing.hold(identity, value));
    for (const [identity, value] of identities.filter(([{ kind }]) => isUnique(kind))) {
      unsure.add(identity.value);
      unsurePartners.add(value);
    }
    return false;
  });
  // Where rows cannot be told apart, there must at least be as many distinct identities on each side.
  return unsure.size === unsurePartners.size ? broken : pairs.filter(({ isCertain }) => !isCertain);
}
