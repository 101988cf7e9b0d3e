/**
 * What frames hold. A record is a list of changes to one database. A large transaction is several records under one
 * serial number, which count only once the last is there. A checkpoint is the same changes, starting from nothing.
 * The encoding is V8's structured clone, whose later versions read all earlier ones.
 */
import { deserialize, serialize } from 'node:v8';
import type { CatalogChange } from '../schema/catalog-layer.ts';
import type { StorageId } from '../schema/relation.ts';
import type { RowId, SequenceState } from '../storage/storage.ts';
import type { Datum, Oid, Row } from '../types/datum.ts';

/** Tuples, since a small commit is mostly these and names would double its size. */
export type Change =
  | readonly [kind: 'catalog', changes: readonly CatalogChange[]]
  | readonly [kind: 'copyDatabase', oid: Oid, template: Oid]
  | readonly [kind: 'insert', heap: StorageId, ids: readonly RowId[], rows: readonly Row[]]
  /** A chunk's values are in a remote object, and these of its rows exist. */
  | readonly [kind: 'remote', heap: StorageId, chunk: number, key: string, columnCount: number, ids: readonly RowId[]]
  | readonly [kind: 'index', index: StorageId, keys: readonly Datum[], ids: readonly RowId[]]
  | readonly [kind: 'delete', heap: StorageId, first: RowId, count: number]
  | readonly [kind: 'sequence', sequence: StorageId, lastValue: SequenceState['lastValue'], called: boolean]
  | readonly [kind: 'settings', altered: readonly (readonly [string, string])[]]
  | readonly [kind: 'counters', nextOid: Oid, nextStorageId: StorageId, nextXid: number];

export interface LogRecord {
  readonly database: Oid;
  readonly serial: number;
  readonly isLast: boolean;
  readonly changes: readonly Change[];
}

const RECORD_HEADER_BYTES = 13;
/** No smaller value can nest deeply enough to matter. */
const SHALLOW_BYTES = 4096;

/** V8 can write values nested more deeply than it can read back, so a record that might hold one is tried first. */
export function encodeRecord({ database, serial, isLast, changes }: LogRecord, mayNestDeeply: boolean): Buffer[] {
  const body = serialize(changes);
  if (mayNestDeeply && body.length > SHALLOW_BYTES) deserialize(body);
  const header = Buffer.allocUnsafe(RECORD_HEADER_BYTES);
  header.writeUInt32BE(body.length, 0);
  header.writeUInt32BE(database, 4);
  header.writeUInt32BE(serial >>> 0, 8);
  header[12] = Number(isLast);
  return [header, body];
}

export function* decodeRecords(payload: Buffer): Iterable<LogRecord> {
  for (let start = 0; start < payload.length; ) {
    const end = start + RECORD_HEADER_BYTES + payload.readUInt32BE(start);
    const changes: Change[] = deserialize(payload.subarray(start + RECORD_HEADER_BYTES, end));
    yield {
      database: payload.readUInt32BE(start + 4),
      serial: payload.readUInt32BE(start + 8),
      isLast: payload[start + 12] === 1,
      changes,
    };
    start = end;
  }
}
