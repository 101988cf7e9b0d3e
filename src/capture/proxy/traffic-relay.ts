// After the login the proxy keeps no protocol state. Each chunk is forwarded at once and untouched, and only then
// shown to the observer. So it never waits for a ReadyForQuery that a Flush or a COPY would not bring.
import type { Socket } from 'node:net';
import { readDirectly } from '../../wire/direct-reads.ts';
import type { FrameSocket } from '../../wire/frame-socket.ts';

export type Side = 'client' | 'server';

export interface TrafficObserver {
  chunk(from: Side, bytes: Buffer): void;
  /** Called once, when both sockets have closed. */
  close(firstToEnd: Side): void;
}

/** How long a peer gets to read its last bytes once the other side has gone. */
const LINGER_MS = 10_000;

export function relayTraffic(client: FrameSocket, server: FrameSocket, observer: TrafficObserver): void {
  let firstToEnd: Side | undefined;
  let openSockets = 2;

  function forward(side: Side, from: FrameSocket, to: Socket): void {
    const source = from.socket;
    const onData = (chunk: Buffer) => {
      if (to.writable && !to.write(chunk)) source.pause();
      observer.chunk(side, chunk);
    };
    const onEnd = () => {
      firstToEnd ??= side;
      to.end();
    };
    const onClose = () => {
      firstToEnd ??= side;
      closeAfterWriting(to);
      if (--openSockets === 0) observer.close(firstToEnd);
    };
    to.on('drain', () => source.resume());
    const early = from.release();
    readDirectly(source);
    source.on('data', onData).resume();
    if (early.length > 0) onData(early);
    if (source.readableEnded) onEnd();
    else source.once('end', onEnd);
    if (source.closed) queueMicrotask(onClose);
    else source.once('close', onClose);
  }

  forward('server', server, client.socket);
  forward('client', client, server.socket);
}

export function closeAfterWriting(socket: Socket): void {
  if (socket.destroyed) return;
  socket.setTimeout(LINGER_MS, () => socket.destroy());
  socket.resume().destroySoon();
}
