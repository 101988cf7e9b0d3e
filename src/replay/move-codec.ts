// Moves as bytes, for a transcript that outgrows memory: one frame of JSON for all their fields, then their messages
// as on the wire. Only the process that wrote them reads them, so the layout is free to change.
import { decodeBackend, writeBackend } from '../wire/backend.ts';
import { type Frame, FrameReader } from '../wire/frame-reader.ts';
import { decodeFrontend, writeFrontend } from '../wire/frontend.ts';
import { MessageWriter } from '../wire/message-writer.ts';
import type { Move } from './moves.ts';

export function encodeMoves(moves: readonly Move[]): Buffer {
  const writer = new MessageWriter();
  const fields = moves.map((move) => ('messages' in move ? { ...move, messages: move.messages.length } : move));
  writer.begin('J').text(JSON.stringify(fields)).end();
  for (const move of moves) {
    if (move.kind === 'send') for (const message of move.messages) writeFrontend(writer, message);
    if (move.kind === 'answer') for (const message of move.messages) writeBackend(writer, message);
  }
  return writer.take();
}

export function decodeMoves(bytes: Buffer): Move[] {
  const frames = new FrameReader();
  frames.push(bytes);
  const nextFrame = (): Frame => {
    const frame = frames.next();
    if (!frame) throw new Error('a transcript is cut short');
    return frame;
  };
  const moves: { kind: Move['kind']; messages?: unknown }[] = JSON.parse(nextFrame().body.toString());
  for (const move of moves) {
    if (typeof move.messages !== 'number') continue;
    const decode = move.kind === 'send' ? decodeFrontend : decodeBackend;
    const messages = [];
    while (messages.length < move.messages) messages.push(decode(nextFrame()));
    move.messages = messages;
  }
  return moves as Move[];
}
