/** Password-encrypted OpenPGP messages (RFC 4880), with AES and an integrity check. */
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { inflateRawSync, inflateSync } from 'node:zlib';
import { PgError, unsupported } from '../../errors.ts';
import { written } from '../../types/binary-form.ts';

const TAG = { sessionKey: 3, compressed: 8, literal: 11, encrypted: 18 };
const KEY_LENGTHS = new Map([
  [7, 16],
  [8, 24],
  [9, 32],
]);
const CIPHER_IDS = new Map([
  ['aes', 7],
  ['aes128', 7],
  ['aes192', 8],
  ['aes256', 9],
]);
const HASHES = new Map([
  [1, 'md5'],
  [2, 'sha1'],
  [8, 'sha256'],
  [10, 'sha512'],
]);
const BLOCK = 16;
const CHECK_HEADER = Uint8Array.of(0xd3, 20);
/** Iterated and salted SHA-1, followed by the salt and the coded count. */
const KEY_DERIVATION = [3, 2];
const CODED_COUNT = 96;

export const cryptoError = (message: string): PgError => new PgError('external_routine_invocation_exception', message);
const corrupt = (): PgError => cryptoError('Wrong key or corrupt data');

function keyLengthOf(cipher: number): number {
  const length = KEY_LENGTHS.get(cipher);
  if (!length) throw cipher <= 10 ? unsupported('an OpenPGP cipher other than AES') : corrupt();
  return length;
}

function deriveKey(password: string, specifier: Buffer, length: number): Buffer {
  const [mode, hashId] = specifier;
  const hash = HASHES.get(hashId);
  if (!hash) throw cryptoError('Unsupported digest algorithm');
  const seed = Buffer.concat([specifier.subarray(2, mode === 0 ? 2 : 10), Buffer.from(password)]);
  const count = mode === 3 ? (16 + (specifier[10] & 15)) << ((specifier[10] >> 4) + 6) : 0;
  const input = count > seed.length ? Buffer.alloc(count, seed) : seed;
  return Buffer.concat(
    [0, 1].map((zeros) => createHash(hash).update(Buffer.alloc(zeros)).update(input).digest()),
    length,
  );
}

const feedback = (create: typeof createCipheriv | typeof createDecipheriv, key: Buffer, data: Buffer): Buffer =>
  create(`aes-${8 * key.length}-cfb`, key, Buffer.alloc(BLOCK)).update(data);

const sha1 = (data: Buffer): Buffer => createHash('sha1').update(data).digest();

function packet(tag: number, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat(parts);
  const length =
    body.length < 192 ? [body.length] : [0xff, ...written(4, (buffer) => buffer.writeUInt32BE(body.length))];
  return Buffer.concat([Uint8Array.of(0xc0 | tag, ...length), body]);
}

/** The size of a packet's length field, the length, and whether another chunk follows. */
function readLength(bytes: Buffer, header: number): [number, number, boolean] {
  const field = Buffer.concat([bytes], 5);
  const [first, second] = field;
  if (!(header & 0x40))
    return (header & 3) === 3
      ? [0, bytes.length, false]
      : [1 << (header & 3), field.readUIntBE(0, 1 << (header & 3)), false];
  if (first < 192) return [1, first, false];
  if (first < 224) return [2, ((first - 192) << 8) + second + 192, false];
  return first === 255 ? [5, field.readUInt32BE(1), false] : [1, 1 << (first & 31), true];
}

function packetsOf(message: Buffer): Map<number, Buffer> {
  const packets = new Map<number, Buffer>();
  for (let rest = message; rest.length > 0; ) {
    const [header] = rest;
    const chunks: Buffer[] = [];
    rest = rest.subarray(1);
    for (let more = true; more; ) {
      const [skipped, length, continues] = readLength(rest, header);
      if (!(header & 0x80) || skipped + length > rest.length) throw corrupt();
      chunks.push(rest.subarray(skipped, skipped + length));
      rest = rest.subarray(skipped + length);
      more = continues;
    }
    packets.set(header & 0x40 ? header & 0x3f : (header >> 2) & 15, Buffer.concat(chunks));
  }
  return packets;
}

function cipherOption(options: string): number {
  let cipher = 7;
  for (const option of options.toLowerCase().replace(/\s/g, '').split(',').filter(Boolean)) {
    const [name, value] = option.split('=');
    // These change how a message is packed, and not what it decrypts to.
    if (/^(?:compress-(?:algo|level)|s2k-.*|sess-key|unicode-mode)$/.test(name)) continue;
    cipher = (name === 'cipher-algo' && CIPHER_IDS.get(value)) || 0;
    if (!cipher) throw unsupported(`the OpenPGP option "${option}"`);
  }
  return cipher;
}

export function encryptMessage(data: Uint8Array, format: 't' | 'b', password: string, options: string): Buffer {
  const cipher = cipherOption(options);
  const specifier = Buffer.from([...KEY_DERIVATION, ...randomBytes(8), CODED_COUNT]);
  const noise = randomBytes(BLOCK);
  // After the format come an empty file name and a date.
  const literal = packet(TAG.literal, Buffer.from(format), Buffer.alloc(5), data);
  const checked = Buffer.concat([noise, noise.subarray(-2), literal, CHECK_HEADER]);
  const sealed = feedback(
    createCipheriv,
    deriveKey(password, specifier, keyLengthOf(cipher)),
    Buffer.concat([checked, sha1(checked)]),
  );
  return Buffer.concat([
    packet(TAG.sessionKey, Uint8Array.of(4, cipher), specifier),
    packet(TAG.encrypted, Uint8Array.of(1), sealed),
  ]);
}

function sessionKey(body: Buffer, password: string): Buffer {
  const end = body[2] === 3 ? 13 : body[2] === 1 ? 12 : 4;
  const key = deriveKey(password, body.subarray(2, end), keyLengthOf(body[1]));
  if (body.length <= end) return key;
  const wrapped = feedback(createDecipheriv, key, body.subarray(end));
  if (KEY_LENGTHS.get(wrapped[0]) !== wrapped.length - 1) throw corrupt();
  return wrapped.subarray(1);
}

function literalOf(contents: Buffer): Buffer | undefined {
  const packets = packetsOf(contents);
  const compressed = packets.get(TAG.compressed);
  if (!compressed) return packets.get(TAG.literal);
  const expand = [(data: Buffer) => data, inflateRawSync, inflateSync][compressed[0]];
  if (!expand) throw cryptoError('Unsupported compression algorithm');
  return packetsOf(expand(compressed.subarray(1))).get(TAG.literal);
}

export function decryptMessage(message: Buffer, password: string): { data: Buffer; isText: boolean } {
  const packets = packetsOf(message);
  const [keyPacket, sealed] = [packets.get(TAG.sessionKey), packets.get(TAG.encrypted)];
  if (!keyPacket || !sealed) throw corrupt();
  const opened = feedback(createDecipheriv, sessionKey(keyPacket, password), sealed.subarray(1));
  const checked = opened.subarray(0, -20);
  const literal =
    sha1(checked).equals(opened.subarray(-20)) && literalOf(checked.subarray(BLOCK + 2, -CHECK_HEADER.length));
  if (!literal) throw corrupt();
  return { data: literal.subarray(6 + literal[1]), isText: literal[0] !== 'b'.charCodeAt(0) };
}
