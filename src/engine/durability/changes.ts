/** Describing rows and index entries as changes, in pieces of bounded size. */
import type { Chunk } from '../storage/chunk.ts';
import type { HeapStore } from '../storage/heap-store.ts';
import type { IndexTree } from '../storage/index-tree.ts';
import type { RowId } from '../storage/storage.ts';
import type { Datum, Row } from '../types/datum.ts';
import type { CommitContents } from './journal-contract.ts';
import type { Change } from './records.ts';

export interface Piece {
  readonly change: Change;
  /** Roughly its bytes. */
  readonly weight: number;
  readonly mayNestDeeply: boolean;
}

/** What one record should weigh: little enough to encode between two turns of the event loop. */
const RECORD_WEIGHT = 256 * 1024;
const VALUE_WEIGHT = 8;
const OBJECT_WEIGHT = 64;

export const lightPiece = (change: Change): Piece => ({ change, weight: 4 * VALUE_WEIGHT, mayNestDeeply: false });

function weightOf(value: Datum): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return VALUE_WEIGHT + value.length;
  return typeof value === 'object' && value !== null ? OBJECT_WEIGHT : VALUE_WEIGHT;
}

/** The rows must be in the one chunk. */
export function* rowPieces(heap: HeapStore, chunk: Chunk, ids: readonly RowId[]): Iterable<Piece> {
  const mayNestDeeply = heap.layout.some(({ form }) => form.encoding === 'boxed');
  for (let start = 0; start < ids.length; ) {
    if (chunk.remote) {
      const change = [
        'remote',
        heap.id,
        chunk.number,
        chunk.remote.key,
        chunk.remote.columnCount,
        ids.slice(start),
      ] as const;
      yield { change, weight: ids.length * VALUE_WEIGHT, mayNestDeeply: false };
      return;
    }
    const rows: Row[] = [];
    let weight = 0;
    while (start + rows.length < ids.length && weight < RECORD_WEIGHT) {
      const row = heap.read(ids[start + rows.length]);
      for (const value of row) weight += weightOf(value);
      rows.push(row);
    }
    yield { change: ['insert', heap.id, ids.slice(start, start + rows.length), rows], weight, mayNestDeeply };
    start += rows.length;
  }
}

export function* entryPieces(tree: IndexTree, keys: readonly Datum[], ids: readonly RowId[]): Iterable<Piece> {
  const { width } = tree;
  for (let start = 0, end = 0; start < ids.length; start = end) {
    let weight = 0;
    let mayNestDeeply = false;
    for (; end < ids.length && weight < RECORD_WEIGHT; end++) {
      for (let at = end * width; at < (end + 1) * width; at++) {
        weight += VALUE_WEIGHT + weightOf(keys[at]);
        mayNestDeeply ||= typeof keys[at] === 'object';
      }
    }
    yield {
      change: ['index', tree.id, keys.slice(start * width, end * width), ids.slice(start, end)],
      weight,
      mayNestDeeply,
    };
  }
}

/** In the order of replay: the schema says how rows are stored, and entries and deletions need their rows. */
export function* commitPieces({ catalog, copiedDatabase, writes }: CommitContents): Iterable<Piece> {
  if (catalog.length > 0) yield { change: ['catalog', catalog], weight: catalog.length * 1024, mayNestDeeply: true };
  if (copiedDatabase) yield lightPiece(['copyDatabase', copiedDatabase.oid, copiedDatabase.template]);
  for (const { heap, first, count } of writes.inserted) {
    if (heap.isLogged)
      yield* rowPieces(
        heap,
        heap.chunkOf(first),
        Array.from({ length: count }, (_, index) => first + index),
      );
  }
  for (const [tree, { keys, rows }] of writes.entries ?? []) yield* entryPieces(tree, keys, rows);
  for (const { heap, first, count } of writes.ended)
    if (heap.isLogged) yield lightPiece(['delete', heap.id, first, count]);
}

/** Collects pieces into one record. */
export class RecordDraft {
  changes: Change[] = [];
  mayNestDeeply = false;
  private weight = 0;

  /** True when the record is full. */
  add({ change, weight, mayNestDeeply }: Piece): boolean {
    this.changes.push(change);
    this.mayNestDeeply ||= mayNestDeeply;
    this.weight += weight;
    return this.weight >= RECORD_WEIGHT;
  }
}
