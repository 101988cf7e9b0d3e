import { unsupported } from '../errors.ts';
import { citextTypes } from '../extensions/citext/citext-type.ts';
import { cubeTypes } from '../extensions/cube/cube-type.ts';
import { hstoreTypes } from '../extensions/hstore/hstore-type.ts';
import { intarrayTypes } from '../extensions/intarray.ts';
import { ltreeTypes } from '../extensions/ltree/ltree-types.ts';
import { vectorTypes } from '../extensions/vector/vector-type.ts';
import type { Session } from '../runtime/session.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';
import type { Type } from '../schema/signature.ts';
import { arrayTypes } from './array/family.ts';
import type { TypeBehaviour, TypeFamily } from './behaviour.ts';
import { bitTypes } from './binary/bit-string.ts';
import { byteaTypes } from './binary/bytea.ts';
import { uuidTypes } from './binary/uuid.ts';
import { booleanTypes } from './boolean.ts';
import { datetimeTypes } from './datetime/family.ts';
import type { Oid } from './datum.ts';
import { enumTypes } from './enum.ts';
import { geometryTypes } from './geometry/geometry-types.ts';
import { jsonTypes } from './json/family.ts';
import { inetTypes } from './network/inet.ts';
import { macAddressTypes } from './network/mac-address.ts';
import { floatTypes } from './numbers/float.ts';
import { integerTypes } from './numbers/integer.ts';
import { moneyTypes } from './numbers/money.ts';
import { numericTypes } from './numbers/numeric-type.ts';
import { rangeTypes } from './range/family.ts';
import { recordTypes } from './record/family.ts';
import { aclItemTypes } from './system/acl-item.ts';
import { locationTypes } from './system/locations.ts';
import { regTypes } from './system/reg-types.ts';
import { snapshotTypes } from './system/snapshot.ts';
import { textTypes } from './text/text-types.ts';
import { textSearchTypes } from './text-search/family.ts';
import { xmlTypes } from './xml/xml-type.ts';

const FAMILIES: readonly TypeFamily[] = [
  aclItemTypes,
  arrayTypes,
  bitTypes,
  booleanTypes,
  byteaTypes,
  citextTypes,
  cubeTypes,
  datetimeTypes,
  enumTypes,
  floatTypes,
  geometryTypes,
  hstoreTypes,
  inetTypes,
  integerTypes,
  jsonTypes,
  locationTypes,
  intarrayTypes,
  ltreeTypes,
  macAddressTypes,
  moneyTypes,
  numericTypes,
  rangeTypes,
  recordTypes,
  regTypes,
  snapshotTypes,
  textSearchTypes,
  textTypes,
  uuidTypes,
  vectorTypes,
  xmlTypes,
];

const BEHAVIOURS = Symbol('type behaviours');

function familyEntry(name: string): TypeFamily[string] | undefined {
  return FAMILIES.find((family) => Object.hasOwn(family, name))?.[name];
}

function kindKey(type: Type): string | undefined {
  switch (type.form) {
    case 'composite':
      return 'record';
    case 'enum':
      return 'anyenum';
    case 'range':
      return 'anyrange';
    case 'multirange':
      return 'anymultirange';
    default:
      return type.element !== 0 && type.length === -1 ? 'anyarray' : undefined;
  }
}

/** A base type that a user made behaves as the type that its input function's symbol belongs to. */
function ownKey(session: Session, type: Type): string | undefined {
  if (type.oid < FIRST_USER_OID || type.extension) return type.name;
  if (type.form !== 'base') return undefined;
  return session.catalog.find('routine', type.input)?.source.replace(/_?in$/, '');
}

function unsupportedBehaviour(type: Type): TypeBehaviour {
  const fail = (): never => {
    throw unsupported(`type ${type.name}`);
  };
  return { parse: fail, format: fail, receive: fail, send: fail };
}

function createBehaviour(session: Session, oid: Oid, collation: Oid): TypeBehaviour {
  const type = session.catalog.get('type', oid);
  if (type.domain) {
    const { base, typmod } = type.domain;
    const behaviour = behaviourOf(session, base, collation);
    if (typmod < 0) return behaviour;
    return {
      ...behaviour,
      parse: (text) => behaviour.parse(text, typmod),
      receive: (bytes) => behaviour.receive(bytes, typmod),
    };
  }
  const entry = familyEntry(ownKey(session, type) ?? '') ?? familyEntry(kindKey(type) ?? '');
  if (!entry) return unsupportedBehaviour(type);
  if (typeof entry !== 'function') return entry;
  return entry({
    session,
    type: oid,
    collation,
    behaviourOf: (inner, innerCollation) => behaviourOf(session, inner, innerCollation),
  });
}

/** The behaviour of any type. A domain has its base type's, so its input does not check its constraints. */
export function behaviourOf(session: Session, type: Oid, collation: Oid = 0): TypeBehaviour {
  const known = session.catalog.derive(BEHAVIOURS, () => new Map<Oid | string, TypeBehaviour>());
  const key = collation === 0 ? type : `${type} ${collation}`;
  let behaviour = known.get(key);
  if (!behaviour) {
    behaviour = createBehaviour(session, type, collation);
    known.set(key, behaviour);
  }
  return behaviour;
}
