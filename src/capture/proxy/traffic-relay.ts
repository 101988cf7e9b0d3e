// After the login the proxy keeps no protocol state. Each chunk is forwarded first, untouched, and only then cut into
// messages for the observer. So it never waits for a ReadyForQuery that a Flush or a COPY would not bring.
import type { Socket } from 'node:net';
import { decodeBackend } from '../../wire/backend.ts';
import { type Frame, FrameReader } from '../../wire/frame-reader.ts';
import type { FrameSocket } from '../../wire/frame-socket.ts';
import { decodeFrontend } from '../../wire/frontend.ts';
import type { BackendMessage, FrontendMessage } from '../../wire/messages.ts';

export type Side = 'client' | 'server';

export interface TrafficObserver {
  send(messages: FrontendMessage[]): void;
  receive(messages: BackendMessage[]): void;
  /** One side's bytes cannot be read as messages. The connection is closed next. */
  fault(side: Side, error: unknown): void;
  /** Called once, when both sockets have closed. */
  close(by: Side): void;
}

/** How long a peer gets to read its last bytes once the other side has gone. */
const LINGER_MS = 10_000;

export function relayTraffic(client: FrameSocket, server: FrameSocket, observer: TrafficObserver): void {
  let endedBy: Side | undefined;
  let openSockets = 2;

  function forward<Message>(
    side: Side,
    from: FrameSocket,
    to: Socket,
    decode: (frame: Frame) => Message,
    emit: (messages: Message[]) => void,
  ) {
    const source = from.socket;
    const frames = new FrameReader();
    const onData = (chunk: Buffer) => {
      if (to.writable && !to.write(chunk)) source.pause();
      try {
        frames.push(chunk);
        emitFrames(frames, decode, emit);
      } catch (error) {
        endedBy ??= side;
        observer.fault(side, error);
        source.destroy();
      }
    };
    const onEnd = () => {
      endedBy ??= side;
      to.end();
    };
    const onClose = () => {
      endedBy ??= side;
      closeAfterWriting(to);
      if (--openSockets === 0) observer.close(endedBy);
    };
    to.on('drain', () => source.resume());
    const early = from.release();
    source.on('data', onData).resume();
    if (early.length > 0) onData(early);
    if (source.readableEnded) onEnd();
    else source.once('end', onEnd);
    if (source.closed) queueMicrotask(onClose);
    else source.once('close', onClose);
  }

  forward('server', server, client.socket, decodeBackend, observer.receive);
  forward('client', client, server.socket, decodeFrontend, (messages) => {
    if (messages[messages.length - 1].kind === 'Terminate') endedBy ??= 'client';
    observer.send(messages);
  });
}

/** Emits the whole messages even when a bad length follows them. */
function emitFrames<Message>(
  frames: FrameReader,
  decode: (frame: Frame) => Message,
  emit: (messages: Message[]) => void,
) {
  const messages: Message[] = [];
  try {
    for (let frame = frames.next(); frame; frame = frames.next()) messages.push(decode(frame));
  } finally {
    if (messages.length > 0) emit(messages);
  }
}

export function closeAfterWriting(socket: Socket): void {
  if (socket.destroyed) return;
  socket.setTimeout(LINGER_MS, () => socket.destroy());
  socket.resume().destroySoon();
}
