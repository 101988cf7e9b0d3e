// The header and the events as lines of JSON. docs/capture-format.md is the reference.
import { CAPTURE_FORMAT, CAPTURE_VERSION, type CaptureEvent, type CaptureHeader } from './events.ts';
import { count, expected, int32, isRecord, listOf, MalformedLineError, oneOf, pair, text } from './field-codecs.ts';
import { backendMessages, frontendMessages } from './message-codecs.ts';

const pairs = listOf(pair);
const closer = oneOf('client', 'server', 'recorder');

export function formatHeader(header: CaptureHeader): string {
  return `${JSON.stringify({ format: CAPTURE_FORMAT, version: CAPTURE_VERSION, ...header })}\n`;
}

export function parseHeader(stored: unknown): CaptureHeader {
  if (!isRecord(stored) || stored.format !== CAPTURE_FORMAT) throw new MalformedLineError('not a pgparity capture');
  if (stored.version !== CAPTURE_VERSION) {
    const versions = `version ${JSON.stringify(stored.version)}, and this pgparity reads version ${CAPTURE_VERSION}`;
    throw new MalformedLineError(`the capture has ${versions}`);
  }
  const optional = (value: unknown) => (value === undefined ? undefined : text.parse(value));
  return {
    client: optional(stored.client),
    server: optional(stored.server),
    recordedAt: optional(stored.recordedAt),
    redacted: stored.redacted === true,
  };
}

export function formatEvent(event: CaptureEvent): string {
  if (event.kind === 'setup') return `{"setup":${text.format(event.sql)}}\n`;
  return `{"on":${event.connection},${formatBody(event)},"at":${event.at}}\n`;
}

function formatBody(event: Exclude<CaptureEvent, { kind: 'setup' }>): string {
  switch (event.kind) {
    case 'send':
      return `"send":${frontendMessages.format(event.messages)}`;
    case 'receive':
      return `"receive":${backendMessages.format(event.messages)}`;
    case 'cancel':
      return '"cancel":true';
    case 'close':
      return `"close":"${event.by}"`;
    case 'open': {
      const protocol = `${event.version >>> 16}.${event.version & 0xffff}`;
      const startup = `"protocol":"${protocol}","parameters":${pairs.format(event.parameters)}`;
      return `"open":{${startup},"processId":${event.processId},"greeting":${backendMessages.format(event.greeting)}}`;
    }
  }
}

export function parseEvent(stored: unknown): CaptureEvent {
  if (!isRecord(stored)) return expected('an event', stored);
  if (stored.setup !== undefined) return { kind: 'setup', sql: text.parse(stored.setup) };
  const connection = count.parse(stored.on);
  const at = count.parse(stored.at);
  if (stored.send) return { kind: 'send', connection, at, messages: frontendMessages.parse(stored.send) };
  if (stored.receive) return { kind: 'receive', connection, at, messages: backendMessages.parse(stored.receive) };
  if (stored.cancel === true) return { kind: 'cancel', connection, at };
  if (stored.close) return { kind: 'close', connection, at, by: closer.parse(stored.close) };
  const { open } = stored;
  if (!isRecord(open)) return expected('one of setup, open, send, receive, cancel and close', Object.keys(stored));
  const minor =
    /^3\.(\d{1,5})$/.exec(text.parse(open.protocol))?.[1] ?? expected('a protocol such as 3.0', open.protocol);
  return {
    kind: 'open',
    connection,
    at,
    version: (3 << 16) | (Number(minor) & 0xffff),
    parameters: pairs.parse(open.parameters),
    processId: int32.parse(open.processId),
    greeting: backendMessages.parse(open.greeting),
  };
}
