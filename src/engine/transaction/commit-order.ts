/**
 * Which transactions have committed, as of any moment. A transaction gets an id at its first write, and stamps the row
 * versions that it makes and ends. A rollback removes those stamps at once, so an id found on a row is either running
 * or committed, and no log of outcomes is needed.
 */
import type { Snapshot } from '../storage/storage.ts';

export type Xid = number;

/** On rows that every snapshot sees. */
export const FROZEN_XID: Xid = 2;
export const FIRST_XID: Xid = 3;

/** The state of all transactions at one moment. */
export interface CommitView {
  /** Every id below this had finished. */
  readonly oldest: Xid;
  /** No id from this on had finished. */
  readonly next: Xid;
  readonly running: readonly Xid[];
  /** How many transactions had finished. */
  readonly sequence: number;
}

export interface VersionSnapshot extends Snapshot {
  readonly view: CommitView;
  /** Its id is 0 until it writes, which may be after the snapshot is taken. */
  readonly reader: { readonly xid: Xid };
}

export function hadCommitted(view: CommitView, xid: Xid): boolean {
  return xid < view.oldest || (xid < view.next && !view.running.includes(xid));
}

/** Keeps the versions that a reader's oldest view sees from being reclaimed. */
export class ViewPin {
  sequence = Infinity;

  hold(view: CommitView): void {
    if (view.sequence < this.sequence) this.sequence = view.sequence;
  }

  release(): void {
    this.sequence = Infinity;
  }
}

const REMEMBERED_ABORTS = 100_000;

export class CommitOrder<Writer> {
  /** In the order of their ids. */
  readonly running = new Map<Xid, Writer>();
  readonly pins = new Set<ViewPin>();
  nextXid = FIRST_XID;
  sequence = 0;
  private current: CommitView | undefined;
  private readonly aborted = new Set<Xid>();
  private forgottenBelow = FIRST_XID;

  begin(writer: Writer): Xid {
    this.running.set(this.nextXid, writer);
    return this.nextXid++;
  }

  finish(xid: Xid, committed: boolean): void {
    this.running.delete(xid);
    this.sequence++;
    this.current = undefined;
    if (committed) return;
    if (this.aborted.size >= REMEMBERED_ABORTS) {
      this.aborted.clear();
      this.forgottenBelow = xid;
    }
    this.aborted.add(xid);
  }

  view(): CommitView {
    if (!this.current) {
      const running = [...this.running.keys()];
      this.current = { oldest: running[0] ?? this.nextXid, next: this.nextXid, running, sequence: this.sequence };
    }
    return this.current;
  }

  /** Every view in use includes the transactions that finished up to this point in the sequence. */
  horizon(): number {
    let horizon = this.sequence;
    for (const pin of this.pins) if (pin.sequence < horizon) horizon = pin.sequence;
    return horizon;
  }

  /** After a restart, when the outcomes of earlier ids are no longer known. */
  resumeAt(xid: Xid): void {
    this.nextXid = xid;
    this.forgottenBelow = xid;
    this.current = undefined;
  }

  /** Undefined if it is too old to be known. */
  statusOf(xid: Xid): 'in progress' | 'committed' | 'aborted' | undefined {
    if (this.running.has(xid)) return 'in progress';
    if (this.aborted.has(xid)) return 'aborted';
    return xid >= FIRST_XID && xid < this.forgottenBelow ? undefined : 'committed';
  }
}
