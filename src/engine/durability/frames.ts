/**
 * The format of the log and of checkpoints: a header that names the version, and then frames. A frame is its length, a
 * checksum of its payload, a checksum of those two and of its own position, and the payload. A frame is written only
 * when the one before it is on disk, so a crash can tear the last frame and no other. That is how recovery tells a torn
 * tail, which it drops, from damage, which it refuses.
 */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import crc32 from 'crc-32';
import { UserError } from '../../user-error.ts';

const FORMAT_VERSION = 1;
const MAGIC = 'pgparity';
export const FILE_HEADER_BYTES = 16;
const FRAME_HEADER_BYTES = 12;

export function fileHeader(): Buffer {
  const header = Buffer.alloc(FILE_HEADER_BYTES);
  header.write(MAGIC);
  header.writeUInt32BE(FORMAT_VERSION, 8);
  header.writeInt32BE(crc32.buf(header.subarray(0, 12)), 12);
  return header;
}

const headerChecksum = (header: Buffer, position: number): number => crc32.buf(header.subarray(0, 8), position | 0);

export function encodeFrame(parts: readonly Buffer[], position: number): Buffer {
  const frame = Buffer.concat([Buffer.allocUnsafe(FRAME_HEADER_BYTES), ...parts]);
  frame.writeUInt32BE(frame.length - FRAME_HEADER_BYTES, 0);
  frame.writeInt32BE(crc32.buf(frame.subarray(FRAME_HEADER_BYTES)), 4);
  frame.writeInt32BE(headerChecksum(frame, position), 8);
  return frame;
}

export const damaged = (path: string, problem: string): UserError => new UserError(`${path} is damaged: ${problem}`);

export class FrameFile {
  /** Where the frames read so far end. */
  position = FILE_HEADER_BYTES;
  private readonly descriptor: number;
  private readonly size: number;

  constructor(readonly path: string) {
    this.descriptor = openSync(path, 'r');
    this.size = fstatSync(this.descriptor).size;
  }

  /** Gives each payload, and closes the file. Only the file that was being written may end in a torn frame. */
  *payloads(mayBeTorn: boolean): Iterable<Buffer> {
    try {
      this.checkHeader();
      for (let payload = this.frameAt(this.position); payload; payload = this.frameAt(this.position)) {
        yield payload;
        this.position += FRAME_HEADER_BYTES + payload.length;
      }
      const rest = this.read(this.position, this.size - this.position);
      const end = rest.findLastIndex((byte) => byte !== 0) + 1;
      if (end > 0 && (!mayBeTorn || this.hasLaterFrame(rest, end))) {
        throw damaged(this.path, `the checksum of the record at byte ${this.position} is wrong`);
      }
    } finally {
      closeSync(this.descriptor);
    }
  }

  private checkHeader(): void {
    const header = this.read(0, FILE_HEADER_BYTES);
    const isIntact =
      header.length === FILE_HEADER_BYTES && header.readInt32BE(12) === crc32.buf(header.subarray(0, 12));
    if (!isIntact || header.toString('latin1', 0, 8) !== MAGIC) throw damaged(this.path, 'its header is not valid');
    const version = header.readUInt32BE(8);
    if (version > FORMAT_VERSION) {
      throw new UserError(
        `${this.path} has format ${version}, and this pgparity reads up to ${FORMAT_VERSION}: upgrade it`,
      );
    }
  }

  private frameAt(position: number): Buffer | undefined {
    const header = this.read(position, FRAME_HEADER_BYTES);
    if (header.length < FRAME_HEADER_BYTES || header.readInt32BE(8) !== headerChecksum(header, position))
      return undefined;
    const length = header.readUInt32BE(0);
    const payload = this.read(position + FRAME_HEADER_BYTES, length);
    return length > 0 && payload.length === length && crc32.buf(payload) === header.readInt32BE(4)
      ? payload
      : undefined;
  }

  private hasLaterFrame(rest: Buffer, end: number): boolean {
    for (let offset = 1; offset < end && offset + FRAME_HEADER_BYTES < rest.length; offset++) {
      const length = rest.readUInt32BE(offset);
      if (length === 0 || length > rest.length - offset) continue;
      const position = this.position + offset;
      if (rest.readInt32BE(offset + 8) === headerChecksum(rest.subarray(offset), position) && this.frameAt(position))
        return true;
    }
    return false;
  }

  private read(position: number, wanted: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(wanted, this.size - position)));
    let filled = 0;
    while (filled < bytes.length) {
      const count = readSync(
        this.descriptor,
        bytes,
        filled,
        Math.min(bytes.length - filled, 1 << 30),
        position + filled,
      );
      if (count === 0) break;
      filled += count;
    }
    return bytes.subarray(0, filled);
  }
}
