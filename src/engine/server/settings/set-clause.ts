/** The SET clause of statements: its values as text, and as the `name=value` lists that roles and functions keep. */
import type { Node, VariableSetStmt } from '../../../sql/index.ts';
import { resolveTypeName } from '../../binder/type-name.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import type { Options } from '../../schema/object-base.ts';
import { behaviourOf } from '../../types/registry.ts';
import { engineSession } from '../engine-session.ts';
import type { ServerSession } from '../session.ts';
import { hasFlag, settingKey } from './definitions.ts';
import { type Setting, splitOption } from './session-settings.ts';

/** Lists whose items are names, and so are quoted. */
const NAME_LIST_SETTINGS: ReadonlySet<string> = new Set([
  'search_path',
  'temp_tablespaces',
  'local_preload_libraries',
  'session_preload_libraries',
  'shared_preload_libraries',
  'unix_socket_directories',
]);
const OTHER_LIST_SETTINGS = new Set(['datestyle', 'createrole_self_grant', 'restrict_nonsystem_relation_kind']);

export function argumentText(session: Session, argument: Node, isName = false): string {
  if ('TypeCast' in argument && argument.TypeCast.arg && argument.TypeCast.typeName) {
    const { type, typmod } = resolveTypeName(session, argument.TypeCast.typeName);
    const { parse, format } = behaviourOf(session, type);
    return `INTERVAL '${format(parse(argumentText(session, argument.TypeCast.arg), typmod))}'`;
  }
  if (!('A_Const' in argument)) throw new PgError('syntax_error', 'SET takes only constants');
  const { ival, fval, sval } = argument.A_Const;
  if (sval) return isName ? quoteIdentifier(sval.sval ?? '') : (sval.sval ?? '');
  return fval?.fval ?? String(ival?.ival ?? 0);
}

/** Null for DEFAULT and RESET. */
export function valueOfClause(session: Session, { kind, name = '', args = [] }: VariableSetStmt): string | null {
  if (kind === 'VAR_SET_CURRENT') return session.settings.get(name);
  if (kind !== 'VAR_SET_VALUE') return null;
  const isNameList = NAME_LIST_SETTINGS.has(settingKey(name));
  if (args.length > 1 && !isNameList && !OTHER_LIST_SETTINGS.has(settingKey(name))) {
    throw new PgError('invalid_parameter_value', `SET ${name} takes only one argument`);
  }
  return args.map((argument) => argumentText(session, argument, isNameList)).join(', ');
}

/** These may name an object that does not exist yet, or not in this database. */
const CHECKED_ON_USE = new Set([
  'role',
  'session_authorization',
  'default_tablespace',
  'default_table_access_method',
  'default_text_search_config',
]);

function checkStoredValue(session: ServerSession, setting: Setting, value: string): void {
  try {
    session.settings.check(setting, value);
  } catch (error) {
    if (!(error instanceof PgError) || !CHECKED_ON_USE.has(setting.key)) throw error;
    session.notice(error.fields.detail ?? error.message, {
      condition: error.is('insufficient_privilege') ? error : 'undefined_object',
    });
  }
}

/** For ALTER ROLE, DATABASE and FUNCTION: validates the clause, and gives the list as it leaves it. */
export function applySetClause(session: Session, options: Options | undefined, clause: VariableSetStmt): Options {
  if (clause.kind === 'VAR_RESET_ALL') return [];
  const { settings } = engineSession(session);
  const setting = settings.settable(clause.name ?? '', true);
  const value = valueOfClause(session, clause);
  if (hasFlag(setting.definition, 'NO_RESET')) {
    throw new PgError(
      'feature_not_supported',
      `parameter "${setting.definition.name}" cannot be set locally in functions`,
    );
  }
  if (value !== null) checkStoredValue(engineSession(session), setting, value);
  const result = [...(options ?? [])];
  const found = result.findIndex((option) => settingKey(splitOption(option)[0]) === setting.key);
  const replacement = value === null ? [] : [`${setting.definition.name}=${value}`];
  result.splice(found < 0 ? result.length : found, 1, ...replacement);
  return result;
}
