import type { Cell, Table } from './cell-text.ts';

export interface RowPair {
  readonly left: number;
  readonly right: number;
  /** No other row could have been the partner. */
  readonly isCertain: boolean;
}

/** What must be equal in two rows for them to be partners. */
export type RowKey = (row: readonly Cell[], side: 'left' | 'right') => string;

export function rowText(cells: readonly Cell[]): string {
  return JSON.stringify(cells);
}

/** The given rows' indexes by their key. */
export function groupRows(rows: Iterable<number>, keyOf: (row: number) => string): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const row of rows) {
    const key = keyOf(row);
    const group = groups.get(key);
    if (group) group.push(row);
    else groups.set(key, [row]);
  }
  return groups;
}

/**
 * Finds each row's partner in another play of the same query, trying ever looser keys on the rows left over.
 * Rows that share a key are paired in the order of `rank`, or else as they came, and only if their numbers agree.
 */
export function pairRows(
  left: Table,
  right: Table,
  keys: readonly RowKey[],
  rank?: (row: readonly Cell[]) => number,
): RowPair[] {
  const pairs: RowPair[] = [];
  const [freeLeft, freeRight] = [new Set(left.keys()), new Set(right.keys())];
  const ranked = (rows: number[], table: Table) =>
    rank && rows.length > 1 ? rows.sort((a, b) => rank(table[a]) - rank(table[b])) : rows;
  for (const key of keys) {
    const rightGroups = groupRows(freeRight, (row) => key(right[row], 'right'));
    for (const [text, group] of groupRows(freeLeft, (row) => key(left[row], 'left'))) {
      const partners = ranked(rightGroups.get(text) ?? [], right);
      if (partners.length !== group.length) continue;
      for (const [position, row] of ranked(group, left).entries()) {
        pairs.push({ left: row, right: partners[position], isCertain: group.length === 1 });
        freeLeft.delete(row);
        freeRight.delete(partners[position]);
      }
    }
  }
  return pairs;
}
