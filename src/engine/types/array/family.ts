import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import { type ArrayValue, listToArray, type Oid } from '../datum.ts';
import { formatType } from '../format-type.ts';
import { int32Bytes, invalidBinary, type Part, PartReader, partOf } from '../part.ts';
import { trimSpace } from '../text-input.ts';
import { readArrayLiteral } from './literal.ts';
import { checkDimensionCount, checkedSize, emptyArray, foldDimensions, formatDimensions } from './shape.ts';

/** Below this, an OID means the same type on every server. */
export const FIRST_UNSTABLE_OID = 10_000;
const NEEDS_QUOTES = /^$|^null$|["\\{} \t-\r]/i;

function formatArray({ dimensions, elements }: ArrayValue, { behaviour }: Part, delimiter: string): string {
  const texts = elements.map((element) => {
    if (element === null) return 'NULL';
    const text = behaviour.format(element);
    return NEEDS_QUOTES.test(text) || text.includes(delimiter) ? `"${text.replace(/["\\]/g, '\\$&')}"` : text;
  });
  const body = foldDimensions(dimensions, texts, (items) => `{${items.join(delimiter)}}`);
  return dimensions.every(({ lower, length }) => lower === 1 || length === 0)
    ? body
    : `${formatDimensions(dimensions)}=${body}`;
}

function receiveArray(site: TypeSite, elementType: Oid, part: Part, bytes: Buffer, typmod: number): ArrayValue {
  const reader = new PartReader(bytes);
  const count = reader.int32();
  if (count < 0) throw invalidBinary(`invalid number of dimensions: ${count}`);
  checkDimensionCount(count);
  if (reader.int32() & ~1) throw invalidBinary('invalid array flags');
  const sentType = reader.oid();
  if (sentType !== elementType && Math.max(sentType, elementType) < FIRST_UNSTABLE_OID) {
    const [sent, expected] = [sentType, elementType].map((type) => `${type} (${describeType(site, type)})`);
    throw new PgError(
      'datatype_mismatch',
      `binary data has array element type ${sent} instead of expected ${expected}`,
    );
  }
  const dimensions = Array.from({ length: count }, () => ({ length: reader.int32(), lower: reader.int32() }));
  const elements = [];
  for (let left = checkedSize(dimensions); left > 0; left--) elements.push(part.receive(reader.value(), typmod));
  reader.finish();
  return elements.length === 0 ? emptyArray(elementType) : { elementType, dimensions, elements };
}

export function describeType({ session }: TypeSite, type: Oid): string {
  return session.catalog.find('type', type) ? formatType(session, type) : type === 0 ? '-' : '???';
}

function sendArray({ dimensions, elements }: ArrayValue, elementType: Oid, part: Part): Buffer {
  const bounds = dimensions.flatMap(({ lower, length }) => [length, lower]);
  const header = int32Bytes(dimensions.length, Number(elements.includes(null)), elementType, ...bounds);
  return Buffer.concat([header, ...elements.flatMap(part.send)]);
}

/** By the elements, and only then by the shape. */
function compareArrays(left: ArrayValue, right: ArrayValue, { compare }: Part): number {
  const shared = Math.min(left.elements.length, right.elements.length);
  for (let index = 0; index < shared; index++) {
    const order = compare(left.elements[index], right.elements[index]);
    if (order !== 0) return Math.sign(order);
  }
  const differenceIn = (property: 'length' | 'lower') =>
    left.dimensions.reduce(
      (found, dimension, depth) => found || dimension[property] - right.dimensions[depth][property],
      0,
    );
  return Math.sign(
    left.elements.length - right.elements.length ||
      left.dimensions.length - right.dimensions.length ||
      differenceIn('length') ||
      differenceIn('lower'),
  );
}

function arrayOf(site: TypeSite, elementType: Oid): TypeBehaviour<ArrayValue> {
  const part = partOf(site, elementType, site.collation);
  const { delimiter } = site.session.catalog.get('type', elementType);
  return {
    parse: (text, typmod) => ({
      elementType,
      ...readArrayLiteral(text, delimiter, (element) => part.parse(element, typmod)),
    }),
    format: (array) => formatArray(array, part, delimiter),
    receive: (bytes, typmod) => receiveArray(site, elementType, part, bytes, typmod),
    send: (array) => sendArray(array, elementType, part),
    compare: (left, right) => compareArrays(left, right, part),
    hashKey: ({ dimensions, elements }) => formatDimensions(dimensions) + elements.map(part.key).join(''),
  };
}

/** The pseudo-type itself, as in some catalog columns: only the value knows its element type. */
function anyArray(site: TypeSite): TypeBehaviour<ArrayValue> {
  const refuse = (): never => {
    throw new PgError('feature_not_supported', `cannot accept a value of type ${formatType(site.session, site.type)}`);
  };
  const actual = ({ elementType }: ArrayValue) => partOf(site, elementType, site.collation);
  return {
    parse: refuse,
    receive: refuse,
    format: (array) => formatArray(array, actual(array), ','),
    send: (array) => sendArray(array, array.elementType, actual(array)),
    compare: (left, right) => compareArrays(left, right, actual(left)),
    hashKey: (array) => formatDimensions(array.dimensions) + array.elements.map(actual(array).key).join(''),
  };
}

/** int2vector and oidvector: written with spaces, and counted from 0. */
function vectorOf(site: TypeSite, elementType: Oid): TypeBehaviour<ArrayValue> {
  const array = arrayOf(site, elementType);
  const part = partOf(site, elementType, 0);
  const shorterFirst = (left: ArrayValue, right: ArrayValue) =>
    elementType === TYPE.oid ? left.elements.length - right.elements.length : 0;
  return {
    parse(text) {
      const words = trimSpace(text)
        .split(/[ \t-\r]+/)
        .filter(Boolean);
      return listToArray(
        elementType,
        words.map((word) => part.parse(word, -1)),
        0,
      );
    },
    format: ({ elements }) => elements.join(' '),
    receive(bytes) {
      const value = array.receive(bytes, -1);
      const { dimensions, elements } = value;
      if (dimensions.length <= 1 && (dimensions[0]?.lower ?? 0) === 0 && !elements.includes(null)) return value;
      throw invalidBinary(`invalid ${formatType(site.session, site.type)} data`);
    },
    send: (value) => array.send({ ...value, dimensions: [{ lower: 0, length: value.elements.length }] }),
    compare: (left, right) => shorterFirst(left, right) || compareArrays(left, right, part),
    hashKey: ({ elements }) => elements.join(' '),
  };
}

function arrayType(site: TypeSite): TypeBehaviour<ArrayValue> {
  const { element } = site.session.catalog.get('type', site.type);
  return element === 0 ? anyArray(site) : arrayOf(site, element);
}

export const arrayTypes: TypeFamily = {
  anyarray: arrayType,
  anycompatiblearray: arrayType,
  int2vector: (site) => vectorOf(site, TYPE.int2),
  oidvector: (site) => vectorOf(site, TYPE.oid),
};
