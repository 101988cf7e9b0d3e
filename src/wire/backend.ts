import { BodyReader } from './body-reader.ts';
import type { Frame } from './frame-reader.ts';
import { MessageWriter } from './message-writer.ts';
import type { BackendMessage, ColumnDescription, NoticeFields, TransactionStatus } from './messages.ts';
import { ProtocolError } from './protocol-error.ts';

const AUTHENTICATION = { ok: 0, cleartext: 3, md5: 5, sasl: 10, saslContinue: 11, saslFinal: 12 } as const;

/** Decodes any frame without loss: one that is unknown or malformed becomes a Raw message. */
export function decodeBackend({ type, body }: Frame): BackendMessage {
  try {
    const reader = new BodyReader(body);
    const message = readBody(type, reader);
    reader.expectEnd();
    return message;
  } catch (error) {
    if (!(error instanceof ProtocolError)) throw error;
    return { kind: 'Raw', type, body };
  }
}

function readBody(type: number, reader: BodyReader): BackendMessage {
  switch (String.fromCharCode(type)) {
    case 'D':
      return { kind: 'DataRow', values: reader.values() };
    case 'T':
      return { kind: 'RowDescription', columns: reader.list(readColumn) };
    case 'C':
      return { kind: 'CommandComplete', tag: reader.string() };
    case 'Z':
      return { kind: 'ReadyForQuery', status: readStatus(reader) };
    case '1':
      return { kind: 'ParseComplete' };
    case '2':
      return { kind: 'BindComplete' };
    case '3':
      return { kind: 'CloseComplete' };
    case 'n':
      return { kind: 'NoData' };
    case 's':
      return { kind: 'PortalSuspended' };
    case 'I':
      return { kind: 'EmptyQueryResponse' };
    case 't':
      return { kind: 'ParameterDescription', types: reader.oids() };
    case 'E':
      return { kind: 'ErrorResponse', fields: readFields(reader) };
    case 'N':
      return { kind: 'NoticeResponse', fields: readFields(reader) };
    case 'S':
      return { kind: 'ParameterStatus', name: reader.string(), value: reader.string() };
    case 'A':
      return {
        kind: 'NotificationResponse',
        processId: reader.int32(),
        channel: reader.string(),
        payload: reader.string(),
      };
    case 'G':
      return { kind: 'CopyInResponse', format: reader.byte(), columnFormats: reader.formats() };
    case 'H':
      return { kind: 'CopyOutResponse', format: reader.byte(), columnFormats: reader.formats() };
    case 'W':
      return { kind: 'CopyBothResponse', format: reader.byte(), columnFormats: reader.formats() };
    case 'd':
      return { kind: 'CopyData', data: reader.rest() };
    case 'c':
      return { kind: 'CopyDone' };
    case 'V':
      return { kind: 'FunctionCallResponse', value: reader.value() };
    case 'K':
      return { kind: 'BackendKeyData', processId: reader.int32(), secret: reader.rest() };
    case 'v':
      return {
        kind: 'NegotiateProtocolVersion',
        version: reader.uint32(),
        unknownOptions: reader.list(() => reader.string(), reader.uint32()),
      };
    case 'R':
      return readAuthentication(reader);
    default:
      return { kind: 'Raw', type, body: reader.rest() };
  }
}

function readColumn(reader: BodyReader): ColumnDescription {
  return {
    name: reader.string(),
    tableOid: reader.uint32(),
    columnNumber: reader.int16(),
    typeOid: reader.uint32(),
    typeSize: reader.int16(),
    typeModifier: reader.int32(),
    format: reader.int16(),
  };
}

function readStatus(reader: BodyReader): TransactionStatus {
  const status = String.fromCharCode(reader.byte());
  if (status === 'I' || status === 'T' || status === 'E') return status;
  throw new ProtocolError('invalid transaction status');
}

function readFields(reader: BodyReader): NoticeFields {
  const fields: Record<string, string> = {};
  for (let byte = reader.byte(); byte !== 0; byte = reader.byte()) {
    const code = String.fromCharCode(byte);
    // An object would lose a repeated code, and reorder one that is a digit.
    if (code in fields || (code >= '0' && code <= '9')) throw new ProtocolError('invalid field code');
    fields[code] = reader.string();
  }
  return fields;
}

function readAuthentication(reader: BodyReader): BackendMessage {
  const code = reader.int32();
  switch (code) {
    case AUTHENTICATION.ok:
      return { kind: 'AuthenticationOk' };
    case AUTHENTICATION.cleartext:
      return { kind: 'AuthenticationCleartextPassword' };
    case AUTHENTICATION.md5:
      return { kind: 'AuthenticationMD5Password', salt: reader.bytes(4) };
    case AUTHENTICATION.sasl: {
      const mechanisms: string[] = [];
      for (let name = reader.string(); name !== ''; name = reader.string()) mechanisms.push(name);
      return { kind: 'AuthenticationSASL', mechanisms };
    }
    case AUTHENTICATION.saslContinue:
      return { kind: 'AuthenticationSASLContinue', data: reader.rest() };
    case AUTHENTICATION.saslFinal:
      return { kind: 'AuthenticationSASLFinal', data: reader.rest() };
    default:
      return { kind: 'AuthenticationOther', code, data: reader.rest() };
  }
}

export function encodeBackend(messages: readonly BackendMessage[]): Buffer {
  const writer = new MessageWriter(1024);
  for (const message of messages) writeBackend(writer, message);
  return writer.take();
}

export function writeBackend(writer: MessageWriter, message: BackendMessage): void {
  writeBody(writer, message).end();
}

function writeBody(writer: MessageWriter, message: BackendMessage): MessageWriter {
  switch (message.kind) {
    case 'DataRow':
      return writer.begin('D').values(message.values);
    case 'RowDescription':
      writer.begin('T').int16(message.columns.length);
      for (const column of message.columns) writeColumn(writer, column);
      return writer;
    case 'CommandComplete':
      return writer.begin('C').string(message.tag);
    case 'ReadyForQuery':
      return writer.begin('Z').text(message.status);
    case 'ParseComplete':
      return writer.begin('1');
    case 'BindComplete':
      return writer.begin('2');
    case 'CloseComplete':
      return writer.begin('3');
    case 'NoData':
      return writer.begin('n');
    case 'PortalSuspended':
      return writer.begin('s');
    case 'EmptyQueryResponse':
      return writer.begin('I');
    case 'ParameterDescription':
      return writer.begin('t').oids(message.types);
    case 'ErrorResponse':
      return writeFields(writer.begin('E'), message.fields);
    case 'NoticeResponse':
      return writeFields(writer.begin('N'), message.fields);
    case 'ParameterStatus':
      return writer.begin('S').string(message.name).string(message.value);
    case 'NotificationResponse':
      return writer.begin('A').int32(message.processId).string(message.channel).string(message.payload);
    case 'CopyInResponse':
      return writer.begin('G').byte(message.format).formats(message.columnFormats);
    case 'CopyOutResponse':
      return writer.begin('H').byte(message.format).formats(message.columnFormats);
    case 'CopyBothResponse':
      return writer.begin('W').byte(message.format).formats(message.columnFormats);
    case 'CopyData':
      return writer.begin('d').bytes(message.data);
    case 'CopyDone':
      return writer.begin('c');
    case 'FunctionCallResponse':
      return writer.begin('V').value(message.value);
    case 'BackendKeyData':
      return writer.begin('K').int32(message.processId).bytes(message.secret);
    case 'NegotiateProtocolVersion':
      writer.begin('v').int32(message.version).int32(message.unknownOptions.length);
      return writeStrings(writer, message.unknownOptions);
    case 'AuthenticationOk':
      return writer.begin('R').int32(AUTHENTICATION.ok);
    case 'AuthenticationCleartextPassword':
      return writer.begin('R').int32(AUTHENTICATION.cleartext);
    case 'AuthenticationMD5Password':
      return writer.begin('R').int32(AUTHENTICATION.md5).bytes(message.salt);
    case 'AuthenticationSASL':
      return writeStrings(writer.begin('R').int32(AUTHENTICATION.sasl), message.mechanisms).byte(0);
    case 'AuthenticationSASLContinue':
      return writer.begin('R').int32(AUTHENTICATION.saslContinue).bytes(message.data);
    case 'AuthenticationSASLFinal':
      return writer.begin('R').int32(AUTHENTICATION.saslFinal).bytes(message.data);
    case 'AuthenticationOther':
      return writer.begin('R').int32(message.code).bytes(message.data);
    case 'Raw':
      return writer.begin(String.fromCharCode(message.type)).bytes(message.body);
  }
}

function writeColumn(writer: MessageWriter, column: ColumnDescription): void {
  writer.string(column.name).int32(column.tableOid).int16(column.columnNumber);
  writer.int32(column.typeOid).int16(column.typeSize).int32(column.typeModifier).int16(column.format);
}

function writeFields(writer: MessageWriter, fields: NoticeFields): MessageWriter {
  for (const [code, text] of Object.entries(fields)) {
    if (text !== undefined) writer.byte(code.charCodeAt(0)).string(text);
  }
  return writer.byte(0);
}

function writeStrings(writer: MessageWriter, strings: readonly string[]): MessageWriter {
  for (const text of strings) writer.string(text);
  return writer;
}
