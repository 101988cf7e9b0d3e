import type { Task } from '../../runtime/task.ts';
import type { Row } from '../../types/datum.ts';

/** Gives the next piece of the input, or undefined at its end. */
export type ByteSource = () => Task<Buffer | undefined>;

/** `more`: call `refill` and ask again. `rejected`: ON_ERROR has skipped the row. */
export type ReadOutcome = 'row' | 'rejected' | 'more' | 'end';

/** Turns one of COPY's formats into rows. */
export interface RowReader {
  /** Puts the next row's values in their columns' places. */
  read(row: Row): ReadOutcome;
  /** The copied columns, by their place in the statement's list, for which the last row asked for the default. */
  readonly defaulted: readonly number[];
  /** Where the reader stands, after the table's name in an error's CONTEXT. */
  describePosition(withLine: boolean): string;
  refill(source: ByteSource): Task<void>;
}

/** Reads at least as much again as is waiting, so that a very long row is not looked at again for every piece. */
export function* readPieces(source: ByteSource, waiting: number): Task<{ pieces: Buffer[]; isFinal: boolean }> {
  const pieces: Buffer[] = [];
  for (let length = 0; length <= waiting / 2; ) {
    const piece = yield* source();
    if (!piece) return { pieces, isFinal: true };
    pieces.push(piece);
    length += piece.length;
  }
  return { pieces, isFinal: false };
}
