/** A statement's results as messages: the description of its columns, its rows, and its tag. */
import { encodeBackend } from '../../../wire/backend.ts';
import type { MessageWriter } from '../../../wire/message-writer.ts';
import { BINARY_FORMAT, formatAt, TEXT_FORMAT } from '../../../wire/messages.ts';
import { encodeText } from '../../../wire/text.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { ResultColumn, StatementResult } from '../../runtime/statement.ts';
import { baseTypeAndModifier } from '../../schema/type-info.ts';
import type { TypeBehaviour } from '../../types/behaviour.ts';
import type { Datum, Row } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import type { ClientText } from './client-text.ts';

/** Rows are read and sent this many at a time. */
export const BATCH_ROWS = 512;
export const ALL_TEXT: readonly number[] = [];

interface ColumnsInfo {
  readonly behaviours: readonly TypeBehaviour[];
  /** The last RowDescription, which a cached statement sends again and again. */
  description?: { readonly formats: string | number; readonly bytes: Buffer };
}

export function requireKnownFormat(format: number): void {
  if (format !== TEXT_FORMAT && format !== BINARY_FORMAT) {
    throw new PgError('invalid_parameter_value', `unsupported format code: ${format}`);
  }
}

export class ResultWriter {
  private readonly known = new WeakMap<readonly ResultColumn[], ColumnsInfo>();

  constructor(
    private readonly session: Session,
    private readonly writer: MessageWriter,
    private readonly text: ClientText,
  ) {}

  describe(columns: readonly ResultColumn[] | undefined, formats: readonly number[]): void {
    if (!columns) {
      this.writer.begin('n').end();
      return;
    }
    const info = this.infoOf(columns);
    const key = formats.length > 1 ? formats.join() : formatAt(formats, 0);
    if (info.description?.formats !== key || this.text.converts) {
      const described = columns.map((column, index) => this.describeColumn(column, formatAt(formats, index)));
      info.description = {
        formats: key,
        bytes: Buffer.from(encodeBackend([{ kind: 'RowDescription', columns: described }])),
      };
    }
    this.writer.bytes(info.description.bytes);
  }

  /** Writes rows from `start` until the buffer holds `byteLimit`, and gives the index of the next. */
  rows(
    columns: readonly ResultColumn[],
    formats: readonly number[],
    rows: readonly Row[],
    start: number,
    byteLimit: number,
  ): number {
    const { writer } = this;
    const { behaviours } = this.infoOf(columns);
    let index = start;
    try {
      for (; index < rows.length && (index === start || writer.length < byteLimit); index++) {
        const row = rows[index];
        writer.begin('D').int16(behaviours.length);
        for (let column = 0; column < behaviours.length; column++) {
          this.value(behaviours[column], row[column], formatAt(formats, column));
        }
        writer.end();
      }
    } catch (error) {
      writer.abandon();
      throw error;
    }
    return index;
  }

  value(behaviour: TypeBehaviour, value: Datum, format: number): void {
    if (value === null) this.writer.nullValue();
    else if (format === TEXT_FORMAT) this.writer.textValue(this.text.toWire(behaviour.format(value)));
    else this.writer.value(this.binaryValue(behaviour, value, format));
  }

  complete({ command, count, output }: StatementResult, rowsSent: number): void {
    const shown = output && COUNTED.has(command) ? rowsSent : count;
    const tag = shown === undefined ? command : `${command === 'INSERT' ? 'INSERT 0' : command} ${shown}`;
    this.writer.begin('C').string(tag).end();
  }

  private binaryValue(behaviour: TypeBehaviour, value: Datum, format: number): Uint8Array {
    requireKnownFormat(format);
    const bytes = behaviour.send(value);
    const isPlainText = this.text.converts && typeof value === 'string' && Buffer.from(value).equals(bytes);
    return isPlainText ? encodeText(this.text.toWire(value)) : bytes;
  }

  private infoOf(columns: readonly ResultColumn[]): ColumnsInfo {
    let info = this.known.get(columns);
    if (!info) {
      info = { behaviours: columns.map(({ type }) => behaviourOf(this.session, type)) };
      this.known.set(columns, info);
    }
    return info;
  }

  private describeColumn({ name, type, typmod, origin }: ResultColumn, format: number) {
    const { catalog } = this.session;
    const base = baseTypeAndModifier(catalog, type, typmod);
    return {
      name: this.text.toWire(name),
      tableOid: origin?.relation ?? 0,
      columnNumber: origin?.attnum ?? 0,
      typeOid: base.type,
      typeSize: catalog.get('type', base.type).length,
      typeModifier: base.typmod,
      format,
    };
  }
}

const COUNTED: ReadonlySet<string> = new Set(['SELECT', 'FETCH', 'INSERT', 'UPDATE', 'DELETE', 'MERGE']);
