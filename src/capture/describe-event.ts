// A capture's events as lines for people. Control characters are escaped, since a capture may come from anyone.
import {
  type BackendMessage,
  BINARY_FORMAT,
  type FrontendMessage,
  formatAt,
  type WireValue,
} from '../wire/messages.ts';
import type { CaptureEvent, CaptureHeader } from './events.ts';
import { isReadable } from './field-codecs.ts';

const MAX_VALUE_CHARACTERS = 200;
const GUTTER_WIDTH = 17;

export function describeHeader({ client, server, recordedAt, redacted }: CaptureHeader): string {
  const parts = [
    `client ${client ?? 'unnamed'}`,
    server && `server ${server}`,
    recordedAt && `recorded ${recordedAt}`,
    redacted && 'redacted',
  ];
  return `${printable(parts.filter(Boolean).join(', '))}\n`;
}

export class EventPrinter {
  /** The rows of each connection's current result, shown or not. */
  readonly #rowCounts = new Map<number, number>();

  /** With a finite `maxRows`, long results and long values are cut short. */
  constructor(private readonly maxRows: number) {}

  describe(event: CaptureEvent): string {
    if (event.kind === 'setup') return entry('set-up', this.#clip(event.sql.trim()));
    const gutter = (mark: string) => `${(event.at / 1000).toFixed(3).padStart(9)} #${event.connection} ${mark}`;
    switch (event.kind) {
      case 'open':
        return entry(gutter('+'), `connect ${event.parameters.map(([name, value]) => `${name}=${value}`).join(' ')}`);
      case 'cancel':
        return entry(gutter('!'), 'cancel request');
      case 'close':
        this.#rowCounts.delete(event.connection);
        return entry(gutter('-'), `closed by the ${event.by}`);
      case 'send':
        return this.#list(event, gutter('>'), event.messages, (message) => this.#request(message));
      case 'receive':
        return this.#list(event, gutter('<'), event.messages, (message) => this.#answer(message));
    }
  }

  #list<Each extends { readonly kind: string }>(
    { connection }: { readonly connection: number },
    gutter: string,
    messages: readonly Each[],
    describe: (message: Each) => string,
  ): string {
    let text = '';
    let rows = this.#rowCounts.get(connection) ?? 0;
    for (const message of messages) {
      const isRow = message.kind === 'DataRow' || message.kind === 'CopyData';
      if (!isRow && rows > this.maxRows) text += entry(gutter, `  ... and ${rows - this.maxRows} more`);
      rows = isRow ? rows + 1 : 0;
      if (rows <= this.maxRows) text += entry(gutter, describe(message));
    }
    this.#rowCounts.set(connection, rows);
    return text;
  }

  #request(message: FrontendMessage): string {
    switch (message.kind) {
      case 'Query':
        return message.sql;
      case 'Parse':
        return words(
          'Parse',
          message.statement,
          message.types.length > 0 && `(types ${message.types.join(', ')})`,
          message.sql,
        );
      case 'Bind': {
        const values = message.values.map(
          (value, index) => `$${index + 1}=${this.#value(value, formatAt(message.formats, index) === BINARY_FORMAT)}`,
        );
        return words('Bind', message.statement, message.portal && `to portal ${message.portal}`, ...values);
      }
      case 'Describe':
      case 'Close':
        return words(message.kind, message.target, message.name);
      case 'Execute':
        return words('Execute', message.portal, message.maxRows > 0 && `at most ${message.maxRows} rows`);
      case 'CopyData':
        return `CopyData ${this.#value(message.data).replace(/\n$/, '')}`;
      case 'CopyFail':
        return `CopyFail ${message.reason}`;
      case 'FunctionCall':
        return `FunctionCall ${message.functionOid}(${message.values.map((value) => this.#value(value)).join(', ')})`;
      case 'Raw':
        return `unreadable message of type ${String.fromCharCode(message.type)}: ${this.#value(message.body)}`;
      default:
        return message.kind;
    }
  }

  #answer(message: BackendMessage): string {
    switch (message.kind) {
      case 'RowDescription':
        return `columns ${message.columns.map(({ name }) => name).join(' | ')}`;
      case 'DataRow':
        return `  ${message.values.map((value) => this.#value(value)).join(' | ')}`;
      case 'CommandComplete':
        return message.tag;
      case 'ReadyForQuery':
        return { I: 'ready', T: 'ready, in a transaction', E: 'ready, in a failed transaction' }[message.status];
      case 'ErrorResponse':
      case 'NoticeResponse': {
        const { S: severity, C: sqlstate, M: text, D: detail } = message.fields;
        return `${severity} ${sqlstate}: ${text}${detail ? `\n${detail}` : ''}`;
      }
      case 'ParameterStatus':
        return `setting ${message.name} = ${message.value}`;
      case 'ParameterDescription':
        return `parameter types (${message.types.join(', ')})`;
      case 'NotificationResponse':
        return `notification on ${message.channel}: ${message.payload}`;
      case 'FunctionCallResponse':
        return `result ${this.#value(message.value)}`;
      case 'CopyData':
      case 'Raw':
        return this.#request(message);
      default:
        return message.kind;
    }
  }

  #value(value: WireValue, isBinary = false): string {
    if (value === null) return 'NULL';
    const text = value.toString();
    return this.#clip(isBinary || !isReadable(text) ? `\\x${value.toString('hex')}` : text);
  }

  #clip(text: string): string {
    if (this.maxRows === Number.POSITIVE_INFINITY || text.length <= MAX_VALUE_CHARACTERS) return text;
    return `${text.slice(0, MAX_VALUE_CHARACTERS)}... (${text.length} characters)`;
  }
}

function words(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join(' ');
}

function entry(gutter: string, text: string): string {
  return `${gutter.padEnd(GUTTER_WIDTH - 1)} ${printable(text).replaceAll('\n', `\n${' '.repeat(GUTTER_WIDTH)}`)}\n`;
}

function printable(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(
      /(?![\n\t])\p{Cc}|[\udc80-\udcff]/gu,
      (character) => `\\x${(character.charCodeAt(0) & 0xff).toString(16).padStart(2, '0')}`,
    );
}
