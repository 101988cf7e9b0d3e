/** CREATE and ALTER for functions and procedures. */

import {
  type AlterFunctionStmt,
  type CreateFunctionStmt,
  itemsOf,
  type Node,
  stringsOf,
  type TypeName,
} from '../../sql/index.ts';
import { bindQuery, isQueryNode } from '../binder/bind.ts';
import { findTypeName, typeNameText } from '../binder/type-name.ts';
import { lookupNamed, placeOfNewObject } from '../ddl/lookup.ts';
import { optionText } from '../ddl/parse-nodes.ts';
import { lookupRoutine, type RoutineWord } from '../ddl/routine-lookup.ts';
import { createShellType } from '../ddl/type/new-type.ts';
import { PgError } from '../errors.ts';
import { LANGUAGE, TYPE } from '../facts/oids.ts';
import type { CallSite } from '../functions/implementation.ts';
import { builtinImplementation } from '../functions/registry.ts';
import { validatePlpgsqlFunction } from '../plpgsql/function.ts';
import type { Session } from '../runtime/session.ts';
import type { Language } from '../schema/object.ts';
import { isSuperuser, permissionDenied, requireOwner, requirePrivilege } from '../schema/privileges.ts';
import type { Parameter, Routine } from '../schema/signature.ts';
import { isPolymorphic, typedAs } from '../schema/type-info.ts';
import { commandName } from '../server/read-only.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { applyAttributes, PLAIN_ATTRIBUTES, type RoutineOptions, readRoutineOptions } from './attributes.ts';
import { siteOf } from './invoke.ts';
import { badDefinition, isOutput, readParameters, signatureOf } from './parameters.ts';
import { validateSqlFunction } from './sql-function.ts';
import { parameterEnvironment } from './sql-source.ts';
import { type RoutineDefinition, storeRoutine } from './store-routine.ts';

const INTERPRETED_COST = 100;
const USUAL_SET_ROWS = 1000;

const isCompiled = (language: Oid): boolean => language === LANGUAGE.internal || language === LANGUAGE.c;

export function usableLanguage(session: Session, name: string): Language {
  const language = lookupNamed(session, 'language', name);
  if (language.trusted) requirePrivilege(session, language, 'U');
  else if (!isSuperuser(session.catalog, session.currentUser)) throw permissionDenied(language);
  return language;
}

/** A type that does not exist yet becomes a shell, so that its input function can be made first. */
function declaredResultType(session: Session, typeName: TypeName, language: Oid): Oid {
  const name = typeNameText(typeName);
  const found = findTypeName(session, typeName, false);
  if (!found) {
    if (!isCompiled(language)) throw new PgError('undefined_object', `type "${name}" does not exist`);
    session.notice(`type "${name}" is not yet defined`, {
      condition: 'undefined_object',
      detail: 'Creating a shell type definition.',
    });
    return createShellType(session, placeOfNewObject(session, stringsOf(typeName.names))).oid;
  }
  const type = session.catalog.get('type', found.type);
  if (!type.defined && language === LANGUAGE.sql) throw badDefinition(`SQL function cannot return shell type ${name}`);
  if (!type.defined) session.notice(`return type ${name} is only a shell`, { condition: 'wrong_object_type' });
  requirePrivilege(session, type, 'U');
  return type.oid;
}

function resultTypeOf(
  session: Session,
  statement: CreateFunctionStmt,
  parameters: readonly Parameter[],
  language: Oid,
): Oid {
  const outputs = parameters.filter(isOutput);
  if (statement.is_procedure) return outputs.length > 0 ? TYPE.record : TYPE.void;
  const implied = outputs.length > 1 ? TYPE.record : outputs.at(0)?.type;
  const type = statement.returnType ? declaredResultType(session, statement.returnType, language) : implied;
  if (type === undefined) throw badDefinition('function result type must be specified');
  if (implied === undefined || type === implied) return type;
  throw badDefinition(`function result type must be ${formatType(session, implied)} because of OUT parameters`);
}

function sourceOf(
  { sql_body: body }: CreateFunctionStmt,
  { byName }: RoutineOptions,
  language: Language,
  name: string,
) {
  const texts = byName.has('as') ? stringsOf(itemsOf(byName.get('as')?.arg)) : undefined;
  if (!texts && !body) throw badDefinition('no function body specified');
  if (texts && body) throw badDefinition('duplicate function body specified');
  if (body && language.oid !== LANGUAGE.sql)
    throw badDefinition('inline SQL function body only valid for language SQL');
  if (!texts) return { source: '' };
  if (language.oid === LANGUAGE.c) return { library: texts[0], source: texts[1] && texts[1] !== '-' ? texts[1] : name };
  if (texts.length > 1) throw badDefinition(`only one AS item needed for language "${language.name}"`);
  return { source: texts[0] === '' && language.oid === LANGUAGE.internal ? name : texts[0] };
}

/** The site of a call with just the declared types. */
function declaredSite(session: Session, routine: Routine): CallSite {
  const outputs = routine.resultType === TYPE.record ? (routine.parameters?.filter(isOutput) ?? []) : [];
  const resultFields = outputs.map(({ name, type }, position) => ({
    name: name ?? `column${position + 1}`,
    ...typedAs(session.catalog, type),
  }));
  return siteOf(session, routine, { resultFields: outputs.length > 0 ? resultFields : undefined });
}

function bindStandardBody(session: Session, definition: RoutineDefinition, body: Node): Routine['body'] {
  if (definition.argumentTypes.some(isPolymorphic)) {
    throw badDefinition('SQL function with unquoted function body cannot have polymorphic arguments');
  }
  const routine: Routine = { ...definition, kind: 'routine', oid: 0, owner: session.currentUser };
  const environment = parameterEnvironment(routine, declaredSite(session, routine));
  const isReturn = 'ReturnStmt' in body;
  const nodes = isReturn ? [body] : itemsOf(itemsOf(body)[0]);
  const statements = nodes.map((node) => {
    if (isQueryNode(node) || 'ReturnStmt' in node) return bindQuery(session, node, environment).query;
    throw new PgError(
      'feature_not_supported',
      `${commandName(node)} is not yet supported in unquoted SQL function body`,
    );
  });
  const returns = nodes.flatMap((node, position) => ('ReturnStmt' in node ? position : []));
  return { form: isReturn ? 'return' : 'atomic', statements, returns };
}

function requireKnownSymbol(session: Session, routine: Routine): void {
  const { source, library, language } = routine;
  if (builtinImplementation(routine) && (language === LANGUAGE.internal || !library?.startsWith('/'))) return;
  if (language === LANGUAGE.c)
    throw new PgError('undefined_file', `could not access file "${library}": No such file or directory`);
  if (
    session.catalog
      .all('routine')
      .some((other) => other.source === source && other.language === language && other !== routine)
  )
    return;
  throw new PgError('undefined_function', `there is no built-in function named "${source}"`);
}

/** An error's place in the body is shown in the statement, where the body is written there without escapes. */
function pointIntoStatement({ fields }: PgError, source: string, text: string): void {
  const start = text.indexOf(source);
  if (fields.internalQuery !== source || fields.internalPosition === undefined || start < 0) return;
  fields.position = [...text.slice(0, start)].length + fields.internalPosition;
  fields.internalQuery = fields.internalPosition = undefined;
}

export function checkingSource<T>(source: string, text: string, check: () => T): T {
  try {
    return check();
  } catch (error) {
    if (error instanceof PgError) pointIntoStatement(error, source, text);
    throw error;
  }
}

function validate(session: Session, routine: Routine): void {
  if (isCompiled(routine.language)) {
    requireKnownSymbol(session, routine);
    return;
  }
  const checksBody = session.settings.isOn('check_function_bodies');
  const restoreSettings = checksBody && routine.settings ? session.settings.override(routine.settings) : undefined;
  try {
    const site = declaredSite(session, routine);
    if (routine.language === LANGUAGE.sql) validateSqlFunction(routine, site, checksBody);
    if (routine.language === LANGUAGE.plpgsql) validatePlpgsqlFunction(routine, site, checksBody);
  } finally {
    restoreSettings?.();
  }
}

export function createFunction(session: Session, statement: CreateFunctionStmt, text: string): void {
  const place = placeOfNewObject(session, stringsOf(statement.funcname));
  const options = readRoutineOptions(statement.options, statement.is_procedure ?? false);
  const languageOption = options.byName.get('language');
  if (!languageOption && !statement.sql_body) throw badDefinition('no language specified');
  const language = usableLanguage(session, languageOption ? optionText(languageOption) : 'sql');
  const form = statement.is_procedure ? 'procedure' : options.byName.has('window') ? 'window' : 'function';
  const returnsSet = statement.returnType?.setof ?? false;
  const usual = {
    ...PLAIN_ATTRIBUTES,
    cost: isCompiled(language.oid) ? 1 : INTERPRETED_COST,
    rows: returnsSet ? USUAL_SET_ROWS : 0,
  };
  const attributes = applyAttributes(session, usual, options, returnsSet);
  const parameters = readParameters(session, statement.parameters, { form, language: language.oid });
  const definition: RoutineDefinition = {
    ...place,
    ...attributes,
    ...signatureOf(session, parameters),
    resultType: resultTypeOf(session, statement, parameters, language.oid),
    ...sourceOf(statement, options, language, place.name),
    form,
    returnsSet,
    language: language.oid,
  };
  const body = statement.sql_body && bindStandardBody(session, definition, statement.sql_body);
  const routine = storeRoutine(session, { ...definition, body }, statement.replace ?? false);
  checkingSource(routine.source, text, () => validate(session, routine));
}

export const alteredWord = ({ objtype = 'OBJECT_FUNCTION' }: AlterFunctionStmt): RoutineWord =>
  objtype.replace('OBJECT_', '').toLowerCase() as RoutineWord;

export function alterFunction(session: Session, statement: AlterFunctionStmt): void {
  const routine = lookupRoutine(session, statement.func ?? {}, alteredWord(statement));
  requireOwner(session, routine);
  if (routine.form === 'aggregate') {
    throw new PgError(
      'wrong_object_type',
      `"${stringsOf(statement.func?.objname).join('.')}" is an aggregate function`,
    );
  }
  const options = readRoutineOptions(statement.actions, routine.form === 'procedure');
  session.catalog.put({ ...routine, ...applyAttributes(session, routine, options, routine.returnsSet) });
}
