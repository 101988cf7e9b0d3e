import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { constants, createGunzip } from 'node:zlib';
import { UserError } from '../user-error.ts';

const CHUNK_BYTES = 64 * 1024;
const GZIP_MAGIC = 0x1f8b;

/**
 * A text file's lines, a batch at a time, whether it is gzipped or not, and in UTF-8 or UTF-16. The last batch is
 * always the one line that follows the last line break: usually empty, or what a killed writer left.
 */
export async function* readLineBatches(file: string): AsyncGenerator<{ lines: string[]; isLast: boolean }> {
  let decode: ((chunk: Buffer) => string) | undefined;
  let unfinished = '';
  for await (const chunk of await openBytes(file)) {
    const isFirst = decode === undefined;
    decode ??= decoderFor(chunk);
    const text = decode(chunk);
    const lines = (isFirst ? text.replace(/^\ufeff/, '') : text).split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield { lines, isLast: false };
  }
  yield { lines: [unfinished], isLast: true };
}

async function openBytes(file: string): Promise<Readable> {
  const handle = await open(file);
  const { buffer } = await handle.read(Buffer.alloc(2), 0, 2, 0).finally(() => handle.close());
  const bytes = createReadStream(file, { highWaterMark: CHUNK_BYTES });
  if (buffer.readUInt16BE() !== GZIP_MAGIC) return bytes;
  // With this flush mode a file that was cut short yields what it holds. Errors reach the reader through the stream.
  return pipeline(bytes, createGunzip({ finishFlush: constants.Z_SYNC_FLUSH, chunkSize: CHUNK_BYTES }), () => {});
}

function decoderFor(start: Buffer): (chunk: Buffer) => string {
  const mark = start.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff') {
    const decoder = new TextDecoder(mark === 'fffe' ? 'utf-16le' : 'utf-16be');
    return (chunk) => decoder.decode(chunk, { stream: true });
  }
  const decoder = new StringDecoder('utf8');
  return (chunk) => decoder.write(chunk);
}

/** The whole of a text file that is small enough to hold. */
export async function readWholeText(file: string): Promise<string> {
  const batches: string[][] = [];
  try {
    for await (const { lines } of readLineBatches(file)) batches.push(lines);
  } catch (error) {
    throw explainReadError(error, file);
  }
  return batches.flat().join('\n');
}

export function explainReadError(error: unknown, file: string): unknown {
  if (!(error instanceof Error && 'code' in error)) return error;
  return new UserError(`cannot read ${file}: ${error.code === 'ENOENT' ? 'no such file' : error.message}`);
}
