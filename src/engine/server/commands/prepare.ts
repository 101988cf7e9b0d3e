import { resolveTypeName } from '../../binder/type-name.ts';
import { PgError, required } from '../../errors.ts';
import type { Commands } from '../../runtime/statement.ts';
import { engineSession } from '../engine-session.ts';
import { requireSameColumns, resolveExecute } from '../named-statements.ts';
import { QueryStatement } from '../query-statement.ts';

export const preparedStatementCommands: Commands = {
  PrepareStmt: {
    *run({ name = '', argtypes = [], query }, context) {
      const session = engineSession(context.session);
      const { text, topLevel } = context;
      const declared = argtypes.flatMap((node) =>
        'TypeName' in node ? resolveTypeName(session, node.TypeName).type : [],
      );
      const environment = { parameterTypes: declared, inferParameters: true };
      const source = { kind: 'parsed', node: required(query, 'the prepared query'), text, environment } as const;
      const statement = session.prepare(source, topLevel);
      const { parameterTypes, columns } = yield* statement.describe();
      const created = session.statementStart;
      session.statements.add({ name, statement, text, parameterTypes, columns, fromSql: true, created, executions: 0 });
      return { command: 'PREPARE' };
    },
  },

  ExecuteStmt: {
    *run(execute, context) {
      const { named, parameters } = yield* resolveExecute(execute, context);
      const { statement } = named;
      if (!statement) throw new PgError('internal_error', 'EXECUTE does not support variable-result cached plans');
      if (statement instanceof QueryStatement) requireSameColumns(named, (yield* statement.describe()).columns);
      named.executions++;
      return yield* statement.execute(parameters, context);
    },
    *describe({ name = '' }, { session }) {
      return engineSession(session).statements.byName.get(name)?.columns;
    },
  },

  DeallocateStmt: {
    *run({ name }, { session }) {
      const { statements } = engineSession(session);
      if (name === undefined) statements.byName.clear();
      else statements.byName.delete(statements.get(name).name);
      return { command: name === undefined ? 'DEALLOCATE ALL' : 'DEALLOCATE' };
    },
  },
};
