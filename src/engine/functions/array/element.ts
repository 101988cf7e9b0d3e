import { baseType, elementTypeOf } from '../../schema/type-info.ts';
import type { ArrayValue, Datum, Oid } from '../../types/datum.ts';
import type { Part } from '../../types/part.ts';
import { atSite, type CallSite, type Implementation } from '../implementation.ts';
import { partIn } from '../type-site.ts';

/** The element type of a call's array result. */
export function resultElementType({ session: { catalog }, resultType }: CallSite): Oid {
  return elementTypeOf(catalog, baseType(catalog, resultType)) ?? resultType;
}

/** A function that compares or prints the elements of its first argument, which may be null. */
export function withElements(compute: (element: Part, array: never, ...others: never[]) => Datum): Implementation {
  return atSite(({ session, collation }) => {
    let known: { readonly type: Oid; readonly part: Part } | undefined;
    return (array: ArrayValue | null, ...others: never[]) => {
      if (array === null) return null;
      if (known?.type !== array.elementType)
        known = { type: array.elementType, part: partIn(session, array.elementType, collation) };
      return compute(known.part, array as never, ...others);
    };
  });
}
