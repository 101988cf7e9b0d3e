import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { displayName } from '../schema/search-path.ts';
import type { Oid } from './datum.ts';
import { formatModifier } from './modifiers.ts';

const WITHOUT_MODIFIERS = new Map<Oid, string>([
  [TYPE.bool, 'boolean'],
  [TYPE.float4, 'real'],
  [TYPE.float8, 'double precision'],
  [TYPE.int2, 'smallint'],
  [TYPE.int4, 'integer'],
  [TYPE.int8, 'bigint'],
  [TYPE.json, 'json'],
]);

const WITH_MODIFIERS = new Map<Oid, string>([
  [TYPE.bit, 'bit'],
  [TYPE.bpchar, 'character'],
  [TYPE.interval, 'interval'],
  [TYPE.numeric, 'numeric'],
  [TYPE.time, 'time'],
  [TYPE.timetz, 'time'],
  [TYPE.timestamp, 'timestamp'],
  [TYPE.timestamptz, 'timestamp'],
  [TYPE.varbit, 'bit varying'],
  [TYPE.varchar, 'character varying'],
]);

/** A type's name as SQL spells it. With a `typmod`, even -1, the text reads back as that very type. */
export function formatType(session: Session, oid: Oid, typmod?: number): string {
  const fixed = WITHOUT_MODIFIERS.get(oid);
  if (fixed) return fixed;
  const type = session.catalog.find('type', oid);
  if (!type) return oid === 0 ? '-' : '???';
  if (type.element !== 0 && type.length === -1 && type.storage !== 'p' && !type.domain) {
    return `${formatType(session, type.element, typmod)}[]`;
  }
  // The bare keywords `bit` and `character` mean a length of one.
  const keywordMisleads = typmod !== undefined && typmod < 0 && (oid === TYPE.bit || oid === TYPE.bpchar);
  const keyword = keywordMisleads ? undefined : WITH_MODIFIERS.get(oid);
  const modifier = typmod ?? -1;
  if (modifier >= 0) return (keyword ?? displayName(session, type)) + formatModifier(session, oid, modifier);
  if (!keyword) return displayName(session, type);
  return keyword.startsWith('time') ? keyword + formatModifier(session, oid, -1) : keyword;
}
