/**
 * Cuts COPY's text and CSV input into lines and fields, in one pass over the bytes. It records only where each field
 * lies, so that a number can be read without ever becoming a string. Input arrives in pieces cut anywhere: a line that
 * the piece does not finish is split again from its start once more has come.
 */
import { PgError } from '../../errors.ts';
import { decodeUtf8 } from '../../types/text/characters.ts';
import type { CopyOptions } from './options.ts';

const NEWLINE = 10;
const RETURN = 13;
const DOT = 46;
const BACKSLASH = 92;

const ESCAPE_SEQUENCE = /\\(?:([0-7]{1,3})|x([0-9a-fA-F]{1,2})|(.)|$)/gs;
const ESCAPED_CHARACTERS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** `more`: the input so far ends inside a line. `end`: the input is over, or its end marker has been read. */
export type SplitOutcome = 'line' | 'more' | 'end';

const badFormat = (message: string, hint?: string) => new PgError('bad_copy_file_format', message, { hint });

export class LineSplitter {
  bytes: Buffer = Buffer.alloc(0);
  fieldCount = 0;
  /** Counts from 1, and includes the lines inside quoted values. */
  lineNumber = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** Whether the field has backslashes or, in CSV, quotes. */
  readonly encoded: boolean[] = [];
  /** What `bytes` lies in. It is used again for each piece. */
  private space: Buffer = this.bytes;
  /** The same bytes, one character each. */
  private view = '';
  private position = 0;
  private lineStart = 0;
  private lineEnd = 0;
  private isAscii = true;
  private isFinal = false;
  private lineEnding: '\n' | '\r' | '\r\n' | undefined;
  private readonly isCsv: boolean;
  private readonly delimiter: number;
  private readonly quote: number;
  private readonly escape: number;
  /** 1 for each byte that the loop must look at. */
  private readonly special = new Uint8Array(256).fill(1, 128);

  constructor(options: CopyOptions) {
    this.isCsv = options.format === 'csv';
    this.delimiter = options.delimiter.charCodeAt(0);
    this.quote = options.quote.charCodeAt(0);
    this.escape = this.isCsv ? options.escape.charCodeAt(0) : BACKSLASH;
    for (const byte of [0, NEWLINE, RETURN, this.delimiter, this.isCsv ? this.quote : BACKSLASH])
      this.special[byte] = 1;
  }

  get unreadLength(): number {
    return this.bytes.length - this.position;
  }

  supply(pieces: readonly Buffer[], isFinal: boolean): void {
    const length = pieces.reduce((total, piece) => total + piece.length, this.unreadLength);
    if (length > this.space.length) this.space = Buffer.allocUnsafe(2 * length);
    let filled = this.bytes.copy(this.space, 0, this.position);
    for (const piece of pieces) filled += piece.copy(this.space, filled);
    this.bytes = this.space.subarray(0, length);
    this.view = this.bytes.toString('latin1');
    this.position = 0;
    this.isFinal = isFinal;
  }

  next(): SplitOutcome {
    const { position, lineNumber } = this;
    if (position === this.bytes.length) return this.isFinal ? 'end' : 'more';
    this.lineStart = this.lineEnd = position;
    this.lineNumber++;
    const outcome = this.split();
    if (outcome === 'more') this.lineNumber = lineNumber;
    if (outcome === 'line' && !this.isAscii) decodeUtf8(this.bytes.subarray(position, this.lineEnd));
    return outcome;
  }

  /** The current line, for messages. */
  get line(): string {
    return this.bytes.toString('utf8', this.lineStart, this.lineEnd);
  }

  /** Whether the field is written exactly so. `marker` has one character for each byte. */
  is(field: number, marker: string): boolean {
    const { bytes } = this;
    const start = this.starts[field];
    if (this.ends[field] - start !== marker.length) return false;
    for (let at = 0; at < marker.length; at++) if (bytes[start + at] !== marker.charCodeAt(at)) return false;
    return !(this.isCsv && this.encoded[field]);
  }

  text(field: number): string {
    const start = this.starts[field];
    const end = this.ends[field];
    if (this.encoded[field]) return this.isCsv ? this.unquoted(start, end) : this.unescaped(start, end);
    return this.isAscii ? this.view.slice(start, end) : this.bytes.toString('utf8', start, end);
  }

  private split(): SplitOutcome {
    const { bytes, special, delimiter, starts, ends, encoded } = this;
    const { length } = bytes;
    let field = 0;
    let at = this.position;
    starts[0] = at;
    encoded[0] = false;
    this.isAscii = true;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (special[byte] === 0) continue;
      if (byte === delimiter) {
        ends[field++] = at;
        starts[field] = at + 1;
        encoded[field] = false;
      } else if (byte === NEWLINE || byte === RETURN) {
        break;
      } else if (byte === 0 || byte > 127) {
        this.isAscii = false;
      } else {
        encoded[field] = true;
        if (!this.isCsv && bytes[at + 1] === DOT) return this.endMarker(at);
        at = this.isCsv ? this.closingQuote(at) : at + 1;
        if (bytes[at] > 127) this.isAscii = false;
      }
    }
    ends[field] = this.lineEnd = Math.min(at, length);
    this.fieldCount = field + 1;
    return this.finishLine(this.lineEnd);
  }

  private finishLine(at: number): SplitOutcome {
    const { bytes, isFinal } = this;
    const mayGoOn =
      at === bytes.length || (bytes[at] === RETURN && at + 1 === bytes.length && this.lineEnding !== '\r');
    if (mayGoOn && !isFinal) return 'more';
    this.position = at === bytes.length ? at : at + this.lineEndingAt(at).length;
    return 'line';
  }

  /** The first line decides how all lines end. */
  private lineEndingAt(at: number): string {
    const isReturn = this.bytes[at] === RETURN;
    const pairs = isReturn && this.lineEnding !== '\r' && this.bytes[at + 1] === NEWLINE;
    const ending = pairs ? '\r\n' : isReturn ? '\r' : '\n';
    this.lineEnding ??= ending;
    if (ending === this.lineEnding) return ending;
    this.lineEnd = this.lineStart;
    const [name, escaped] = isReturn ? ['carriage return', '\\r'] : ['newline', '\\n'];
    if (this.isCsv) throw badFormat(`unquoted ${name} found in data`, `Use quoted CSV field to represent ${name}.`);
    throw badFormat(`literal ${name} found in data`, `Use "${escaped}" to represent ${name}.`);
  }

  private endMarker(at: number): SplitOutcome {
    const { bytes, lineEnding } = this;
    if (at + 2 + (lineEnding?.length ?? 1) > bytes.length && !this.isFinal) return 'more';
    const endsLine = bytes[at + 2] === NEWLINE || bytes[at + 2] === RETURN;
    if (endsLine && lineEnding && !this.view.startsWith(lineEnding, at + 2)) {
      throw badFormat('end-of-copy marker does not match previous newline style');
    }
    if (!endsLine || at !== this.lineStart) throw badFormat('end-of-copy marker is not alone on its line');
    return 'end';
  }

  /** Where the quote that opens at `from` closes, or the end of the input so far. */
  private closingQuote(from: number): number {
    const { bytes, quote, escape: escapeByte } = this;
    const lineBreak = this.lineEnding === '\n' ? NEWLINE : RETURN;
    for (let at = from + 1; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === escapeByte && (bytes[at + 1] === quote || bytes[at + 1] === escapeByte)) at++;
      else if (byte === quote) return at;
      else if (byte === lineBreak) this.lineNumber++;
      else if (byte === 0 || byte > 127) this.isAscii = false;
    }
    if (!this.isFinal) return bytes.length;
    this.lineEnd = bytes.length;
    throw badFormat('unterminated CSV quoted field');
  }

  private unquoted(start: number, end: number): string {
    const { bytes, quote, escape: escapeByte } = this;
    const value = Buffer.allocUnsafe(end - start);
    let length = 0;
    let quoted = false;
    for (let at = start; at < end; at++) {
      const escapes =
        quoted && bytes[at] === escapeByte && at + 1 < end && (bytes[at + 1] === quote || bytes[at + 1] === escapeByte);
      if (escapes) value[length++] = bytes[++at];
      else if (bytes[at] === quote) quoted = !quoted;
      else value[length++] = bytes[at];
    }
    return value.toString('utf8', 0, length);
  }

  private unescaped(start: number, end: number): string {
    const value = this.view
      .slice(start, end)
      .replace(ESCAPE_SEQUENCE, (_, octal?: string, hex?: string, other = '') => {
        if (octal !== undefined) return String.fromCharCode(Number.parseInt(octal, 8) & 0xff);
        return hex === undefined ? (ESCAPED_CHARACTERS[other] ?? other) : String.fromCharCode(Number.parseInt(hex, 16));
      });
    return decodeUtf8(Buffer.from(value, 'latin1'));
  }
}
