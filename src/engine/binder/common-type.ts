/** The one type that the branches of a UNION, a CASE or a similar construct all take. */
import type { Expression, Typed } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { baseType } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { canCoerce } from './cast-path.ts';
import { coerceImplicitly } from './coerce.ts';
import { resultOf } from './collation.ts';
import { startOf } from './location.ts';

/** With `clash`, the index of the first type of another category than the one chosen so far. */
function chooseType(catalog: Catalog, types: readonly Oid[]): { type: Oid; clash?: number } {
  if (types[0] !== TYPE.unknown && types.every((type) => type === types[0])) return { type: types[0] };
  let chosen: Oid = TYPE.unknown;
  for (const [index, written] of types.entries()) {
    const type = baseType(catalog, written);
    if (type === TYPE.unknown || type === chosen) continue;
    const { category, preferred } = catalog.get('type', chosen);
    if (chosen === TYPE.unknown) chosen = type;
    else if (catalog.get('type', type).category !== category) return { type: chosen, clash: index };
    else if (
      !preferred &&
      canCoerce(catalog, chosen, type, 'implicit') &&
      !canCoerce(catalog, type, chosen, 'implicit')
    ) {
      chosen = type;
    }
  }
  return { type: chosen === TYPE.unknown ? TYPE.text : chosen };
}

/** Undefined unless all the types convert to it. */
export function findCommonType(catalog: Catalog, types: readonly Oid[]): Oid | undefined {
  const { type, clash } = chooseType(catalog, types);
  return clash === undefined && types.every((other) => canCoerce(catalog, other, type, 'implicit')) ? type : undefined;
}

export function commonType(session: Session, values: readonly Expression[], construct: string): Oid {
  const { catalog } = session;
  const types = values.map((value) => value.type);
  const { type, clash } = chooseType(catalog, types);
  if (clash === undefined) return type;
  const [first, second] = [type, baseType(catalog, types[clash])].map((oid) => formatType(session, oid));
  throw new PgError('datatype_mismatch', `${construct} types ${first} and ${second} cannot be matched`, {
    location: startOf(values[clash]),
  });
}

export function coerceToCommonType(session: Session, value: Expression, type: Oid, construct: string): Expression {
  if (canCoerce(session.catalog, value.type, type, 'implicit')) return coerceImplicitly(session, value, type);
  const [from, to] = [value.type, type].map((oid) => formatType(session, oid));
  throw new PgError('cannot_coerce', `${construct} could not convert type ${from} to ${to}`, {
    location: startOf(value),
  });
}

/** Converts the values to their common type, which keeps a modifier only if they all have it. */
export function unifyValues(
  session: Session,
  inputs: readonly Expression[],
  construct: string,
): { values: Expression[]; result: Typed } {
  const type = commonType(session, inputs, construct);
  const values = inputs.map((input) => coerceToCommonType(session, input, type, construct));
  const typmod = values.every((value) => value.typmod === values[0].typmod) ? values[0].typmod : -1;
  return { values, result: resultOf(session.catalog, type, values, typmod) };
}
