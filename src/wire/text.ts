// Protocol strings are bytes in the client's encoding, and a client may send any bytes at all. We read them as UTF-8
// and keep each byte that is not part of a valid sequence as a lone surrogate, U+DC80 to U+DCFF. Valid UTF-8 never
// decodes to one, so the mapping is lossless, and in the usual case the string is simply the text.
import { isUtf8 } from 'node:buffer';

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /[\udc80-\udcff]/u;
const AROUND_ESCAPED_BYTES = /([\udc80-\udcff])/u;

/** V8 keeps longer concatenations as ropes, and a call into the runtime is then faster. */
const SHORT_BYTES = 12;

/** Names and numbers are mostly a few ASCII characters. Undefined for anything else, a zero byte included. */
export function shortAscii(bytes: Buffer, start = 0, end = bytes.length): string | undefined {
  if (end - start > SHORT_BYTES) return undefined;
  let text = '';
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (!(byte > 0 && byte < 0x80)) return undefined;
    text += String.fromCharCode(byte);
  }
  return text;
}

export function decodeText(bytes: Buffer, start = 0, end = bytes.length): string {
  const text = bytes.toString('utf8', start, end);
  return text.includes('\ufffd') ? decodeWithEscapes(bytes.subarray(start, end)) : text;
}

export function encodeText(text: string): Buffer {
  if (!hasEscapedBytes(text)) return Buffer.from(text);
  const parts = text.split(AROUND_ESCAPED_BYTES);
  return Buffer.concat(
    parts.map((part, index) => (index % 2 === 1 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part))),
  );
}

/** Whether the bytes that this text was decoded from were not valid UTF-8. */
export function hasEscapedBytes(text: string): boolean {
  return ESCAPED_BYTE.test(text);
}

function decodeWithEscapes(bytes: Buffer): string {
  let text = '';
  let validFrom = 0;
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at];
    const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (length === 1 || isUtf8(bytes.subarray(at, at + length))) {
      at += length;
    } else {
      text += bytes.toString('utf8', validFrom, at) + String.fromCharCode(ESCAPE_BASE + lead);
      validFrom = ++at;
    }
  }
  return text + bytes.toString('utf8', validFrom);
}
