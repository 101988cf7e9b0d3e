/**
 * Bob Jenkins's lookup3 hash, with PostgreSQL's starting state and byte order. The values matter beyond this process:
 * they decide which hash partition a row belongs to.
 */
import type { Int64 } from '../../types/datum.ts';
import { toInt64 } from '../../types/numbers/int64.ts';

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** The three words of the hash in progress. */
const state = new Int32Array(3);
const [A, B, C] = [0, 1, 2];

function mixRound(target: number, next: number, source: number, bits: number): void {
  state[target] = (state[target] - state[source]) ^ rotate(state[source], bits);
  state[source] += state[next];
}

function mix(): void {
  mixRound(A, B, C, 4);
  mixRound(B, C, A, 6);
  mixRound(C, A, B, 8);
  mixRound(A, B, C, 16);
  mixRound(B, C, A, 19);
  mixRound(C, A, B, 4);
}

const FINAL_ROTATIONS = [14, 11, 25, 16, 4, 14, 24];

function finish(): void {
  for (let round = 0; round < FINAL_ROTATIONS.length; round++) {
    const source = state[(round + 1) % 3];
    const target = (round + 2) % 3;
    state[target] = (state[target] ^ source) - rotate(source, FINAL_ROTATIONS[round]);
  }
}

function digest(bytes: Uint8Array, seed: Int64): Int32Array {
  state.fill(0x9e3779b9 + bytes.length + 3923095);
  if (seed !== 0) {
    state[A] += Number(BigInt.asIntN(32, BigInt(seed) >> 32n));
    state[B] += Number(BigInt.asIntN(32, BigInt(seed)));
    mix();
  }
  const tailStart = bytes.length - (bytes.length % 12);
  for (let offset = 0; offset < bytes.length; offset++) {
    const place = offset % 12;
    // In the last, partial block, the lowest byte of the third word stays free.
    const skipped = offset >= tailStart && place >= 8 ? 8 : 0;
    state[place >> 2] += bytes[offset] << (8 * (place & 3) + skipped);
    if (place === 11) mix();
  }
  finish();
  return state;
}

/** A signed 32-bit hash. */
export const hashBytes = (bytes: Uint8Array): number => digest(bytes, 0)[C];

/** A signed 64-bit hash. With seed 0, its low half is `hashBytes`. */
export function hashBytesExtended(bytes: Uint8Array, seed: Int64): Int64 {
  const words = digest(bytes, seed);
  return toInt64((BigInt(words[B]) << 32n) | BigInt(words[C] >>> 0));
}

export const bytesOfUint32 = (word: number): Uint8Array => Uint8Array.of(word, word >> 8, word >> 16, word >> 24);

/** An int8 hashes as the int4 with the same value, if there is one. */
export function bytesOfInt64(value: Int64): Uint8Array {
  const high = Number(BigInt.asIntN(32, BigInt(value) >> 32n));
  return bytesOfUint32(Number(BigInt.asIntN(32, BigInt(value))) ^ (high >= 0 ? high : ~high));
}

export const hashUint32Extended = (word: number, seed: Int64): Int64 => hashBytesExtended(bytesOfUint32(word), seed);
