import { createHash } from 'node:crypto';

/** The DER object identifiers, in hex, of the signature algorithms whose hash is not SHA-256 or weaker. */
const STRONGER_HASHES: readonly (readonly [string, string])[] = [
  ['2a864886f70d01010c', 'sha384'],
  ['2a864886f70d01010d', 'sha512'],
  ['2a864886f70d01010e', 'sha224'],
  ['2a8648ce3d040301', 'sha224'],
  ['2a8648ce3d040303', 'sha384'],
  ['2a8648ce3d040304', 'sha512'],
  ['608648016503040202', 'sha384'],
  ['608648016503040203', 'sha512'],
];

/** The tls-server-end-point binding of a DER certificate: its hash by the function that it was signed with. */
export function certificateBinding(certificate: Buffer): Buffer {
  const signedPart = contentsAt(certificate, contentsAt(certificate, 0).start);
  const { start, end } = contentsAt(certificate, signedPart.end);
  const algorithm = certificate.toString('hex', start, end);
  const hash = STRONGER_HASHES.find(([identifier]) => algorithm.includes(identifier))?.[1] ?? 'sha256';
  return createHash(hash).update(certificate).digest();
}

function contentsAt(der: Buffer, offset: number): { start: number; end: number } {
  const first = der[offset + 1];
  const lengthBytes = first < 0x80 ? 0 : first & 0x7f;
  const start = offset + 2 + lengthBytes;
  return { start, end: start + (lengthBytes === 0 ? first : der.readUIntBE(offset + 2, lengthBytes)) };
}
