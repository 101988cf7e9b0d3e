import { randomBytes, randomUUID } from 'node:crypto';
import { PgError } from '../../errors.ts';
import { builtinCall } from '../../runtime/immediate-call.ts';
import { bytesOfUuid, uuidOfBytes } from '../../types/binary/uuid.ts';
import type { Int64, Interval } from '../../types/datum.ts';
import { toInt64 } from '../../types/numbers/int64.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';

/** In microseconds before PostgreSQL's epoch. */
const UNIX_EPOCH = 946_684_800_000_000n;
const GREGORIAN_EPOCH = 13_165_977_600_000_000n;

export function withVersion(bytes: Buffer, version: number): string {
  bytes[6] = (bytes[6] & 0x0f) | (version << 4);
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  return uuidOfBytes(bytes);
}

let lastTick = 0n;

/** Microseconds since PostgreSQL's epoch, and never the same twice, so that later UUIDs sort later. */
function nextTick(): bigint {
  const now = BigInt(Date.now()) * 1000n - UNIX_EPOCH;
  lastTick = now > lastTick ? now : lastTick + 1n;
  return lastTick;
}

function version7(timestamp: Int64): string {
  const micros = Number.isFinite(Number(timestamp)) ? BigInt(timestamp) + UNIX_EPOCH : -1n;
  if (micros < 0n || micros >= 1000n << 48n) {
    throw new PgError('datetime_field_overflow', 'timestamp out of range for UUID version 7');
  }
  const bytes = randomBytes(16);
  bytes.writeUIntBE(Number(micros / 1000n), 0, 6);
  bytes.writeUInt16BE(Number(((micros % 1000n) * 4096n) / 1000n), 6);
  return withVersion(bytes, 7);
}

/** With a random node, marked as multicast so that it cannot be a real address. */
export function version1(): string {
  const ticks = (nextTick() + GREGORIAN_EPOCH) * 10n;
  const bytes = randomBytes(16);
  bytes.writeUInt32BE(Number(BigInt.asUintN(32, ticks)), 0);
  bytes.writeUInt16BE(Number(BigInt.asUintN(16, ticks >> 32n)), 4);
  bytes.writeUInt16BE(Number(ticks >> 48n), 6);
  bytes[10] |= 3;
  return withVersion(bytes, 1);
}

const versionOf = (uuid: string): number | null => ('89ab'.includes(uuid[19]) ? Number.parseInt(uuid[14], 16) : null);

function timestampOf(uuid: string): Int64 | null {
  const version = versionOf(uuid);
  if (version === 7) return toInt64(BigInt(bytesOfUuid(uuid).readUIntBE(0, 6)) * 1000n - UNIX_EPOCH);
  if (version !== 1) return null;
  const [low, middle, high] = uuid.split('-');
  return toInt64(BigInt(`0x${high.slice(1)}${middle}${low}`) / 10n - GREGORIAN_EPOCH);
}

export const uuidFunctions: FunctionFamily = {
  gen_random_uuid: () => randomUUID(),
  'uuidv7()': () => version7(nextTick()),
  'uuidv7(interval)': atSite(({ session }) => {
    const add = builtinCall(session, 'timestamp_pl_interval');
    return (shift: Interval) => version7(add(toInt64(nextTick()), shift) as Int64);
  }),
  uuid_extract_version: versionOf,
  uuid_extract_timestamp: timestampOf,
};
