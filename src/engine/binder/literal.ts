import type { A_Const } from 'libpg-query';
import { constant } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { atLocation } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Oid } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';

const INTEGER = /^(-?)((?:0[xob])?[\da-f_]+)$/i;

/** The narrowest of int4, int8 and numeric that holds a number which the scanner did not take for an int4. */
function numberType(text: string): Oid {
  const [, sign, digits] = INTEGER.exec(text) ?? [];
  if (!digits || (/e/i.test(digits) && !/^0x/i.test(digits))) return TYPE.numeric;
  const value = BigInt(digits.replaceAll('_', '')) * (sign ? -1n : 1n);
  if (BigInt.asIntN(32, value) === value) return TYPE.int4;
  return BigInt.asIntN(64, value) === value ? TYPE.int8 : TYPE.numeric;
}

export function bindLiteral(session: Session, literal: A_Const): Expression {
  const { ival, fval, sval, boolval, bsval, location } = literal;
  const parsed = (text: string, type: Oid): Expression => {
    const value = atLocation(location, () => behaviourOf(session, type).parse(text, -1));
    return { ...constant(value, type), location };
  };
  if (ival) return { ...constant(ival.ival ?? 0, TYPE.int4), location };
  if (boolval) return { ...constant(boolval.boolval ?? false, TYPE.bool), location };
  if (fval?.fval) return parsed(fval.fval, numberType(fval.fval));
  if (bsval?.bsval) return parsed(bsval.bsval, TYPE.bit);
  return { ...constant(sval ? (sval.sval ?? '') : null, TYPE.unknown), location };
}
