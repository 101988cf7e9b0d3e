import { MessageWriter } from '../../wire/message-writer.ts';
import { decodeText, encodeText } from '../../wire/text.ts';
import { redactBinary } from './binary-values.ts';
import type { TextRedactor } from './text-values.ts';

const BINARY_SIGNATURE = Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1');
const BINARY_HEADER_BYTES = BINARY_SIGNATURE.length + 8;
const NEWLINE = 0x0a;

/** Redacts the data of one COPY. A message may end in the middle of a value, so an unfinished row is held back. */
export class CopyRedactor {
  #held: Buffer = Buffer.alloc(0);
  #format: 'text' | 'binary' | undefined;

  constructor(private readonly redactor: TextRedactor) {}

  push(data: Buffer): Buffer {
    this.#held = Buffer.concat([this.#held, data]);
    const writer = new MessageWriter(1024);
    if (this.#format === undefined) this.#readStart(writer);
    if (this.#format === 'text') return this.#text(this.#take(this.#held.lastIndexOf(NEWLINE) + 1));
    if (this.#format === 'binary')
      for (let end = this.#rowEnd(); end > 0; end = this.#rowEnd()) this.#writeRow(this.#take(end), writer);
    return writer.take();
  }

  /** A last line that has no line break. An unfinished binary row is dropped. */
  finish(): Buffer {
    return this.#format === 'binary' ? Buffer.alloc(0) : this.#text(this.#held);
  }

  #readStart(writer: MessageWriter): void {
    const start = this.#held.subarray(0, BINARY_SIGNATURE.length);
    if (!start.equals(BINARY_SIGNATURE.subarray(0, start.length))) {
      this.#format = 'text';
    } else if (this.#held.length >= BINARY_HEADER_BYTES) {
      this.#format = 'binary';
      writer.bytes(this.#take(BINARY_HEADER_BYTES));
    }
  }

  #take(count: number): Buffer {
    const taken = this.#held.subarray(0, count);
    this.#held = this.#held.subarray(count);
    return taken;
  }

  #text(lines: Buffer): Buffer {
    return encodeText(this.redactor.value(decodeText(lines)));
  }

  /** The length of the first row, or 0 if it is not all here. The trailer counts as a row without fields. */
  #rowEnd(): number {
    const held = this.#held;
    if (held.length < 2) return 0;
    let end = 2;
    for (let fields = held.readInt16BE(); fields > 0; fields--) {
      if (end + 4 > held.length) return 0;
      end += 4 + Math.max(held.readInt32BE(end), 0);
    }
    return end <= held.length ? end : 0;
  }

  #writeRow(row: Buffer, writer: MessageWriter): void {
    writer.bytes(row.subarray(0, 2));
    for (let at = 2; at < row.length; ) {
      const length = row.readInt32BE(at);
      const start = at + 4;
      at = start + Math.max(length, 0);
      writer.value(length < 0 ? null : redactBinary(row.subarray(start, at), undefined, this.redactor));
    }
  }
}
