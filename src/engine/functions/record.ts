/** Record equality, which asks less of the fields than their order does, and the comparison of stored images. */
import type { Session } from '../runtime/session.ts';
import type { Datum, RecordValue } from '../types/datum.ts';
import type { Part } from '../types/part.ts';
import { recordComparison } from '../types/record/comparison.ts';
import { byLayout } from '../types/record/layout.ts';
import { atSite, type FunctionFamily } from './implementation.ts';
import { partIn } from './type-site.ts';

function comparing(session: Session, compareField: (part: Part, left: Datum, right: Datum) => number) {
  const fieldsOf = byLayout(session.catalog, (fields) =>
    fields.map((field) => ({ ...field, part: partIn(session, field.type, field.collation) })),
  );
  return recordComparison(session, fieldsOf, ({ part }, left, right) => compareField(part, left, right));
}

const equality = (wanted: boolean) =>
  atSite(({ session }) => {
    const differ = comparing(session, ({ equals }, left, right) => Number(!equals(left, right)));
    return (left: RecordValue, right: RecordValue) => (differ(left, right) === 0) === wanted;
  });

/** The binary form stands in for the stored bytes: values that are equal but print differently, such as 1.0 and 1.00, differ. */
function compareImages({ behaviour }: Part, left: Datum, right: Datum): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  return Buffer.compare(behaviour.send(left), behaviour.send(right));
}

export const recordFunctions: FunctionFamily = {
  record_eq: equality(true),
  record_ne: equality(false),
  btrecordimagecmp: atSite(({ session }) => comparing(session, compareImages)),
};
