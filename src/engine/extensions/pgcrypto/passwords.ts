/** `crypt` and `gen_salt`, for bcrypt and MD5-crypt. */
import { createHash, randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import type * as Bcrypt from 'bcryptjs';
import { PgError, unsupported } from '../../errors.ts';

const ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const MD5_BYTE_ORDER = [[0, 6, 12], [1, 7, 13], [2, 8, 14], [3, 9, 15], [4, 10, 5], [11]];

const bcrypt = (): typeof Bcrypt => createRequire(import.meta.url)('bcryptjs');

const md5 = (...parts: (string | Uint8Array)[]): Buffer =>
  parts.reduce((hash, part) => hash.update(part), createHash('md5')).digest();

function md5Crypt(password: Buffer, salt: string): string {
  const filler = Buffer.alloc(password.length, md5(password, salt, password));
  const lengthBits = password.length === 0 ? [] : [...password.length.toString(2)].reverse();
  let digest = md5(
    password,
    '$1$',
    salt,
    filler,
    Uint8Array.from(lengthBits, (bit) => (bit === '1' ? 0 : password[0])),
  );
  for (let round = 0; round < 1000; round++) {
    const [first, last] = round % 2 ? [password, digest] : [digest, password];
    digest = md5(first, round % 3 ? salt : '', round % 7 ? password : '', last);
  }
  const groups = MD5_BYTE_ORDER.map((places) => {
    const word = places.reduce((sum, place) => (sum << 8) | digest[place], 0);
    return Array.from({ length: places.length + 1 }, (_, index) => ALPHABET[(word >> (6 * index)) & 63]).join('');
  });
  return `$1$${salt}$${groups.join('')}`;
}

export function hashPassword(password: string, salt: string): string {
  const md5Salt = /^\$1\$([^$]{0,8})/.exec(salt);
  if (md5Salt) return md5Crypt(Buffer.from(password), md5Salt[1]);
  if (/^\$2a\$(?:0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{22}/.test(salt))
    return bcrypt().hashSync(password, salt.slice(0, 29));
  if (salt.length < 2 || salt.startsWith('$2a$')) throw new PgError('invalid_parameter_value', 'invalid salt');
  throw unsupported('a password hash other than bf and md5');
}

export function generateSalt(algorithm: string, rounds = 0): string {
  const refuse = (reason: string): PgError => new PgError('invalid_parameter_value', `gen_salt: ${reason}`);
  const name = algorithm.toLowerCase();
  if (name === 'md5') return `$1$${Array.from(randomBytes(8), (byte) => ALPHABET[byte & 63]).join('')}`;
  if (['des', 'xdes', 'sha256crypt', 'sha512crypt'].includes(name)) throw unsupported(`the password hash ${name}`);
  if (name !== 'bf') throw refuse('Unknown salt algorithm');
  if (rounds !== 0 && (rounds < 4 || rounds > 31)) throw refuse('Incorrect number of rounds');
  return bcrypt()
    .genSaltSync(rounds || 6)
    .replace('$2b$', '$2a$');
}
