/** From the text of a reg type, such as `sum(int4)`, to the object that it names. */

import { parseSql, SqlSyntaxError } from '../../../sql/parse.ts';
import { findTypeName, type ResolvedType, typeNameText } from '../../binder/type-name.ts';
import { PgError } from '../../errors.ts';
import type { Condition } from '../../facts/sqlstates.ts';
import type { Session } from '../../runtime/session.ts';
import { splitNames } from '../../schema/names.ts';
import { findAllInPath, findInPath, findRelation, type NamespacedKind } from '../../schema/search-path.ts';
import type { Operator, Routine } from '../../schema/signature.ts';
import type { Oid } from '../datum.ts';

export type Lookup = (session: Session, text: string) => Oid;

const invalidName = (): PgError => new PgError('invalid_name', 'invalid name syntax');

function namesIn(text: string): string[] {
  const names = splitNames(text, '.');
  if (!names?.length) throw invalidName();
  return names;
}

const CAST_PREFIX = 'SELECT NULL::';

function parseTypeName(text: string) {
  const invalid = new PgError('syntax_error', `invalid type name "${text}"`);
  try {
    const [first, ...others] = text.trim() === '' ? [] : parseSql(CAST_PREFIX + text);
    const {
      targetList = [],
      op,
      limitOption,
      ...clauses
    } = first && 'SelectStmt' in first.node ? first.node.SelectStmt : {};
    const target = targetList.length === 1 && 'ResTarget' in targetList[0] ? targetList[0].ResTarget : {};
    const cast = target.val && !target.name && 'TypeCast' in target.val ? target.val.TypeCast : {};
    const alone = others.length === 0 && Object.keys(clauses).length === 0 && cast.arg && 'A_Const' in cast.arg;
    if (first && !alone) throw new PgError('syntax_error', 'syntax error', { where: invalid.message });
    if (!cast.typeName || cast.typeName.setof) throw invalid;
    return { ...cast.typeName, location: undefined };
  } catch (error) {
    throw error instanceof SqlSyntaxError
      ? new PgError('syntax_error', error.message, { where: invalid.message })
      : error;
  }
}

/** A type as SQL writes it, such as `character varying(10)[]`. */
export function typeNamed(session: Session, text: string): ResolvedType {
  const typeName = parseTypeName(text);
  const resolved = findTypeName(session, typeName, false);
  if (resolved && session.catalog.get('type', resolved.type).defined) return resolved;
  throw new PgError(
    'undefined_object',
    `type "${typeNameText(typeName)}" ${resolved ? 'is only a shell' : 'does not exist'}`,
  );
}

function lookUpRelation(session: Session, text: string, mayLackSchema: boolean): Oid {
  const names = namesIn(text);
  if (names.length > 3)
    throw new PgError('syntax_error', `improper relation name (too many dotted names): ${names.join('.')}`);
  const [relname, schemaname, catalogname] = names.toReversed();
  const relation = findRelation(session, { relname, schemaname, catalogname }, mayLackSchema);
  if (!relation) throw new PgError('undefined_table', `relation "${names.join('.')}" does not exist`);
  return relation.oid;
}

export const relationNamed: Lookup = (session, text) => lookUpRelation(session, text, false);

/** The type's input blames the relation for a missing schema, unlike the functions that take a name as text. */
export const regclassNamed: Lookup = (session, text) => lookUpRelation(session, text, true);

export const objectNamed =
  (kind: NamespacedKind, noun: string, qualifier = ''): Lookup =>
  (session, text) => {
    const names = namesIn(text);
    const object = findInPath(session, kind, names, { missingOk: true });
    if (!object) throw new PgError('undefined_object', `${noun} "${names.join('.')}"${qualifier} does not exist`);
    return object.oid;
  };

export const globalNamed =
  (kind: 'role' | 'namespace', noun: string, missing: Condition): Lookup =>
  (session, text) => {
    const [name, ...others] = namesIn(text);
    if (others.length > 0) throw invalidName();
    const [object] = session.catalog.named(kind, name);
    if (!object) throw new PgError(missing, `${noun} "${name}" does not exist`);
    return object.oid;
  };

export type Overloaded = Routine | Operator;

const operandTypes = (object: Overloaded): readonly Oid[] =>
  object.kind === 'routine' ? object.argumentTypes : [object.left, object.right];

/** What a name can mean, without the overloads that an earlier schema hides. */
export function overloadsOf(session: Session, kind: Overloaded['kind'], names: readonly string[]): Overloaded[] {
  const found = findAllInPath(session, kind, names, { missingOk: true });
  return found.filter(
    (object) => found.find((other) => `${operandTypes(other)}` === `${operandTypes(object)}`) === object,
  );
}

function missingOverload(kind: Overloaded['kind'], text: string): PgError {
  return new PgError(
    'undefined_function',
    kind === 'routine' ? `function "${text}" does not exist` : `operator does not exist: ${text}`,
  );
}

export const onlyOverloadNamed =
  (kind: Overloaded['kind']): Lookup =>
  (session, text) => {
    const [object, ...others] = overloadsOf(session, kind, namesIn(text));
    if (!object) throw missingOverload(kind, text);
    if (others.length === 0) return object.oid;
    throw new PgError(
      'ambiguous_function',
      `more than one ${kind === 'routine' ? `function named "${text}"` : `operator named ${text}`}`,
    );
  };

const malformed = (message: string): PgError => new PgError('invalid_text_representation', message);

function splitTypeList(list: string): string[] {
  if (list.trim() === '') return [];
  const items = [''];
  let depth = 0;
  for (const [token] of list.matchAll(/"[^"]*"|./gs)) {
    if (token === '"') throw malformed('improper type name');
    depth += Number('(['.includes(token)) - Number(')]'.includes(token));
    if (token === ',' && depth === 0) items.push('');
    else items[items.length - 1] += token;
  }
  if (depth !== 0) throw malformed('improper type name');
  if (items.at(-1)?.trim() === '') throw malformed('expected a type name');
  return items.map((item) => item.trim());
}

function checkOperandCount(count: number): void {
  if (count === 1) {
    throw new PgError('undefined_parameter', 'missing argument', {
      hint: 'Use NONE to denote the missing argument of a unary operator.',
    });
  }
  if (count !== 2)
    throw new PgError('too_many_arguments', 'too many arguments', { hint: 'Provide two argument types for operator.' });
}

export const overloadWithSignature =
  (kind: Overloaded['kind']): Lookup =>
  (session, text) => {
    const [, name, rest] = /^((?:"[^"]*"|[^"(])*)\((.*)$/s.exec(text) ?? [];
    if (name === undefined) throw malformed('expected a left parenthesis');
    const names = namesIn(name);
    if (!rest.trimEnd().endsWith(')')) throw malformed('expected a right parenthesis');
    const types = splitTypeList(rest.trimEnd().slice(0, -1)).map((item) =>
      kind === 'operator' && /^none$/i.test(item) ? 0 : typeNamed(session, item).type,
    );
    if (kind === 'operator') checkOperandCount(types.length);
    const object = overloadsOf(session, kind, names).find((candidate) => `${operandTypes(candidate)}` === `${types}`);
    if (!object) throw missingOverload(kind, text);
    return object.oid;
  };
