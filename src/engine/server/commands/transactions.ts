import type { Node, TransactionStmt } from '../../../sql/index.ts';
import { PgError, unsupported } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Commands } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import { engineSession } from '../engine-session.ts';
import type { ServerSession } from '../session.ts';
import { argumentText } from '../settings/set-clause.ts';

/** ISOLATION LEVEL, READ ONLY and DEFERRABLE are settings, under the names that the grammar gives them. */
export function setTransactionModes(session: Session, modes: readonly Node[], prefix: '' | 'default_'): void {
  for (const mode of modes) {
    if (!('DefElem' in mode) || !mode.DefElem.arg) continue;
    session.settings.set(prefix + mode.DefElem.defname, argumentText(session, mode.DefElem.arg), 'session');
  }
}

function* run(session: ServerSession, statement: TransactionStmt): Task<string> {
  const { control } = session;
  const { kind = 'TRANS_STMT_BEGIN', options, chain = false, savepoint_name: savepoint = '', gid } = statement;
  switch (kind) {
    case 'TRANS_STMT_BEGIN':
    case 'TRANS_STMT_START':
      control.begin();
      if (options) setTransactionModes(session, options, '');
      return kind === 'TRANS_STMT_BEGIN' ? 'BEGIN' : 'START TRANSACTION';
    case 'TRANS_STMT_COMMIT':
    case 'TRANS_STMT_ROLLBACK':
      return (yield* control.end(kind === 'TRANS_STMT_COMMIT' ? 'commit' : 'rollback', chain)) ? 'COMMIT' : 'ROLLBACK';
    case 'TRANS_STMT_SAVEPOINT':
      control.defineSavepoint(savepoint);
      return 'SAVEPOINT';
    case 'TRANS_STMT_RELEASE':
      control.releaseSavepoint(savepoint);
      return 'RELEASE';
    case 'TRANS_STMT_ROLLBACK_TO':
      control.rollbackToSavepoint(savepoint);
      return 'ROLLBACK';
    case 'TRANS_STMT_PREPARE': {
      // Two-phase commit is off, as it is in PostgreSQL until max_prepared_transactions is raised.
      const wouldPrepare = control.block === 'open';
      yield* control.end('rollback', false);
      if (wouldPrepare) throw new PgError('object_not_in_prerequisite_state', 'prepared transactions are disabled');
      return 'ROLLBACK';
    }
    case 'TRANS_STMT_COMMIT_PREPARED':
    case 'TRANS_STMT_ROLLBACK_PREPARED':
      control.requireOwnTransaction(
        kind === 'TRANS_STMT_COMMIT_PREPARED' ? 'COMMIT PREPARED' : 'ROLLBACK PREPARED',
        true,
      );
      throw new PgError('undefined_object', `prepared transaction with identifier "${gid}" does not exist`);
  }
}

export const transactionCommands: Commands = {
  TransactionStmt: {
    *run(statement, { session, topLevel }) {
      if (!topLevel) throw unsupported('a transaction command inside a function');
      return { command: yield* run(engineSession(session), statement) };
    },
  },
};
