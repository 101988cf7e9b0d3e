/** How messages, and pg_describe_object, name an object. */
import type { Session } from '../runtime/session.ts';
import type { Address } from '../schema/dependencies.ts';
import type { SchemaObject } from '../schema/object.ts';
import { KIND_NOUNS, nounOf } from '../schema/object-nouns.ts';
import type { Relation } from '../schema/relation.ts';
import { displayName, isVisible, namespaceName } from '../schema/search-path.ts';
import type { Operator, Routine } from '../schema/signature.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';

const DEFAULT_PRIVILEGE_NOUNS = {
  r: 'relations',
  S: 'sequences',
  f: 'functions',
  T: 'types',
  n: 'schemas',
  L: 'large objects',
};

function describeRoutine(session: Session, routine: Routine): string {
  return `${displayName(session, routine)}(${routine.argumentTypes.map((type) => formatType(session, type)).join(',')})`;
}

export function describeOperator(session: Session, operator: Operator): string {
  const schema = isVisible(session, operator) ? '' : `${namespaceName(session, operator.namespace)}.`;
  const operands = [operator.left, operator.right].map((type) => (type ? formatType(session, type) : 'NONE'));
  return `${schema}${operator.name}(${operands.join(',')})`;
}

export function describeObject(session: Session, object: SchemaObject): string {
  const { catalog } = session;
  const noun = KIND_NOUNS[object.kind];
  const relation = (oid: Oid) => describeObject(session, catalog.get('relation', oid));
  const roleName = (oid: Oid) => catalog.find('role', oid)?.name ?? 'public';
  switch (object.kind) {
    case 'relation':
      return `${nounOf(object)} ${displayName(session, object)}`;
    case 'type':
      return `type ${formatType(session, object.oid)}`;
    case 'routine':
      return `function ${describeRoutine(session, object)}`;
    case 'operator':
      return `operator ${describeOperator(session, object)}`;
    case 'cast':
      return `cast from ${formatType(session, object.source)} to ${formatType(session, object.target)}`;
    case 'constraint':
      return `constraint ${object.name}${object.onDomain ? '' : ` on ${relation(object.subject)}`}`;
    case 'trigger':
    case 'rule':
    case 'policy':
      return `${noun} ${object.name} on ${relation(object.table)}`;
    case 'operatorClass':
    case 'operatorFamily':
      return `${noun} ${displayName(session, object)} for access method ${catalog.get('accessMethod', object.accessMethod).name}`;
    case 'defaultPrivileges': {
      const schema = object.schema ? ` in schema ${catalog.get('namespace', object.schema).name}` : '';
      return `${noun} on new ${DEFAULT_PRIVILEGE_NOUNS[object.objectType]} belonging to role ${roleName(object.role)}${schema}`;
    }
    case 'transform':
      return `transform for ${formatType(session, object.type)} language ${catalog.get('language', object.language).name}`;
    case 'foreignServer':
      return `server ${object.name}`;
    case 'userMapping':
      return `user mapping for ${roleName(object.role)} on server ${catalog.get('foreignServer', object.server).name}`;
    case 'publicationMember': {
      const member = object.table
        ? relation(object.table)
        : `schema ${catalog.find('namespace', object.schema ?? 0)?.name}`;
      return `publication of ${member} in publication ${catalog.get('publication', object.publication).name}`;
    }
    default:
      return `${noun} ${'namespace' in object ? displayName(session, object) : object.name}`;
  }
}

function columnName(relation: Relation, attnum: number): string | undefined {
  return (relation.columns[attnum - 1] ?? SYSTEM_COLUMNS.find((column) => column.attnum === attnum))?.name;
}

export function describeAddress(session: Session, { kind, oid, attnum, part }: Address): string {
  const object = session.catalog.get(kind, oid);
  const whole = describeObject(session, object);
  if (part === 'query') return `rule _RETURN on ${whole}`;
  if (!attnum || object.kind !== 'relation') return whole;
  return `${part ? 'default value for ' : ''}column ${columnName(object, attnum)} of ${whole}`;
}
