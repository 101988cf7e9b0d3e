import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  getHashes,
  randomBytes,
  randomUUID,
} from 'node:crypto';
import { PgError, unsupported } from '../../errors.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import { asBuffer } from '../../types/binary-form.ts';
import { decodeUtf8 } from '../../types/text/characters.ts';
import { armorFunctions } from './armor.ts';
import { cryptoError, decryptMessage, encryptMessage } from './openpgp.ts';
import { generateSalt, hashPassword } from './passwords.ts';

const AES_BLOCK = 16;

function hashNamed(name: string): string {
  if (getHashes().includes(name.toLowerCase())) return name;
  throw new PgError('invalid_parameter_value', `Cannot use "${name}": No such hash algorithm`);
}

const zeroPadded = (bytes: Uint8Array, length: number): Buffer => Buffer.concat([bytes], length);

/** `specification` is `algorithm[-mode][/pad:padding]`. */
function runCipher(
  direction: 'encrypt' | 'decrypt',
  data: Uint8Array,
  key: Uint8Array,
  vector: Uint8Array,
  specification: string,
): Buffer {
  const match = /^(?:aes|rijndael)(?:-(cbc|ecb|cfb))?(?:\/pad:(pkcs|none))?$/.exec(specification.toLowerCase());
  if (!match && /^(?:bf|blowfish|3?des|cast5)\b/i.test(specification)) throw unsupported(`cipher "${specification}"`);
  if (!match) throw new PgError('invalid_parameter_value', `Cannot use "${specification}": No such cipher algorithm`);
  const [, mode = 'cbc', padding] = match;
  const keyLength = [16, 24].find((length) => key.length <= length) ?? 32;
  const create = direction === 'encrypt' ? createCipheriv : createDecipheriv;
  const cipher = create(
    `aes-${8 * keyLength}-${mode}`,
    zeroPadded(key, keyLength),
    mode === 'ecb' ? null : zeroPadded(vector, AES_BLOCK),
  );
  cipher.setAutoPadding(padding !== 'none');
  try {
    return Buffer.concat([cipher.update(data), cipher.final()]);
  } catch {
    throw cryptoError(`${direction} error: ${direction === 'encrypt' ? 'Encryption' : 'Decryption'} failed`);
  }
}

const cipherFunctions = (direction: 'encrypt' | 'decrypt'): FunctionFamily => ({
  [`pg_${direction}`]: (data: Uint8Array, key: Uint8Array, type: string) =>
    runCipher(direction, data, key, new Uint8Array(), type),
  [`pg_${direction}_iv`]: (data: Uint8Array, key: Uint8Array, vector: Uint8Array, type: string) =>
    runCipher(direction, data, key, vector, type),
});

export const pgcryptoFunctions: FunctionFamily = {
  ...armorFunctions,
  pg_digest: (data: string | Uint8Array, algorithm: string) => createHash(hashNamed(algorithm)).update(data).digest(),
  pg_hmac: (data: string | Uint8Array, key: string | Uint8Array, algorithm: string) =>
    createHmac(hashNamed(algorithm), key).update(data).digest(),
  pg_random_bytes(count: number) {
    if (count < 1 || count > 1024) throw cryptoError('Length not in range');
    return randomBytes(count);
  },
  pg_random_uuid: () => randomUUID(),
  pg_crypt: hashPassword,
  pg_gen_salt: generateSalt,
  pg_gen_salt_rounds: generateSalt,
  ...cipherFunctions('encrypt'),
  ...cipherFunctions('decrypt'),
  pgp_sym_encrypt_text: (text: string, password: string, options = '') =>
    encryptMessage(Buffer.from(text), 't', password, options),
  pgp_sym_encrypt_bytea: (data: Uint8Array, password: string, options = '') =>
    encryptMessage(data, 'b', password, options),
  pgp_sym_decrypt_bytea: (message: Uint8Array, password: string) => decryptMessage(asBuffer(message), password).data,
  pgp_sym_decrypt_text(message: Uint8Array, password: string) {
    const { data, isText } = decryptMessage(asBuffer(message), password);
    if (!isText) throw cryptoError('Not text data');
    return decodeUtf8(data);
  },
};
