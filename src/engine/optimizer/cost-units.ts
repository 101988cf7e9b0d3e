/** Rough times of the steps of a plan, in units of about five nanoseconds. */
export const COST = {
  openScan: 40,
  scanRow: 0.6,
  /** A system relation's row is computed. */
  systemRow: 60,
  indexLookup: 80,
  indexRow: 15,
  probeRow: 1.5,
  storeRow: 6,
  passRow: 1,
} as const;
