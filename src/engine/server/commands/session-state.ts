/** LISTEN, NOTIFY, DISCARD, and the other commands that act on a session or the server and not on data. */

import { PgError, unsupported } from '../../errors.ts';
import { discardSequences } from '../../functions/sequence.ts';
import type { Commands } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import { hasPrivilegesOf, requireSuperuser } from '../../schema/privileges.ts';
import type { Oid } from '../../types/datum.ts';
import { engineSession } from '../engine-session.ts';
import type { ServerSession } from '../session.ts';

const PG_CHECKPOINT: Oid = 4544;

function* discardAll(session: ServerSession): Task<void> {
  session.cursors.closeAll();
  session.settings.set('session_authorization', null, 'session');
  session.settings.resetAll();
  session.statements.byName.clear();
  session.notifications.unlisten();
  session.locks.releaseAllFromSession(session.waiter);
  yield* session.temporarySchema.empty();
  discardSequences(session);
}

export const sessionCommands: Commands = {
  ListenStmt: {
    *run({ conditionname = '' }, { session }) {
      engineSession(session).notifications.listen(conditionname);
      return { command: 'LISTEN' };
    },
  },

  UnlistenStmt: {
    *run({ conditionname }, { session }) {
      engineSession(session).notifications.unlisten(conditionname);
      return { command: 'UNLISTEN' };
    },
  },

  NotifyStmt: {
    *run({ conditionname = '', payload }, { session }) {
      engineSession(session).notifications.notify(conditionname, payload);
      return { command: 'NOTIFY' };
    },
  },

  DiscardStmt: {
    *run({ target = 'DISCARD_ALL' }, context) {
      const session = engineSession(context.session);
      // DISCARD PLANS has nothing to do: no plan outlives what it was made from.
      if (target === 'DISCARD_ALL') {
        session.requireOwnTransaction('DISCARD ALL', context.topLevel);
        yield* discardAll(session);
      } else if (target === 'DISCARD_TEMP') yield* session.temporarySchema.empty();
      else if (target === 'DISCARD_SEQUENCES') discardSequences(session);
      return { command: target.replace('_', ' ') };
    },
  },

  CheckPointStmt: {
    *run(_statement, { session }) {
      if (!hasPrivilegesOf(session.catalog, session.currentUser, PG_CHECKPOINT)) {
        throw new PgError('insufficient_privilege', 'permission denied to execute CHECKPOINT command');
      }
      const { journal, remote } = engineSession(session).server;
      yield remote
        .flush()
        .catch((error: Error) => session.notice(error.message, { severity: 'WARNING', condition: 'io_error' }));
      if (journal) yield journal.checkpoint();
      return { command: 'CHECKPOINT' };
    },
  },

  LoadStmt: {
    *run({ filename = '' }, { session }) {
      requireSuperuser(session, `access to library "${filename}" is not allowed`);
      if (!/^(\$libdir\/)?plpgsql$/.test(filename)) throw unsupported('loading a library');
      for (const name of engineSession(session).settings.reservePrefix('plpgsql')) {
        session.notice(`invalid configuration parameter name "${name}", removing it`, {
          severity: 'WARNING',
          condition: 'invalid_name',
        });
      }
      return { command: 'LOAD' };
    },
  },
};
