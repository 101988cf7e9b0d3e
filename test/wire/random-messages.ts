// Seeded generators. FUZZ_SEED picks another sequence, and FUZZ_SCALE multiplies the number of cases.
import type { BackendMessage, FrontendMessage } from '../../src/wire/messages.ts';
import { decodeText } from '../../src/wire/text.ts';

export const SEED = Number(process.env.FUZZ_SEED ?? 1);
export const cases = (count: number) => Math.ceil(count * Number(process.env.FUZZ_SCALE ?? 1));

const FRAGMENTS = ['select 1', ' ', '"', '\\', '\n', 'é', '陈', '🐘', '\ufffd', '\ufeff', '\u2028', 'x'.repeat(70)];

export class Random {
  constructor(private state = SEED) {}

  uint32(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    const mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    const again = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (again ^ (again >>> 16)) >>> 0;
  }

  below = (limit: number) => this.uint32() % limit;
  pick = <Item>(items: readonly Item[]) => items[this.below(items.length)];
  list = <Item>(make: () => Item, most = 4) => Array.from({ length: this.below(most + 1) }, make);
  int32 = () => this.pick([0, -1, this.uint32() | 0]);
  int16 = () => this.int32() >> 16;
  validText = () => this.list(() => this.pick(FRAGMENTS)).join('');
  bytes = () =>
    Buffer.concat(this.list(() => (this.below(2) ? Buffer.from(this.validText()) : Buffer.of(this.below(256))), 6));
  text = () => decodeText(Buffer.from(this.bytes().filter(Boolean)));
  value = () => (this.below(5) === 0 ? null : this.bytes());

  chunks(bytes: Buffer): Buffer[] {
    const chunks = [];
    for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
      chunks.push(bytes.subarray(at, at + 1 + this.below(this.pick([1, 7, 300]))));
    }
    return chunks;
  }

  /** A copy with a few bytes changed, and perhaps cut short. */
  damage(bytes: Buffer): Buffer {
    const copy = Buffer.from(bytes);
    for (let count = this.below(3); count >= 0; count--)
      copy[this.below(copy.length)] = this.pick([0, 255, this.below(256)]);
    return this.below(4) === 0 ? copy.subarray(0, this.below(copy.length)) : copy;
  }
}

export function everyFrontendMessage(random: Random): FrontendMessage[] {
  const { text, list, int16, int32, value, bytes, pick } = random;
  const target = () => pick(['statement', 'portal'] as const);
  return [
    { kind: 'Query', sql: text() },
    { kind: 'Parse', statement: text(), sql: text(), types: list(() => random.uint32()) },
    {
      kind: 'Bind',
      portal: text(),
      statement: text(),
      formats: list(int16),
      values: list(value),
      resultFormats: list(int16),
    },
    { kind: 'Describe', target: target(), name: text() },
    { kind: 'Execute', portal: text(), maxRows: int32() },
    { kind: 'Close', target: target(), name: text() },
    { kind: 'Flush' },
    { kind: 'Sync' },
    { kind: 'Terminate' },
    { kind: 'CopyData', data: bytes() },
    { kind: 'CopyDone' },
    { kind: 'CopyFail', reason: text() },
    {
      kind: 'FunctionCall',
      functionOid: random.uint32(),
      formats: list(int16),
      values: list(value),
      resultFormat: int16(),
    },
    { kind: 'AuthenticationResponse', data: bytes() },
    { kind: 'Raw', type: 0xfe, body: bytes() },
  ];
}

export function everyBackendMessage(random: Random): BackendMessage[] {
  const { text, list, int16, int32, value, bytes, pick } = random;
  const column = () => ({
    name: text(),
    tableOid: random.uint32(),
    columnNumber: int16(),
    typeOid: random.uint32(),
    typeSize: int16(),
    typeModifier: int32(),
    format: int16(),
  });
  const copy = () => ({ format: random.below(2), columnFormats: list(int16) });
  return [
    { kind: 'AuthenticationOk' },
    { kind: 'AuthenticationCleartextPassword' },
    { kind: 'AuthenticationMD5Password', salt: Buffer.of(0, 1, random.below(256), 3) },
    { kind: 'AuthenticationSASL', mechanisms: list(() => `M${text()}`) },
    { kind: 'AuthenticationSASLContinue', data: bytes() },
    { kind: 'AuthenticationSASLFinal', data: bytes() },
    { kind: 'AuthenticationOther', code: 8, data: bytes() },
    { kind: 'BackendKeyData', processId: int32(), secret: bytes() },
    { kind: 'NegotiateProtocolVersion', version: random.uint32(), unknownOptions: list(text) },
    { kind: 'ParameterStatus', name: text(), value: text() },
    { kind: 'ReadyForQuery', status: pick(['I', 'T', 'E'] as const) },
    { kind: 'RowDescription', columns: list(column) },
    { kind: 'DataRow', values: list(value) },
    { kind: 'CommandComplete', tag: text() },
    { kind: 'EmptyQueryResponse' },
    { kind: 'ErrorResponse', fields: { S: text(), C: text(), M: text() } },
    { kind: 'NoticeResponse', fields: { M: text(), z: text() } },
    { kind: 'NotificationResponse', processId: int32(), channel: text(), payload: text() },
    { kind: 'ParseComplete' },
    { kind: 'BindComplete' },
    { kind: 'CloseComplete' },
    { kind: 'NoData' },
    { kind: 'PortalSuspended' },
    { kind: 'ParameterDescription', types: list(() => random.uint32()) },
    { kind: 'CopyInResponse', ...copy() },
    { kind: 'CopyOutResponse', ...copy() },
    { kind: 'CopyBothResponse', ...copy() },
    { kind: 'CopyData', data: bytes() },
    { kind: 'CopyDone' },
    { kind: 'FunctionCallResponse', value: value() },
    { kind: 'Raw', type: 0xfe, body: bytes() },
  ];
}
