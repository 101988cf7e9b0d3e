import { BodyReader } from './body-reader.ts';
import { MessageWriter } from './message-writer.ts';
import type { OpeningMessage } from './messages.ts';
import { ProtocolError } from './protocol-error.ts';

const CANCEL_REQUEST_CODE = 80877102;
const SSL_REQUEST_CODE = 80877103;
const GSSENC_REQUEST_CODE = 80877104;

/** Throws a ProtocolError on a malformed packet. */
export function decodeOpening(body: Buffer): OpeningMessage {
  const reader = new BodyReader(body);
  const message = readOpening(reader);
  reader.expectEnd();
  return message;
}

function readOpening(reader: BodyReader): OpeningMessage {
  const code = reader.uint32();
  if (code === SSL_REQUEST_CODE) return { kind: 'SSLRequest' };
  if (code === GSSENC_REQUEST_CODE) return { kind: 'GSSENCRequest' };
  if (code === CANCEL_REQUEST_CODE) return { kind: 'CancelRequest', processId: reader.int32(), secret: reader.rest() };
  if (code >>> 16 !== 3) throw new ProtocolError(`unsupported frontend protocol ${code >>> 16}.${code & 0xffff}`);
  const parameters: [string, string][] = [];
  for (let name = reader.string(); name !== ''; name = reader.string()) parameters.push([name, reader.string()]);
  return { kind: 'Startup', version: code, parameters };
}

export function encodeOpening(message: OpeningMessage): Buffer {
  const writer = new MessageWriter(256).begin();
  return writeBody(writer, message).end().take();
}

function writeBody(writer: MessageWriter, message: OpeningMessage): MessageWriter {
  switch (message.kind) {
    case 'SSLRequest':
      return writer.int32(SSL_REQUEST_CODE);
    case 'GSSENCRequest':
      return writer.int32(GSSENC_REQUEST_CODE);
    case 'CancelRequest':
      return writer.int32(CANCEL_REQUEST_CODE).int32(message.processId).bytes(message.secret);
    case 'Startup':
      writer.int32(message.version);
      for (const [name, value] of message.parameters) writer.string(name).string(value);
      return writer.byte(0);
  }
}
