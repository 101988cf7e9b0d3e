import { PgError } from '../errors.ts';
import type { EnumLabel } from '../schema/signature.ts';
import { type Datum, listToArray, type Oid } from '../types/datum.ts';
import { usableLabel } from '../types/enum.ts';
import { formatType } from '../types/format-type.ts';
import { behaviourOf } from '../types/registry.ts';
import { atSite, type FunctionFamily } from './implementation.ts';

/** The argument serves only for its type. */
const labelAtEnd = (index: 0 | -1) =>
  atSite(({ session, argumentTypes: [type] }) => (): Datum => {
    const label = session.catalog.get('type', type).labels?.at(index);
    if (label) return usableLabel(session, type, label);
    throw new PgError('object_not_in_prerequisite_state', `enum ${formatType(session, type)} contains no values`);
  });

/** A null bound is that end of the type. */
const labelsBetween = (bounded: boolean) =>
  atSite(({ session, argumentTypes: [type] }) => (first: Oid | null, last: Oid | null) => {
    const labels: readonly EnumLabel[] = session.catalog.get('type', type).labels ?? [];
    const indexOf = (bound: Oid | null, otherwise: number) =>
      bounded && bound !== null ? labels.findIndex(({ oid }) => oid === bound) : otherwise;
    const chosen = labels.slice(indexOf(first, 0), indexOf(last, labels.length) + 1);
    return listToArray(
      type,
      chosen.map((label) => usableLabel(session, type, label)),
    );
  });

export const enumFunctions: FunctionFamily = {
  enum_in: atSite(
    ({ session }) =>
      (label: string, type: Oid) =>
        behaviourOf(session, type).parse(label, -1),
  ),
  enum_out: atSite(({ session, argumentTypes: [type] }) => behaviourOf(session, type).format),
  enum_send: atSite(({ session, argumentTypes: [type] }) => behaviourOf(session, type).send),
  enum_first: labelAtEnd(0),
  enum_last: labelAtEnd(-1),
  'enum_range(anyenum)': labelsBetween(false),
  'enum_range(anyenum,anyenum)': labelsBetween(true),
};
