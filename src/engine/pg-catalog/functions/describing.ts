import { TYPE } from '../../facts/oids.ts';
import { atSite, type Implementation, returningSet } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import type { ObjectKind, ObjectOf } from '../../schema/object.ts';
import type { Datum, Oid, Row } from '../../types/datum.ts';

/** A function of an object's OID, which gives null if there is no such object. */
export function describing<Kind extends ObjectKind, Rest extends unknown[]>(
  kind: Kind,
  describe: (session: Session, object: ObjectOf<Kind>, ...rest: Rest) => Datum | undefined,
): Implementation {
  return atSite(({ session }) => (oid: Oid, ...rest: unknown[]) => {
    const object = session.catalog.find(kind, oid);
    return (object && describe(session, object, ...(rest as Rest))) ?? null;
  });
}

export function withSession<Args extends unknown[]>(
  compute: (session: Session, ...args: Args) => Datum | undefined,
): Implementation {
  return atSite(
    ({ session }) =>
      (...args: unknown[]) =>
        compute(session, ...(args as Args)) ?? null,
  );
}

/** A function with several OUT parameters. */
export function givingRow<Args extends unknown[]>(compute: (session: Session, ...args: Args) => Row): Implementation {
  return atSite(({ session, resultFields: fields }) => (...args: unknown[]) => ({
    type: TYPE.record,
    fields,
    values: compute(session, ...(args as Args)),
  }));
}

export function givingRows<Args extends unknown[]>(
  compute: (session: Session, ...args: Args) => readonly Row[],
): Implementation {
  return returningSet(
    ({ session, resultFields: fields }) =>
      (...args: unknown[]) =>
        compute(session, ...(args as Args)).map((values) => ({ type: TYPE.record, fields, values })),
  );
}
