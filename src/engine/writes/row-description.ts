/** The values that an error's DETAIL shows. It never shows more than the user could select, or has just supplied. */
import { type Expression, OWN_ROW } from '../bound/expression.ts';
import { deparseExpression } from '../deparse/deparse.ts';
import type { ErrorFields } from '../errors.ts';
import { isRowSecurityActive } from '../rewrite/row-security.ts';
import type { Session } from '../runtime/session.ts';
import { quoteIdentifier, truncateName } from '../schema/names.ts';
import { hasColumnPrivilege, hasPrivilege } from '../schema/privileges.ts';
import type { KeyPart, Relation } from '../schema/relation.ts';
import type { Datum, Oid, Row } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';

const LONGEST_VALUE = 64;

export function tableFields(session: Session, relation: Relation): ErrorFields {
  return { schema: session.catalog.get('namespace', relation.namespace).name, table: relation.name };
}

/** Cuts text to at most `bytes` bytes at a character's edge, and marks the cut. */
export function clipText(text: string, bytes: number): string {
  const kept = truncateName(text, bytes);
  return kept === text ? text : `${kept}...`;
}

function valueText(session: Session, type: Oid, value: Datum): string {
  return value === null ? 'null' : behaviourOf(session, type).format(value);
}

/** `supplied` are the columns that the statement gave values for. */
export function describeFailingRow(session: Session, relation: Relation, row: Row, supplied: readonly number[]) {
  if (isRowSecurityActive(session, relation, session.currentUser)) return undefined;
  const { catalog, currentUser } = session;
  const readsAll = hasPrivilege(catalog, currentUser, relation, 'r');
  const shown = relation.columns.filter(
    ({ attnum, dropped }) =>
      !dropped &&
      (readsAll || supplied.includes(attnum) || hasColumnPrivilege(catalog, currentUser, relation, attnum, 'r')),
  );
  if (!readsAll && shown.length === 0) return undefined;
  const values = shown.map(({ attnum, type, generated }) =>
    generated === 'virtual' ? 'virtual' : clipText(valueText(session, type, row[attnum - 1]), LONGEST_VALUE),
  );
  const names = readsAll ? '' : `(${shown.map(({ name }) => name).join(', ')}) = `;
  return `Failing row contains ${names}(${values.join(', ')}).`;
}

export function plainAttnum(expression: Expression): number | undefined {
  return expression.kind === 'column' && expression.range === OWN_ROW && expression.attnum > 0
    ? expression.attnum
    : undefined;
}

function mayRead(session: Session, relation: Relation, attnums: readonly (number | undefined)[]): boolean {
  const { catalog, currentUser } = session;
  if (isRowSecurityActive(session, relation, session.currentUser)) return false;
  return (
    hasPrivilege(catalog, currentUser, relation, 'r') ||
    attnums.every((attnum) => attnum !== undefined && hasColumnPrivilege(catalog, currentUser, relation, attnum, 'r'))
  );
}

export interface KeyDescription {
  readonly names: string;
  readonly values: string;
}

function keyPartName(session: Session, relation: Relation, expression: Expression): string {
  const attnum = plainAttnum(expression);
  if (attnum !== undefined) return quoteIdentifier(relation.columns[attnum - 1].name);
  const text = deparseExpression(session, expression, { table: relation, pretty: true });
  return expression.kind === 'call' ? text : `(${text})`;
}

/** The key of an index or of a partitioned table. */
export function describeKey(
  session: Session,
  relation: Relation,
  parts: readonly KeyPart[],
  key: readonly Datum[],
): KeyDescription | undefined {
  const expressions = parts.map(({ expression }) => expression);
  if (!mayRead(session, relation, expressions.map(plainAttnum))) return undefined;
  return {
    names: expressions.map((expression) => keyPartName(session, relation, expression)).join(', '),
    values: expressions.map(({ type }, position) => valueText(session, type, key[position])).join(', '),
  };
}

export function describeColumns(
  session: Session,
  relation: Relation,
  attnums: readonly number[],
  values: readonly Datum[],
): KeyDescription | undefined {
  if (!mayRead(session, relation, attnums)) return undefined;
  const columns = attnums.map((attnum) => relation.columns[attnum - 1]);
  return {
    names: columns.map(({ name }) => name).join(', '),
    values: columns.map(({ type }, position) => valueText(session, type, values[position])).join(', '),
  };
}

export const keyText = ({ names, values }: KeyDescription): string => `(${names})=(${values})`;
