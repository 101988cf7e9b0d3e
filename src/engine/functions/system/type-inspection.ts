/** Functions about the types of values, and input that fails without an error. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { displayName } from '../../schema/search-path.ts';
import { baseType, elementTypeOf } from '../../schema/type-info.ts';
import type { ArrayValue, Datum, Numeric, Oid } from '../../types/datum.ts';
import { domainCheck } from '../../types/domain-check.ts';
import { formatType } from '../../types/format-type.ts';
import { isFiniteNumeric } from '../../types/numbers/numeric.ts';
import { digitGroups } from '../../types/numbers/numeric-type.ts';
import { behaviourOf } from '../../types/registry.ts';
import { relationNamed, typeNamed } from '../../types/system/object-names.ts';
import { atSite, type FunctionFamily, type Implementation } from '../implementation.ts';

const REG_TYPES = [
  'regclass',
  'regcollation',
  'regnamespace',
  'regoper',
  'regoperator',
  'regproc',
  'regprocedure',
  'regrole',
  'regtype',
] as const;

const HARD_NAME_ERRORS = [
  'syntax_error',
  'feature_not_supported',
  'insufficient_privilege',
  'invalid_parameter_value',
] as const;

/** A name that cannot even be looked up is still an error, and so is one raised by a function in a domain's check. */
function isSoft(error: PgError, readsName: boolean): boolean {
  if (readsName && error.message.startsWith('invalid type name')) return true;
  if (readsName) return !HARD_NAME_ERRORS.some((condition) => error.is(condition));
  return !error.is('raise_exception') && !error.is('division_by_zero') && !error.message.endsWith(' is not supported');
}

function attempt(readsName: boolean, read: () => Datum): Datum | PgError {
  try {
    return read();
  } catch (error) {
    if (error instanceof PgError && isSoft(error, readsName)) return error;
    throw error;
  }
}

const nameLookup = (read: (session: Session, text: string) => Datum): Implementation =>
  atSite(({ session }) => (text: string) => {
    const result = attempt(true, () => read(session, text));
    return result instanceof PgError ? null : result;
  });

function inputError(session: Session, text: string, typeName: string): PgError | undefined {
  const { type, typmod } = typeNamed(session, typeName);
  const readsName = [...REG_TYPES, 'regconfig' as const, 'regdictionary' as const].some((name) => TYPE[name] === type);
  const result = attempt(readsName, () => domainCheck(session, type)(behaviourOf(session, type).parse(text, typmod)));
  return result instanceof PgError ? result : undefined;
}

const counting = (nulls: boolean): Implementation =>
  atSite(({ variadicArray }) => (...args: Datum[]) => {
    const values = variadicArray ? (args[0] as ArrayValue | null)?.elements : args;
    return values?.filter((value) => (value === null) === nulls).length ?? null;
  });

const LENGTH_HEADER = 4;

/** What PostgreSQL would need for the value in memory. For most types of varying length it is an estimate. */
function sizeOf(session: Session, type: Oid, value: Datum): number {
  const base = session.catalog.get('type', baseType(session.catalog, type));
  if (value === null || base.length > 0) return value === null ? 0 : base.length;
  if (base.length === -2) return Buffer.byteLength(String(value)) + 1;
  if (base.oid === TYPE.numeric) {
    return (
      LENGTH_HEADER + 2 + (isFiniteNumeric(value as Numeric) ? 2 * digitGroups(value as Numeric).groups.length : 0)
    );
  }
  const element = elementTypeOf(session.catalog, base.oid);
  if (element === undefined) return LENGTH_HEADER + behaviourOf(session, type).send(value).length;
  const { dimensions, elements } = value as ArrayValue;
  return elements.reduce<number>((sum, each) => sum + sizeOf(session, element, each), 16 + 8 * dimensions.length);
}

export const typeInspectionFunctions: FunctionFamily = {
  pg_typeof: atSite(
    ({ argumentTypes }) =>
      () =>
        argumentTypes[0],
  ),
  pg_basetype: atSite(
    ({ session: { catalog } }) =>
      (type: Oid) =>
        catalog.find('type', type) ? baseType(catalog, type) : null,
  ),
  format_type: atSite(
    ({ session }) =>
      (type: Oid | null, typmod: number | null) =>
        type === null ? null : formatType(session, type, typmod ?? undefined),
  ),
  oidvectortypes: atSite(
    ({ session }) =>
      ({ elements }: ArrayValue) =>
        elements.map((type) => formatType(session, Number(type))).join(', '),
  ),
  pg_collation_for: atSite(({ session, argumentTypes: [type], collation }) => () => {
    if (type !== TYPE.unknown && session.catalog.get('type', type).collation === 0) {
      throw new PgError('datatype_mismatch', `collations are not supported by type ${formatType(session, type)}`);
    }
    return collation === 0 ? null : displayName(session, session.catalog.get('collation', collation));
  }),
  pg_column_size: atSite(
    ({ session, argumentTypes }) =>
      (value: Datum) =>
        sizeOf(session, argumentTypes[0], value),
  ),
  // No value is ever compressed, or stored apart from its row.
  pg_column_compression: () => null,
  pg_column_toast_chunk_id: () => null,
  num_nulls: counting(true),
  num_nonnulls: counting(false),

  pg_input_is_valid: atSite(
    ({ session }) =>
      (text: string, typeName: string) =>
        !inputError(session, text, typeName),
  ),
  pg_input_error_info: atSite(({ session, resultFields }) => (text: string, typeName: string) => {
    const error = inputError(session, text, typeName);
    const values = [error?.message, error?.fields.detail, error?.fields.hint, error?.sqlstate].map(
      (field) => field ?? null,
    );
    return { type: TYPE.record, values, fields: resultFields };
  }),

  ...Object.fromEntries(
    REG_TYPES.map((name) => [
      `to_${name}`,
      nameLookup((session, text) => behaviourOf(session, TYPE[name]).parse(text, -1)),
    ]),
  ),
  to_regtypemod: nameLookup((session, text) => typeNamed(session, text).typmod),
  'regclass(text)': atSite(
    ({ session }) =>
      (text: string) =>
        relationNamed(session, text),
  ),
};
