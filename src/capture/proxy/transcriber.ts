import { decodeBackend } from '../../wire/backend.ts';
import { type Frame, FrameReader } from '../../wire/frame-reader.ts';
import { decodeFrontend } from '../../wire/frontend.ts';
import type { CaptureEvent } from '../events.ts';
import { isSecret } from '../message-codecs.ts';
import type { Side } from './traffic-relay.ts';

/** Turns one connection's bytes into `send` and `receive` events. */
export class Transcriber {
  readonly #frames = { client: new FrameReader(), server: new FrameReader() };
  #brokenBy: Side | undefined;
  #hasSaidGoodbye = false;

  constructor(
    private readonly connection: number,
    private readonly onEvent: (event: CaptureEvent) => void,
    /** Called once, if a side's bytes cannot be cut into messages. Nothing after them is reported. */
    private readonly onFault: (side: Side, error: unknown) => void,
  ) {}

  /** Who ended the connection, if the traffic tells. After a Terminate, either socket may be the first to close. */
  get endedBy(): Side | undefined {
    return this.#brokenBy ?? (this.#hasSaidGoodbye ? 'client' : undefined);
  }

  read(side: Side, chunk: Buffer, at: number): void {
    if (this.#brokenBy) return;
    const { connection } = this;
    if (side === 'client') {
      const messages = this.#decode(side, chunk, decodeFrontend);
      if (messages.length === 0) return;
      this.#hasSaidGoodbye ||= messages[messages.length - 1].kind === 'Terminate';
      this.onEvent({ kind: 'send', connection, at, messages });
    } else {
      const messages = this.#decode(side, chunk, decodeBackend);
      if (messages.length > 0) this.onEvent({ kind: 'receive', connection, at, messages });
    }
  }

  #decode<Message extends { readonly kind: string }>(
    side: Side,
    chunk: Buffer,
    decode: (frame: Frame) => Message,
  ): Message[] {
    const frames = this.#frames[side];
    const messages: Message[] = [];
    try {
      frames.push(chunk);
      for (let frame = frames.next(); frame; frame = frames.next()) {
        const message = decode(frame);
        if (!isSecret(message)) messages.push(message);
      }
    } catch (error) {
      this.#brokenBy = side;
      this.onFault(side, error);
    }
    return messages;
  }
}
