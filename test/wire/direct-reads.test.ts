import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import t from 'tap';
import { readDirectly } from '../../src/wire/direct-reads.ts';
import { listenOn } from '../../src/wire/listen-address.ts';

t.test('an accepted socket that is read directly keeps its chunks, its pauses and its end', async (t) => {
  const server = createServer();
  t.teardown(() => server.close());
  const client = connect({ ...(await listenOn(server, { host: '127.0.0.1', port: 0 })), noDelay: true });
  const [accepted] = await once(server, 'connection');
  readDirectly(accepted);
  const received = [];
  let whilePaused = 0;
  accepted.on('data', (chunk) => {
    if (accepted.isPaused()) whilePaused++;
    received.push(chunk);
    accepted.pause();
    setTimeout(() => accepted.resume(), 2);
  });
  const ended = once(accepted, 'end');
  const sent = [1, 70, 16_000, 500, 300_000, 3].map((length) => randomBytes(length));
  for (const bytes of sent) await nextTurn(client.write(bytes));
  client.end();
  await ended;
  t.ok(Buffer.concat(received).equals(Buffer.concat(sent)));
  t.equal(whilePaused, 0);
});
