import { writeBackend } from '../../../wire/backend.ts';
import { decodeText } from '../../../wire/text.ts';
import { PgError } from '../../errors.ts';
import type { CopyChannel } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import type { ClientLink } from './client-link.ts';
import type { ClientText } from './client-text.ts';

const NEWLINE = 0x0a;
const EMPTY: Buffer = Buffer.alloc(0);

export class ClientCopyChannel implements CopyChannel {
  private converts = false;
  /** Converting stops at the end of a line, since a piece may end inside a character. */
  private partialLine = EMPTY;
  private hasEnded = false;

  constructor(
    private readonly link: ClientLink,
    private readonly text: ClientText,
  ) {}

  beginIn(binary: boolean, columnCount: number): void {
    this.begin('CopyInResponse', binary, columnCount);
    this.link.flush();
  }

  *read(): Task<Buffer | undefined> {
    const piece = yield* this.nextPiece();
    this.link.driver.requireMemory();
    if (!this.converts || (!piece && this.partialLine.length === 0)) return piece;
    const bytes = Buffer.concat([this.partialLine, piece ?? EMPTY]);
    const end = piece ? bytes.lastIndexOf(NEWLINE) + 1 : bytes.length;
    this.partialLine = bytes.subarray(end);
    return Buffer.from(this.text.fromBytes(bytes.subarray(0, end)));
  }

  beginOut(binary: boolean, columnCount: number): void {
    this.begin('CopyOutResponse', binary, columnCount);
  }

  *write(data: Uint8Array | string): Task<void> {
    const { writer } = this.link;
    const content = this.converts
      ? this.text.toWire(typeof data === 'string' ? data : Buffer.from(data).toString())
      : data;
    if (typeof content === 'string') writer.begin('d').text(content).end();
    else writer.begin('d').bytes(content).end();
    if (this.link.shouldFlush) yield* this.link.drain();
  }

  endOut(): void {
    this.link.writer.begin('c').end();
  }

  private begin(kind: 'CopyInResponse' | 'CopyOutResponse', binary: boolean, columnCount: number): void {
    this.converts = !binary && this.text.converts;
    this.partialLine = EMPTY;
    this.hasEnded = false;
    const format = Number(binary);
    writeBackend(this.link.writer, { kind, format, columnFormats: new Array(columnCount).fill(format) });
  }

  private *nextPiece(): Task<Buffer | undefined> {
    while (!this.hasEnded) {
      const { type, body } = this.link.nextFrame() ?? (yield* this.link.frame());
      switch (String.fromCharCode(type)) {
        case 'd':
          return body;
        case 'c':
          this.hasEnded = true;
          break;
        case 'f':
          throw new PgError(
            'query_canceled',
            `COPY from stdin failed: ${decodeText(body, 0, Math.max(0, body.length - 1))}`,
          );
        // Drivers send these after every Execute, without knowing that it began a COPY.
        case 'H':
        case 'S':
          break;
        default: {
          const code = type.toString(16).toUpperCase().padStart(2, '0');
          throw new LostSynchronization(`unexpected message type 0x${code} during COPY from stdin`);
        }
      }
    }
    return undefined;
  }
}

/** An error after which the connection cannot go on. */
export class LostSynchronization extends PgError {
  constructor(message: string) {
    super('protocol_violation', message);
  }
}
