/** An object's place in the system catalogs, and the text that identifies it whatever the search path is. */

import type { Session } from '../runtime/session.ts';
import type { Address } from '../schema/dependencies.ts';
import { quoteIdentifier } from '../schema/names.ts';
import type { ObjectKind, SchemaObject } from '../schema/object.ts';
import { nounOf } from '../schema/object-nouns.ts';
import type { Column, Relation } from '../schema/relation.ts';
import { fullName, namespaceName } from '../schema/search-path.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';

export interface Identity {
  readonly classid: Oid;
  readonly objid: Oid;
  readonly objsubid: number;
  readonly type: string;
  readonly schema: string | null;
  /** Null unless the name, with the schema, is enough to find the object. */
  readonly name: string | null;
  readonly identity: string;
  readonly names: readonly string[];
  readonly args: readonly string[];
}

export const CATALOG_TABLES: Readonly<Record<ObjectKind, string>> = {
  accessMethod: 'pg_am',
  cast: 'pg_cast',
  collation: 'pg_collation',
  constraint: 'pg_constraint',
  conversion: 'pg_conversion',
  database: 'pg_database',
  defaultPrivileges: 'pg_default_acl',
  eventTrigger: 'pg_event_trigger',
  extension: 'pg_extension',
  foreignDataWrapper: 'pg_foreign_data_wrapper',
  foreignServer: 'pg_foreign_server',
  language: 'pg_language',
  largeObject: 'pg_largeobject',
  namespace: 'pg_namespace',
  operator: 'pg_operator',
  operatorClass: 'pg_opclass',
  operatorFamily: 'pg_opfamily',
  parameter: 'pg_parameter_acl',
  policy: 'pg_policy',
  publication: 'pg_publication',
  publicationMember: 'pg_publication_rel',
  relation: 'pg_class',
  role: 'pg_authid',
  routine: 'pg_proc',
  rule: 'pg_rewrite',
  statistics: 'pg_statistic_ext',
  subscription: 'pg_subscription',
  tablespace: 'pg_tablespace',
  textSearchConfiguration: 'pg_ts_config',
  textSearchDictionary: 'pg_ts_dict',
  textSearchParser: 'pg_ts_parser',
  textSearchTemplate: 'pg_ts_template',
  transform: 'pg_transform',
  trigger: 'pg_trigger',
  type: 'pg_type',
  userMapping: 'pg_user_mapping',
};

export const ACL_NOUNS = { r: 'tables', S: 'sequences', f: 'functions', T: 'types', n: 'schemas', L: 'large objects' };

type Naming = Pick<Identity, 'type' | 'identity' | 'names'> & Partial<Pick<Identity, 'schema' | 'name' | 'args'>>;

/** Types with a name in the SQL standard go by it; all others are qualified. */
export function typeText(session: Session, oid: Oid): string {
  const type = session.catalog.get('type', oid);
  if (type.element && session.catalog.get('type', type.element).array === oid)
    return `${typeText(session, type.element)}[]`;
  const usual = formatType(session, oid);
  const isStandard = !usual.endsWith(quoteIdentifier(type.name)) || ['numeric', 'interval', 'bit'].includes(usual);
  return isStandard ? usual : fullName(session, type);
}

function partOf(session: Session, type: string, name: string, table: Relation): Naming {
  const schema = namespaceName(session, table.namespace);
  return {
    type,
    schema,
    identity: `${quoteIdentifier(name)} on ${fullName(session, table)}`,
    names: [schema, table.name, name],
  };
}

function namingInSchema(session: Session, object: Extract<SchemaObject, { namespace: Oid }>): Naming {
  const schema = namespaceName(session, object.namespace);
  const plain = { type: nounOf(object), schema, identity: fullName(session, object), names: [schema, object.name] };
  const withArguments = (name: string, types: readonly Oid[]) => {
    const args = types.map((type) => (type ? typeText(session, type) : 'NONE'));
    return { ...plain, identity: `${name}(${args.join(',')})`, args };
  };
  switch (object.kind) {
    case 'routine':
      return withArguments(plain.identity, object.argumentTypes);
    case 'operator':
      return withArguments(`${quoteIdentifier(schema)}.${object.name}`, [object.left, object.right]);
    case 'operatorClass':
    case 'operatorFamily': {
      const method = session.catalog.get('accessMethod', object.accessMethod).name;
      return {
        ...plain,
        name: object.name,
        identity: `${plain.identity} USING ${quoteIdentifier(method)}`,
        names: [method, ...plain.names],
      };
    }
    case 'type':
      return {
        ...plain,
        name: object.name,
        identity: typeText(session, object.oid),
        names: [typeText(session, object.oid)],
      };
    default:
      return { ...plain, name: object.name };
  }
}

function namingOf(session: Session, object: SchemaObject): Naming {
  const { catalog } = session;
  const roleName = (oid: Oid) => catalog.find('role', oid)?.name ?? 'public';
  if ('namespace' in object) return namingInSchema(session, object);
  switch (object.kind) {
    case 'trigger':
    case 'rule':
    case 'policy':
      return partOf(session, object.kind, object.name, catalog.get('relation', object.table));
    case 'constraint': {
      if (!object.onDomain)
        return partOf(session, 'table constraint', object.name, catalog.get('relation', object.subject));
      const { schema, identity } = namingInSchema(session, catalog.get('type', object.subject));
      return {
        type: 'domain constraint',
        schema,
        identity: `${quoteIdentifier(object.name)} on ${identity}`,
        names: [identity],
        args: [object.name],
      };
    }
    case 'cast': {
      const [source, target] = [object.source, object.target].map((type) => typeText(session, type));
      return { type: 'cast', identity: `(${source} AS ${target})`, names: [source], args: [target] };
    }
    case 'defaultPrivileges': {
      const schema = object.schema ? [catalog.get('namespace', object.schema).name] : [];
      const owner = [`for role ${quoteIdentifier(roleName(object.role))}`, ...schema.map(quoteIdentifier)].join(
        ' in schema ',
      );
      return {
        type: 'default acl',
        identity: `${owner} on ${ACL_NOUNS[object.objectType]}`,
        names: [roleName(object.role), ...schema],
        args: [object.objectType],
      };
    }
    case 'userMapping': {
      const server = catalog.get('foreignServer', object.server).name;
      return {
        type: 'user mapping',
        identity: `${quoteIdentifier(roleName(object.role))} on server ${server}`,
        names: [roleName(object.role)],
        args: [server],
      };
    }
    case 'publicationMember': {
      const publication = catalog.get('publication', object.publication).name;
      const { identity, names } = namingOf(
        session,
        object.table ? catalog.get('relation', object.table) : catalog.get('namespace', object.schema ?? 0),
      );
      return {
        type: `publication ${object.table ? 'relation' : 'namespace'}`,
        identity: `${identity} in publication ${publication}`,
        names,
        args: [publication],
      };
    }
    case 'transform': {
      const [type, { name }] = [typeText(session, object.type), catalog.get('language', object.language)];
      return { type: 'transform', identity: `for ${type} language ${name}`, names: [type], args: [name] };
    }
    case 'parameter':
      return { type: 'parameter ACL', identity: object.name, names: [object.name] };
    case 'largeObject':
      return { type: nounOf(object), identity: object.name, names: [object.name] };
    default:
      return {
        type: object.kind === 'foreignServer' ? 'server' : nounOf(object),
        name: object.name,
        identity: quoteIdentifier(object.name),
        names: [object.name],
      };
  }
}

export function identify(session: Session, { kind, oid, attnum, part }: Address): Identity {
  const { catalog } = session;
  const object = catalog.get(kind, oid);
  const at = (table: string, objid: Oid, naming: Naming, objsubid = 0): Identity => {
    const classid = catalog.named('relation', table)[0].oid;
    return { classid, objid, objsubid, schema: null, name: null, args: [], ...naming };
  };
  const whole = namingOf(session, object);
  if (object.kind === 'publicationMember' && object.schema) return at('pg_publication_namespace', oid, whole);
  if (object.kind === 'relation' && 'ruleOid' in object && part === 'query') {
    return at('pg_rewrite', object.ruleOid, partOf(session, 'rule', '_RETURN', object));
  }
  if (object.kind !== 'relation' || !attnum) return at(CATALOG_TABLES[kind], oid, whole);
  const column: Pick<Column, 'name' | 'default'> =
    object.columns[attnum - 1] ?? SYSTEM_COLUMNS.find((system) => system.attnum === attnum);
  const naming = {
    ...whole,
    type: `${whole.type} column`,
    identity: `${whole.identity}.${quoteIdentifier(column.name)}`,
    names: [...whole.names, column.name],
  };
  if (!part || !column.default) return at('pg_class', oid, naming, attnum);
  return at('pg_attrdef', column.default.oid, {
    ...naming,
    type: 'default value',
    name: null,
    identity: `for ${naming.identity}`,
  });
}
