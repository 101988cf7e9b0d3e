import { ProtocolError } from './protocol-error.ts';

/** One message, cut from the stream but not decoded. The body shares memory with the chunks that were pushed. */
export interface Frame {
  readonly type: number;
  readonly body: Buffer;
}

/** PostgreSQL's own limits. */
const MAX_MESSAGE_BYTES = 2 ** 30 - 1;
const MAX_OPENING_BYTES = 10_004;

const LENGTH_BYTES = 4;
const EMPTY = Buffer.alloc(0);

/** Cuts a byte stream into frames, wherever its chunks end. It never allocates for bytes that have not arrived. */
export class FrameReader {
  #buffer: Buffer = EMPTY;
  #offset = 0;
  /** Chunks are joined only once they complete a frame, so a long message is copied once. */
  #later: Buffer[] = [];
  #laterBytes = 0;

  constructor(public maxMessageBytes = MAX_MESSAGE_BYTES) {}

  get bufferedBytes(): number {
    return this.#buffer.length - this.#offset + this.#laterBytes;
  }

  push(chunk: Buffer): void {
    if (this.bufferedBytes === 0) {
      this.#buffer = chunk;
      this.#offset = 0;
    } else {
      this.#later.push(chunk);
      this.#laterBytes += chunk.length;
    }
  }

  /** The next whole frame, if it has arrived. Throws a ProtocolError on an impossible length. */
  next(): Frame | undefined {
    if (!this.#gather(1 + LENGTH_BYTES)) return undefined;
    const type = this.#buffer[this.#offset];
    const body = this.#takeBody(1, this.maxMessageBytes);
    return body && { type, body };
  }

  /** The body of the next packet without a type byte, as those that open a connection are. */
  nextOpening(): Buffer | undefined {
    return this.#gather(LENGTH_BYTES) ? this.#takeBody(0, MAX_OPENING_BYTES) : undefined;
  }

  peekByte(): number | undefined {
    return this.#gather(1) ? this.#buffer[this.#offset] : undefined;
  }

  /** Removes and returns all bytes that are not yet part of a returned frame. */
  takeRest(): Buffer {
    this.#gather(this.bufferedBytes);
    const rest = this.#buffer.subarray(this.#offset);
    this.#buffer = EMPTY;
    this.#offset = 0;
    return rest;
  }

  #takeBody(typeBytes: number, limit: number): Buffer | undefined {
    const length = this.#buffer.readInt32BE(this.#offset + typeBytes);
    if (length < LENGTH_BYTES || length > limit) throw new ProtocolError(`invalid message length ${length}`);
    if (!this.#gather(typeBytes + length)) return undefined;
    const start = this.#offset + typeBytes;
    this.#offset = start + length;
    return this.#buffer.subarray(start + LENGTH_BYTES, this.#offset);
  }

  /** Makes `count` bytes contiguous, if that many are here. */
  #gather(count: number): boolean {
    if (this.#buffer.length - this.#offset >= count) return true;
    if (this.bufferedBytes < count) return false;
    this.#buffer = Buffer.concat([this.#buffer.subarray(this.#offset), ...this.#later]);
    this.#offset = 0;
    this.#later = [];
    this.#laterBytes = 0;
    return true;
  }
}
