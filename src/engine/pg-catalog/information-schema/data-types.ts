/** How the standard describes a data type, and the helper functions that do the same in SQL. */
import { COLLATION, TYPE } from '../../facts/oids.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import { PG_CATALOG } from '../../schema/object-base.ts';
import type { ArrayValue, Oid, RecordValue } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { describing, givingRows, withSession } from '../functions/describing.ts';
import type { Columns } from '../system-table.ts';
import { qualified } from './standard-view.ts';

export interface TypeUse {
  readonly type: Oid;
  readonly typmod: number;
  readonly collation?: Oid;
}

type Facet = (type: Oid, typmod: number, session: Session) => number | string | undefined;

const HEADER = 4;
const LARGEST_VALUE = 2 ** 30;
const BYTES_PER_CHARACTER = 4;
const DEFAULT_PRECISION = 6;
const UNSPECIFIED_PRECISION = 0xffff;

const BINARY_PRECISIONS = new Map<Oid, number>([
  [TYPE.int2, 16],
  [TYPE.int4, 32],
  [TYPE.int8, 64],
  [TYPE.float4, 24],
  [TYPE.float8, 53],
]);
const among = (type: Oid, ...types: Oid[]) => types.includes(type);

const maximumLength: Facet = (type, typmod) => {
  if (typmod < 0) return undefined;
  return among(type, TYPE.bpchar, TYPE.varchar)
    ? typmod - HEADER
    : among(type, TYPE.bit, TYPE.varbit)
      ? typmod
      : undefined;
};

const octetLength: Facet = (type, typmod) => {
  if (!among(type, TYPE.text, TYPE.bpchar, TYPE.varchar)) return undefined;
  return typmod < 0 ? LARGEST_VALUE : (typmod - HEADER) * BYTES_PER_CHARACTER;
};

const precision: Facet = (type, typmod) =>
  type === TYPE.numeric && typmod >= 0 ? (typmod - HEADER) >> 16 : BINARY_PRECISIONS.get(type);

const radix: Facet = (type) => (type === TYPE.numeric ? 10 : BINARY_PRECISIONS.has(type) ? 2 : undefined);

const scale: Facet = (type, typmod) => {
  if (type === TYPE.numeric) return typmod < 0 ? undefined : (typmod - HEADER) & 0xffff;
  return among(type, TYPE.int2, TYPE.int4, TYPE.int8) ? 0 : undefined;
};

const datetimePrecision: Facet = (type, typmod) => {
  if (type === TYPE.date) return 0;
  if (!among(type, TYPE.time, TYPE.timetz, TYPE.timestamp, TYPE.timestamptz, TYPE.interval)) return undefined;
  const digits = typmod & UNSPECIFIED_PRECISION;
  return digits === UNSPECIFIED_PRECISION ? DEFAULT_PRECISION : digits;
};

const intervalFields: Facet = (type, typmod, session) =>
  type === TYPE.interval
    ? /^interval[(\d)]* (.*)/.exec(formatType(session, type, typmod))?.[1].toUpperCase()
    : undefined;

const FACETS = {
  character_maximum_length: maximumLength,
  character_octet_length: octetLength,
  numeric_precision: precision,
  numeric_precision_radix: radix,
  numeric_scale: scale,
  datetime_precision: datetimePrecision,
  interval_type: intervalFields,
};

/** One level down, as the standard has no domains over domains. */
export function underDomain({ catalog }: Session, use: TypeUse): TypeUse {
  const { domain } = catalog.get('type', use.type);
  return domain ? { type: domain.base, typmod: domain.typmod } : use;
}

export function isArrayType({ catalog }: Session, oid: Oid): boolean {
  const { element, length } = catalog.get('type', oid);
  return element !== 0 && length === -1;
}

function dataTypeName(session: Session, oid: Oid): string {
  if (isArrayType(session, oid)) return 'ARRAY';
  return session.catalog.get('type', oid).namespace === PG_CATALOG ? formatType(session, oid) : 'USER-DEFINED';
}

type UseOf<Item> = (item: Item, session: Session) => TypeUse;

/** The type's length, precision and so on. */
export function facetColumns<Item>(useOf: UseOf<Item>): Columns<Item> {
  const columnOf = (facet: Facet) => (item: Item, session: Session) => {
    const { type, typmod } = useOf(item, session);
    return facet(type, typmod, session);
  };
  return Object.fromEntries(Object.entries(FACETS).map(([name, facet]) => [name, columnOf(facet)]));
}

export function typeNameColumns<Item>(
  prefix: string,
  typeOf: (item: Item, session: Session) => Oid | undefined,
): Columns<Item> {
  return {
    ...qualified<Item>(prefix, (item, session) => session.catalog.find('type', typeOf(item, session) ?? 0)),
    data_type(item, session) {
      const type = typeOf(item, session);
      return type && dataTypeName(session, type);
    },
  };
}

export const collationColumns = <Item>(collationOf: (item: Item) => Oid): Columns<Item> =>
  qualified<Item>('collation', (item, { catalog }) =>
    collationOf(item) === COLLATION.default ? undefined : catalog.find('collation', collationOf(item)),
  );

const facetFunction = (facet: Facet) =>
  withSession((session, type: Oid, typmod: number) => facet(type, typmod, session));

/** Takes a row of pg_attribute and one of pg_type, and gives a column of the second for a domain, or else one of the first. */
const throughDomain = (ofAttribute: string, ofDomain: string) =>
  withSession(({ catalog }, attribute: RecordValue, type: RecordValue) => {
    const field = (row: RecordValue, name: string) =>
      row.values[
        catalog
          .get('relation', catalog.get('type', row.type).relation)
          .columns.findIndex((column) => column.name === name)
      ];
    return field(type, 'typtype') === 'd' ? field(type, ofDomain) : field(attribute, ofAttribute);
  });

export const informationSchemaFunctions: FunctionFamily = {
  _pg_char_max_length: facetFunction(maximumLength),
  _pg_char_octet_length: facetFunction(octetLength),
  _pg_datetime_precision: facetFunction(datetimePrecision),
  _pg_expandarray: givingRows((_, { elements }: ArrayValue) => elements.map((element, index) => [element, index + 1])),
  _pg_index_position: describing('relation', (_, index, attnum: number) => {
    const keys = index.form === 'index' ? index.keys : [];
    return keys.findIndex(({ expression }) => expression.kind === 'column' && expression.attnum === attnum) + 1 || null;
  }),
  _pg_interval_type: facetFunction(intervalFields),
  _pg_numeric_precision: facetFunction(precision),
  _pg_numeric_precision_radix: facetFunction(radix),
  _pg_numeric_scale: facetFunction(scale),
  _pg_truetypid: throughDomain('atttypid', 'typbasetype'),
  _pg_truetypmod: throughDomain('atttypmod', 'typtypmod'),
};
