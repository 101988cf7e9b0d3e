// How messages are spelled in a capture: "Sync" with no field, {"Query": "select 1"} with one, and
// {"Execute": {"portal": "p"}} with several, of which the empty and zero ones are left out.
import type { BackendMessage, FrontendMessage } from '../wire/messages.ts';
import {
  byte,
  bytes,
  type Codec,
  column,
  expected,
  int16,
  int32,
  isRecord,
  listOf,
  noticeFields,
  nullableBytes,
  oneOf,
  text,
  uint32,
} from './field-codecs.ts';

/** These have no spelling, so that no slip elsewhere can store a password or a cancel key. */
type Secret = { readonly kind: `Authentication${string}` | 'BackendKeyData' };

export function isSecret({ kind }: { readonly kind: string }): boolean {
  return kind.startsWith('Authentication') || kind === 'BackendKeyData';
}

type Layouts<Message extends { readonly kind: string }> = {
  readonly [Each in Exclude<Message, Secret> as Each['kind']]: {
    readonly [Field in Exclude<keyof Each, 'kind'>]: Codec<Each[Field]>;
  };
};

const formats = listOf(int16);
const oids = listOf(uint32);
const values = listOf(nullableBytes);
const target = oneOf('statement', 'portal');
const copyFormats = { format: byte, columnFormats: formats };

const FRONTEND_LAYOUTS: Layouts<FrontendMessage> = {
  Query: { sql: text },
  Parse: { statement: text, sql: text, types: oids },
  Bind: { portal: text, statement: text, formats, values, resultFormats: formats },
  Describe: { target, name: text },
  Execute: { portal: text, maxRows: int32 },
  Close: { target, name: text },
  Flush: {},
  Sync: {},
  Terminate: {},
  CopyData: { data: bytes },
  CopyDone: {},
  CopyFail: { reason: text },
  FunctionCall: { functionOid: uint32, formats, values, resultFormat: int16 },
  Raw: { type: byte, body: bytes },
};

const BACKEND_LAYOUTS: Layouts<BackendMessage> = {
  NegotiateProtocolVersion: { version: uint32, unknownOptions: listOf(text) },
  ParameterStatus: { name: text, value: text },
  ReadyForQuery: { status: oneOf('I', 'T', 'E') },
  RowDescription: { columns: listOf(column) },
  DataRow: { values },
  CommandComplete: { tag: text },
  EmptyQueryResponse: {},
  ErrorResponse: { fields: noticeFields },
  NoticeResponse: { fields: noticeFields },
  NotificationResponse: { processId: int32, channel: text, payload: text },
  ParseComplete: {},
  BindComplete: {},
  CloseComplete: {},
  NoData: {},
  PortalSuspended: {},
  ParameterDescription: { types: oids },
  CopyInResponse: copyFormats,
  CopyOutResponse: copyFormats,
  CopyBothResponse: copyFormats,
  CopyData: { data: bytes },
  CopyDone: {},
  FunctionCallResponse: { value: nullableBytes },
  Raw: { type: byte, body: bytes },
};

type Fields = Record<string, unknown>;

function kindCodec(kind: string, layout: Record<string, Codec<unknown>>): Codec<Fields> {
  const fields = Object.entries(layout);
  const opening = `{"${kind}":`;
  if (fields.length === 0) return { format: () => `"${kind}"`, parse: () => ({ kind }) };
  if (fields.length === 1) {
    const [[name, codec]] = fields;
    return {
      format: (message) => `${opening}${codec.format(message[name])}}`,
      parse: (stored) => ({ kind, [name]: codec.parse(stored) }),
    };
  }
  return {
    format(message) {
      let json = '';
      for (const [name, codec] of fields) {
        const value = codec.format(message[name]);
        if (value !== codec.omitted?.json) json += `${json === '' ? '' : ','}"${name}":${value}`;
      }
      return `${opening}{${json}}}`;
    },
    parse(stored) {
      if (!isRecord(stored)) return expected(`the fields of ${kind}`, stored);
      for (const name in stored) if (!Object.hasOwn(layout, name)) expected(`a field of ${kind}`, name);
      const message: Fields = { kind };
      for (const [name, codec] of fields) {
        message[name] = stored[name] === undefined && codec.omitted ? codec.omitted.value : codec.parse(stored[name]);
      }
      return message;
    },
  };
}

// The Layouts type has checked every field against its message, which is what makes the two casts here safe.
function messageCodec<Message extends { readonly kind: string }>(
  layouts: Record<string, Record<string, Codec<unknown>>>,
  description: string,
): Codec<Message> {
  const codecs = new Map(Object.entries(layouts).map(([kind, layout]) => [kind, kindCodec(kind, layout)]));
  return {
    format(message) {
      const codec = codecs.get(message.kind);
      if (!codec) throw new Error(`a capture cannot hold ${message.kind}`);
      return codec.format(message as Fields);
    },
    parse(stored) {
      const isBare = typeof stored === 'string';
      const kinds = isBare ? [stored] : isRecord(stored) ? Object.keys(stored) : [];
      const codec = kinds.length === 1 ? codecs.get(kinds[0]) : undefined;
      if (!codec) return expected(description, stored);
      return codec.parse(isRecord(stored) ? stored[kinds[0]] : undefined) as Message;
    },
  };
}

export const frontendMessages = listOf(messageCodec<FrontendMessage>(FRONTEND_LAYOUTS, "a client's message"));
export const backendMessages = listOf(messageCodec<BackendMessage>(BACKEND_LAYOUTS, "a server's message"));
