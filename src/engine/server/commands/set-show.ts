import type { VariableSetStmt } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import { COLLATION, TYPE } from '../../facts/oids.ts';
import { streamOf } from '../../runtime/execution.ts';
import type { Commands, ResultColumn } from '../../runtime/statement.ts';
import { engineSession } from '../engine-session.ts';
import type { ServerSession } from '../session.ts';
import { argumentText, valueOfClause } from '../settings/set-clause.ts';
import { setTransactionModes } from './transactions.ts';

function importSnapshot({ server, transaction }: ServerSession, id: string): void {
  if (transaction.firstView || transaction.xid !== 0 || transaction.depth > 0) {
    throw new PgError('active_sql_transaction', 'SET TRANSACTION SNAPSHOT must be called before any query');
  }
  if (!transaction.keepsOneView) {
    const message = 'a snapshot-importing transaction must have isolation level SERIALIZABLE or REPEATABLE READ';
    throw new PgError('feature_not_supported', message);
  }
  if (!/^[\dA-F-]*$/.test(id)) throw new PgError('invalid_parameter_value', `invalid snapshot identifier: "${id}"`);
  const view = server.exportedViews.get(id);
  if (!view) throw new PgError('undefined_object', `snapshot "${id}" does not exist`);
  transaction.beginStatement(view);
}

function setSeveral(session: ServerSession, { name, args = [] }: VariableSetStmt, topLevel: boolean): void {
  if (name === 'SESSION CHARACTERISTICS') {
    setTransactionModes(session, args, 'default_');
    return;
  }
  if (topLevel) session.control.warnOutsideBlock('SET TRANSACTION');
  if (name === 'TRANSACTION') setTransactionModes(session, args, '');
  else importSnapshot(session, argumentText(session, args[0]));
}

function showColumns(session: ServerSession, name: string): ResultColumn[] {
  const names = name === 'all' ? ['name', 'setting', 'description'] : [session.settings.setting(name).definition.name];
  return names.map((column) => ({ name: column, type: TYPE.text, typmod: -1, collation: COLLATION.default }));
}

export const settingCommands: Commands = {
  VariableSetStmt: {
    *run(statement, context) {
      const session = engineSession(context.session);
      const { kind, name = '', is_local: isLocal } = statement;
      if (kind === 'VAR_SET_MULTI') setSeveral(session, statement, context.topLevel);
      else if (kind === 'VAR_RESET_ALL') session.settings.resetAll();
      else {
        if (isLocal && context.topLevel) session.control.warnOutsideBlock('SET LOCAL');
        session.settings.set(name, valueOfClause(session, statement), isLocal ? 'transaction' : 'session');
      }
      return { command: kind === 'VAR_RESET' || kind === 'VAR_RESET_ALL' ? 'RESET' : 'SET' };
    },
  },

  VariableShowStmt: {
    *run({ name = '' }, context) {
      const session = engineSession(context.session);
      const rows =
        name === 'all'
          ? session.settings
              .listed()
              .map(({ definition, current }) => [definition.name, current.text, definition.category ?? null])
          : [[session.settings.show(name)]];
      return { command: 'SHOW', output: { columns: showColumns(session, name), rows: streamOf(rows) } };
    },
    *describe({ name = '' }, { session }) {
      return showColumns(engineSession(session), name);
    },
  },
};
