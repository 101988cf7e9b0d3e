import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Surroundings } from '../target/stage.ts';
import { UserError } from '../user-error.ts';
import { decodeMoves, encodeMoves } from './move-codec.ts';
import type { Epilogue, Move } from './moves.ts';

/** Weights count messages, and each 256 bytes of values as one more. */
const BATCH_WEIGHT = 500;
const MEMORY_WEIGHT = 20_000;
const RECENT_BATCHES = 3;

type Batch = readonly Move[] | { readonly position: number; readonly length: number };

function weightOf(move: Move): number {
  let weight = move.kind === 'send' ? 1 + (move.sql.length >> 8) : 1;
  if (!('messages' in move)) return weight;
  for (const message of move.messages) {
    weight++;
    if (message.kind === 'CopyData') weight += message.data.length >> 8;
    else if ('values' in message) for (const value of message.values) weight += (value?.length ?? 0) >> 8;
  }
  return weight;
}

/** A file that has no name any more, so that it is gone however the process ends. */
function openAnonymousFile(): number {
  const path = join(tmpdir(), `pgparity-${randomUUID()}`);
  const file = openSync(path, 'wx+', 0o600);
  rmSync(path);
  return file;
}

/** The moves of one play. It can be read while it grows, and goes to disk when it is long. */
export class Transcript {
  readonly #batches: Batch[] = [];
  #open: Move[] = [];
  /** The newest batches stay decoded for a follower that keeps up. */
  readonly #recent = new Map<number, readonly Move[]>();
  #openWeight = 0;
  #weight = 0;
  #file: number | undefined;
  #fileLength = 0;
  #epilogue: Epilogue | undefined;
  #isEnded = false;
  #waiting: (() => void)[] = [];

  constructor(readonly surroundings: Surroundings) {}

  get epilogue(): Epilogue {
    return this.#epilogue ?? { surroundings: this.surroundings, surplus: new Map(), probed: new Map() };
  }

  append(move: Move): void {
    this.#open.push(move);
    this.#openWeight += weightOf(move);
    // A follower that is waiting gets the first moves at once, and full batches when it has them to go on with.
    if (this.#openWeight >= BATCH_WEIGHT || (this.#waiting.length > 0 && this.#weight < BATCH_WEIGHT)) this.#seal();
  }

  end(epilogue?: Omit<Epilogue, 'surroundings'>): void {
    this.#epilogue = epilogue && { ...epilogue, surroundings: this.surroundings };
    this.#isEnded = true;
    this.#seal();
  }

  async *batches(): AsyncGenerator<readonly Move[]> {
    for (let index = 0; ; index++) {
      while (index === this.#batches.length && !this.#isEnded)
        await new Promise<void>((wake) => this.#waiting.push(wake));
      if (index === this.#batches.length) return;
      yield this.#recent.get(index) ?? this.#load(this.#batches[index]);
    }
  }

  dispose(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #seal(): void {
    this.#weight += this.#openWeight;
    if (this.#open.length > 0) this.#batches.push(this.#weight > MEMORY_WEIGHT ? this.#spill(this.#open) : this.#open);
    this.#open = [];
    this.#openWeight = 0;
    for (const wake of this.#waiting.splice(0)) wake();
  }

  #spill(moves: readonly Move[]): Batch {
    this.#recent.set(this.#batches.length, moves).delete(this.#batches.length - RECENT_BATCHES);
    const bytes = encodeMoves(moves);
    try {
      this.#file ??= openAnonymousFile();
      writeFileSync(this.#file, bytes);
    } catch (error) {
      this.#isEnded = true;
      for (const wake of this.#waiting.splice(0)) wake();
      throw new UserError(
        `a long session needs room in ${tmpdir()}: ${error instanceof Error ? error.message : error}`,
      );
    }
    this.#fileLength += bytes.length;
    return { position: this.#fileLength - bytes.length, length: bytes.length };
  }

  #load(batch: Batch): readonly Move[] {
    if (!('position' in batch)) return batch;
    if (this.#file === undefined) throw new Error('the transcript was disposed of');
    const bytes = Buffer.allocUnsafe(batch.length);
    readSync(this.#file, bytes, 0, batch.length, batch.position);
    return decodeMoves(bytes);
  }
}
