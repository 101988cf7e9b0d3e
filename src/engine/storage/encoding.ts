import { TYPE } from '../facts/oids.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Oid } from '../types/datum.ts';

/** How a column's values lie in a chunk. */
export interface ColumnEncoding {
  readonly encoding: 'int32' | 'float64' | 'dictionary' | 'boxed';
  /** For a `float64` numeric: the vector holds its digits at this scale. */
  readonly scale?: number;
  /** For `int32`: 0 and 1 stand for false and true. */
  readonly boolean?: boolean;
}

const BOXED: ColumnEncoding = { encoding: 'boxed' };
const FLOAT64: ColumnEncoding = { encoding: 'float64' };
const TYPMOD_HEADER = 4;

const encoded = (encoding: ColumnEncoding, names: readonly (keyof typeof TYPE)[]) =>
  names.map((name): [Oid, ColumnEncoding] => [TYPE[name], encoding]);

const BY_TYPE = new Map([
  ...encoded({ encoding: 'int32', boolean: true }, ['bool']),
  ...encoded({ encoding: 'int32' }, ['int2', 'int4']),
  ...encoded(FLOAT64, ['int8', 'float4', 'float8', 'money', 'date', 'time', 'timestamp', 'timestamptz']),
  ...encoded(FLOAT64, ['oid', 'xid', 'xid8', 'cid', 'tid', 'pg_lsn', 'regproc', 'regprocedure', 'regoper']),
  ...encoded(FLOAT64, ['regoperator', 'regclass', 'regtype', 'regconfig', 'regdictionary', 'regnamespace']),
  ...encoded(FLOAT64, ['regrole', 'regcollation']),
  ...encoded({ encoding: 'dictionary' }, [
    'text',
    'varchar',
    'bpchar',
    'name',
    'char',
    'json',
    'uuid',
    'bit',
    'varbit',
  ]),
]);

export function encodingOf(catalog: Catalog, column: { readonly type: Oid; readonly typmod: number }): ColumnEncoding {
  if (column.type === TYPE.numeric) return numericEncoding(column.typmod);
  const builtin = BY_TYPE.get(column.type);
  if (builtin) return builtin;
  const type = catalog.find('type', column.type);
  if (type?.domain) return encodingOf(catalog, { type: type.domain.base, typmod: type.domain.typmod });
  return type?.form === 'enum' ? FLOAT64 : BOXED;
}

function numericEncoding(typmod: number): ColumnEncoding {
  if (typmod < TYPMOD_HEADER) return BOXED;
  const signedScale = (((typmod - TYPMOD_HEADER) & 0x7ff) ^ 1024) - 1024;
  return { encoding: 'float64', scale: Math.max(0, signedScale) };
}
