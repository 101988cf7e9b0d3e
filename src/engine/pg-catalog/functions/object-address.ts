/** The reverse of pg_identify_object_as_address: from a kind of object and its names to its place in the catalogs. */

import type { Node, ObjectType } from '../../../sql/index.ts';
import { stringNodes } from '../../../sql/index.ts';
import { ACL_NOUNS } from '../../ddl/identify.ts';
import { lookupColumn, lookupNamed } from '../../ddl/lookup.ts';
import { lookupObject } from '../../ddl/named-object.ts';
import { rangeVarOf, typeNameOf } from '../../ddl/parse-nodes.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import type { SchemaObject } from '../../schema/object.ts';
import { PUBLIC_ROLE } from '../../schema/object-base.ts';
import type { Relation } from '../../schema/relation.ts';
import { lookupRelation, namespaceName } from '../../schema/search-path.ts';
import type { OperatorFamily } from '../../schema/signature.ts';
import type { ArrayValue } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { typeNamed } from '../../types/system/object-names.ts';
import type { CatalogAddress } from '../addresses.ts';
import { catalogAddress, catalogNamed } from '../addresses.ts';
import { membersOf } from '../family-members.ts';
import { givingRow } from './describing.ts';

type Texts = readonly string[];

interface Form {
  /** The least and the most names, and likewise arguments, that it takes. */
  readonly names?: readonly [number, number];
  readonly args?: readonly [number, number];
  find(session: Session, names: Texts, args: Texts): CatalogAddress;
}

const ONE = [1, 1] as const;
const TWO = [2, 2] as const;
const invalid = (message: string) => new PgError('invalid_parameter_value', message);
const list = (...items: Node[]): Node => ({ List: { items } });
const nameList = (names: Texts): Node => list(...stringNodes(names));

function typeNode(session: Session, text: string): Node {
  const { namespace, name } = session.catalog.get('type', typeNamed(session, text).type);
  return { TypeName: typeNameOf([namespaceName(session, namespace), name]) };
}

/** One that DROP and COMMENT can name too. */
const parsed = (
  type: ObjectType,
  node: (session: Session, names: Texts, args: Texts) => Node = (_, names) => nameList(names),
): Form => ({
  find: (session, names, args) =>
    catalogAddress(session.catalog, lookupObject(session, type, node(session, names, args))),
});

const unqualified = (type: ObjectType): Form => ({ ...parsed(type), names: ONE });

const withArguments = (type: ObjectType): Form =>
  parsed(type, (session, names, args) => ({
    ObjectWithArgs: {
      objname: stringNodes(names),
      objargs: args.map((text) => (text === 'NONE' ? ({} as Node) : typeNode(session, text))),
    },
  }));

const ofType = (type: ObjectType, second: (session: Session, text: string) => Node): Form => ({
  ...parsed(type, (session, [name], [argument]) => list(typeNode(session, name), second(session, argument))),
  names: ONE,
  args: ONE,
});

function relationOf(session: Session, names: Texts): Relation {
  if (names.length < 2) throw new PgError('syntax_error', 'column name must be qualified');
  return lookupRelation(session, rangeVarOf(names.slice(0, -1)));
}

const column = (part?: 'default'): Form => ({
  find(session, names) {
    const relation = relationOf(session, names);
    const { attnum, default: value } = lookupColumn(relation, names.at(-1));
    if (part && !value)
      throw new PgError('undefined_column', `default value for column "${names.at(-1)}" does not exist`);
    return catalogAddress(session.catalog, { kind: 'relation', oid: relation.oid, attnum, part });
  },
});

/** One that has no name of its own. */
const unnamed = (
  noun: string,
  find: (session: Session, names: Texts, argument: string) => SchemaObject | undefined,
): Form => ({
  args: ONE,
  find(session, names, [argument]) {
    const object = find(session, names, argument);
    if (object) return catalogAddress(session.catalog, object);
    throw new PgError('undefined_object', `${noun} for "${names.join('.')}" and "${argument}" does not exist`);
  },
});

const publicationMember = (lookup: (session: Session, names: Texts) => SchemaObject): Form =>
  unnamed('publication member', (session, names, name) => {
    const { oid } = lookup(session, names);
    const publication = lookupNamed(session, 'publication', name).oid;
    return session.catalog
      .named('publicationMember', '')
      .find((member) => member.publication === publication && (member.table ?? member.schema) === oid);
  });

const familyMember = (holder: 'pg_amop' | 'pg_amproc'): Form => ({
  names: [3, Infinity],
  args: TWO,
  find(session, names, args) {
    const family = lookupObject(session, 'OBJECT_OPFAMILY', nameList(names.slice(0, -1))) as OperatorFamily;
    const [left, right] = args.map((text) => typeNamed(session, text).type);
    const member = membersOf(family, holder).find(
      (each) => `${each.number}` === names.at(-1) && each.left === left && each.right === right,
    );
    if (member) return { classid: catalogNamed(holder), objid: member.oid, objsubid: 0 };
    throw new PgError(
      'undefined_object',
      `member ${names.at(-1)} (${args.join(', ')}) of operator family ${family.name} does not exist`,
    );
  },
});

const rule = parsed('OBJECT_RULE');

const FORMS: Readonly<Record<string, Form>> = {
  'access method': unqualified('OBJECT_ACCESS_METHOD'),
  aggregate: withArguments('OBJECT_AGGREGATE'),
  cast: ofType('OBJECT_CAST', typeNode),
  collation: parsed('OBJECT_COLLATION'),
  conversion: parsed('OBJECT_CONVERSION'),
  database: unqualified('OBJECT_DATABASE'),
  'default acl': unnamed('default ACL', (session, [role, schema], type) => {
    if (!Object.hasOwn(ACL_NOUNS, type[0])) throw invalid(`unrecognized default ACL object type "${type[0]}"`);
    const { catalog } = session;
    return catalog
      .named('defaultPrivileges', '')
      .find(
        (each) =>
          each.objectType === type[0] &&
          catalog.get('role', each.role).name === role &&
          catalog.find('namespace', each.schema)?.name === schema,
      );
  }),
  'default value': column('default'),
  'domain constraint': ofType('OBJECT_DOMCONSTRAINT', (_, sval) => ({ String: { sval } })),
  'event trigger': unqualified('OBJECT_EVENT_TRIGGER'),
  extension: unqualified('OBJECT_EXTENSION'),
  'foreign table': parsed('OBJECT_FOREIGN_TABLE'),
  'foreign table column': column(),
  'foreign-data wrapper': unqualified('OBJECT_FDW'),
  function: withArguments('OBJECT_FUNCTION'),
  'function of access method': familyMember('pg_amproc'),
  index: parsed('OBJECT_INDEX'),
  language: unqualified('OBJECT_LANGUAGE'),
  'large object': {
    ...parsed('OBJECT_LARGEOBJECT', (session, [text]) => ({
      Float: { fval: String(behaviourOf(session, TYPE.oid).parse(text, -1)) },
    })),
    names: ONE,
  },
  'materialized view': parsed('OBJECT_MATVIEW'),
  operator: { ...withArguments('OBJECT_OPERATOR'), args: TWO },
  'operator class': { ...parsed('OBJECT_OPCLASS'), names: [2, Infinity] },
  'operator family': { ...parsed('OBJECT_OPFAMILY'), names: [2, Infinity] },
  'operator of access method': familyMember('pg_amop'),
  'parameter ACL': unqualified('OBJECT_PARAMETER_ACL'),
  policy: parsed('OBJECT_POLICY'),
  procedure: withArguments('OBJECT_PROCEDURE'),
  publication: unqualified('OBJECT_PUBLICATION'),
  'publication namespace': {
    ...publicationMember((session, [name]) => lookupNamed(session, 'namespace', name)),
    names: ONE,
  },
  'publication relation': publicationMember((session, names) => lookupRelation(session, rangeVarOf(names))),
  role: unqualified('OBJECT_ROLE'),
  rule: {
    find(session, names, args) {
      const view = names.at(-1) === '_RETURN' ? relationOf(session, names) : undefined;
      if (!view || !('query' in view)) return rule.find(session, names, args);
      return catalogAddress(session.catalog, { kind: 'relation', oid: view.oid, part: 'query' });
    },
  },
  schema: unqualified('OBJECT_SCHEMA'),
  sequence: parsed('OBJECT_SEQUENCE'),
  server: unqualified('OBJECT_FOREIGN_SERVER'),
  'statistics object': parsed('OBJECT_STATISTIC_EXT'),
  subscription: unqualified('OBJECT_SUBSCRIPTION'),
  table: parsed('OBJECT_TABLE'),
  'table column': column(),
  'table constraint': parsed('OBJECT_TABCONSTRAINT'),
  tablespace: unqualified('OBJECT_TABLESPACE'),
  'text search configuration': parsed('OBJECT_TSCONFIGURATION'),
  'text search dictionary': parsed('OBJECT_TSDICTIONARY'),
  'text search parser': parsed('OBJECT_TSPARSER'),
  'text search template': parsed('OBJECT_TSTEMPLATE'),
  transform: ofType('OBJECT_TRANSFORM', (_, sval) => ({ String: { sval } })),
  trigger: parsed('OBJECT_TRIGGER'),
  type: { ...parsed('OBJECT_TYPE', (session, [name]) => typeNode(session, name)), names: ONE },
  'user mapping': {
    ...unnamed('user mapping', (session, [name], serverName) => {
      const role = name === 'public' ? PUBLIC_ROLE : lookupNamed(session, 'role', name).oid;
      const server = lookupNamed(session, 'foreignServer', serverName).oid;
      return session.catalog
        .named('userMapping', '')
        .find((mapping) => mapping.role === role && mapping.server === server);
    }),
    names: ONE,
  },
  view: parsed('OBJECT_VIEW'),
};

function textsOf({ elements }: ArrayValue, noun: string, [least, most]: readonly [number, number]): string[] {
  if (elements.includes(null)) throw invalid('name or argument lists may not contain nulls');
  if (elements.length >= least && elements.length <= most) return elements.map(String);
  throw invalid(`${noun} list length must be ${least === most ? 'exactly' : 'at least'} ${least}`);
}

export const objectAddressFunctions: FunctionFamily = {
  pg_get_object_address: givingRow((session, type: string, names: ArrayValue, args: ArrayValue) => {
    if (!Object.hasOwn(FORMS, type)) throw invalid(`unrecognized object type "${type}"`);
    const form = FORMS[type];
    const { classid, objid, objsubid } = form.find(
      session,
      textsOf(names, 'name', form.names ?? [1, Infinity]),
      textsOf(args, 'argument', form.args ?? [0, Infinity]),
    );
    return [classid, objid, objsubid];
  }),
};
