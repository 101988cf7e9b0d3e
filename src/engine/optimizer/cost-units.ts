/** Rough times of the steps of a plan, in units of about five nanoseconds. */
export const COST = {
  openScan: 40,
  scanRow: 0.4,
  /** A system relation's row is computed. */
  systemRow: 60,
  indexLookup: 80,
  indexRow: 15,
  /** Most rows that match nothing are dropped by an early probe. */
  probeRow: 0.3,
  storeRow: 4,
  storeValue: 2,
  passRow: 4,
} as const;

/** Reading a table at random is this much slower once it no longer fits in the processor's caches. */
export const cacheMissFactor = (rows: number): number => Math.min(Math.max(1, rows / 20_000), 5);
