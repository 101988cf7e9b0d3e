// Sorts an answer's messages into what is compared in sequence, and what may arrive at any point of it.
import type { Table } from '../replay/cell-text.ts';
import { endsResult, type Row } from '../replay/statement-tracker.ts';
import { typeNameOf } from '../suite/type-names.ts';
import type { BackendMessage, ColumnDescription, Message, NoticeFields } from '../wire/messages.ts';
import { decodeText } from '../wire/text.ts';

const BINARY_COPY_HEADER_BYTES = 19;
const FOR_THE_LOG = /^(DEBUG|LOG)/;

export interface ResultData {
  readonly rows: Row[];
  readonly copied: Buffer[];
}

export interface AnswerParts {
  /** Everything but data and the messages below. */
  readonly sequence: readonly BackendMessage[];
  /** One for each message of the sequence that ends a result. */
  readonly results: readonly ResultData[];
  readonly error: NoticeFields | undefined;
  readonly notices: readonly NoticeFields[];
  readonly settings: ReadonlyMap<string, string>;
  readonly notifications: readonly Message<'NotificationResponse'>[];
}

/**
 * How far a failing statement got depends on its plan: `select 1/0` fails before its description if constants are
 * folded, and after it if not. Clients throw a partial result away, and so does this.
 */
function dropPartialResult(sequence: BackendMessage[], executes: boolean): void {
  if (sequence.at(-1)?.kind === 'CopyOutResponse') sequence.pop();
  if (!executes) return;
  const describesPortal = sequence.at(-2)?.kind !== 'ParameterDescription';
  if (describesPortal && /^(RowDescription|NoData)$/.test(sequence.at(-1)?.kind ?? '')) sequence.pop();
  if (sequence.at(-1)?.kind === 'BindComplete') sequence.pop();
}

export function answerParts(messages: readonly BackendMessage[], executes: boolean): AnswerParts {
  const sequence: BackendMessage[] = [];
  const results: ResultData[] = [];
  const notices: NoticeFields[] = [];
  const settings = new Map<string, string>();
  const notifications: Message<'NotificationResponse'>[] = [];
  let error: NoticeFields | undefined;
  let data: ResultData = { rows: [], copied: [] };
  for (const message of messages) {
    if (message.kind === 'DataRow') data.rows.push(message.values);
    else if (message.kind === 'CopyData') data.copied.push(message.data);
    else if (message.kind === 'ParameterStatus') settings.set(message.name, message.value);
    else if (message.kind === 'NotificationResponse') notifications.push(message);
    else if (message.kind === 'NoticeResponse') {
      if (!FOR_THE_LOG.test(severityOf(message.fields))) notices.push(message.fields);
    } else {
      if (message.kind === 'ErrorResponse') {
        dropPartialResult(sequence, executes);
        error ??= message.fields;
      } else if (endsResult(message)) results.push(data);
      else if (data.rows.length > 0) sequence.push({ kind: 'DataRow', values: data.rows[0] });
      if (message.kind !== 'CopyDone') data = { rows: [], copied: [] };
      sequence.push(message);
    }
  }
  if (data.rows.length > 0) sequence.push({ kind: 'DataRow', values: data.rows[0] });
  return { sequence, results, error, notices, settings, notifications };
}

/** COPY's output as rows. Each message is one row, and a header stays in its place by a mark. */
export function copiedTable(copied: readonly Buffer[], hasHeader: boolean): Table {
  if (copied[0]?.toString('latin1', 0, 7) === 'PGCOPY\n') {
    const chunks = [
      copied[0].subarray(0, BINARY_COPY_HEADER_BYTES),
      copied[0].subarray(BINARY_COPY_HEADER_BYTES),
      ...copied.slice(1),
    ];
    return chunks.filter(({ length }) => length > 0).map((chunk) => [`\\x${chunk.toString('hex')}`]);
  }
  return copied.map((chunk, index) => {
    const text = decodeText(chunk);
    const line = text.endsWith('\n') ? text.slice(0, -1) : `${text} (no line break)`;
    return hasHeader && index === 0 ? [`header: ${line}`] : line.split('\t');
  });
}

export function severityOf(fields: NoticeFields): string {
  return fields.V ?? fields.S ?? '';
}

export function describeNotice(fields: NoticeFields): string {
  return `${severityOf(fields)} ${fields.C}: ${fields.M}`;
}

export function describeType(oid: number): string {
  return typeNameOf(oid) ?? `type ${oid}`;
}

export function describeColumn({ name, typeOid }: ColumnDescription): string {
  return `${name} ${describeType(typeOid)}`;
}

/** Four bytes are usually an OID. In hexadecimal, it would be a number in one play and a word in the next. */
function functionResultText(value: Buffer): string {
  return value.length === 4 ? String(value.readUInt32BE()) : `\\x${value.toString('hex')}`;
}

export function describeMessage(message: BackendMessage): string {
  switch (message.kind) {
    case 'RowDescription':
      return `RowDescription (${message.columns.map(describeColumn).join(', ')})`;
    case 'ParameterDescription':
      return `ParameterDescription (${message.types.map(describeType).join(', ')})`;
    case 'CommandComplete':
      return `CommandComplete ${message.tag}`;
    case 'ReadyForQuery':
      return `ReadyForQuery ${message.status}`;
    case 'ErrorResponse':
    case 'NoticeResponse':
      return describeNotice(message.fields);
    case 'CopyInResponse':
    case 'CopyOutResponse':
    case 'CopyBothResponse':
      return `${message.kind} format ${message.format}, columns [${message.columnFormats}]`;
    case 'FunctionCallResponse':
      return `FunctionCallResponse ${message.value ? functionResultText(message.value) : 'NULL'}`;
    case 'NegotiateProtocolVersion':
      return `NegotiateProtocolVersion ${message.version} [${message.unknownOptions}]`;
    default:
      return message.kind;
  }
}

/** An answer in a few lines. */
export function outline({ sequence, results }: AnswerParts): string[] {
  const lines: string[] = [];
  let position = 0;
  for (const message of sequence) {
    const rows = endsResult(message) ? results[position++].rows : [];
    for (const row of rows.slice(0, 3))
      lines.push(`DataRow ${row.map((value) => (value === null ? 'NULL' : decodeText(value))).join(' | ')}`);
    if (message.kind !== 'ReadyForQuery') lines.push(describeMessage(message));
  }
  return lines;
}
