/** Shell types, and base types over input and output functions, which here can only be the built-in ones. */

import { type AlterTypeStmt, type DefElem, type DefineStmt, stringsOf } from '../../../sql/index.ts';
import { resolveTypeName } from '../../binder/type-name.ts';
import { PgError } from '../../errors.ts';
import { COLLATION, TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { requireSuperuser } from '../../schema/privileges.ts';
import type { Type } from '../../schema/signature.ts';
import type { Oid } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { placeOfNewObject } from '../lookup.ts';
import { lookupType } from '../named-object.ts';
import { optional, optionFlag, optionNames, optionsByName, optionText, optionTypeName } from '../parse-nodes.ts';
import { findRoutine, lookupFunction } from '../routine-lookup.ts';
import type { SchemaChange } from '../schema-change.ts';
import { builtinRoutine, createShellType, createType, freeTypeName, isImplicitArray } from './new-type.ts';

type GivenOptions = ReadonlyMap<string, DefElem>;

/** Stands for the type that is being defined. */
const SELF = 0;

const withIoExtras = (first: Oid) => [[first], [first, TYPE.oid, TYPE.int4]];

const FUNCTIONS = {
  input: { field: 'input', signatures: withIoExtras(TYPE.cstring), result: SELF },
  output: { field: 'output', signatures: [[SELF]], result: TYPE.cstring },
  receive: { field: 'receive', signatures: withIoExtras(TYPE.internal), result: SELF },
  send: { field: 'send', signatures: [[SELF]], result: TYPE.bytea },
  typmod_in: { field: 'modifierInput', signatures: [[TYPE._cstring]], result: TYPE.int4 },
  typmod_out: { field: 'modifierOutput', signatures: [[TYPE.int4]], result: TYPE.cstring },
  analyze: { field: 'analyze', signatures: [[TYPE.internal]], result: TYPE.bool },
  subscript: { field: 'subscript', signatures: [[TYPE.internal]], result: TYPE.internal },
} as const;

const FIXED = [
  ...['input', 'output', 'like', 'internallength', 'passedbyvalue', 'alignment', 'category', 'preferred'],
  ...['default', 'element', 'delimiter', 'collatable'],
];
const ALIGNMENTS = { c: /^(char|bpchar)$/, s: /^int2$/, i: /^int4$/, d: /^(double|float8)$/ };
const STORAGES = { p: /^plain$/, e: /^external$/, x: /^extended$/, m: /^main$/ };

const invalid = (message: string, hint?: string) => new PgError('invalid_object_definition', message, { hint });

function letterFor(patterns: Readonly<Record<string, RegExp>>, option: DefElem): string {
  const word = optionText(option).toLowerCase().replace('pg_catalog.', '');
  const letter = Object.keys(patterns).find((candidate) => patterns[candidate].test(word));
  if (!letter) throw new PgError('invalid_parameter_value', `${option.defname} "${word}" not recognized`);
  return letter;
}

function readFunctions(session: Session, type: Oid, options: GivenOptions): Partial<Type> {
  const fields: Partial<Record<(typeof FUNCTIONS)[keyof typeof FUNCTIONS]['field'], Oid>> = {};
  for (const [name, { field, signatures, result }] of Object.entries(FUNCTIONS)) {
    const option = options.get(name);
    if (option) fields[field] = 0;
    if (!option?.arg) continue;
    const names = optionNames(option);
    const candidates = signatures.map((types) => types.map((argument) => argument || type));
    const routine =
      candidates.map((types) => findRoutine(session, names, types)).find(Boolean) ??
      lookupFunction(session, names, candidates[0]);
    const subject = `type ${name} function ${names.join('.')}`;
    if (routine.resultType !== (result || type))
      throw invalid(`${subject} must return type ${formatType(session, result || type)}`);
    if (routine.volatility === 'v' && name !== 'analyze' && name !== 'subscript') {
      session.notice(`${subject} should not be volatile`, {
        severity: 'WARNING',
        condition: 'invalid_object_definition',
      });
    }
    fields[field] = routine.oid;
  }
  return fields;
}

function readLayout(session: Session, options: GivenOptions) {
  const typeOf = (option: DefElem) =>
    session.catalog.get('type', resolveTypeName(session, optionTypeName(option)).type);
  const like = optional(options.get('like'), typeOf);
  const length = optional(options.get('internallength'), optionText)?.toLowerCase().replace('variable', '-1');
  const element = optional(options.get('element'), typeOf);
  if (element?.form === 'pseudo')
    throw new PgError('datatype_mismatch', `array element type cannot be ${formatType(session, element.oid)}`);
  const layout = {
    length: Number(length ?? like?.length ?? -1),
    byValue: optional(options.get('passedbyvalue'), optionFlag) ?? like?.byValue ?? false,
    alignment: optional(options.get('alignment'), (option) => letterFor(ALIGNMENTS, option)) ?? like?.alignment ?? 'i',
    storage: optional(options.get('storage'), (option) => letterFor(STORAGES, option)) ?? like?.storage ?? 'p',
    element: element?.oid ?? 0,
    subscript: element ? builtinRoutine(session.catalog, 'raw_array_subscript_handler') : 0,
  };
  if (Number.isNaN(layout.length))
    throw new PgError('syntax_error', `invalid argument for internallength: "${length}"`);
  if (layout.byValue && ![1, 2, 4, 8].includes(layout.length)) {
    throw invalid(`internal size ${layout.length} is invalid for passed-by-value type`);
  }
  if (layout.storage !== 'p' && layout.length !== -1) throw invalid('fixed-size types must have storage PLAIN');
  return layout;
}

export function createBaseType({ session, catalog }: SchemaChange, statement: DefineStmt): void {
  requireSuperuser(session, 'must be superuser to create a base type');
  const place = placeOfNewObject(session, stringsOf(statement.defnames));
  const shell = freeTypeName(catalog, place);
  if (!statement.definition) {
    if (shell) throw new PgError('duplicate_object', `type "${place.name}" already exists`);
    createShellType(session, place);
    return;
  }
  if (!shell) {
    throw new PgError('duplicate_object', `type "${place.name}" does not exist`, {
      hint: 'Create the type as a shell type, then create its I/O functions, then do a full CREATE TYPE.',
    });
  }
  const options = optionsByName(statement.definition);
  for (const [name, { location }] of options) {
    if (name in FUNCTIONS || FIXED.includes(name) || name === 'storage') continue;
    session.notice(`type attribute "${name}" not recognized`, {
      severity: 'WARNING',
      condition: 'syntax_error',
      location,
    });
  }
  for (const name of ['input', 'output'])
    if (!options.has(name)) throw invalid(`type ${name} function must be specified`);
  if (options.has('typmod_out') && !options.has('typmod_in')) {
    throw invalid('type modifier output function is useless without a type modifier input function');
  }
  createType(session, place, {
    ...readLayout(session, options),
    ...readFunctions(session, shell.oid, options),
    category: optional(options.get('category'), optionText)?.[0] ?? 'U',
    preferred: optional(options.get('preferred'), optionFlag) ?? false,
    delimiter: optional(options.get('delimiter'), optionText)?.[0] ?? ',',
    collation: optional(options.get('collatable'), optionFlag) ? COLLATION.default : 0,
    defaultText: optional(options.get('default'), optionText),
  });
}

/** Domains take these properties from their base type, and an array its element's modifiers. */
function passOn(change: SchemaChange, type: Type): void {
  const { storage, send, analyze, modifierInput, modifierOutput } = type;
  if (!type.domain) change.update(change.catalog.get('type', type.array), { modifierInput, modifierOutput });
  for (const other of change.catalog.userObjects('type')) {
    if (other.domain?.base === type.oid) passOn(change, change.update(other, { storage, send, analyze }));
  }
}

export function alterBaseType(change: SchemaChange, statement: AlterTypeStmt): void {
  const { session, catalog } = change;
  const type = lookupType(session, { List: { items: statement.typeName } });
  if (!type.defined) throw new PgError('undefined_object', `type "${type.name}" is only a shell`);
  const options = optionsByName(statement.options);
  for (const name of options.keys()) {
    if (name === 'storage' || (name in FUNCTIONS && !FIXED.includes(name))) continue;
    throw new PgError(
      'syntax_error',
      `type attribute "${name}" ${FIXED.includes(name) ? 'cannot be changed' : 'not recognized'}`,
    );
  }
  const storage = optional(options.get('storage'), (option) => letterFor(STORAGES, option)) ?? type.storage;
  if (storage !== 'p' && type.length !== -1) throw invalid('fixed-size types must have storage PLAIN');
  if (storage === 'p' && type.storage !== 'p') throw invalid("cannot change type's storage to PLAIN");
  requireSuperuser(session, 'must be superuser to alter a type');
  if (type.form !== 'base' || isImplicitArray(catalog, type)) {
    throw new PgError('wrong_object_type', `${formatType(session, type.oid)} is not a base type`);
  }
  passOn(change, change.update(type, { ...readFunctions(session, type.oid, options), storage }));
}
