import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import { baseType } from '../schema/type-info.ts';
import { asBuffer } from './binary-form.ts';
import type { Datum, Oid } from './datum.ts';
import { behaviourOf } from './registry.ts';

/**
 * A cast without a function keeps a value's bits, which here can mean another value: the integer -1 is the OID
 * 4294967295. Undefined if every value stays as it is.
 */
export function reinterpretation(session: Session, source: Oid, target: Oid): ((value: Datum) => Datum) | undefined {
  const { catalog } = session;
  const [from, to] = [source, target].map((type) => catalog.get('type', baseType(catalog, type)));
  if (from.oid === to.oid || [from, to].some(({ form, byValue }) => form !== 'base' || !byValue)) return undefined;
  if (from.oid >= FIRST_USER_OID || to.oid >= FIRST_USER_OID) {
    const [{ send }, { receive }] = [behaviourOf(session, from.oid), behaviourOf(session, to.oid)];
    return (value) => receive(asBuffer(send(value)), -1);
  }
  if (from.oid === TYPE.int4) return (value) => Number(value) >>> 0;
  return to.oid === TYPE.int4 ? (value) => Number(value) | 0 : undefined;
}
