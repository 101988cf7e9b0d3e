import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { parse, serialize } from 'pg-protocol';
import t from 'tap';
import { decodeBackend, encodeBackend } from '../../src/wire/backend.ts';
import { FrameReader } from '../../src/wire/frame-reader.ts';
import { decodeFrontend, decodeFrontendStrictly, encodeFrontend } from '../../src/wire/frontend.ts';
import { MessageWriter } from '../../src/wire/message-writer.ts';
import { PROTOCOL_3_0 } from '../../src/wire/messages.ts';
import { decodeOpening, encodeOpening } from '../../src/wire/opening.ts';
import { ProtocolError } from '../../src/wire/protocol-error.ts';
import { decodeText, encodeText } from '../../src/wire/text.ts';
import { cases, everyBackendMessage, everyFrontendMessage, Random, SEED } from './random-messages.ts';

function framesOf(chunks: Buffer[], reader = new FrameReader()) {
  const frames = [];
  for (const chunk of chunks) {
    reader.push(chunk);
    for (let frame = reader.next(); frame; frame = reader.next()) frames.push(frame);
  }
  return frames;
}

const directions = [
  { name: 'client', every: everyFrontendMessage, encode: encodeFrontend, decode: decodeFrontend },
  { name: 'server', every: everyBackendMessage, encode: encodeBackend, decode: decodeBackend },
];

for (const { name, every, encode, decode } of directions) {
  t.test(`every ${name} message survives any chunk boundaries (seed ${SEED})`, async () => {
    const random = new Random();
    for (let count = cases(150); count > 0; count--) {
      const messages = every(random);
      assert.deepEqual(framesOf(random.chunks(encode(messages))).map(decode), messages);
    }
  });

  t.test(`damaged ${name} bytes encode back to themselves, or fail as a ProtocolError (seed ${SEED})`, async () => {
    const random = new Random();
    for (let count = cases(1000); count > 0; count--) {
      const bytes = random.damage(encode(every(random)));
      const reader = new FrameReader();
      try {
        const messages = framesOf(random.chunks(bytes), reader).map(decode);
        assert.deepEqual(Buffer.concat([encode(messages), reader.takeRest()]), bytes);
      } catch (error) {
        if (!(error instanceof ProtocolError)) throw error;
      }
    }
  });
}

t.test('any bytes survive as text, and valid UTF-8 is plain text', async (t) => {
  const random = new Random();
  for (let count = cases(2000); count > 0; count--) {
    const bytes = random.bytes();
    assert.deepEqual(encodeText(decodeText(bytes)), bytes);
  }
  t.equal(decodeText(Buffer.from('é🐘\ufffd')), 'é🐘\ufffd');
  t.equal(decodeText(Buffer.from('eda080c0af', 'hex')), '\udced\udca0\udc80\udcc0\udcaf');
});

t.test('client messages are the bytes that pg-protocol writes', async (t) => {
  const values = [Buffer.from('é'), null];
  const pairs = [
    [{ kind: 'Query', sql: 'select 🐘' }, serialize.query('select 🐘')],
    [
      { kind: 'Parse', statement: 's', sql: 'q', types: [23, 0] },
      serialize.parse({ name: 's', text: 'q', types: [23, 0] }),
    ],
    [
      { kind: 'Bind', portal: 'p', statement: 's', formats: [1, 0], values, resultFormats: [1] },
      serialize.bind({ portal: 'p', statement: 's', values, binary: true }),
    ],
    [{ kind: 'Describe', target: 'portal', name: 'p' }, serialize.describe({ type: 'P', name: 'p' })],
    [{ kind: 'Execute', portal: 'p', maxRows: 200 }, serialize.execute({ portal: 'p', rows: 200 })],
    [{ kind: 'Close', target: 'statement', name: 's' }, serialize.close({ type: 'S', name: 's' })],
    [{ kind: 'Flush' }, serialize.flush()],
    [{ kind: 'Sync' }, serialize.sync()],
    [{ kind: 'Terminate' }, serialize.end()],
    [{ kind: 'CopyData', data: values[0] }, serialize.copyData(values[0])],
    [{ kind: 'CopyDone' }, serialize.copyDone()],
    [{ kind: 'CopyFail', reason: 'no' }, serialize.copyFail('no')],
    [{ kind: 'AuthenticationResponse', data: Buffer.from('pw\0') }, serialize.password('pw')],
  ];
  for (const [message, bytes] of pairs) t.same(encodeFrontend([message]), bytes, message.kind);

  const openings = [
    [{ kind: 'SSLRequest' }, serialize.requestSsl()],
    [{ kind: 'CancelRequest', processId: 7, secret: Buffer.of(0, 0, 1, 2) }, serialize.cancel(7, 258)],
    [
      {
        kind: 'Startup',
        version: PROTOCOL_3_0,
        parameters: [
          ['user', 'u'],
          ['client_encoding', 'UTF8'],
        ],
      },
      serialize.startup({ user: 'u' }),
    ],
  ];
  for (const [message, bytes] of openings) {
    t.same(encodeOpening(message), bytes, message.kind);
    t.same(decodeOpening(bytes.subarray(4)), message);
  }
});

t.test('pg-protocol reads our server messages', async (t) => {
  const column = { name: 'é', tableOid: 1, columnNumber: 2, typeOid: 3, typeSize: -1, typeModifier: 5, format: 0 };
  const pairs = [
    [
      { kind: 'AuthenticationSASL', mechanisms: ['A', 'B'] },
      { name: 'authenticationSASL', mechanisms: ['A', 'B'] },
    ],
    [
      { kind: 'BackendKeyData', processId: 7, secret: Buffer.of(0, 0, 1, 2) },
      { processID: 7, secretKey: 258 },
    ],
    [
      { kind: 'ParameterStatus', name: 'a', value: 'b' },
      { parameterName: 'a', parameterValue: 'b' },
    ],
    [{ kind: 'ParameterDescription', types: [23] }, { dataTypeIDs: [23] }],
    [
      { kind: 'RowDescription', columns: [column] },
      {
        fields: [
          { name: 'é', tableID: 1, columnID: 2, dataTypeID: 3, dataTypeSize: -1, dataTypeModifier: 5, format: 'text' },
        ],
      },
    ],
    [{ kind: 'DataRow', values: [Buffer.from('🐘'), null] }, { fields: ['🐘', null] }],
    [{ kind: 'CommandComplete', tag: 'SELECT 1' }, { text: 'SELECT 1' }],
    [
      { kind: 'ErrorResponse', fields: { C: '42P01', M: 'm', t: 'x' } },
      { code: '42P01', message: 'm', table: 'x' },
    ],
    [
      { kind: 'NotificationResponse', processId: 1, channel: 'c', payload: 'p' },
      { processId: 1, channel: 'c', payload: 'p' },
    ],
    [
      { kind: 'CopyOutResponse', format: 1, columnFormats: [1, 1] },
      { name: 'copyOutResponse', binary: true, columnTypes: [1, 1] },
    ],
    [{ kind: 'PortalSuspended' }, { name: 'portalSuspended' }],
    [{ kind: 'NoData' }, { name: 'noData' }],
    [{ kind: 'ReadyForQuery', status: 'T' }, { status: 'T' }],
  ];
  const read = [];
  await parse(Readable.from([encodeBackend(pairs.map(([message]) => message))]), (message) => read.push(message));
  for (const [index, [message, fields]] of pairs.entries()) t.has(read[index], fields, message.kind);
});

t.test('a length beyond the limit fails before its bytes arrive', async (t) => {
  t.throws(() => framesOf([Buffer.from('5100000065', 'hex')], new FrameReader(100)), /invalid message length 101/);
  t.throws(() => framesOf([Buffer.from('51ffffffff', 'hex')]), /invalid message length -1/);
});

t.test('a server is told what is wrong with a body', async (t) => {
  t.throws(() => decodeFrontendStrictly({ type: 0x51, body: Buffer.from('no end') }), /invalid string in message/);
  t.throws(() => decodeFrontendStrictly({ type: 0x53, body: Buffer.of(1) }), /invalid message format/);
});

t.test('the writer never changes bytes that were taken, and can drop a half-written row', async (t) => {
  const writer = new MessageWriter(32);
  const texts = ['a', 'é'.repeat(40), '', 'b'.repeat(200), 'c'];
  const taken = texts.map((text) => {
    writer.begin('D').int16(2).textValue(text).nullValue().end();
    writer.begin('D').int16(2).textValue(text).abandon();
    return writer.take();
  });
  t.same(
    framesOf(taken).map(decodeBackend),
    texts.map((text) => ({ kind: 'DataRow', values: [Buffer.from(text), null] })),
  );
});
