import {
  type BackendMessage,
  BINARY_FORMAT,
  type FrontendMessage,
  formatAt,
  type NoticeFields,
  type WireValue,
} from '../../wire/messages.ts';
import { decodeText, encodeText } from '../../wire/text.ts';
import type { CaptureEvent } from '../events.ts';
import { isReadable } from '../field-codecs.ts';
import { redactBinary } from './binary-values.ts';
import { Conversation } from './conversation.ts';
import { CopyRedactor } from './copy-stream.ts';
import { Scrambler } from './scrambler.ts';
import { redactSql } from './sql-text.ts';
import { TextRedactor } from './text-values.ts';

/** An error's severity, SQLSTATE, position, the names of its objects, and its place in the server's source. */
const FIELDS_WITHOUT_VALUES = /^[SVCPpstcdnFLR]$/;
const OID_TYPE = 26;
const INTEGER_TYPES: ReadonlySet<number> = new Set([20, 21, 23, OID_TYPE, 28, 1028]);

/** Replaces users' values in a stream of events, each value by the same other one throughout. */
export class Redactor {
  readonly #values: TextRedactor;
  readonly #connections = new Map<number, ConnectionRedactor>();

  constructor(key?: Buffer) {
    this.#values = new TextRedactor(new Scrambler(key));
  }

  redact(event: CaptureEvent): CaptureEvent {
    switch (event.kind) {
      case 'setup':
        return { ...event, sql: redactScript(event.sql, this.#values) };
      case 'send':
        return { ...event, messages: event.messages.flatMap((message) => this.#of(event.connection).request(message)) };
      case 'receive':
        return { ...event, messages: event.messages.flatMap((message) => this.#of(event.connection).answer(message)) };
      case 'close':
        this.#connections.delete(event.connection);
        return event;
      case 'open':
      case 'cancel':
        return event;
    }
  }

  #of(connection: number): ConnectionRedactor {
    const redactor = this.#connections.get(connection) ?? new ConnectionRedactor(this.#values);
    this.#connections.set(connection, redactor);
    return redactor;
  }
}

/** A script may hold the rows of a COPY after the statement, and those are not SQL. */
function redactScript(script: string, values: TextRedactor): string {
  const parts = script.split(/(?<=\bfrom\s{1,9}stdin\b[^;]{0,500};[ \t\r]{0,9}\n)(.*?(?:^\\\.|$(?!\n|.)))/ims);
  return parts.map((part, index) => (index % 2 === 1 ? values.value(part) : redactSql(part, values).sql)).join('');
}

class ConnectionRedactor {
  readonly #conversation = new Conversation();
  #copy: CopyRedactor;

  constructor(private readonly values: TextRedactor) {
    this.#copy = new CopyRedactor(values);
  }

  request(message: FrontendMessage): FrontendMessage[] {
    if (message.kind === 'Query' || message.kind === 'Parse') {
      const { sql, ...reading } = redactSql(message.sql, this.values);
      this.#conversation.sent(message, reading);
      return [{ ...message, sql }];
    }
    this.#conversation.sent(message);
    switch (message.kind) {
      case 'Bind': {
        const { keptParameters, parameterTypes } = this.#conversation.statement(message.statement);
        const values = message.values.map((value, at) =>
          keptParameters.includes(at) ? value : this.#value(value, formatAt(message.formats, at), parameterTypes[at]),
        );
        return [{ ...message, values }];
      }
      case 'FunctionCall':
        return [{ ...message, values: message.values.map((value) => this.#functionValue(value)) }];
      case 'CopyFail':
        return [{ ...message, reason: this.values.value(message.reason) }];
      case 'CopyData':
      case 'CopyDone':
      case 'Raw':
        return this.#stream(message);
      default:
        return [message];
    }
  }

  answer(message: BackendMessage): BackendMessage[] {
    this.#conversation.received(message);
    switch (message.kind) {
      case 'DataRow':
        return [{ ...message, values: message.values.map((value, column) => this.#cell(value, column)) }];
      case 'ErrorResponse':
        this.#copy = new CopyRedactor(this.values);
        return [{ ...message, fields: this.#fields(message.fields) }];
      case 'NoticeResponse':
        return [{ ...message, fields: this.#fields(message.fields) }];
      case 'NotificationResponse':
        return [{ ...message, payload: this.values.value(message.payload) }];
      case 'FunctionCallResponse':
        return [{ ...message, value: this.#functionValue(message.value) }];
      case 'CopyData':
      case 'CopyDone':
      case 'Raw':
        return this.#stream(message);
      default:
        return [message];
    }
  }

  #stream(message: FrontendMessage & BackendMessage): (FrontendMessage & BackendMessage)[] {
    if (message.kind === 'Raw') return [{ ...message, body: this.values.scrambler.bytes(message.body) }];
    const data = message.kind === 'CopyData' ? this.#copy.push(message.data) : this.#copy.finish();
    const rows = data.length > 0 ? [{ kind: 'CopyData', data } as const] : [];
    if (message.kind === 'CopyData') return rows;
    this.#copy = new CopyRedactor(this.values);
    return [...rows, message];
  }

  /** A catalog's numbers stay, so that a replay can still pair the OIDs. Its text may quote users' values. */
  #cell(value: WireValue, column: number): WireValue {
    const { isCatalogQuery, columnTypes } = this.#conversation.answering;
    if (isCatalogQuery && INTEGER_TYPES.has(columnTypes[column])) return value;
    return this.#value(value, this.#conversation.resultFormat(column), columnTypes[column]);
  }

  #value(value: WireValue, format: number, typeOid: number | undefined): WireValue {
    if (value === null || typeOid === OID_TYPE) return value;
    return format === BINARY_FORMAT
      ? redactBinary(value, typeOid, this.values)
      : encodeText(this.values.value(decodeText(value)));
  }

  /** Function calls serve large objects: integers are descriptors and offsets, and the rest is contents. */
  #functionValue(value: WireValue): WireValue {
    if (value === null) return null;
    const isInteger = (value.length === 4 || value.length === 8) && !isReadable(value.toString());
    return isInteger ? value : this.values.scrambler.bytes(value);
  }

  #fields(fields: NoticeFields): NoticeFields {
    const entries = Object.entries(fields);
    return Object.fromEntries(
      entries.map(([code, text = '']) => [code, FIELDS_WITHOUT_VALUES.test(code) ? text : this.values.value(text)]),
    );
  }
}
