import type { TypeBehaviour, TypeFamily } from '../behaviour.ts';
import { exactly } from '../binary-form.ts';
import { compareCodePoints } from '../text/characters.ts';
import { invalidSyntax } from '../text-input.ts';

const CANONICAL = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
const LENIENT = /^[\da-f]{4}(?:-?[\da-f]{4}){7}$/i;

const hyphenate = (digits: string): string => digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

export const uuidOfBytes = (bytes: Buffer): string => hyphenate(bytes.toString('hex', 0, 16));
export const bytesOfUuid = (uuid: string): Buffer => Buffer.from(uuid.replaceAll('-', ''), 'hex');

const uuid: TypeBehaviour<string> = {
  parse(text) {
    if (CANONICAL.test(text)) return text;
    const digits = text.replace(/^\{(.*)\}$/, '$1');
    if (!LENIENT.test(digits)) throw invalidSyntax('uuid', text);
    return hyphenate(digits.replaceAll('-', '').toLowerCase());
  },
  format: (value) => value,
  receive: (bytes) => uuidOfBytes(exactly(bytes, 16)),
  send: bytesOfUuid,
  compare: compareCodePoints,
  hashKey: (value) => value,
};

export const uuidTypes: TypeFamily = { uuid };
