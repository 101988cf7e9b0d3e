/** pg_snapshot and txid_snapshot: `xmin:xmax:xip,xip`. */
import { PgError } from '../../errors.ts';
import type { TypeBehaviour, TypeFamily } from '../behaviour.ts';
import { atLeast, exactly, written } from '../binary-form.ts';
import type { Int64 } from '../datum.ts';
import { toInt64 } from '../numbers/int64.ts';
import { invalidSyntax } from '../text-input.ts';

export interface SnapshotValue {
  readonly xmin: Int64;
  readonly xmax: Int64;
  /** Ascending, from xmin and below xmax. */
  readonly running: readonly Int64[];
}

const MAX_XID = 2n ** 64n - 1n;

function snapshotOf([xmin, xmax, ...running]: readonly bigint[]): SnapshotValue | undefined {
  const isValid = (xid: bigint) => BigInt.asUintN(32, xid) !== 0n;
  const isInOrder = running.every((xid, index) => xid >= (running[index - 1] ?? xmin) && xid < xmax);
  if (!isValid(xmin) || !isValid(xmax) || xmin > xmax || !isInOrder) return undefined;
  return { xmin: toInt64(xmin), xmax: toInt64(xmax), running: [...new Set(running)].map(toInt64) };
}

const snapshot: TypeBehaviour<SnapshotValue> = {
  parse(text) {
    const numbers = /^\s*\d+:\s*\d+:(\s*\d+(,|$))*$/.test(text) ? text.match(/\d+/g) : null;
    const value = numbers && snapshotOf(numbers.map(BigInt).map((xid) => (xid > MAX_XID ? MAX_XID : xid)));
    if (!value) throw invalidSyntax('pg_snapshot', text);
    return value;
  },
  format: ({ xmin, xmax, running }) => `${xmin}:${xmax}:${running}`,
  receive(bytes) {
    const count = atLeast(bytes, 4).readUInt32BE() + 2;
    exactly(bytes, 4 + 8 * count);
    const value = snapshotOf(Array.from({ length: count }, (_, index) => bytes.readBigUInt64BE(4 + 8 * index)));
    if (!value) throw new PgError('invalid_binary_representation', 'invalid external pg_snapshot data');
    return value;
  },
  send: ({ xmin, xmax, running }) =>
    written(20 + 8 * running.length, (buffer) => {
      buffer.writeUInt32BE(running.length);
      for (const [index, xid] of [xmin, xmax, ...running].entries())
        buffer.writeBigUInt64BE(BigInt(xid), 4 + 8 * index);
    }),
};

export const snapshotTypes: TypeFamily = { pg_snapshot: snapshot, txid_snapshot: snapshot };
