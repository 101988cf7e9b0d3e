import type { ExpressionOf } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { displayName } from '../schema/search-path.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { behaviourOf } from '../types/registry.ts';

/** A string literal that reads back under the session's standard_conforming_strings. */
export function stringLiteral(session: Session, text: string): string {
  const special = session.settings.isOn('standard_conforming_strings') ? /'/g : /['\\]/g;
  return `'${text.replace(special, '$&$&')}'`;
}

export const collationName = (session: Session, collation: Oid): string =>
  displayName(session, session.catalog.get('collation', collation));

/** The literal, and whether the grammar gives it the constant's type unaided. */
function literalOf(session: Session, { value, type, typmod }: ExpressionOf<'constant'>): [string, boolean] {
  if (value === null) return ['NULL', false];
  if (type === TYPE.bool) return [String(value), true];
  const text = behaviourOf(session, type).format(value);
  if (type === TYPE.int4 && !text.startsWith('-')) return [text, true];
  if (type === TYPE.numeric && /^\d.*[.e]/i.test(text)) return [text, typmod < 0];
  return [stringLiteral(session, text), type === TYPE.unknown];
}

export function constantText(
  session: Session,
  constant: ExpressionOf<'constant'>,
  showType: 'never' | 'ifNeeded' | 'always',
): string {
  const [literal, isTyped] = literalOf(session, constant);
  if (showType === 'never') return literal;
  const cast = isTyped && showType === 'ifNeeded' ? '' : `::${formatType(session, constant.type, constant.typmod)}`;
  const { collation } = constant;
  const isOwnCollation = collation === 0 || collation === session.catalog.get('type', constant.type).collation;
  return `${literal}${cast}${isOwnCollation ? '' : ` COLLATE ${collationName(session, collation)}`}`;
}
