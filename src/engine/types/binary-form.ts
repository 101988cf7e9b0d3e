/** Pieces shared by the types' binary input and output functions. */
import { PgError } from '../errors.ts';

/** Checks that a binary value has exactly the length that its type needs. */
export function exactly(bytes: Buffer, length: number): Buffer {
  if (atLeast(bytes, length).length > length) {
    throw new PgError('invalid_binary_representation', 'incorrect binary data format');
  }
  return bytes;
}

export function atLeast(bytes: Buffer, length: number): Buffer {
  if (bytes.length < length) throw new PgError('protocol_violation', 'insufficient data left in message');
  return bytes;
}

export function written(length: number, write: (buffer: Buffer) => unknown): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  write(buffer);
  return buffer;
}

/** A Buffer over the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
