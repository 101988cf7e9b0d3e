import type { WireValue } from './messages.ts';
import { ProtocolError } from './protocol-error.ts';
import { decodeText, shortAscii } from './text.ts';

/** A loop finds the end of a short name sooner than a call into the runtime does. */
const SCANNED_BYTES = 12;

/** Reads the fields of one message body in order. Throws a ProtocolError rather than read past its end. */
export class BodyReader {
  #offset = 0;

  constructor(private readonly body: Buffer) {}

  get atEnd(): boolean {
    return this.#offset === this.body.length;
  }

  byte(): number {
    return this.body[this.#advance(1)];
  }

  int16(): number {
    return (this.uint16() << 16) >> 16;
  }

  uint16(): number {
    const at = this.#advance(2);
    return (this.body[at] << 8) | this.body[at + 1];
  }

  int32(): number {
    return this.body.readInt32BE(this.#advance(4));
  }

  uint32(): number {
    return this.int32() >>> 0;
  }

  string(): string {
    const start = this.#offset;
    let end = start;
    while (end < start + SCANNED_BYTES && this.body[end] !== 0) end++;
    if (this.body[end] !== 0) end = this.body.indexOf(0, start);
    if (end < 0) throw new ProtocolError('invalid string in message');
    this.#offset = end + 1;
    return shortAscii(this.body, start, end) ?? decodeText(this.body, start, end);
  }

  bytes(count: number): Buffer {
    return this.body.subarray(this.#advance(count), this.#offset);
  }

  rest(): Buffer {
    return this.bytes(this.body.length - this.#offset);
  }

  value(): WireValue {
    const length = this.int32();
    return length === -1 ? null : this.bytes(length);
  }

  values(): WireValue[] {
    return this.list(readValue);
  }

  formats(): number[] {
    return this.list(readFormat);
  }

  oids(): number[] {
    return this.list(readOid);
  }

  list<Item>(readItem: (reader: BodyReader) => Item, count = this.uint16()): Item[] {
    const items: Item[] = [];
    while (items.length < count) items.push(readItem(this));
    return items;
  }

  expectEnd(): void {
    if (!this.atEnd) throw new ProtocolError('invalid message format');
  }

  #advance(count: number): number {
    const start = this.#offset;
    if (count < 0 || start + count > this.body.length) throw new ProtocolError('insufficient data left in message');
    this.#offset = start + count;
    return start;
  }
}

const readValue = (reader: BodyReader) => reader.value();
const readFormat = (reader: BodyReader) => reader.int16();
const readOid = (reader: BodyReader) => reader.uint32();
