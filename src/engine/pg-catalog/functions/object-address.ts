/** The reverse of pg_identify_object_as_address: from a kind of object and its names to its place in the catalogs. */
import { type Identity, identify } from '../../ddl/identify.ts';
import { PgError } from '../../errors.ts';
import type { Condition } from '../../facts/sqlstates.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import { type Address, OBJECT_KINDS } from '../../schema/dependencies.ts';
import type { SchemaObject } from '../../schema/object.ts';
import { namespaceName, searchPath } from '../../schema/search-path.ts';
import { liveColumns } from '../../schema/table-info.ts';
import type { ArrayValue } from '../../types/datum.ts';
import { typeNamed } from '../../types/system/object-names.ts';
import { givingRow } from './describing.ts';

/** The kinds whose names, or whose arguments, are types, which can be spelt in several ways. */
const NAMED_BY_TYPE = ['type', 'cast', 'domain constraint'];
const TAKING_TYPES = ['function', 'procedure', 'aggregate', 'operator', 'cast'];

const MISSING: readonly (readonly [RegExp, Condition])[] = [
  [/column$|^default value$/, 'undefined_column'],
  [/^(.* )?(table|view|index|sequence)$/, 'undefined_table'],
  [/^(function|procedure|aggregate|operator)$/, 'undefined_function'],
  [/^schema$/, 'invalid_schema_name'],
  [/^database$/, 'invalid_catalog_name'],
];

function addressesIn(object: SchemaObject): Address[] {
  const { kind, oid } = object;
  if (object.kind !== 'relation') return [{ kind, oid }];
  const columns = liveColumns(object).flatMap(({ attnum, default: value }): Address[] =>
    value
      ? [
          { kind, oid, attnum },
          { kind, oid, attnum, part: 'default' },
        ]
      : [{ kind, oid, attnum }],
  );
  return [{ kind, oid }, ...('query' in object ? [{ kind, oid, part: 'query' } as const] : []), ...columns];
}

function textsOf({ elements }: ArrayValue): string[] {
  if (elements.includes(null))
    throw new PgError('invalid_parameter_value', 'name or argument lists may not contain nulls');
  return elements.map(String);
}

function findIdentity(session: Session, type: string, givenNames: string[], givenArgs: string[]): Identity {
  const { catalog } = session;
  if (givenNames.length === 0) throw new PgError('invalid_parameter_value', 'name list length must be at least 1');
  const canonical = (text: string) =>
    text === 'NONE' ? text : identify(session, { kind: 'type', oid: typeNamed(session, text).type }).identity;
  const names = NAMED_BY_TYPE.includes(type) ? givenNames.map(canonical) : givenNames;
  const args = JSON.stringify(TAKING_TYPES.includes(type) ? givenArgs.map(canonical) : givenArgs);
  const isByName = !NAMED_BY_TYPE.includes(type) && !/^(user mapping|default acl|publication .*)$/.test(type);
  const candidates = OBJECT_KINDS.flatMap((kind): SchemaObject[] =>
    isByName ? names.flatMap((name) => catalog.named(kind, name)) : catalog.all(kind),
  )
    .flatMap((object) => (isByName ? addressesIn(object) : { kind: object.kind, oid: object.oid }))
    .map((address) => identify(session, address))
    .filter((identity) => identity.type === type && JSON.stringify(identity.args) === args);
  const schemaPosition = /^operator (class|family)$/.test(type) ? 1 : 0;
  const inPath = searchPath(session).namespaces.map((namespace) =>
    names.toSpliced(schemaPosition, 0, namespaceName(session, namespace)),
  );
  for (const spelling of [names, ...inPath]) {
    const found = candidates.find((identity) => JSON.stringify(identity.names) === JSON.stringify(spelling));
    if (found) return found;
  }
  const [, condition = 'undefined_object'] = MISSING.find(([pattern]) => pattern.test(type)) ?? [];
  throw new PgError(condition, `${type} "${names.join('.')}" does not exist`);
}

export const objectAddressFunctions: FunctionFamily = {
  pg_get_object_address: givingRow((session, type: string, names: ArrayValue, args: ArrayValue) => {
    const { classid, objid, objsubid } = findIdentity(session, type, textsOf(names), textsOf(args));
    return [classid, objid, objsubid];
  }),
};
