import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import { atLeast } from '../binary-form.ts';
import { compareNumerics } from '../numbers/numeric.ts';
import { numericHashKey } from '../numbers/numeric-type.ts';
import { decodeUtf8 } from '../text/characters.ts';
import type { JsonPath } from './path.ts';
import { parseJsonPath } from './path-parser.ts';
import { formatJsonPath } from './path-printer.ts';
import { parseJsonTree, validateJson } from './reader.ts';
import {
  isContainer,
  isJsonArray,
  isJsonNumber,
  isJsonObject,
  type Jsonb,
  type JsonKind,
  type JsonValue,
  kindOf,
} from './value.ts';
import { formatJson, quoteJson } from './writer.ts';

const BINARY_VERSION = 1;
const RANKS: Readonly<Record<JsonKind, number>> = { null: 0, string: 1, number: 2, boolean: 3, array: 4, object: 5 };

type TextOrder = (left: string, right: string) => number;

/** Containers are ordered by their size first. */
function compareValues(left: JsonValue, right: JsonValue, compareText: TextOrder): number {
  if (typeof left === 'string' && typeof right === 'string') return compareText(left, right);
  if (typeof left === 'boolean' && typeof right === 'boolean') return Number(left) - Number(right);
  if (isJsonNumber(left) && isJsonNumber(right)) return compareNumerics(left, right);
  if (isJsonArray(left) && isJsonArray(right)) {
    return left.reduce<number>(
      (order, item, index) => order || compareValues(item, right[index], compareText),
      left.length - right.length,
    );
  }
  if (isJsonObject(left) && isJsonObject(right)) {
    return left.keys.reduce(
      (order, key, index) =>
        order ||
        compareText(key, right.keys[index]) ||
        compareValues(left.values[index], right.values[index], compareText),
      left.keys.length - right.keys.length,
    );
  }
  return RANKS[kindOf(left)] - RANKS[kindOf(right)];
}

/** At the top, and only there, an empty array comes before every scalar. */
function compareRoots(left: JsonValue, right: JsonValue, compareText: TextOrder): number {
  const precedes = (array: JsonValue, scalar: JsonValue) =>
    isJsonArray(array) && array.length === 0 && !isContainer(scalar);
  return precedes(left, right) ? -1 : precedes(right, left) ? 1 : Math.sign(compareValues(left, right, compareText));
}

function keyOf(value: JsonValue): string {
  if (isJsonNumber(value)) return String(numericHashKey(value));
  if (isJsonArray(value)) return `[${value.map(keyOf)}]`;
  if (isJsonObject(value)) return `{${value.keys.map((key, index) => quoteJson(key) + keyOf(value.values[index]))}}`;
  return formatJson(value);
}

/** The binary form is a version number and then the text. */
function versioned<Value extends object>(
  name: string,
  parse: (text: string) => Value,
  format: (value: Value) => string,
): TypeBehaviour<Value> {
  return {
    parse: (text) => parse(text),
    format,
    receive(bytes) {
      const [version] = atLeast(bytes, 1);
      if (version !== BINARY_VERSION)
        throw new PgError('internal_error', `unsupported ${name} version number ${version}`);
      return parse(decodeUtf8(bytes.subarray(1)));
    },
    send: (value) => Buffer.from(String.fromCharCode(BINARY_VERSION) + format(value)),
  };
}

function jsonb(site: TypeSite): TypeBehaviour<Jsonb> {
  const compareText = site.behaviourOf(TYPE.text).compare as TextOrder;
  return {
    ...versioned<Jsonb>(
      'jsonb',
      (text) => ({ root: parseJsonTree(text) }),
      ({ root }) => formatJson(root),
    ),
    compare: (left, right) => compareRoots(left.root, right.root, compareText),
    hashKey: ({ root }) => keyOf(root),
  };
}

const json: TypeBehaviour<string> = {
  parse: (text) => validateJson(text),
  format: (text) => text,
  receive: (bytes) => validateJson(decodeUtf8(bytes)),
  send: (text) => Buffer.from(text),
};

export const jsonTypes: TypeFamily = {
  json,
  jsonb,
  jsonpath: versioned<JsonPath>('jsonpath', parseJsonPath, formatJsonPath),
};
