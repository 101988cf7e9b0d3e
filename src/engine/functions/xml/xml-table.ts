/** The rows of XMLTABLE. */
import type { Node } from '@xmldom/xmldom';
import { FIRST_NAMESPACE, type XmlTableColumn, type XmlTableOptions } from '../../bound/xml-syntax.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { type Datum, listToArray } from '../../types/datum.ts';
import { atSite } from '../implementation.ts';
import { partIn } from '../type-site.ts';
import { parseDocument, stringValueOf } from './tree.ts';
import { compileXPath, invalidXPath, type Namespaces, resultAsXml, type XPathResult } from './xpath.ts';

/** libxml writes 15 significant digits. */
const numberText = (value: number) => String(Number(value.toPrecision(15)));

function present(value: Datum, what: string, detail?: string): string {
  if (value === null) throw new PgError('null_value_not_allowed', `${what} must not be null`, { detail });
  return value as string;
}

function filterOf(path: Datum, role: 'row' | 'column', namespaces: Namespaces, detail?: string) {
  const text = present(path, `${role} filter expression`, detail);
  if (text === '') throw invalidXPath(`${role} path filter must not be empty string`);
  return compileXPath(text, namespaces);
}

function textOf(session: Session, { type }: XmlTableColumn, result: XPathResult): string | null {
  if (Array.isArray(result) && result.length === 0) return null;
  if (type === TYPE.xml) return resultAsXml(session, result).join('');
  if (typeof result === 'string') return result;
  if (typeof result === 'number') return numberText(result);
  if (typeof result === 'boolean')
    return String(session.catalog.get('type', type).category === 'N' ? Number(result) : result);
  if (result.length === 1) return stringValueOf(result[0]);
  throw new PgError('cardinality_violation', 'more than one value returned by column XPath expression');
}

function columnReader(
  session: Session,
  column: XmlTableColumn,
  args: readonly Datum[],
  namespaces: Namespaces,
): (row: Node, index: number) => Datum {
  if (column.isOrdinality) return (_, index) => index + 1;
  const { name, path, fallback } = column;
  const filter = filterOf(
    path === undefined ? name : args[path],
    'column',
    namespaces,
    `Filter for column "${name}" is null.`,
  );
  const { parse } = partIn(session, column.type);
  const otherwise = fallback === undefined ? null : args[fallback];
  return (row) => {
    const text = textOf(session, column, filter(row));
    const value = text === null ? otherwise : parse(text, column.typmod);
    if (value === null && column.notNull)
      throw new PgError('null_value_not_allowed', `null is not allowed in column "${name}"`);
    return value;
  };
}

export const xmlTable = atSite(({ session, options }) => (...args: Datum[]) => {
  const { prefixes, fields } = options as XmlTableOptions;
  if (args[0] === null) return null;
  const document = parseDocument(args[0] as string);
  const namespaces = new Map(
    prefixes.map((prefix, index) => {
      const uri = present(args[FIRST_NAMESPACE + index], 'namespace URI');
      if (prefix === null) throw new PgError('feature_not_supported', 'DEFAULT namespace is not supported');
      return [prefix, uri];
    }),
  );
  const rowFilter = filterOf(args[1], 'row', namespaces);
  const readers = fields.map((column) => columnReader(session, column, args, namespaces));
  const found = rowFilter(document);
  const rows = Array.isArray(found) ? found.map((row, index) => readers.map((read) => read(row, index))) : [];
  return listToArray(
    TYPE.record,
    rows.map((values) => ({ type: TYPE.record, values, fields })),
  );
});
