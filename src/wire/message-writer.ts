import type { WireValue } from './messages.ts';
import { encodeText, hasEscapedBytes } from './text.ts';

const SLAB_BYTES = 64 * 1024;
/** Up to this length a loop copies ASCII faster than a call into the runtime does. */
const SHORT_TEXT = 48;
const MAX_UTF8_BYTES_PER_UNIT = 3;

/**
 * An output buffer that messages are written straight into. Keep one for a connection's life. A DataRow is
 * `begin('D').int16(2).textValue('1').nullValue().end()`, and `take()` hands over all that was written.
 */
export class MessageWriter {
  #slab = Buffer.allocUnsafe(0);
  /** The bytes before this were taken and may still be in a socket's queue, so they are never written again. */
  #start = 0;
  #end = 0;
  /** Where the open message and its length field lie, counted from #start so that they survive a move. */
  #messageAt = 0;
  #lengthAt = 0;

  constructor(private readonly slabBytes = SLAB_BYTES) {}

  /** The number of bytes written and not yet taken. */
  get length(): number {
    return this.#end - this.#start;
  }

  take(): Buffer {
    const written = this.#slab.subarray(this.#start, this.#end);
    this.#start = this.#end;
    this.#messageAt = 0;
    if (this.#slab.length > this.slabBytes) this.#moveTo(Buffer.allocUnsafe(0));
    return written;
  }

  /** Opens a message. The packets that open a connection have no type. */
  begin(type?: string): this {
    this.#messageAt = this.length;
    if (type !== undefined) this.byte(type.charCodeAt(0));
    this.#lengthAt = this.length;
    return this.int32(0);
  }

  end(): this {
    this.#putInt32(this.#start + this.#lengthAt, this.length - this.#lengthAt);
    this.#messageAt = this.length;
    return this;
  }

  /** Drops a message that was begun and not ended, as when computing one of a row's values fails. */
  abandon(): void {
    this.#end = Math.min(this.#end, this.#start + this.#messageAt);
  }

  byte(value: number): this {
    this.#reserve(1);
    this.#slab[this.#end++] = value;
    return this;
  }

  /** Signed or not. */
  int16(value: number): this {
    this.#reserve(2);
    this.#slab[this.#end++] = value >> 8;
    this.#slab[this.#end++] = value;
    return this;
  }

  /** Signed or not. */
  int32(value: number): this {
    this.#reserve(4);
    this.#putInt32(this.#end, value);
    this.#end += 4;
    return this;
  }

  bytes(bytes: Uint8Array): this {
    this.#reserve(bytes.length);
    this.#slab.set(bytes, this.#end);
    this.#end += bytes.length;
    return this;
  }

  /** Text with no length and no terminator. */
  text(text: string): this {
    if (text.length <= SHORT_TEXT && this.#tryAscii(text)) return this;
    if (hasEscapedBytes(text)) return this.bytes(encodeText(text));
    const isLong = text.length > this.slabBytes;
    this.#reserve(isLong ? Buffer.byteLength(text) : text.length * MAX_UTF8_BYTES_PER_UNIT);
    this.#end += this.#slab.write(text, this.#end);
    return this;
  }

  /** Text that ends in a zero byte. */
  string(text: string): this {
    return this.text(text).byte(0);
  }

  nullValue(): this {
    return this.int32(-1);
  }

  /** Text after its length in bytes. */
  textValue(text: string): this {
    const lengthAt = this.length;
    this.int32(0).text(text);
    this.#putInt32(this.#start + lengthAt, this.length - lengthAt - 4);
    return this;
  }

  value(value: Uint8Array | null): this {
    return value === null ? this.nullValue() : this.int32(value.length).bytes(value);
  }

  values(values: readonly WireValue[]): this {
    this.int16(values.length);
    for (const value of values) this.value(value);
    return this;
  }

  formats(formats: readonly number[]): this {
    this.int16(formats.length);
    for (const format of formats) this.int16(format);
    return this;
  }

  oids(oids: readonly number[]): this {
    this.int16(oids.length);
    for (const oid of oids) this.int32(oid);
    return this;
  }

  #tryAscii(text: string): boolean {
    this.#reserve(text.length);
    const slab = this.#slab;
    let end = this.#end;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code >= 0x80) return false;
      slab[end++] = code;
    }
    this.#end = end;
    return true;
  }

  #putInt32(at: number, value: number): void {
    const slab = this.#slab;
    slab[at] = value >> 24;
    slab[at + 1] = value >> 16;
    slab[at + 2] = value >> 8;
    slab[at + 3] = value;
  }

  #reserve(count: number): void {
    if (this.#end + count <= this.#slab.length) return;
    this.#moveTo(Buffer.allocUnsafe(Math.max(this.slabBytes, 2 * this.length + count)));
  }

  #moveTo(slab: Buffer<ArrayBuffer>): void {
    this.#end = this.#slab.copy(slab, 0, this.#start, this.#end);
    this.#start = 0;
    this.#slab = slab;
  }
}
