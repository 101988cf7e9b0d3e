import { PgError } from '../../errors.ts';
import type { Commands } from '../../runtime/statement.ts';
import { hasParameterPrivilege, requireSuperuser } from '../../schema/privileges.ts';
import { engineSession } from '../engine-session.ts';
import { hasFlag, settingKey } from '../settings/definitions.ts';
import { valueOfClause } from '../settings/set-clause.ts';

export const alterSystemCommands: Commands = {
  AlterSystemStmt: {
    *run({ setstmt: clause = {} }, context) {
      const session = engineSession(context.session);
      const { server, settings } = session;
      session.requireOwnTransaction('ALTER SYSTEM', context.topLevel);
      if (!hasParameterPrivilege(session.catalog, session.currentUser, settingKey(clause.name ?? ''), 'A'))
        requireSuperuser(session, 'permission denied to perform ALTER SYSTEM');
      if (!settings.isOn('allow_alter_system'))
        throw new PgError('feature_not_supported', 'ALTER SYSTEM is not allowed in this environment');
      const altered = new Map(clause.kind === 'VAR_RESET_ALL' ? [] : server.alteredSettings);
      if (clause.kind !== 'VAR_RESET_ALL') {
        const setting = settings.findOrInvent(clause.name ?? '');
        const { definition, key } = setting;
        if (definition.context === 'internal' || hasFlag(definition, 'NO_RESET_ALL')) {
          throw new PgError('cant_change_runtime_param', `parameter "${definition.name}" cannot be changed`);
        }
        const value = valueOfClause(session, clause);
        if (value === null) altered.delete(key);
        else altered.set(key, settings.check(setting, value).text);
      }
      server.alteredSettings = altered;
      server.journal?.note(0, ['settings', [...altered]]);
      return { command: 'ALTER SYSTEM' };
    },
  },
};
