// Left to itself, Node allocates 64 KiB for every read, and passes it through a stream. Copying the usual few bytes out
// of one buffer costs less.
import type { OnReadOpts, Socket } from 'node:net';

const readBuffer = Buffer.allocUnsafe(64 * 1024);

/** Not Node's shared pool, where a small value that is kept for good would keep the traffic around it too. */
const SLAB_BYTES = 16 * 1024;
let slab = Buffer.alloc(0);
let used = 0;

function copyOfRead(length: number): Buffer {
  if (used + length > slab.length) {
    slab = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, length));
    used = 0;
  }
  const start = used;
  used += readBuffer.copy(slab, start, 0, length);
  return slab.subarray(start, used);
}

/** The `onread` option for a socket that still emits `data`. */
export function directReads(socketOf: () => Socket): OnReadOpts {
  const callback = (length: number) => {
    socketOf().emit('data', copyOfRead(length));
    return true;
  };
  return { buffer: readBuffer, callback };
}

interface SocketInternals {
  [field: symbol]: unknown;
  readonly _handle?: { useUserBuffer?(buffer: Buffer): void } | null;
}

/**
 * A listener cannot give `onread` to the sockets that it accepts, so this does what the option would. It touches
 * private fields, and so only on the one version of Node that it is tested with. Elsewhere it does nothing.
 */
export function readDirectly(socket: Socket): void {
  if (!process.versions.node.startsWith('20.') || 'encrypted' in socket || socket.readableLength > 0) return;
  const internals = socket as unknown as SocketInternals;
  const [bufferField, callbackField] = ['kBuffer', 'kBufferCb'].map((name) =>
    Object.getOwnPropertySymbols(socket).find(({ description }) => description === name),
  );
  if (!bufferField || !callbackField || internals[bufferField] || !internals._handle?.useUserBuffer) return;
  internals[bufferField] = readBuffer;
  internals[callbackField] = directReads(() => socket).callback;
  internals._handle.useUserBuffer(readBuffer);
}
