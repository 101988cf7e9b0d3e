/** COPY's binary format: a header, then for each row a field count and each field's length and bytes, then -1. */
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import type { Column } from '../../schema/relation.ts';
import type { Datum, RecordField, Row } from '../../types/datum.ts';
import { domainCheck } from '../../types/domain-check.ts';
import { behaviourOf } from '../../types/registry.ts';
import { type ByteSource, type ReadOutcome, type RowReader, readPieces } from './row-reader.ts';

const SIGNATURE = Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1');
const FLAGS_END = SIGNATURE.length + 4;
const HAS_OIDS_FLAG = 1 << 16;

export const BINARY_HEADER = Buffer.concat([SIGNATURE, Buffer.alloc(8)]);
export const BINARY_TRAILER = Buffer.from([0xff, 0xff]);

const badFormat = (message: string) => new PgError('bad_copy_file_format', message);

export function binaryRowWriter(session: Session, columns: readonly RecordField[]): (row: Row) => Buffer {
  const senders = columns.map(({ type }) => behaviourOf(session, type).send);
  return (row) => {
    const fields = senders.map((send, position) => (row[position] === null ? null : send(row[position])));
    const bytes = Buffer.allocUnsafe(fields.reduce((total, field) => total + 4 + (field?.length ?? 0), 2));
    let at = bytes.writeInt16BE(fields.length);
    for (const field of fields) {
      at = bytes.writeInt32BE(field?.length ?? -1, at);
      if (field) bytes.set(field, at);
      at += field?.length ?? 0;
    }
    return bytes;
  };
}

export class BinaryReader implements RowReader {
  readonly defaulted: readonly number[] = [];
  private bytes: Buffer = Buffer.alloc(0);
  private position = 0;
  private isFinal = false;
  private awaitsHeader = true;
  private rowsRead = 0;
  private current: Column | undefined;
  private readonly converters: readonly ((bytes: Buffer | null) => Datum)[];

  constructor(
    session: Session,
    private readonly columns: readonly Column[],
  ) {
    this.converters = columns.map(({ type, typmod }) => {
      const { receive } = behaviourOf(session, type);
      const check = domainCheck(session, type);
      return (bytes) => check(bytes && receive(bytes, typmod));
    });
  }

  *refill(source: ByteSource): Task<void> {
    const { pieces, isFinal } = yield* readPieces(source, this.bytes.length - this.position);
    this.bytes = Buffer.concat([this.bytes.subarray(this.position), ...pieces]);
    this.position = 0;
    this.isFinal = isFinal;
  }

  read(row: Row): ReadOutcome {
    if (this.awaitsHeader && !this.readHeader()) return 'more';
    const { bytes, position, columns } = this;
    if (position + 2 > bytes.length) return this.isFinal ? 'end' : 'more';
    const count = bytes.readInt16BE(position);
    if (count === -1) {
      if (position + 2 < bytes.length) throw badFormat('received copy data after EOF marker');
      return this.isFinal ? 'end' : 'more';
    }
    if (!this.isFinal && count === columns.length && !this.holdsWholeRow()) return 'more';
    this.rowsRead++;
    if (count !== columns.length) throw badFormat(`row field count is ${count}, expected ${columns.length}`);
    this.position += 2;
    for (const [field, column] of columns.entries()) {
      this.current = column;
      row[column.attnum - 1] = this.converters[field](this.nextField());
    }
    this.current = undefined;
    return 'row';
  }

  describePosition(): string {
    return `line ${this.rowsRead}${this.current ? `, column ${this.current.name}` : ''}`;
  }

  private holdsWholeRow(): boolean {
    const { bytes } = this;
    let at = this.position + 2;
    for (let field = 0; field < this.columns.length; field++) {
      if (at + 4 > bytes.length) return false;
      at += 4 + Math.max(0, bytes.readInt32BE(at));
    }
    return at <= bytes.length;
  }

  private nextField(): Buffer | null {
    const length = this.take(4).readInt32BE();
    if (length < -1) throw badFormat('invalid field size');
    return length === -1 ? null : this.take(length);
  }

  private take(length: number): Buffer {
    if (this.position + length > this.bytes.length) throw badFormat('unexpected EOF in COPY data');
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }

  private readHeader(): boolean {
    const { bytes, isFinal } = this;
    if (bytes.length < BINARY_HEADER.length && !isFinal) return false;
    if (!SIGNATURE.equals(bytes.subarray(0, SIGNATURE.length))) throw badFormat('COPY file signature not recognized');
    if (bytes.length < FLAGS_END) throw badFormat('invalid COPY file header (missing flags)');
    const flags = bytes.readInt32BE(SIGNATURE.length);
    if (flags & HAS_OIDS_FLAG) throw badFormat('invalid COPY file header (WITH OIDS)');
    if (flags >>> 16) throw badFormat('unrecognized critical flags in COPY file header');
    const extension = bytes.length < BINARY_HEADER.length ? -1 : bytes.readInt32BE(FLAGS_END);
    if (extension < 0) throw badFormat('invalid COPY file header (missing length)');
    if (bytes.length < BINARY_HEADER.length + extension) {
      if (isFinal) throw badFormat('invalid COPY file header (wrong length)');
      return false;
    }
    this.position = BINARY_HEADER.length + extension;
    this.awaitsHeader = false;
    return true;
  }
}
