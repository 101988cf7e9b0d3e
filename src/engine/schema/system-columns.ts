import { SYSTEM_ATTNUMS } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import type { RecordField } from '../types/datum.ts';
import type { Relation } from './relation.ts';

const TYPES = { ctid: TYPE.tid, xmin: TYPE.xid, cmin: TYPE.cid, xmax: TYPE.xid, cmax: TYPE.cid, tableoid: TYPE.oid };

export const SYSTEM_COLUMNS: readonly (RecordField & { readonly attnum: number })[] = Object.entries(
  SYSTEM_ATTNUMS,
).map(([name, attnum]) => ({ name, attnum, type: TYPES[name as keyof typeof TYPES], typmod: -1, collation: 0 }));

export function hasSystemColumns(relation: Relation): boolean {
  if (relation.form === 'system') return relation.relkind !== 'v';
  return relation.form === 'table' || relation.form === 'materializedView' || relation.form === 'sequence';
}
