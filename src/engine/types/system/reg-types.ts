/** The types that hold an OID, and read and write it as the object's name. */
import type { Session } from '../../runtime/session.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import type { ObjectKind, ObjectOf } from '../../schema/object.ts';
import { displayName, fullName, isVisible, type NamespacedKind, namespaceName } from '../../schema/search-path.ts';
import type { Operator, Routine } from '../../schema/signature.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import type { Oid } from '../datum.ts';
import { formatType } from '../format-type.ts';
import { oid } from '../numbers/integer.ts';
import {
  globalNamed,
  type Lookup,
  type Overloaded,
  objectNamed,
  onlyOverloadNamed,
  overloadsOf,
  overloadWithSignature,
  regclassNamed,
  typeNamed,
} from './object-names.ts';

function regType<Kind extends ObjectKind>(
  kind: Kind,
  lookup: Lookup,
  nameOf: (session: Session, object: ObjectOf<Kind>) => string,
) {
  // A dash could be an operator's name.
  const none = kind === 'operator' ? '0' : '-';
  return ({ session }: TypeSite): TypeBehaviour<Oid> => ({
    ...oid,
    parse: (text) => (text === none ? 0 : /^\d+$/.test(text) ? oid.parse(text, -1) : lookup(session, text)),
    format(value) {
      const object = session.catalog.find(kind, value);
      return object ? nameOf(session, object) : value === 0 ? none : `${value}`;
    },
  });
}

const namespaced = (kind: NamespacedKind, noun: string, qualifier?: string) =>
  regType(kind, objectNamed(kind, noun, qualifier), displayName);

function isOnlyOverload(session: Session, object: Overloaded): boolean {
  const found = overloadsOf(session, object.kind, [object.name]);
  return found.length === 1 && found[0].oid === object.oid;
}

function operatorName(session: Session, operator: Operator, bare: boolean): string {
  return bare ? operator.name : `${quoteIdentifier(namespaceName(session, operator.namespace))}.${operator.name}`;
}

const typeList = (session: Session, types: readonly Oid[]): string =>
  `(${types.map((type) => (type === 0 ? 'NONE' : formatType(session, type))).join(',')})`;

const formatRoutine = (session: Session, routine: Routine): string =>
  displayName(session, routine) + typeList(session, routine.argumentTypes);

const formatOperator = (session: Session, operator: Operator): string =>
  operatorName(session, operator, isVisible(session, operator)) + typeList(session, [operator.left, operator.right]);

export const regTypes: TypeFamily = {
  regclass: regType('relation', regclassNamed, displayName),
  regtype: regType(
    'type',
    (session, text) => typeNamed(session, text).type,
    (session, type) => formatType(session, type.oid),
  ),
  regproc: regType('routine', onlyOverloadNamed('routine'), (session, routine) =>
    isOnlyOverload(session, routine) ? quoteIdentifier(routine.name) : fullName(session, routine),
  ),
  regprocedure: regType('routine', overloadWithSignature('routine'), formatRoutine),
  regoper: regType('operator', onlyOverloadNamed('operator'), (session, operator) =>
    operatorName(session, operator, isOnlyOverload(session, operator)),
  ),
  regoperator: regType('operator', overloadWithSignature('operator'), formatOperator),
  regcollation: namespaced('collation', 'collation', ' for encoding "UTF8"'),
  regconfig: namespaced('textSearchConfiguration', 'text search configuration'),
  regdictionary: namespaced('textSearchDictionary', 'text search dictionary'),
  regnamespace: regType('namespace', globalNamed('namespace', 'schema', 'invalid_schema_name'), (_, { name }) =>
    quoteIdentifier(name),
  ),
  regrole: regType('role', globalNamed('role', 'role', 'undefined_object'), (_, { name }) => quoteIdentifier(name)),
};
