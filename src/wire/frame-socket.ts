import type { Socket } from 'node:net';
import { type Frame, FrameReader } from './frame-reader.ts';

/** A peer that has not logged in may not make us hold more than this for one message. */
const MAX_LOGIN_MESSAGE_BYTES = 1 << 20;

export class ConnectionClosedError extends Error {
  override readonly name = 'ConnectionClosedError';
  /** The peer hung up, as against a reset or a failed TLS handshake. */
  readonly isOrderly: boolean;

  constructor(cause?: Error & { readonly reason?: string }) {
    // OpenSSL's `reason` is the readable part of its message.
    super(cause?.reason ?? cause?.message ?? 'the connection was closed');
    this.isOrderly = cause === undefined;
  }
}

/**
 * A socket read one frame at a time, for the turn-taking of a login. Reads throw a ConnectionClosedError at the end
 * of the stream. `release()` then hands the socket to code that handles its chunks directly.
 */
export class FrameSocket {
  readonly #frames = new FrameReader(MAX_LOGIN_MESSAGE_BYTES);
  #failure: Error | undefined;
  #wake: (() => void) | undefined;

  constructor(readonly socket: Socket) {
    // The error listener stays for good: a reset between two owners of the socket must not end the process.
    socket.on('error', this.#onEnd).on('end', this.#onEnd).on('close', this.#onEnd).on('data', this.#onData);
  }

  frame(): Promise<Frame> {
    return this.#until(() => this.#frames.next());
  }

  openingPacket(): Promise<Buffer> {
    return this.#until(() => this.#frames.nextOpening());
  }

  peekByte(): Promise<number> {
    return this.#until(() => this.#frames.peekByte());
  }

  write(bytes: Buffer): void {
    this.socket.write(bytes);
  }

  /** Stops reading, and returns the bytes that arrived beyond the last frame. The socket is left paused. */
  release(): Buffer {
    this.socket.pause().off('data', this.#onData);
    return this.#frames.takeRest();
  }

  async #until<Result>(take: () => Result | undefined): Promise<Result> {
    for (;;) {
      const result = take();
      if (result !== undefined) return result;
      if (this.#failure) throw this.#failure;
      this.socket.resume();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  readonly #onData = (chunk: Buffer): void => {
    this.#frames.push(chunk);
    if (this.#frames.bufferedBytes > MAX_LOGIN_MESSAGE_BYTES) this.socket.pause();
    this.#wake?.();
  };

  readonly #onEnd = (cause?: unknown): void => {
    this.#failure ??= new ConnectionClosedError(cause instanceof Error ? cause : undefined);
    this.#wake?.();
  };
}
