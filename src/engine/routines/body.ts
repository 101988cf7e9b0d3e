/** What the languages that have bodies of their own, SQL and PL/pgSQL, have in common. */
import { characterPosition, type Node, type ParsedStatement, parseSql } from '../../sql/index.ts';
import { inputParameters } from '../binder/routine-match.ts';
import type { Expression, Typed } from '../bound/expression.ts';
import type { Query } from '../bound/query.ts';
import { findOperand } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { CallSite } from '../functions/implementation.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Routine } from '../schema/signature.ts';
import { isPolymorphic, typedAs } from '../schema/type-info.ts';
import { withStandardStrings } from '../server/legacy-strings.ts';
import { toPgError } from '../server/protocol/error-response.ts';
import { commandName } from '../server/read-only.ts';
import type { Datum, Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';

/** A set is an array of its values. `endsTransactions` lets a procedure or a DO block commit and roll back. */
export type Body = (args: Datum[], endsTransactions: boolean) => Task<Datum>;

/** A value of the type, in the call's collation if it has one. */
export function typedAtSite({ session, collation }: CallSite, type: Oid): Typed {
  const typed = typedAs(session.catalog, type);
  return typed.collation !== 0 && collation !== 0 ? { ...typed, collation } : typed;
}

export function argumentTypesAt(routine: Routine, site: CallSite): Oid[] {
  return inputParameters(routine).map(({ type }, position) =>
    isPolymorphic(type) || type === TYPE.record ? site.argumentTypes[position] : type,
  );
}

/** Refuses the pseudo-types that a language cannot handle. */
export function requireUsableTypes(
  session: Session,
  routine: Routine,
  language: string,
  allowed: Record<'result' | 'parameter', readonly Oid[]>,
): void {
  const refuse = (role: 'result' | 'parameter', type: Oid) => {
    if (session.catalog.get('type', type).form !== 'pseudo' || isPolymorphic(type) || allowed[role].includes(type))
      return;
    const takes = language === 'SQL' ? 'have arguments of' : 'accept';
    throw new PgError(
      language === 'SQL' ? 'invalid_function_definition' : 'feature_not_supported',
      `${language} functions cannot ${role === 'result' ? 'return' : takes} type ${formatType(session, type)}`,
    );
  };
  refuse('result', routine.resultType);
  for (const type of routine.argumentTypes) refuse('parameter', type);
}

/** Makes an error's place refer to SQL that a function runs, and not to what the client sent. */
export function pointInto(thrown: unknown, text: string): PgError {
  const error = toPgError(thrown);
  const { fields } = error;
  const { location = -1 } = fields;
  const position = fields.position ?? (location >= 0 ? characterPosition(text, location) : undefined);
  if (position !== undefined && fields.internalQuery === undefined) {
    fields.internalQuery = text;
    fields.internalPosition = position;
  }
  fields.location = fields.position = undefined;
  return error;
}

export function parseInternal(session: Session, text: string): ParsedStatement[] {
  try {
    return parseSql(withStandardStrings(session, text));
  } catch (error) {
    throw pointInto(error, text);
  }
}

const WRITE_COMMANDS: Readonly<Record<string, string>> = {
  InsertStmt: 'INSERT',
  UpdateStmt: 'UPDATE',
  DeleteStmt: 'DELETE',
  MergeStmt: 'MERGE',
};

/** The name of the statement's command, unless it only reads. */
export function writingCommand(node: Node): string | undefined {
  if (!('SelectStmt' in node)) return WRITE_COMMANDS[Object.keys(node)[0]] ?? commandName(node);
  const { lockingClause, intoClause, withClause } = node.SelectStmt;
  if (lockingClause) return 'SELECT FOR UPDATE';
  if (intoClause) return 'SELECT INTO';
  const writes = withClause?.ctes?.some(
    (item) => 'CommonTableExpr' in item && !('SelectStmt' in (item.CommonTableExpr.ctequery ?? {})),
  );
  return writes ? 'SELECT' : undefined;
}

export function refuseInStableFunction(command: string | undefined): void {
  if (command) throw new PgError('feature_not_supported', `${command} is not allowed in a non-volatile function`);
}

const needsExecutor = (node: Expression): boolean =>
  node.kind === 'subquery' ||
  node.kind === 'aggregate' ||
  node.kind === 'window' ||
  (node.kind === 'call' && node.returnsSet);

/** The expression of a query that is nothing but `SELECT expression`. It can be computed without a plan. */
export function soleExpression(query: Query): Expression | undefined {
  if (query.kind !== 'select' || query.targets.length !== 1) return undefined;
  const hasLists = query.from.length + query.with.length + query.orderBy.length > 0;
  if (hasLists || query.where || query.grouping || query.having || query.limit || query.offset) return undefined;
  const [{ expression }] = query.targets;
  return findOperand(expression, needsExecutor) ? undefined : expression;
}

/** Holds something that was bound, until anything that binding depends on changes. */
export class Bound<T> {
  private kept: { readonly value: T } | undefined;
  private version = 0;
  private user = 0;
  private settings = '';

  constructor(
    private readonly session: Session,
    private readonly bind: () => T,
  ) {}

  get(): T {
    const { catalog, currentUser, settings } = this.session;
    const { version } = catalog;
    if (this.kept && this.version === version && this.user === currentUser && this.settings === settings.planKey)
      return this.kept.value;
    this.kept = { value: this.bind() };
    this.version = version;
    this.user = currentUser;
    this.settings = settings.planKey;
    return this.kept.value;
  }
}

const BODIES = Symbol('routine bodies');

/** One session's compiled forms of a routine. Replacing the routine makes a new object, and so forgets them. */
export function cachedBody<T>(
  session: Session,
  routine: Routine,
  key: string,
  compile: () => T,
  isStale?: (kept: T) => boolean,
): T {
  const routines = session.local(BODIES, () => new WeakMap<Routine, Map<string, unknown>>());
  const forms = routines.get(routine) ?? new Map<string, unknown>();
  routines.set(routine, forms);
  if (!forms.has(key) || isStale?.(forms.get(key) as T)) forms.set(key, compile());
  return forms.get(key) as T;
}

export function siteKey({ argumentTypes, resultType, collation, resultFields = [] }: CallSite): string {
  return JSON.stringify([argumentTypes, resultType, collation, resultFields]);
}
