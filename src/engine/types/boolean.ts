import type { TypeBehaviour, TypeFamily } from './behaviour.ts';
import { exactly } from './binary-form.ts';
import { invalidSyntax, trimSpace } from './text-input.ts';

/** Takes any unique prefix of true, false, yes, no, on and off, and the digits 1 and 0. */
export function readBoolean(text: string): boolean | undefined {
  const word = text.toLowerCase();
  if (word === '' || word === 'o') return undefined;
  if (['true', 'yes', 'on', '1'].some((spelling) => spelling.startsWith(word))) return true;
  if (['false', 'no', 'off', '0'].some((spelling) => spelling.startsWith(word))) return false;
  return undefined;
}

const bool: TypeBehaviour<boolean> = {
  parse(text) {
    const value = readBoolean(trimSpace(text));
    if (value === undefined) throw invalidSyntax('boolean', text);
    return value;
  },
  format: (value) => (value ? 't' : 'f'),
  receive: (bytes) => exactly(bytes, 1)[0] !== 0,
  send: (value) => Uint8Array.of(Number(value)),
  compare: (left, right) => Number(left) - Number(right),
  hashKey: (value) => value,
};

export const booleanTypes: TypeFamily = { bool };
