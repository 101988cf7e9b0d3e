// A relay in front of PostgreSQL that changes the answers to the statements which name a lie in a comment.
// A statement with the comment `late` reaches the server late.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { decodeBackend, encodeBackend } from '../../src/wire/backend.ts';
import { FrameReader } from '../../src/wire/frame-reader.ts';

const LATE_MS = 700;

/** A lie takes one answer's messages, and returns others, raw bytes, 'hang' or 'close'. */
export async function startLyingRelay(url, lies) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: '127.0.0.1', port: Number(new URL(url).port), noDelay: true });
    const frames = new FrameReader();
    let lie = null;
    let held = [];
    for (const socket of [client, upstream]) {
      sockets.add(socket);
      socket.on('error', () => {});
    }
    client.on('close', () => upstream.destroy());
    upstream.on('close', () => client.end());
    client.on('data', (chunk) => {
      lie ??= lies[/\/\* (.+?) \*\//.exec(chunk.toString())?.[1]];
      if (chunk.includes('/* late */')) setTimeout(() => upstream.write(chunk), LATE_MS);
      else upstream.write(chunk);
    });
    upstream.on('data', (chunk) => {
      if (!lie) return client.write(chunk);
      frames.push(chunk);
      for (let frame = frames.next(); frame; frame = frames.next()) held.push(decodeBackend(frame));
      if (held.at(-1)?.kind !== 'ReadyForQuery') return;
      const told = lie(held);
      [lie, held] = [null, []];
      if (told === 'close') client.destroy();
      else if (told !== 'hang') client.write(Buffer.isBuffer(told) ? told : encodeBackend(told));
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: url.replace(/:\d+\//, `:${server.address().port}/`),
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

const isRow = ({ kind }) => kind === 'DataRow';

export const edit = (kind, change) => (messages) =>
  messages.map((message) => (message.kind === kind ? { ...message, ...change(message) } : message));
export const drop = (kind) => (messages) => messages.filter((message) => message.kind !== kind);
export const column = (change) =>
  edit('RowDescription', ({ columns: [first, ...rest] }) => ({ columns: [{ ...first, ...change }, ...rest] }));
export const errorField = (change) => edit('ErrorResponse', ({ fields }) => ({ fields: { ...fields, ...change } }));

/** Changes the rows, which `change` sees as arrays of text. */
export const rows = (change) => (messages) => {
  const texts = messages.filter(isRow).map(({ values }) => values.map((value) => value?.toString('latin1') ?? null));
  const changed = change(texts).map((row) => ({
    kind: 'DataRow',
    values: row.map((text) => (text === null ? null : Buffer.from(text, 'latin1'))),
  }));
  const others = messages.filter((message) => !isRow(message));
  return others.toSpliced(
    others.findIndex(({ kind }) => kind === 'CommandComplete' || kind === 'PortalSuspended'),
    0,
    ...changed,
  );
};

export const cell = (row, position, change) =>
  rows((all) =>
    all.with(row, all[row].with(position, typeof change === 'function' ? change(all[row][position]) : change)),
  );

export const failWith = (sqlstate, message) => (messages) => [
  { kind: 'ErrorResponse', fields: { S: 'ERROR', V: 'ERROR', C: sqlstate, M: message } },
  messages.at(-1),
];
