/** Languages, transforms, access methods and conversions: names for handler functions, which here can only be built-in ones. */

import type { CreateTransformStmt } from '../../sql/index.ts';
import {
  type CreateAmStmt,
  type CreateConversionStmt,
  type CreatePLangStmt,
  type Node,
  stringsOf,
} from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Conversion, Transform } from '../schema/auxiliary-objects.ts';
import type { AccessMethod, Language } from '../schema/object.ts';
import { requireOwner, requirePrivilege, requireSuperuser } from '../schema/privileges.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { findEncoding } from '../types/text/encodings.ts';
import { lookupNamed, placeOfNewObject } from './lookup.ts';
import { findRival, putUnderFreeName } from './name-conflicts.ts';
import { lookupType } from './named-object.ts';
import { lookupFunction, lookupRoutine } from './routine-lookup.ts';
import type { SchemaChange } from './schema-change.ts';

function handlerOf(
  session: Session,
  name: readonly Node[] | undefined,
  argumentTypes: readonly Oid[],
  result?: Oid,
): Oid {
  if (!name) return 0;
  const routine = lookupFunction(session, stringsOf(name), argumentTypes);
  if (result === undefined || routine.resultType === result) return routine.oid;
  throw new PgError('wrong_object_type', `function ${routine.name} must return type ${formatType(session, result)}`);
}

export function createLanguage(change: SchemaChange, statement: CreatePLangStmt): void {
  const { session, catalog } = change;
  requireSuperuser(session, 'must be superuser to create custom procedural language');
  const definition = {
    procedural: true,
    trusted: !!statement.pltrusted,
    handler: handlerOf(session, statement.plhandler, [], TYPE.language_handler),
    inlineHandler: handlerOf(session, statement.plinline, [TYPE.internal]),
    validator: handlerOf(session, statement.plvalidator, [TYPE.oid]),
  };
  const language: Language = {
    kind: 'language',
    oid: catalog.newOid(),
    name: statement.plname ?? '',
    owner: session.currentUser,
    ...definition,
  };
  const replaced = statement.replace && findRival(session, language);
  if (replaced) change.update(replaced, definition);
  else putUnderFreeName(session, language);
}

export function createAccessMethod({ session, catalog }: SchemaChange, statement: CreateAmStmt): void {
  const { amname: name = '' } = statement;
  requireSuperuser(
    session,
    `permission denied to create access method "${name}"`,
    'Must be superuser to create an access method.',
  );
  const form = statement.amtype === 'i' ? 'index' : 'table';
  const handler = handlerOf(session, statement.handler_name, [TYPE.internal], TYPE[`${form}_am_handler`]);
  putUnderFreeName<AccessMethod>(session, { kind: 'accessMethod', oid: catalog.newOid(), name, form, handler });
}

export function createTransform({ session, catalog }: SchemaChange, statement: CreateTransformStmt): void {
  const type = lookupType(session, { TypeName: statement.type_name ?? {} });
  const name = formatType(session, type.oid);
  if (type.form === 'pseudo' || type.domain)
    throw new PgError('wrong_object_type', `data type ${name} is a ${type.domain ? 'domain' : 'pseudo-type'}`);
  requireOwner(session, type);
  const language = lookupNamed(session, 'language', statement.lang);
  requirePrivilege(session, language, 'U');
  const functionOf = (given: CreateTransformStmt['tosql'], result: Oid): Oid => {
    if (!given) return 0;
    const routine = lookupRoutine(session, given, 'function');
    requireOwner(session, routine);
    const { resultType, argumentTypes, volatility, returnsSet } = routine;
    if (resultType === result && `${argumentTypes}` === `${TYPE.internal}` && volatility !== 'v' && !returnsSet)
      return routine.oid;
    const message = `transform function must take internal, return ${formatType(session, result)}, and not be volatile`;
    throw new PgError('invalid_object_definition', message);
  };
  const functions = {
    fromSql: functionOf(statement.fromsql, TYPE.internal),
    toSql: functionOf(statement.tosql, type.oid),
  };
  const old = catalog
    .named('transform', '')
    .find((other) => other.type === type.oid && other.language === language.oid);
  if (old && !statement.replace)
    throw new PgError('duplicate_object', `transform for type ${name} language "${language.name}" already exists`);
  const identity = old ?? ({ kind: 'transform', oid: catalog.newOid(), name: '' } as const);
  catalog.put<Transform>({ ...identity, type: type.oid, language: language.oid, ...functions });
}

function encodingNumber(name: string | undefined, side: string): number {
  const encoding = findEncoding(name ?? '');
  if (!encoding) throw new PgError('undefined_object', `${side} encoding "${name}" does not exist`);
  if (encoding.id !== 0) return encoding.id;
  throw new PgError('invalid_object_definition', 'encoding conversion to or from "SQL_ASCII" is not supported');
}

export function createConversion({ session, catalog }: SchemaChange, statement: CreateConversionStmt): void {
  const place = placeOfNewObject(session, stringsOf(statement.conversion_name));
  const sourceEncoding = encodingNumber(statement.for_encoding_name, 'source');
  const targetEncoding = encodingNumber(statement.to_encoding_name, 'destination');
  const signature = [TYPE.int4, TYPE.int4, TYPE.cstring, TYPE.internal, TYPE.int4, TYPE.bool];
  const routine = handlerOf(session, statement.func_name, signature, TYPE.int4);
  const isRival = (other: Conversion) =>
    other.isDefault &&
    other.namespace === place.namespace &&
    other.sourceEncoding === sourceEncoding &&
    other.targetEncoding === targetEncoding;
  if (statement.def && catalog.userObjects('conversion').some(isRival)) {
    const message = `default conversion for ${statement.for_encoding_name} to ${statement.to_encoding_name} already exists`;
    throw new PgError('duplicate_object', message);
  }
  const identity = { kind: 'conversion', oid: catalog.newOid(), ...place, owner: session.currentUser } as const;
  putUnderFreeName<Conversion>(session, {
    ...identity,
    sourceEncoding,
    targetEncoding,
    routine,
    isDefault: !!statement.def,
  });
}
