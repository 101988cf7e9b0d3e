import { ACCESS_METHOD } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import type { Index, IndexKey, Relation } from '../../schema/relation.ts';
import { deparseExpression } from '../deparse.ts';
import { operatorName, orderingText } from '../ordering.ts';
import { columnList, keyModifiers, keyText, optionList, tableName } from './parts.ts';

function indexKeyText(session: Session, table: Relation, index: Index, key: IndexKey, pretty: boolean): string {
  const options = key.options?.length ? ` (${optionList(session, key.options)})` : '';
  const ordering = index.accessMethod === ACCESS_METHOD.btree ? orderingText(session, key) : '';
  return `${keyText(session, table, key.expression, pretty)}${keyModifiers(session, key, index.accessMethod, options !== '')}${options}${ordering}`;
}

/** From USING on. For an exclusion constraint, each key has its operator. */
export function indexBody(session: Session, index: Index, pretty: boolean, asExclusion = false): string {
  const { catalog } = session;
  const table = catalog.get('relation', index.table);
  const operators = asExclusion ? index.exclusionOperators : undefined;
  const keys = index.keys.map((key, position) => {
    const text = indexKeyText(session, table, index, key, pretty);
    return operators ? `${text} WITH ${operatorName(session, operators[position])}` : text;
  });
  const predicate = index.predicate && deparseExpression(session, index.predicate, { table, pretty });
  return [
    `USING ${quoteIdentifier(catalog.get('accessMethod', index.accessMethod).name)} (${keys.join(', ')})`,
    index.included.length > 0 && `INCLUDE (${columnList(table, index.included)})`,
    index.nullsNotDistinct && 'NULLS NOT DISTINCT',
    index.options?.length && `WITH (${optionList(session, index.options)})`,
    predicate && `WHERE ${asExclusion ? `(${predicate})` : predicate}`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function indexDefinition(session: Session, index: Index, pretty = false): string {
  const table = session.catalog.get('relation', index.table);
  const only = table.form === 'table' && table.partitionKey ? 'ONLY ' : '';
  const head = `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${quoteIdentifier(index.name)}`;
  return `${head} ON ${only}${tableName(session, table, pretty)} ${indexBody(session, index, pretty)}`;
}

/** One key or included column, counted from 1; empty if there is none such. */
export function indexColumnText(session: Session, index: Index, position: number, pretty: boolean): string {
  const table = session.catalog.get('relation', index.table);
  const key = index.keys[position - 1];
  const included = index.included[position - 1 - index.keys.length];
  if (key) return keyText(session, table, key.expression, pretty);
  return included === undefined ? '' : columnList(table, [included]);
}
