import { PgError } from '../../errors.ts';
import { COLLATION } from '../../facts/oids.ts';
import { MAXIMUM_NAME_LENGTH, truncateName } from '../../schema/names.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import { exactly } from '../binary-form.ts';
import { characterCount, decodeUtf8, sliceCharacters, trimPadding } from './characters.ts';
import { C_COLLATOR, type Collator, collatorOf } from './collation.ts';

/** An explicit cast cuts anything off; otherwise only spaces may go. */
function limitLength(text: string, limit: number, explicit: boolean, typeName: string): string {
  if (text.length <= limit) return text;
  const kept = sliceCharacters(text, 0, limit);
  if (explicit || trimPadding(text).length <= kept.length) return kept;
  throw new PgError('string_data_right_truncation', `value too long for type ${typeName}(${limit})`);
}

export function fitVarchar(text: string, typmod: number, explicit = false): string {
  return typmod < 4 ? text : limitLength(text, typmod - 4, explicit, 'character varying');
}

export function fitBpchar(text: string, typmod: number, explicit = false): string {
  if (typmod < 4) return text;
  const kept = limitLength(text, typmod - 4, explicit, 'character');
  return kept + ' '.repeat(typmod - 4 - characterCount(kept));
}

export function stringType(
  collator: Collator,
  parse: (text: string, typmod: number) => string = (text) => text,
): Required<TypeBehaviour<string>> {
  return {
    parse,
    format: (value) => value,
    receive: (bytes, typmod) => parse(decodeUtf8(bytes), typmod),
    send: (value) => Buffer.from(value),
    compare: collator.compare,
    hashKey: collator.representative,
  };
}

function bpchar({ session, collation }: TypeSite): TypeBehaviour<string> {
  const collator = collatorOf(session, collation);
  return {
    ...stringType(collator, fitBpchar),
    compare: (left, right) => collator.compare(trimPadding(left), trimPadding(right)),
    hashKey: (value) => collator.representative(trimPadding(value)),
  };
}

function name({ session, collation }: TypeSite): TypeBehaviour<string> {
  return {
    ...stringType(collatorOf(session, collation || COLLATION.C), (text) => truncateName(text)),
    receive(bytes) {
      if (bytes.length <= MAXIMUM_NAME_LENGTH) return decodeUtf8(bytes);
      throw new PgError('name_too_long', 'identifier too long', {
        detail: 'Identifier must be less than 64 characters.',
      });
    },
  };
}

/** A "char" is held as the character with its byte's code, and the zero byte as the empty string. */
export const charOfByte = (byte: number): string => (byte === 0 ? '' : String.fromCharCode(byte));
export const byteOfChar = (value: string): number => value.charCodeAt(0) || 0;

export const singleByteChar: TypeBehaviour<string> = {
  parse: (text) =>
    charOfByte(/^\\[0-7]{3}$/.test(text) ? Number.parseInt(text.slice(1), 8) & 0xff : (Buffer.from(text)[0] ?? 0)),
  format: (value) => (byteOfChar(value) < 0x80 ? value : `\\${byteOfChar(value).toString(8)}`),
  receive: (bytes) => charOfByte(exactly(bytes, 1)[0]),
  send: (value) => Uint8Array.of(byteOfChar(value)),
  compare: (left, right) => byteOfChar(left) - byteOfChar(right),
  hashKey: (value) => value,
};

const plain = stringType(C_COLLATOR);

function refuseNodeTree(): never {
  throw new PgError('feature_not_supported', 'cannot accept a value of type pg_node_tree');
}

export const textTypes: TypeFamily = {
  text: ({ session, collation }) => stringType(collatorOf(session, collation)),
  varchar: ({ session, collation }) => stringType(collatorOf(session, collation), fitVarchar),
  bpchar,
  name,
  char: singleByteChar,
  unknown: plain,
  cstring: plain,
  refcursor: plain,
  pg_node_tree: { ...plain, parse: refuseNodeTree, receive: refuseNodeTree },
  void: stringType(C_COLLATOR, () => ''),
};
