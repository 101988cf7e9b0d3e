import { withEventTriggers } from '../ddl/event-trigger/firing.ts';
import { optionsByName, optionText } from '../ddl/parse-nodes.ts';
import { PgError } from '../errors.ts';
import { LANGUAGE } from '../facts/oids.ts';
import { compileInlineBlock } from '../plpgsql/function.ts';
import type { Session } from '../runtime/session.ts';
import type { Commands, StatementResult } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import { callProcedure } from './call.ts';
import { alteredWord, alterFunction, checkingSource, createFunction, usableLanguage } from './create-function.ts';
import { takeTransactionControl } from './transaction-control.ts';

function define(session: Session, command: string, action: () => void): Task<StatementResult> {
  function* run(): Task<StatementResult> {
    action();
    return { command };
  }
  return withEventTriggers(session, command, run());
}

export const routineCommands: Commands = {
  CallStmt: callProcedure,
  CreateFunctionStmt: {
    run: (statement, { session, text }) =>
      define(session, statement.is_procedure ? 'CREATE PROCEDURE' : 'CREATE FUNCTION', () =>
        createFunction(session, statement, text),
      ),
  },
  AlterFunctionStmt: {
    run: (statement, { session }) =>
      define(session, `ALTER ${alteredWord(statement).toUpperCase()}`, () => alterFunction(session, statement)),
  },
  DoStmt: {
    *run(statement, context) {
      const { session, text } = context;
      const endsTransactions = takeTransactionControl(context);
      const options = optionsByName(statement.args);
      const [source, name = 'plpgsql'] = [options.get('as'), options.get('language')].map(
        (option) => option && optionText(option),
      );
      if (source === undefined) throw new PgError('syntax_error', 'no inline code specified');
      if (usableLanguage(session, name).oid !== LANGUAGE.plpgsql) {
        throw new PgError('feature_not_supported', `language "${name}" does not support inline code execution`);
      }
      yield* checkingSource(source, text, () => compileInlineBlock(session, source))([], endsTransactions);
      return { command: 'DO' };
    },
  },
};
