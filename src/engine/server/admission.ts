/** The last step of a login: whether this role may use this database now, and the settings that it starts with. */

import type { Pairs } from '../../wire/messages.ts';
import { fireLoginTriggers } from '../ddl/event-trigger/firing.ts';
import { PgError } from '../errors.ts';
import type { Task } from '../runtime/task.ts';
import type { Database, Role } from '../schema/object.ts';
import { hasPrivilege } from '../schema/privileges.ts';
import { modeIndex } from '../transaction/lock-table.ts';
import { databaseLock } from './cluster-access.ts';
import type { ServerSession } from './session.ts';
import { type SettingSource, splitOption } from './settings/session-settings.ts';

const tooMany = (message: string) => new PgError('too_many_connections', message);

export function* admit(session: ServerSession, { parameters }: { readonly parameters: Pairs }): Task<void> {
  const { catalog, control, server, settings } = session;
  const role = catalog.get('role', session.loginUser);
  session.applyServerSettings();
  settings.start('session_authorization', role.name, 'default');
  control.open();
  yield* session.transaction.lock(databaseLock(server, session.database), modeIndex('rowExclusive'));
  const database = catalog.find('database', session.database);
  if (!database) throw new PgError('invalid_catalog_name', 'the database has just been dropped');
  requireRoom(session, role, database);
  session.isAdmitted = true;
  applyStoredSettings(session, role, database);
  const options = parameters.flatMap(([name, value]) => (name === 'options' ? parseCommandLine(value) : []));
  for (const [name, value] of [...options, ...parameters])
    if (name !== 'options') settings.start(name, value, 'client');
  yield* fireLoginTriggers(session);
  yield* control.closeImplicit();
}

function requireRoom(session: ServerSession, role: Role, database: Database): void {
  const { catalog, server, settings } = session;
  const others = [...server.sessions.values()].filter((other) => other.isAdmitted);
  const limit = settings.number('max_connections');
  if (others.length >= limit) throw tooMany('sorry, too many clients already');
  if (!database.allowConnections) {
    throw new PgError(
      'object_not_in_prerequisite_state',
      `database "${database.name}" is not currently accepting connections`,
    );
  }
  if (role.superuser) return;
  if (others.length >= limit - settings.number('superuser_reserved_connections')) {
    throw tooMany('remaining connection slots are reserved for roles with the SUPERUSER attribute');
  }
  const exceeds = (most: number, counts: (other: ServerSession) => boolean) =>
    most >= 0 && others.filter(counts).length >= most;
  if (exceeds(role.connectionLimit, (other) => other.loginUser === role.oid)) {
    throw tooMany(`too many connections for role "${role.name}"`);
  }
  if (!hasPrivilege(catalog, role.oid, database, 'c')) {
    const detail = 'User does not have CONNECT privilege.';
    throw new PgError('insufficient_privilege', `permission denied for database "${database.name}"`, { detail });
  }
  if (exceeds(database.connectionLimit, (other) => other.database === database.oid)) {
    throw tooMany(`too many connections for database "${database.name}"`);
  }
}

/** From the most general to the most specific. One that has become invalid must not lock the user out. */
function applyStoredSettings(session: ServerSession, role: Role, database: Database): void {
  const ofRole = (oid: number) => role.settings?.find((entry) => entry.database === oid)?.values;
  const layers: [SettingSource, readonly string[] | undefined][] = [
    ['database', database.settings],
    ['user', ofRole(0)],
    ['database user', ofRole(database.oid)],
  ];
  for (const [source, options = []] of layers) {
    for (const [name, value] of options.map(splitOption)) {
      try {
        session.settings.start(name, value, source);
      } catch (error) {
        if (!(error instanceof PgError)) throw error;
        session.notice(error.message, { severity: 'WARNING', condition: error });
      }
    }
  }
}

/** The `options` parameter: `-c name=value` and `--name=value`, with a backslash before each space in a value. */
function parseCommandLine(text: string): [string, string][] {
  const words = (text.match(/(?:\\.|[^\s\\])+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, '$1'));
  const settings: [string, string][] = [];
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    const option = word === '-c' ? words[++index] : /^-[c-]/.test(word) ? word.slice(2) : undefined;
    if (!option?.includes('='))
      throw new PgError('syntax_error', `invalid command-line argument for server process: ${word}`);
    const [name, value] = splitOption(option);
    settings.push([name.replaceAll('-', '_'), value]);
  }
  return settings;
}
