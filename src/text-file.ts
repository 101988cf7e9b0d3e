// The one place where users' files become text: gzip, byte-order marks, UTF-16 and line endings are dealt with here.
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { constants, createGunzip } from 'node:zlib';
import { UserError } from './user-error.ts';
import { decodeText, hasEscapedBytes } from './wire/text.ts';

const CHUNK_BYTES = 64 * 1024;
const GZIP_MAGIC = 0x1f8b;
const MIB = 2 ** 20;
const MAX_LINE_MIB = 256;
const MAX_WHOLE_FILE_MIB = 64;
/** Real captures shrink 10 to 300 times; deflate's own ceiling is about 1,000. */
const MAX_EXPANSION = 700;
const EXPANSION_CHECKED_FROM = 256 * MIB;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

/**
 * A file's text in pieces that end at a line break, except the last. Every line break is `\n`. Bytes that are not
 * UTF-8 are kept as wire/text.ts keeps them.
 */
export async function* readTextPieces(file: string): AsyncGenerator<string> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let lineBreak: number | undefined;
  for await (const chunk of readUtf8(file)) {
    if (chunk.includes(LINE_FEED)) lineBreak ??= LINE_FEED;
    else if (chunk.subarray(0, -1).includes(CARRIAGE_RETURN)) lineBreak ??= CARRIAGE_RETURN;
    const end = chunk.lastIndexOf(lineBreak ?? LINE_FEED) + 1;
    if (end > 0) {
      yield toText([...held, chunk.subarray(0, end)], lineBreak);
      held = [];
      heldBytes = 0;
    }
    held.push(chunk.subarray(end));
    heldBytes += chunk.length - end;
    if (heldBytes > MAX_LINE_MIB * MIB) throw new UserError(`${file}: a line is longer than ${MAX_LINE_MIB} MiB`);
  }
  if (heldBytes > 0) yield toText(held, lineBreak);
}

/** The whole of a file that must be Unicode. */
export async function readTextFile(file: string, maxMebibytes = MAX_WHOLE_FILE_MIB): Promise<string> {
  let text = '';
  for await (const piece of readTextPieces(file)) {
    text += piece;
    if (text.length > maxMebibytes * MIB) throw new UserError(`${file}: the file is larger than ${maxMebibytes} MiB`);
  }
  if (hasEscapedBytes(text)) throw notUnicode(file, text.split('\n').findIndex(hasEscapedBytes) + 1);
  return text;
}

export function notUnicode(file: string, line: number): UserError {
  return new UserError(`${file}:${line}: the text is neither UTF-8 nor UTF-16; save the file as UTF-8`);
}

function toText(chunks: Buffer[], lineBreak: number | undefined): string {
  return decodeText(Buffer.concat(chunks)).replaceAll(lineBreak === CARRIAGE_RETURN ? '\r' : '\r\n', '\n');
}

async function* readUtf8(file: string): AsyncGenerator<Buffer> {
  let transcode: ((chunk: Buffer) => Buffer) | undefined;
  for await (const chunk of readBytes(file)) {
    const hasMark = !transcode && chunk.toString('hex', 0, 3) === 'efbbbf';
    transcode ??= transcoderFor(file, chunk);
    yield transcode(hasMark ? chunk.subarray(3) : chunk);
  }
}

function transcoderFor(file: string, start: Buffer): (chunk: Buffer) => Buffer {
  const head = start.toString('hex', 0, 4);
  if (head === 'fffe0000' || head === '0000feff') throw notUnicode(file, 1);
  // Without a mark, UTF-16 shows by the zero halves of its first two characters.
  const encoding = /^(fffe|..00..00)/.test(head) ? 'utf-16le' : /^(feff|00..00..)/.test(head) ? 'utf-16be' : undefined;
  if (!encoding) return (chunk) => chunk;
  const decoder = new TextDecoder(encoding);
  return (chunk) => Buffer.from(decoder.decode(chunk, { stream: true }));
}

async function* readBytes(file: string): AsyncGenerator<Buffer> {
  try {
    const { stream, size } = await openBytes(file);
    let total = 0;
    for await (const chunk of stream) {
      total += chunk.length;
      if (total > EXPANSION_CHECKED_FROM && total > size * MAX_EXPANSION) {
        throw new UserError(`${file}: the file expands more than ${MAX_EXPANSION} times; unpack it if that is meant`);
      }
      yield chunk;
    }
  } catch (error) {
    throw error instanceof Error && 'code' in error ? cannotRead(file, error) : error;
  }
}

export function cannotRead(file: string, error: Error & { code?: unknown }): UserError {
  const reasons: Record<string, string> = {
    ENOENT: 'no such file',
    EISDIR: 'it is a folder',
    ESPIPE: 'it is a pipe, and may have to be read more than once; save it to a file',
    EACCES: 'permission denied',
  };
  return new UserError(`cannot read ${file}: ${reasons[String(error.code)] ?? error.message}`);
}

async function openBytes(file: string): Promise<{ stream: Readable; size: number }> {
  const handle = await open(file);
  const reading = Promise.all([handle.read(Buffer.alloc(2), 0, 2, 0), handle.stat()]);
  const [{ buffer }, { size }] = await reading.finally(() => handle.close());
  const stream = createReadStream(file, { highWaterMark: CHUNK_BYTES });
  if (buffer.readUInt16BE() !== GZIP_MAGIC) return { stream, size };
  // With this flush mode a file that was cut short yields what it holds. Errors reach the reader through the stream.
  const gunzip = createGunzip({ finishFlush: constants.Z_SYNC_FLUSH, chunkSize: CHUNK_BYTES });
  return { stream: pipeline(stream, gunzip, () => {}), size };
}
