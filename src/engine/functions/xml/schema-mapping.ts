/** SQL/XML's mapping of types, tables, schemas and the database to XML Schema. */

import { TYPE } from '../../facts/oids.ts';
import { databaseName } from '../../pg-catalog/identity.ts';
import type { Session } from '../../runtime/session.ts';
import type { Relation } from '../../schema/relation.ts';
import { baseTypeAndModifier } from '../../schema/type-info.ts';
import type { Oid, RecordField } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { derivedXmlName } from '../../types/xml/names.ts';

/** The last three arguments of every mapping function. */
export interface Mapping {
  readonly session: Session;
  /** Whether a null is an element with `xsi:nil`, or no element. */
  readonly nulls: boolean;
  /** Whether each row stands alone, with no element for the table around them. */
  readonly forest: boolean;
  readonly targetNamespace: string;
}

interface SimpleType {
  readonly name?: string;
  readonly base?: string;
  /** Absent if the restriction is written on one line. */
  readonly facets?: readonly string[];
}

const DATE = String.raw`\p{Nd}{4}-\p{Nd}{2}-\p{Nd}{2}`;
const TIME = String.raw`\p{Nd}{2}:\p{Nd}{2}:\p{Nd}{2}(.\p{Nd}+)?`;
const ZONE = String.raw`(\+|-)\p{Nd}{2}:\p{Nd}{2}`;
const MANY = 'minOccurs="0" maxOccurs="unbounded"';

const integer = (name: string, base: string, bits: bigint): SimpleType => ({
  name,
  base,
  facets: [`maxInclusive value="${2n ** (bits - 1n) - 1n}"`, `minInclusive value="-${2n ** (bits - 1n)}"`],
});
const temporal = (name: string, base: string, pattern: string): SimpleType => ({
  name,
  base,
  facets: [`pattern value="${pattern}"`],
});

const SIMPLE_TYPES = new Map<Oid, SimpleType>([
  [TYPE.int2, integer('SMALLINT', 'short', 16n)],
  [TYPE.int4, integer('INTEGER', 'int', 32n)],
  [TYPE.int8, integer('BIGINT', 'long', 64n)],
  [TYPE.numeric, { name: 'NUMERIC' }],
  [TYPE.float4, { name: 'REAL', base: 'float' }],
  [TYPE.float8, { name: 'DOUBLE', base: 'double' }],
  [TYPE.bool, { name: 'BOOLEAN', base: 'boolean' }],
  [TYPE.bpchar, { name: 'CHAR', base: 'string', facets: [] }],
  [TYPE.varchar, { name: 'VARCHAR', base: 'string', facets: [] }],
  [TYPE.text, { base: 'string', facets: [] }],
  [TYPE.bytea, { base: 'base64Binary', facets: [] }],
  [TYPE.date, temporal('DATE', 'date', DATE)],
  [TYPE.time, temporal('TIME', 'time', TIME)],
  [TYPE.timetz, temporal('TIME_WTZ', 'time', TIME + ZONE)],
  [TYPE.timestamp, temporal('TIMESTAMP', 'dateTime', `${DATE}T${TIME}`)],
  [TYPE.timestamptz, temporal('TIMESTAMP_WTZ', 'dateTime', `${DATE}T${TIME}${ZONE}`)],
  [TYPE.xml, { name: 'XML' }],
]);

/** As in `RowType.database.schema.table`. */
function dottedName(session: Session, kind: string, namespace?: Oid, name?: string): string {
  const parts = [
    kind,
    databaseName(session),
    namespace ? session.catalog.get('namespace', namespace).name : undefined,
    name,
  ];
  return parts.flatMap((part) => (part === undefined ? [] : derivedXmlName(part).replaceAll('.', '_x002E_'))).join('.');
}

function typeName(session: Session, type: Oid, typmod = -1): string {
  const simple = SIMPLE_TYPES.get(type)?.name;
  if (simple) return [simple, ...(formatType(session, type, typmod).match(/\d+/g) ?? [])].join('_');
  const { namespace, name } = session.catalog.get('type', type);
  return dottedName(
    session,
    baseTypeAndModifier(session.catalog, type, -1).type === type ? 'UDT' : 'Domain',
    namespace,
    name,
  );
}

function restriction(session: Session, type: Oid): string {
  const under = baseTypeAndModifier(session.catalog, type, -1);
  if (under.type !== type) return `  <xsd:restriction base="${typeName(session, under.type, under.typmod)}"/>\n`;
  const { base, facets } = SIMPLE_TYPES.get(type) ?? {};
  if (!base) return '';
  const shown = type === TYPE.bytea ? `${session.settings.get('xmlbinary')}Binary` : base;
  const inner = facets ? `\n${facets.map((facet) => `    <xsd:${facet}/>\n`).join('')}  ` : '';
  return `  <xsd:restriction base="xsd:${shown}">${inner}</xsd:restriction>\n`;
}

function complexType(attribute: string, group: 'sequence' | 'all', members: readonly string[]): string {
  return `<xsd:complexType ${attribute}>\n  <xsd:${group}>\n${members.map((member) => `    ${member}\n`).join('')}  </xsd:${group}>\n</xsd:complexType>\n\n`;
}

function typeDefinitions(session: Session, columns: readonly RecordField[]): string {
  const used = columns.map(({ type }) => type);
  const types = new Set([...used, ...used.map((type) => baseTypeAndModifier(session.catalog, type, -1).type)]);
  return Array.from(types, (type) =>
    type === TYPE.xml
      ? complexType('mixed="true"', 'sequence', [`<xsd:any name="element" ${MANY} processContents="skip"/>`])
      : `<xsd:simpleType name="${typeName(session, type)}">\n${restriction(session, type)}</xsd:simpleType>\n\n`,
  ).join('');
}

const element = (name: string, type: string, occurs = '') =>
  `<xsd:element name="${derivedXmlName(name)}" type="${type}"${occurs && ` ${occurs}`}/>`;

function schemaDocument({ session, targetNamespace }: Mapping, columns: readonly RecordField[], body: string): string {
  const target = targetNamespace && `\n    targetNamespace="${targetNamespace}"\n    elementFormDefault="qualified"`;
  return `<xsd:schema\n    xmlns:xsd="http://www.w3.org/2001/XMLSchema"${target}>\n\n${typeDefinitions(session, columns)}${body}\n\n</xsd:schema>`;
}

export const liveColumns = (tables: readonly Relation[]): RecordField[] =>
  tables.flatMap(({ columns }) => columns.filter(({ dropped }) => !dropped));

/** Without a table, for the rows of a query. */
export function rowsSchema(mapping: Mapping, columns: readonly RecordField[], table?: Relation): string {
  const { session, nulls, forest } = mapping;
  const [rowType, tableType] = ['RowType', 'TableType'].map((kind) =>
    table ? dottedName(session, kind, table.namespace, table.name) : kind,
  );
  const members = columns.map(
    ({ name, type }) =>
      `<xsd:element name="${derivedXmlName(name)}" type="${typeName(session, type)}" ${nulls ? 'nillable="true"' : 'minOccurs="0"'}></xsd:element>`,
  );
  const top = forest
    ? element(table?.name ?? 'row', rowType)
    : complexType(`name="${tableType}"`, 'sequence', [element('row', rowType, MANY)]) +
      element(table?.name ?? 'table', tableType);
  return schemaDocument(mapping, columns, complexType(`name="${rowType}"`, 'sequence', members) + top);
}

export function namespaceSchema(mapping: Mapping, namespace: Oid, tables: readonly Relation[]): string {
  const { session, forest } = mapping;
  const type = dottedName(session, 'SchemaType', namespace);
  const members = tables.map(({ name }) =>
    element(name, dottedName(session, forest ? 'RowType' : 'TableType', namespace, name), forest ? MANY : ''),
  );
  const top = element(session.catalog.get('namespace', namespace).name, type);
  return schemaDocument(
    mapping,
    liveColumns(tables),
    complexType(`name="${type}"`, forest ? 'sequence' : 'all', members) + top,
  );
}

export function databaseSchema(mapping: Mapping, namespaces: readonly Oid[], tables: readonly Relation[]): string {
  const { session } = mapping;
  const type = dottedName(session, 'CatalogType');
  const members = namespaces.map((oid) =>
    element(session.catalog.get('namespace', oid).name, dottedName(session, 'SchemaType', oid)),
  );
  return schemaDocument(
    mapping,
    liveColumns(tables),
    complexType(`name="${type}"`, 'all', members) + element(databaseName(session), type),
  );
}
