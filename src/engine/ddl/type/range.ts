import { type CreateRangeStmt, type DefElem, stringsOf } from '../../../sql/index.ts';
import { resolveCollation } from '../../binder/collation.ts';
import { resolveTypeName } from '../../binder/type-name.ts';
import { PgError } from '../../errors.ts';
import { ACCESS_METHOD, LANGUAGE, TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { MAXIMUM_NAME_LENGTH, truncateName } from '../../schema/names.ts';
import { BOOTSTRAP_SUPERUSER } from '../../schema/object-base.ts';
import { requirePrivilege } from '../../schema/privileges.ts';
import { type Cast, castName, type Routine, type Type } from '../../schema/signature.ts';
import type { Oid } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { resolveOperatorClass } from '../index/index-keys.ts';
import { placeOfNewObject } from '../lookup.ts';
import { optional, optionNames, optionsByName, optionTypeName } from '../parse-nodes.ts';
import { lookupFunction, sameTypes, signatureText } from '../routine-lookup.ts';
import type { SchemaChange } from '../schema-change.ts';
import { builtinRoutine, createType, freeTypeName, ioRoutines, type Place } from './new-type.ts';

const ATTRIBUTES = ['subtype', 'subtype_opclass', 'collation', 'canonical', 'subtype_diff', 'multirange_type_name'];

function supportFunction(
  session: Session,
  option: DefElem | undefined,
  what: string,
  types: readonly Oid[],
  result: Oid,
): Oid {
  if (!option) return 0;
  const names = optionNames(option);
  const routine = lookupFunction(session, names, types);
  const refuse = (need: string) =>
    new PgError(
      'invalid_object_definition',
      `range ${what} function ${signatureText(session, names, types)} must ${need}`,
    );
  if (routine.resultType !== result)
    throw refuse(result === TYPE.float8 ? 'return type double precision' : 'return range type');
  if (routine.volatility !== 'i') throw refuse('be immutable');
  requirePrivilege(session, routine, 'X');
  return routine.oid;
}

function multirangePlace(session: Session, range: Place, option: DefElem | undefined): Place {
  if (option) return placeOfNewObject(session, optionNames(option));
  const name = range.name.includes('range')
    ? truncateName(range.name.replace('range', 'multirange'))
    : `${truncateName(range.name, MAXIMUM_NAME_LENGTH - '_multirange'.length)}_multirange`;
  return { namespace: range.namespace, name };
}

function createConstructor(
  { catalog }: Session,
  type: Type,
  source: string,
  fields: Partial<Routine> & Pick<Routine, 'argumentTypes'>,
) {
  const { name, namespace } = type;
  if (
    catalog
      .named('routine', name)
      .some((other) => other.namespace === namespace && sameTypes(other.argumentTypes, fields.argumentTypes))
  ) {
    throw new PgError('duplicate_function', `function "${name}" already exists with same argument types`);
  }
  return catalog.put<Routine>({
    ...{ kind: 'routine', form: 'function', oid: catalog.newOid(), name, namespace, owner: BOOTSTRAP_SUPERUSER },
    ...{ variadic: 0, resultType: type.oid, returnsSet: false, language: LANGUAGE.internal, source },
    ...{ strict: type.form === 'multirange', volatility: 'i', parallel: 's', leakproof: false, securityDefiner: false },
    ...{ cost: 1, rows: 0, support: 0 },
    ...fields,
  });
}

function createConstructors(session: Session, range: Type, multirange: Type, subtype: Oid): void {
  const { catalog } = session;
  createConstructor(session, range, 'range_constructor2', { argumentTypes: [subtype, subtype] });
  createConstructor(session, range, 'range_constructor3', { argumentTypes: [subtype, subtype, TYPE.text] });
  createConstructor(session, multirange, 'multirange_constructor0', { argumentTypes: [] });
  const fromRange = createConstructor(session, multirange, 'multirange_constructor1', { argumentTypes: [range.oid] });
  createConstructor(session, multirange, 'multirange_constructor2', {
    argumentTypes: [range.array],
    parameters: [{ type: range.array, mode: 'v' }],
    variadic: range.oid,
  });
  catalog.put<Cast>({
    ...{ kind: 'cast', oid: catalog.newOid(), name: castName(range.oid, multirange.oid) },
    ...{ source: range.oid, target: multirange.oid, context: 'explicit', method: 'function', routine: fromRange.oid },
  });
}

export function createRange({ session, catalog }: SchemaChange, statement: CreateRangeStmt): void {
  const place = placeOfNewObject(session, stringsOf(statement.typeName));
  const shell = freeTypeName(catalog, place);
  const options = optionsByName(statement.params);
  const unknown = [...options.keys()].find((name) => !ATTRIBUTES.includes(name));
  if (unknown) throw new PgError('syntax_error', `type attribute "${unknown}" not recognized`);
  const subtypeName = optional(options.get('subtype'), optionTypeName);
  if (!subtypeName) throw new PgError('syntax_error', 'type attribute "subtype" is required');
  const subtype = catalog.get('type', resolveTypeName(session, subtypeName).type);
  requirePrivilege(session, subtype, 'U');
  if (subtype.form === 'pseudo')
    throw new PgError('datatype_mismatch', `range subtype cannot be ${formatType(session, subtype.oid)}`);
  const className = optional(options.get('subtype_opclass'), optionNames) ?? [];
  const operatorClass = resolveOperatorClass(
    session,
    className,
    subtype.oid,
    catalog.get('accessMethod', ACCESS_METHOD.btree),
  ).oid;
  const collationName = optional(options.get('collation'), optionNames);
  if (collationName && !subtype.collation) {
    throw new PgError('wrong_object_type', 'range collation specified but subtype does not support collation');
  }
  if (options.has('canonical') && !shell) {
    throw new PgError(
      'invalid_object_definition',
      'cannot specify a canonical function without a pre-created shell type',
      {
        hint: 'Create the type as a shell type, then create its canonicalization function, then do a full CREATE TYPE.',
      },
    );
  }
  const oid = shell?.oid ?? catalog.newOid();
  const definition = {
    subtype: subtype.oid,
    operatorClass,
    multirange: 0,
    collation: collationName ? resolveCollation(session, collationName) : subtype.collation,
    canonical: supportFunction(session, options.get('canonical'), 'canonical', [oid], oid),
    difference: supportFunction(
      session,
      options.get('subtype_diff'),
      'subtype diff',
      [subtype.oid, subtype.oid],
      TYPE.float8,
    ),
  };
  const common = (form: 'range' | 'multirange') => ({
    ...ioRoutines(catalog, form),
    ...{ form, category: 'R', alignment: subtype.alignment === 'd' ? 'd' : 'i' },
    analyze: builtinRoutine(catalog, `${form}_typanalyze`),
  });
  const range = createType(session, place, { ...common('range'), oid });
  const multirangeName = multirangePlace(session, place, options.get('multirange_type_name'));
  const multirange = createType(session, multirangeName, { ...common('multirange'), rangeType: oid, acl: undefined });
  catalog.put({ ...range, range: { ...definition, multirange: multirange.oid } });
  createConstructors(session, range, multirange, subtype.oid);
}
