/** The socket under a connection: frames in, buffered messages out, and a bound on memory in both directions. */
import type { Socket } from 'node:net';
import { readDirectly } from '../../../wire/direct-reads.ts';
import { type Frame, FrameReader } from '../../../wire/frame-reader.ts';
import { MessageWriter } from '../../../wire/message-writer.ts';
import type { Task } from '../../runtime/task.ts';
import { type Driver, UNTIL_WOKEN } from '../driver.ts';

/** While a statement runs, the socket is read only this far ahead. */
const READ_AHEAD_BYTES = 1 << 20;
const FLUSH_BYTES = 32 * 1024;
const MAX_UNSENT_BYTES = 1 << 20;
/** How long a peer gets to take our last words. */
const LINGER_MILLISECONDS = 1000;

export class ClientLink {
  readonly writer = new MessageWriter();
  private readonly frames: FrameReader;
  private awaited: 'input' | 'drain' | undefined;
  private hasInputEnded = false;

  constructor(
    readonly socket: Socket,
    readonly driver: Driver,
    unread: Buffer,
    maxMessageBytes: number,
    private readonly onLost: () => void,
  ) {
    this.frames = new FrameReader(maxMessageBytes);
    this.frames.push(unread);
    this.hasInputEnded = socket.readableEnded || socket.destroyed;
    readDirectly(socket);
    socket.on('data', this.onData).on('end', this.onEnd).on('close', this.onEnd).on('drain', this.onDrain).resume();
  }

  get isBehind(): boolean {
    return this.socket.writableLength > MAX_UNSENT_BYTES;
  }

  get isFarBehind(): boolean {
    return this.socket.writableLength > 64 * MAX_UNSENT_BYTES;
  }

  get hasInput(): boolean {
    return this.frames.bufferedBytes > 0;
  }

  get shouldFlush(): boolean {
    return this.writer.length >= FLUSH_BYTES;
  }

  nextFrame(): Frame | undefined {
    return this.frames.next();
  }

  /** To be followed by `yield UNTIL_WOKEN`. What a client sent before it left is still run. */
  expectInput(): void {
    this.awaited = 'input';
    if (this.hasInputEnded) this.onLost();
    else if (this.socket.isPaused()) this.socket.resume();
  }

  *frame(): Task<Frame> {
    for (;;) {
      const frame = this.frames.next();
      if (frame) return frame;
      this.expectInput();
      yield UNTIL_WOKEN;
    }
  }

  flush(): void {
    if (this.writer.length === 0) return;
    const bytes = this.writer.take();
    if (this.socket.writable) this.socket.write(bytes);
  }

  /** Sends what is buffered, and waits while the client is far behind. */
  *drain(): Task<void> {
    this.flush();
    while (this.isBehind || !this.socket.writable) {
      this.awaited = 'drain';
      if (!this.socket.writable) this.onLost();
      yield UNTIL_WOKEN;
    }
  }

  close(): void {
    this.flush();
    this.socket.off('data', this.onData).resume().end();
    const linger = setTimeout(() => this.socket.destroy(), LINGER_MILLISECONDS).unref();
    this.socket.once('close', () => clearTimeout(linger));
  }

  private wakeFor(event: 'input' | 'drain'): boolean {
    if (this.awaited !== event) return false;
    this.awaited = undefined;
    this.driver.wake();
    return true;
  }

  private readonly onData = (chunk: Buffer): void => {
    this.frames.push(chunk);
    if (!this.wakeFor('input') && this.frames.bufferedBytes > READ_AHEAD_BYTES) this.socket.pause();
  };

  private readonly onDrain = (): void => {
    this.wakeFor('drain');
  };

  private readonly onEnd = (): void => {
    this.hasInputEnded = true;
    if (!this.wakeFor('input')) this.wakeFor('drain');
  };
}
