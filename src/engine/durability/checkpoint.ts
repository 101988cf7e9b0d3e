/** A checkpoint reads from a snapshot, like any long query, so transactions go on while it is written. */
import { open, rm } from 'node:fs/promises';
import type { CatalogChange } from '../schema/catalog-layer.ts';
import type { Cluster, DatabaseState } from '../server/cluster.ts';
import { offsetOf } from '../storage/chunk.ts';
import type { HeapStore } from '../storage/heap-store.ts';
import type { IndexTree } from '../storage/index-tree.ts';
import type { RowId } from '../storage/storage.ts';
import { everyOffset } from '../storage/vectors.ts';
import { type VersionSnapshot, ViewPin } from '../transaction/commit-order.ts';
import type { Oid } from '../types/datum.ts';
import { entryPieces, lightPiece, type Piece, RecordDraft, rowPieces } from './changes.ts';
import { type DataDirectory, PRIVATE_FILE } from './data-directory.ts';
import { encodeFrame, fileHeader } from './frames.ts';
import { type Change, encodeRecord } from './records.ts';

interface DatabaseImage {
  readonly oid: Oid;
  readonly catalog: readonly CatalogChange[];
  readonly heaps: readonly HeapStore[];
  readonly indexes: readonly IndexTree[];
  readonly sequences: readonly Change[];
}

export const countersOf = ({ nextOid, nextStorageId, order }: Cluster): Change => [
  'counters',
  nextOid,
  nextStorageId,
  order.nextXid,
];

function imageOf({ oid, catalog, stores }: DatabaseState): DatabaseImage {
  const changes = [...catalog.changes()];
  const committed = new Set(
    changes.map(({ object }) => (object?.kind === 'relation' && 'storage' in object ? object.storage : -1)),
  );
  return {
    oid,
    catalog: changes,
    heaps: [...stores.heaps.values()].filter((heap) => heap.isLogged && committed.has(heap.id)),
    indexes: [...stores.indexes.values()].filter((tree) => tree.heap.isLogged && committed.has(tree.id)),
    sequences: [...stores.sequences].map(([id, { lastValue, called }]) => ['sequence', id, lastValue, called]),
  };
}

/** The committed state at the moment of its construction. */
export class Checkpoint {
  private readonly pin = new ViewPin();
  private readonly snapshot: VersionSnapshot;
  private readonly images: readonly DatabaseImage[];
  private readonly closing: readonly Change[];

  constructor(private readonly cluster: Cluster) {
    this.snapshot = { view: cluster.order.view(), reader: { xid: 0 }, command: 0 };
    this.pin.hold(this.snapshot.view);
    cluster.order.pins.add(this.pin);
    const shared = { oid: 0, catalog: [...cluster.catalog.changes()], heaps: [], indexes: [], sequences: [] };
    this.images = [shared, ...[...cluster.databases.values()].map(imageOf)];
    this.closing = [['settings', [...cluster.alteredSettings]], countersOf(cluster)];
  }

  /** Gives the file's size. */
  async write(directory: DataDirectory, number: number): Promise<number> {
    const path = directory.pathOf('checkpoint', number);
    try {
      const size = await this.writeFile(`${path}.tmp`);
      directory.publish(path);
      return size;
    } finally {
      this.cluster.order.pins.delete(this.pin);
      this.cluster.reclaimer.advance();
      await rm(`${path}.tmp`, { force: true });
    }
  }

  private async writeFile(path: string): Promise<number> {
    const file = await open(path, 'w', PRIVATE_FILE);
    let size = 0;
    const append = async (bytes: Buffer) => {
      await file.writeFile(bytes);
      size += bytes.length;
    };
    const appendRecord = (database: Oid, changes: readonly Change[]) =>
      append(encodeFrame(encodeRecord({ database, serial: 0, isLast: true, changes }, false), size));
    try {
      await append(fileHeader());
      for (const image of this.images) {
        let draft = new RecordDraft();
        for (const piece of this.piecesOf(image)) {
          if (!draft.add(piece)) continue;
          await appendRecord(image.oid, draft.changes);
          draft = new RecordDraft();
        }
        await appendRecord(image.oid, draft.changes);
      }
      // Only the last record has the counters, so a checkpoint that was cut short is known by their absence.
      await appendRecord(0, this.closing);
      await file.sync();
      return size;
    } finally {
      await file.close();
    }
  }

  private *piecesOf({ catalog, heaps, indexes, sequences }: DatabaseImage): Iterable<Piece> {
    yield lightPiece(['catalog', catalog]);
    yield* sequences.map(lightPiece);
    for (const heap of heaps) {
      for (const chunk of heap.chunks.slice()) {
        const visible = chunk?.visibleRows(this.snapshot);
        if (!chunk || !visible) continue;
        const offsets = visible.offsets ?? everyOffset().subarray(0, visible.count);
        yield* rowPieces(
          heap,
          chunk,
          Array.from(offsets, (offset) => chunk.firstRowId + offset),
        );
      }
    }
    for (const tree of indexes) {
      const { heap, width } = tree;
      const isVisible = (row: RowId) => !heap.isDead(row) && heap.chunkOf(row).isVisible(offsetOf(row), this.snapshot);
      for (const { keys, rows } of tree.copyLeaves()) {
        const kept = rows.map(isVisible);
        yield* entryPieces(
          tree,
          keys.filter((_, at) => kept[Math.floor(at / width)]),
          rows.filter((_, slot) => kept[slot]),
        );
      }
    }
  }
}
