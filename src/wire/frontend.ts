import { BodyReader } from './body-reader.ts';
import type { Frame } from './frame-reader.ts';
import { MessageWriter } from './message-writer.ts';
import type { FrontendMessage } from './messages.ts';
import { ProtocolError } from './protocol-error.ts';

/** Decodes any frame without loss: one that is unknown or malformed becomes a Raw message. */
export function decodeFrontend(frame: Frame): FrontendMessage {
  try {
    return decodeFrontendStrictly(frame);
  } catch (error) {
    if (!(error instanceof ProtocolError)) throw error;
    return { kind: 'Raw', type: frame.type, body: frame.body };
  }
}

/** For a server: throws a ProtocolError that words a malformed body as PostgreSQL does. An unknown type is Raw. */
export function decodeFrontendStrictly({ type, body }: Frame): FrontendMessage {
  const reader = new BodyReader(body);
  const message = readBody(type, reader);
  reader.expectEnd();
  return message;
}

function readBody(type: number, reader: BodyReader): FrontendMessage {
  switch (String.fromCharCode(type)) {
    case 'Q':
      return { kind: 'Query', sql: reader.string() };
    case 'P':
      return { kind: 'Parse', statement: reader.string(), sql: reader.string(), types: reader.oids() };
    case 'B':
      return {
        kind: 'Bind',
        portal: reader.string(),
        statement: reader.string(),
        formats: reader.formats(),
        values: reader.values(),
        resultFormats: reader.formats(),
      };
    case 'D':
      return { kind: 'Describe', target: readTarget(reader, 'DESCRIBE'), name: reader.string() };
    case 'E':
      return { kind: 'Execute', portal: reader.string(), maxRows: reader.int32() };
    case 'C':
      return { kind: 'Close', target: readTarget(reader, 'CLOSE'), name: reader.string() };
    case 'H':
      return { kind: 'Flush' };
    case 'S':
      return { kind: 'Sync' };
    case 'X':
      return { kind: 'Terminate' };
    case 'd':
      return { kind: 'CopyData', data: reader.rest() };
    case 'c':
      return { kind: 'CopyDone' };
    case 'f':
      return { kind: 'CopyFail', reason: reader.string() };
    case 'F':
      return {
        kind: 'FunctionCall',
        functionOid: reader.uint32(),
        formats: reader.formats(),
        values: reader.values(),
        resultFormat: reader.int16(),
      };
    case 'p':
      return { kind: 'AuthenticationResponse', data: reader.rest() };
    default:
      return { kind: 'Raw', type, body: reader.rest() };
  }
}

const TARGET_CODES = { statement: 'S'.charCodeAt(0), portal: 'P'.charCodeAt(0) } as const;

function readTarget(reader: BodyReader, messageName: string): 'statement' | 'portal' {
  const code = reader.byte();
  if (code === TARGET_CODES.statement) return 'statement';
  if (code === TARGET_CODES.portal) return 'portal';
  throw new ProtocolError(`invalid ${messageName} message subtype ${code}`);
}

const sharedWriter = new MessageWriter();

export function encodeFrontend(messages: readonly FrontendMessage[]): Buffer {
  try {
    for (const message of messages) writeFrontend(sharedWriter, message);
  } catch (error) {
    sharedWriter.take();
    throw error;
  }
  return sharedWriter.take();
}

export function writeFrontend(writer: MessageWriter, message: FrontendMessage): void {
  writeBody(writer, message).end();
}

function writeBody(writer: MessageWriter, message: FrontendMessage): MessageWriter {
  switch (message.kind) {
    case 'Query':
      return writer.begin('Q').string(message.sql);
    case 'Parse':
      return writer.begin('P').string(message.statement).string(message.sql).oids(message.types);
    case 'Bind':
      writer.begin('B').string(message.portal).string(message.statement);
      return writer.formats(message.formats).values(message.values).formats(message.resultFormats);
    case 'Describe':
      return writer.begin('D').byte(TARGET_CODES[message.target]).string(message.name);
    case 'Execute':
      return writer.begin('E').string(message.portal).int32(message.maxRows);
    case 'Close':
      return writer.begin('C').byte(TARGET_CODES[message.target]).string(message.name);
    case 'Flush':
      return writer.begin('H');
    case 'Sync':
      return writer.begin('S');
    case 'Terminate':
      return writer.begin('X');
    case 'CopyData':
      return writer.begin('d').bytes(message.data);
    case 'CopyDone':
      return writer.begin('c');
    case 'CopyFail':
      return writer.begin('f').string(message.reason);
    case 'FunctionCall':
      writer.begin('F').int32(message.functionOid);
      return writer.formats(message.formats).values(message.values).int16(message.resultFormat);
    case 'AuthenticationResponse':
      return writer.begin('p').bytes(message.data);
    case 'Raw':
      return writer.begin(String.fromCharCode(message.type)).bytes(message.body);
  }
}
