import type { Datum } from '../types/datum.ts';
import { offsetOf } from './chunk.ts';
import type { HeapStore } from './heap-store.ts';
import type { IndexTree, Leaf } from './index-tree.ts';
import type { RowId } from './storage.ts';

/** Rows with consecutive ids, which are therefore in one chunk. */
export interface RowRun {
  readonly heap: HeapStore;
  readonly first: RowId;
  count: number;
}

export interface WriteMark {
  readonly inserted: number;
  readonly ended: number;
  readonly entries?: ReadonlyMap<IndexTree, number>;
}

const START: WriteMark = { inserted: 0, ended: 0 };

/** The versions that a transaction has made and ended: what a rollback undoes, and what a commit logs. */
export class WriteSet {
  readonly inserted: RowRun[] = [];
  readonly ended: RowRun[] = [];
  /** Kept only for the log; an index needs no undoing, since it skips the entries of dead rows. */
  entries: Map<IndexTree, Leaf> | undefined = undefined;
  /** Runs before the latest mark must not grow. */
  private sealed = START;

  noteInserted(heap: HeapStore, row: RowId): void {
    addRow(this.inserted, this.sealed.inserted, heap, row);
  }

  noteEnded(heap: HeapStore, row: RowId): void {
    addRow(this.ended, this.sealed.ended, heap, row);
  }

  noteEntry(tree: IndexTree, key: readonly Datum[], row: RowId): void {
    this.entries ??= new Map();
    const entries = this.entries.get(tree);
    if (entries) {
      entries.keys.push(...key);
      entries.rows.push(row);
    } else {
      this.entries.set(tree, { keys: key.slice(), rows: [row] });
    }
  }

  mark(): WriteMark {
    const entries = this.entries && new Map([...this.entries].map(([tree, { rows }]) => [tree, rows.length]));
    this.sealed = { inserted: this.inserted.length, ended: this.ended.length, entries };
    return this.sealed;
  }

  /** Gives the heaps in which this leaves dead versions. */
  undo(mark = START): Set<HeapStore> {
    for (const { heap, first, count } of this.ended.splice(mark.ended)) {
      const chunk = heap.chunkOf(first);
      for (let row = first; row < first + count; row++) chunk.undoEnd(offsetOf(row));
      heap.rowCount += count;
    }
    const heaps = new Set<HeapStore>();
    for (const { heap, first, count } of this.inserted.splice(mark.inserted)) {
      for (let row = first; row < first + count; row++) heap.kill(row);
      heap.rowCount -= count;
      heaps.add(heap);
    }
    for (const [tree, { keys, rows }] of this.entries ?? []) {
      rows.length = mark.entries?.get(tree) ?? 0;
      keys.length = rows.length * tree.width;
    }
    this.sealed = mark;
    return heaps;
  }
}

function addRow(runs: RowRun[], sealedCount: number, heap: HeapStore, row: RowId): void {
  const last = runs.length > sealedCount ? runs[runs.length - 1] : undefined;
  if (last?.heap === heap && last.first + last.count === row) last.count++;
  else runs.push({ heap, first: row, count: 1 });
}
