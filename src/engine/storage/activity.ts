/** How often, and when last, something was done to a table. Times are timestamptz values. */
export interface Occasions {
  count: number;
  last: number | undefined;
}

/** What has been done to a table or an index since the server started, for the statistics views. It is not transactional. */
export class Activity {
  scans = 0;
  rowsRead = 0;
  /** By inserts and by updates. */
  versionsAdded = 0;
  updated = 0;
  deleted = 0;
  readonly vacuums: Occasions = { count: 0, last: undefined };
  readonly analyses: Occasions = { count: 0, last: undefined };
  /** The row count at the last VACUUM, ANALYZE or CREATE INDEX. */
  measuredRows: number | undefined = undefined;
  changesAtAnalysis = 0;
  insertedAtVacuum = 0;

  get inserted(): number {
    return this.versionsAdded - this.updated;
  }

  get changes(): number {
    return this.inserted + this.updated + this.deleted;
  }

  noteMaintenance(kind: 'vacuums' | 'analyses', time: number, rowCount: number): void {
    this[kind].count++;
    this[kind].last = time;
    this.measuredRows = rowCount;
    if (kind === 'vacuums') this.insertedAtVacuum = this.inserted;
    else this.changesAtAnalysis = this.changes;
  }

  resetCounters(): void {
    Object.assign(this, new Activity(), { measuredRows: this.measuredRows });
  }
}
