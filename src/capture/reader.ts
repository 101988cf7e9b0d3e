import { readTextPieces } from '../text-file.ts';
import { UserError } from '../user-error.ts';
import type { CaptureEvent, CaptureHeader } from './events.ts';
import { MalformedLineError } from './field-codecs.ts';
import { parseEvent, parseHeader } from './lines.ts';

/** A capture on disk. Each pass over it streams the file afresh, and throws a UserError that names a bad line. */
export interface Capture {
  readonly file: string;
  readonly header: CaptureHeader;
  events(): AsyncGenerator<CaptureEvent>;
  /** The same events, some hundreds at a time, which spares an `await` for each. */
  batches(): AsyncGenerator<CaptureEvent[]>;
}

export async function openCapture(file: string): Promise<Capture> {
  const batches = () => readEventBatches(file);
  async function* events() {
    for await (const batch of batches()) yield* batch;
  }
  return { file, header: await readHeader(file), events, batches };
}

/** Only the last line of a file can lack its line break, and then it is a batch of its own. */
async function* readLineBatches(file: string): AsyncGenerator<{ lines: string[]; isLast: boolean }> {
  for await (const piece of readTextPieces(file)) {
    const isLast = !piece.endsWith('\n');
    yield { lines: (isLast ? piece : piece.slice(0, -1)).split('\n'), isLast };
  }
}

async function readHeader(file: string): Promise<CaptureHeader> {
  try {
    for await (const { lines } of readLineBatches(file)) {
      if (lines.length > 0) return parseHeader(parseJson(lines[0]));
    }
  } catch (error) {
    throw explain(error, file, 1);
  }
  throw new UserError(`${file}: the file is empty`);
}

async function* readEventBatches(file: string): AsyncGenerator<CaptureEvent[]> {
  const order = new EventOrder();
  let lineNumber = 0;
  try {
    for await (const { lines, isLast } of readLineBatches(file)) {
      const events: CaptureEvent[] = [];
      for (const line of lines) {
        if (++lineNumber === 1 || line.trim() === '') continue;
        const stored = parseJson(line);
        // A recorder that was killed may have written only the start of its last line.
        if (stored === undefined && isLast) break;
        if (stored === undefined) throw new MalformedLineError('the line is not valid JSON');
        events.push(order.check(parseEvent(stored)));
      }
      if (events.length > 0) yield events;
    }
  } catch (error) {
    throw explain(error, file, lineNumber);
  }
}

/** Lets a consumer rely on it that set-up comes first, and that events name only connections that are open. */
class EventOrder {
  readonly #open = new Set<number>();
  #hasTraffic = false;

  check(event: CaptureEvent): CaptureEvent {
    if (event.kind === 'setup') {
      if (this.#hasTraffic) throw new MalformedLineError('set-up must come before the first connection');
      return event;
    }
    this.#hasTraffic = true;
    if (this.#open.has(event.connection) === (event.kind === 'open')) {
      throw new MalformedLineError(
        `connection ${event.connection} is ${event.kind === 'open' ? 'already' : 'not'} open`,
      );
    }
    if (event.kind === 'open') this.#open.add(event.connection);
    if (event.kind === 'close') this.#open.delete(event.connection);
    return event;
  }
}

function parseJson(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function explain(error: unknown, file: string, lineNumber: number): unknown {
  if (error instanceof MalformedLineError) return new UserError(`${file}:${lineNumber}: ${error.message}`);
  return error;
}
