import { optionsByName, optionText } from '../ddl/parse-nodes.ts';
import { PgError } from '../errors.ts';
import { LANGUAGE } from '../facts/oids.ts';
import { compileInlineBlock } from '../plpgsql/function.ts';
import type { Commands } from '../runtime/statement.ts';
import { callProcedure } from './call.ts';
import { alteredWord, alterFunction, checkingSource, createFunction, usableLanguage } from './create-function.ts';
import { takeTransactionControl } from './transaction-control.ts';

export const routineCommands: Commands = {
  CallStmt: callProcedure,
  CreateFunctionStmt: {
    *run(statement, { session, text }) {
      createFunction(session, statement, text);
      return { command: statement.is_procedure ? 'CREATE PROCEDURE' : 'CREATE FUNCTION' };
    },
  },
  AlterFunctionStmt: {
    *run(statement, { session }) {
      alterFunction(session, statement);
      return { command: `ALTER ${alteredWord(statement).toUpperCase()}` };
    },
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
