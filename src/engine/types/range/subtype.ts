import { required, unsupported } from '../../errors.ts';
import { immediateCall } from '../../runtime/immediate-call.ts';
import type { Session } from '../../runtime/session.ts';
import type { Type } from '../../schema/signature.ts';
import type { TypeSite } from '../behaviour.ts';
import { checkedDate, isInfinite } from '../datetime/timestamp.ts';
import type { Datum, Int64 } from '../datum.ts';
import { addInt64, checkInt32 } from '../numbers/int64.ts';
import { type Part, partOf } from '../part.ts';
import { RangeAlgebra } from './algebra.ts';

/** By the symbol of the type's canonical function. */
const SUCCESSORS: Readonly<Record<string, ((value: never) => Datum | undefined) | undefined>> = {
  int4range_canonical: (value: number) => checkInt32(value + 1),
  int8range_canonical: (value: Int64) => addInt64(value, 1),
  daterange_canonical: (days: number) => (isInfinite(days) ? undefined : checkedDate(days + 1)),
};

type RangeDefinition = NonNullable<Type['range']>;

/** The order of a SUBTYPE_OPCLASS that is not the default one. */
function customOrder(session: Session, { operatorClass, subtype, collation }: RangeDefinition) {
  const { catalog } = session;
  const { isDefault, family, inputType } = catalog.get('operatorClass', operatorClass);
  if (isDefault) return undefined;
  const support = catalog
    .get('operatorFamily', family)
    .routines.find(({ number, left, right }) => number === 1 && left === inputType && right === inputType);
  const compare = immediateCall(
    session,
    required(support, 'a comparison function').routine,
    [subtype, subtype],
    collation,
  );
  return (left: Datum, right: Datum) => Number(compare(left, right));
}

export interface Subtype {
  readonly part: Part;
  readonly algebra: RangeAlgebra;
}

/** Of a range type or of a multirange type. */
export function subtypeOf(site: Omit<TypeSite, 'collation'>): Subtype {
  const { catalog } = site.session;
  const { rangeType = site.type } = catalog.get('type', site.type);
  const range = required(catalog.get('type', rangeType).range, 'the definition of a range type');
  const part = partOf(site, range.subtype, range.collation);
  const canonical = catalog.find('routine', range.canonical);
  const successor = canonical && SUCCESSORS[canonical.source];
  if (canonical && !successor) throw unsupported('a range type with a canonical function of its own');
  return { part, algebra: new RangeAlgebra(customOrder(site.session, range) ?? part.compare, successor) };
}
