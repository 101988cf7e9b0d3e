import type { StorageId } from '../schema/relation.ts';
import { HeapStore } from './heap-store.ts';
import type { IndexTree } from './index-tree.ts';
import type { SequenceState } from './storage.ts';

/** The data of one database. A store comes into being when it is first used. */
export class DatabaseStores {
  readonly heaps = new Map<StorageId, HeapStore>();
  readonly indexes = new Map<StorageId, IndexTree>();
  readonly sequences = new Map<StorageId, SequenceState>();
  /** Moves when a table has grown or shrunk enough for cached plans to be worth making again. */
  sizeEpoch = 0;
  private readonly unloggedSequences = new Set<StorageId>();

  heap(id: StorageId, isLogged: boolean): HeapStore {
    let heap = this.heaps.get(id);
    if (!heap) {
      heap = new HeapStore(id, isLogged);
      this.heaps.set(id, heap);
    }
    return heap;
  }

  writeSequence(id: StorageId, state: SequenceState): void {
    this.sequences.set(id, state);
    this.unloggedSequences.add(id);
  }

  /** The next commit logs these, whoever advanced them, since it may have stored a value that another session drew. */
  takeUnloggedSequences(): [StorageId, SequenceState][] {
    if (this.unloggedSequences.size === 0) return [];
    const ids = [...this.unloggedSequences];
    this.unloggedSequences.clear();
    return ids.map((id) => [id, this.sequences.get(id) as SequenceState]);
  }

  /** After a write to the log has failed. */
  forgetLoggedSequences(): void {
    for (const id of this.sequences.keys()) this.unloggedSequences.add(id);
  }

  noteSize(heap: HeapStore): void {
    const { rowCount, plannedRowCount } = heap;
    if (rowCount <= 4 * plannedRowCount + 32 && plannedRowCount <= 8 * rowCount + 1024) return;
    heap.plannedRowCount = rowCount;
    this.sizeEpoch++;
  }

  free(id: StorageId): void {
    const index = this.indexes.get(id);
    if (index) this.heaps.get(index.heap.id)?.indexes.delete(index);
    this.indexes.delete(id);
    this.heaps.get(id)?.bucket?.storage.noteRelease();
    this.heaps.delete(id);
    this.unloggedSequences.delete(id);
    this.sequences.delete(id);
  }

  /** For CREATE DATABASE, while no session is connected. */
  copy(): DatabaseStores {
    const copy = new DatabaseStores();
    for (const [id, heap] of this.heaps) copy.heaps.set(id, heap.copy());
    for (const [id, state] of this.sequences) copy.sequences.set(id, state);
    for (const [id, index] of this.indexes) {
      const heap = copy.heap(index.heap.id, true);
      const tree = index.copy(heap);
      heap.indexes.add(tree);
      copy.indexes.set(id, tree);
    }
    return copy;
  }
}
