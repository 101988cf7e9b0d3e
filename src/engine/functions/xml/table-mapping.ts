/** `table_to_xml` and its kin. Each source is offered as data, as a schema, and as both. */

import { relationKindOf } from '../../ddl/relation-kinds.ts';
import { PgError } from '../../errors.ts';
import { databaseName } from '../../pg-catalog/identity.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import { hasPrivilege, requirePrivilege } from '../../schema/privileges.ts';
import type { Relation } from '../../schema/relation.ts';
import type { Oid } from '../../types/datum.ts';
import { compareCodePoints } from '../../types/text/characters.ts';
import { derivedXmlName } from '../../types/xml/names.ts';
import { type FunctionFamily, waiting } from '../implementation.ts';
import { describeQueryArgument, type QueryResult, runQueryArgument } from '../query-argument.ts';
import { xmlEncoder } from './encoding.ts';
import { databaseSchema, liveColumns, type Mapping, namespaceSchema, rowsSchema } from './schema-mapping.ts';

/** The outermost elements declare the namespaces, and hold the schema if there is one. */
interface Outermost {
  readonly schema?: string;
}

interface Source {
  schema(): Task<string> | string;
  data(outermost: Outermost): Task<string>;
}

const byName = (left: { name: string }, right: { name: string }) => compareCodePoints(left.name, right.name);

function startTag({ targetNamespace }: Mapping, name: string, outermost?: Outermost): string {
  if (!outermost) return `<${name}>\n`;
  const namespace = targetNamespace && ` xmlns="${targetNamespace}"`;
  const location = targetNamespace
    ? ` xsi:schemaLocation="${targetNamespace} #"`
    : ' xsi:noNamespaceSchemaLocation="#"';
  return `<${name} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"${namespace}${outermost.schema ? location : ''}>\n`;
}

const schemaText = (outermost?: Outermost) => (outermost?.schema ? `${outermost.schema}\n\n` : '');

function container(mapping: Mapping, sqlName: string, content: string, outermost?: Outermost): string {
  const name = derivedXmlName(sqlName);
  return `${startTag(mapping, name, outermost)}\n${schemaText(outermost)}${content}</${name}>\n`;
}

function rowsData(mapping: Mapping, { columns, rows }: QueryResult, outermost?: Outermost, table?: string): string {
  const { session, nulls, forest } = mapping;
  const fields = columns.map(({ name, type }) => ({ name: derivedXmlName(name), encode: xmlEncoder(session, type) }));
  const rowName = forest && table ? derivedXmlName(table) : 'row';
  const start = startTag(mapping, rowName, forest && outermost ? {} : undefined);
  const content = rows.map((row) => {
    const cells = fields.map(({ name, encode }, index) => {
      if (row[index] !== null) return `  <${name}>${encode(row[index])}</${name}>\n`;
      return nulls ? `  <${name} xsi:nil="true"/>\n` : '';
    });
    return `${start}${cells.join('')}</${rowName}>\n\n`;
  });
  return forest
    ? schemaText(outermost) + content.join('')
    : container(mapping, table ?? 'table', content.join(''), outermost);
}

function* tableData(mapping: Mapping, { namespace, name }: Relation, outermost?: Outermost): Task<string> {
  const { session } = mapping;
  const qualified = [session.catalog.get('namespace', namespace).name, name].map(quoteIdentifier).join('.');
  return rowsData(mapping, yield* runQueryArgument(session, `SELECT * FROM ${qualified}`), outermost, name);
}

function readableTables({ catalog, currentUser }: Session, namespace: Oid): Relation[] {
  return catalog
    .all('relation')
    .filter(
      (table) =>
        table.namespace === namespace &&
        'rmv'.includes(relationKindOf(catalog, table)) &&
        hasPrivilege(catalog, currentUser, table, 'r'),
    )
    .sort(byName);
}

function* namespaceData(mapping: Mapping, namespace: Oid, outermost?: Outermost): Task<string> {
  let content = '';
  for (const table of readableTables(mapping.session, namespace)) content += `${yield* tableData(mapping, table)}\n`;
  return container(mapping, mapping.session.catalog.get('namespace', namespace).name, content, outermost);
}

function tableSource(mapping: Mapping, oid: Oid): Source {
  const table = mapping.session.catalog.get('relation', oid);
  return {
    schema: () => rowsSchema(mapping, liveColumns([table]), table),
    data: (outermost) => tableData(mapping, table, outermost),
  };
}

function querySource(mapping: Mapping, text: string): Source {
  return {
    *schema() {
      return rowsSchema(mapping, yield* describeQueryArgument(mapping.session, text));
    },
    *data(outermost) {
      return rowsData(mapping, yield* runQueryArgument(mapping.session, text), outermost);
    },
  };
}

function cursorSource(mapping: Mapping, name: string, count = 0): Source {
  const cursor = mapping.session.cursors.get(name);
  const { columns = [] } = cursor;
  return {
    schema: () => rowsSchema(mapping, columns),
    *data(outermost) {
      return rowsData(mapping, { columns, rows: yield* cursor.fetch('forward', count) }, outermost);
    },
  };
}

function namespaceSource(mapping: Mapping, name: string): Source {
  const { session } = mapping;
  const [namespace] = session.catalog.named('namespace', name);
  if (!namespace) throw new PgError('invalid_schema_name', `schema "${name}" does not exist`);
  requirePrivilege(session, namespace, 'U');
  return {
    schema: () => namespaceSchema(mapping, namespace.oid, readableTables(session, namespace.oid)),
    data: (outermost) => namespaceData(mapping, namespace.oid, outermost),
  };
}

function databaseSource(mapping: Mapping): Source {
  const { session } = mapping;
  const { catalog, currentUser } = session;
  const namespaces = catalog
    .all('namespace')
    .filter(
      (namespace) =>
        !/^pg_|^information_schema$/.test(namespace.name) && hasPrivilege(catalog, currentUser, namespace, 'U'),
    )
    .sort(byName)
    .map(({ oid }) => oid);
  return {
    schema: () =>
      databaseSchema(
        mapping,
        namespaces,
        namespaces.flatMap((oid) => readableTables(session, oid)),
      ),
    *data(outermost) {
      let content = '';
      for (const namespace of namespaces) content += `${yield* namespaceData(mapping, namespace)}\n`;
      return container(mapping, databaseName(session), content, outermost);
    },
  };
}

function* schemaOf(source: Source): Task<string> {
  const schema = source.schema();
  return typeof schema === 'string' ? schema : yield* schema;
}

function* bothOf(source: Source): Task<string> {
  return yield* source.data({ schema: yield* schemaOf(source) });
}

function mappingsOf(prefix: string, open: (mapping: Mapping, ...args: never[]) => Source): FunctionFamily {
  const giving = (produce: (source: Source) => Task<string>) =>
    waiting(({ session }) => (...args: never[]) => {
      const [nulls, forest, targetNamespace] = args.slice(-3);
      return produce(open({ session, nulls, forest, targetNamespace }, ...args.slice(0, -3)));
    });
  return {
    [`${prefix}_to_xml`]: giving((source) => source.data({})),
    [`${prefix}_to_xmlschema`]: giving(schemaOf),
    [`${prefix}_to_xml_and_xmlschema`]: giving(bothOf),
  };
}

const { cursor_to_xml, cursor_to_xmlschema } = mappingsOf('cursor', cursorSource);

export const tableMappings: FunctionFamily = {
  ...mappingsOf('table', tableSource),
  ...mappingsOf('query', querySource),
  ...mappingsOf('schema', namespaceSource),
  ...mappingsOf('database', databaseSource),
  cursor_to_xml,
  cursor_to_xmlschema,
};
