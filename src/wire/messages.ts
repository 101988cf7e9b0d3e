// Every message of protocols 3.0 and 3.2, named as in PostgreSQL's manual. Strings are lossless (see text.ts).

export const PROTOCOL_3_0 = 0x30000;
export const PROTOCOL_3_2 = 0x30002;

export const TEXT_FORMAT = 0;
export const BINARY_FORMAT = 1;

/** A column's or parameter's bytes, or SQL's NULL. */
export type WireValue = Buffer | null;

/** Name and value pairs in the order sent. A name may repeat. */
export type Pairs = readonly (readonly [string, string])[];

/** What identifies a connection to a cancel request. The secret has 4 bytes in protocol 3.0, and up to 256 in 3.2. */
export interface BackendKey {
  readonly processId: number;
  readonly secret: Buffer;
}

/** A frame of an unknown type, or whose body does not fit its type. It encodes back to the same bytes. */
export interface RawMessage {
  readonly kind: 'Raw';
  readonly type: number;
  readonly body: Buffer;
}

/** The packets that open a connection. They have no type byte. */
export type OpeningMessage =
  | { readonly kind: 'Startup'; readonly version: number; readonly parameters: Pairs }
  | { readonly kind: 'SSLRequest' }
  | { readonly kind: 'GSSENCRequest' }
  | ({ readonly kind: 'CancelRequest' } & BackendKey);

export type FrontendMessage =
  | { readonly kind: 'Query'; readonly sql: string }
  | { readonly kind: 'Parse'; readonly statement: string; readonly sql: string; readonly types: readonly number[] }
  | {
      readonly kind: 'Bind';
      readonly portal: string;
      readonly statement: string;
      readonly formats: readonly number[];
      readonly values: readonly WireValue[];
      readonly resultFormats: readonly number[];
    }
  | { readonly kind: 'Describe'; readonly target: 'statement' | 'portal'; readonly name: string }
  | { readonly kind: 'Execute'; readonly portal: string; readonly maxRows: number }
  | { readonly kind: 'Close'; readonly target: 'statement' | 'portal'; readonly name: string }
  | { readonly kind: 'Flush' }
  | { readonly kind: 'Sync' }
  | { readonly kind: 'Terminate' }
  | { readonly kind: 'CopyData'; readonly data: Buffer }
  | { readonly kind: 'CopyDone' }
  | { readonly kind: 'CopyFail'; readonly reason: string }
  | {
      readonly kind: 'FunctionCall';
      readonly functionOid: number;
      readonly formats: readonly number[];
      readonly values: readonly WireValue[];
      readonly resultFormat: number;
    }
  /** A password, or a SASL or GSS response: they share a type byte, and only the preceding request tells them apart. */
  | { readonly kind: 'AuthenticationResponse'; readonly data: Buffer }
  | RawMessage;

export interface ColumnDescription {
  readonly name: string;
  readonly tableOid: number;
  readonly columnNumber: number;
  readonly typeOid: number;
  readonly typeSize: number;
  readonly typeModifier: number;
  readonly format: number;
}

/** The fields of an error or a notice by their one-letter codes: S severity, C SQLSTATE, M message, and so on. */
export type NoticeFields = Readonly<Partial<Record<string, string>>>;

/** Idle, in a transaction, or in a failed one. */
export type TransactionStatus = 'I' | 'T' | 'E';

interface CopyFormats {
  readonly format: number;
  readonly columnFormats: readonly number[];
}

export type BackendMessage =
  | { readonly kind: 'AuthenticationOk' }
  | { readonly kind: 'AuthenticationCleartextPassword' }
  | { readonly kind: 'AuthenticationMD5Password'; readonly salt: Buffer }
  | { readonly kind: 'AuthenticationSASL'; readonly mechanisms: readonly string[] }
  | { readonly kind: 'AuthenticationSASLContinue'; readonly data: Buffer }
  | { readonly kind: 'AuthenticationSASLFinal'; readonly data: Buffer }
  /** Kerberos, GSSAPI and SSPI. */
  | { readonly kind: 'AuthenticationOther'; readonly code: number; readonly data: Buffer }
  | ({ readonly kind: 'BackendKeyData' } & BackendKey)
  | { readonly kind: 'NegotiateProtocolVersion'; readonly version: number; readonly unknownOptions: readonly string[] }
  | { readonly kind: 'ParameterStatus'; readonly name: string; readonly value: string }
  | { readonly kind: 'ReadyForQuery'; readonly status: TransactionStatus }
  | { readonly kind: 'RowDescription'; readonly columns: readonly ColumnDescription[] }
  | { readonly kind: 'DataRow'; readonly values: readonly WireValue[] }
  | { readonly kind: 'CommandComplete'; readonly tag: string }
  | { readonly kind: 'EmptyQueryResponse' }
  | { readonly kind: 'ErrorResponse'; readonly fields: NoticeFields }
  | { readonly kind: 'NoticeResponse'; readonly fields: NoticeFields }
  | {
      readonly kind: 'NotificationResponse';
      readonly processId: number;
      readonly channel: string;
      readonly payload: string;
    }
  | { readonly kind: 'ParseComplete' }
  | { readonly kind: 'BindComplete' }
  | { readonly kind: 'CloseComplete' }
  | { readonly kind: 'NoData' }
  | { readonly kind: 'PortalSuspended' }
  | { readonly kind: 'ParameterDescription'; readonly types: readonly number[] }
  | ({ readonly kind: 'CopyInResponse' } & CopyFormats)
  | ({ readonly kind: 'CopyOutResponse' } & CopyFormats)
  | ({ readonly kind: 'CopyBothResponse' } & CopyFormats)
  | { readonly kind: 'CopyData'; readonly data: Buffer }
  | { readonly kind: 'CopyDone' }
  | { readonly kind: 'FunctionCallResponse'; readonly value: WireValue }
  | RawMessage;

/** One member of the unions above: `Message<'Bind'>`. */
export type Message<Kind extends (OpeningMessage | FrontendMessage | BackendMessage)['kind']> = Extract<
  OpeningMessage | FrontendMessage | BackendMessage,
  { readonly kind: Kind }
>;

/** The format of one value, given a Bind's list of none (all text), one (for all), or one for each. */
export function formatAt(formats: readonly number[], index: number): number {
  return formats[formats.length === 1 ? 0 : index] ?? TEXT_FORMAT;
}

export function fatalError(sqlstate: string, message: string): Message<'ErrorResponse'> {
  return { kind: 'ErrorResponse', fields: { S: 'FATAL', V: 'FATAL', C: sqlstate, M: message } };
}
