/** Pieces that the definitions of several kinds of object share. */
import type { Expression } from '../../bound/expression.ts';
import type { Session } from '../../runtime/session.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import type { Options } from '../../schema/object-base.ts';
import type { KeyPart, Relation } from '../../schema/relation.ts';
import { displayName, fullName } from '../../schema/search-path.ts';
import { defaultOperatorClass } from '../../schema/type-info.ts';
import type { Oid } from '../../types/datum.ts';
import { collationName, stringLiteral } from '../constant.ts';
import { deparseExpression } from '../deparse.ts';
import { looksLikeCall } from '../precedence.ts';

/** Only the pretty style trusts the search path. */
export const tableName = (session: Session, table: Relation, pretty: boolean): string =>
  (pretty ? displayName : fullName)(session, table);

export function columnList(table: Relation, attnums: readonly number[]): string {
  return attnums.map((attnum) => quoteIdentifier(table.columns[attnum - 1].name)).join(', ');
}

export function optionList(session: Session, options: Options): string {
  return options
    .map((option) => {
      const [name, value = ''] = option.split(/=(.*)/s);
      return `${quoteIdentifier(name)}=${quoteIdentifier(value) === value ? value : stringLiteral(session, value)}`;
    })
    .join(', ');
}

/** A key of an index, of a partitioned table or of extended statistics. */
export function keyText(session: Session, table: Relation, expression: Expression, pretty: boolean): string {
  const text = deparseExpression(session, expression, { table, pretty });
  return expression.kind === 'column' || looksLikeCall(expression) ? text : `(${text})`;
}

/** The key's collation and operator class, where they are not the ones that it would get anyway. */
export function keyModifiers(session: Session, key: KeyPart, accessMethod: Oid, namesClass = false): string {
  const { catalog } = session;
  const { expression, collation, operatorClass } = key;
  const collate =
    collation !== 0 && collation !== expression.collation ? ` COLLATE ${collationName(session, collation)}` : '';
  const isDefault = !namesClass && defaultOperatorClass(catalog, expression.type, accessMethod)?.oid === operatorClass;
  return isDefault ? collate : `${collate} ${displayName(session, catalog.get('operatorClass', operatorClass))}`;
}
