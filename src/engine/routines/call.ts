import type { CallStmt } from '../../sql/index.ts';
import { bindProcedureCall } from '../binder/bind.ts';
import type { ExpressionOf } from '../bound/expression.ts';
import { compileExpressions } from '../codegen/compile.ts';
import { PgError } from '../errors.ts';
import { newExecution, streamOf } from '../runtime/execution.ts';
import type { Command, CommandContext } from '../runtime/statement.ts';
import { requirePrivilege } from '../schema/privileges.ts';
import type { RecordValue } from '../types/datum.ts';
import { bodyOf } from './implementation.ts';
import { siteOf } from './invoke.ts';
import { takeTransactionControl } from './transaction-control.ts';

function bind({ funccall = {} }: CallStmt, { session, environment }: CommandContext): ExpressionOf<'call'> {
  const { call } = bindProcedureCall(session, funccall, environment);
  if (call.kind !== 'call') throw new Error('a procedure call was bound to something else');
  return call;
}

export const callProcedure: Command<CallStmt> = {
  *describe(statement, context) {
    return bind(statement, context).resultFields;
  },

  *run(statement, context) {
    const { session } = context;
    const endsTransactions = takeTransactionControl(context);
    const call = bind(statement, context);
    const routine = session.catalog.get('routine', call.routine);
    requirePrivilege(session, routine, 'X');
    const inputs = call.args.filter((_, position) => routine.parameters?.[position].mode !== 'o');
    const args = yield* compileExpressions(
      session,
      inputs,
    )(newExecution(session.transaction.snapshot(), context.parameters));
    const { resultFields: columns, inputCollation: collation } = call;
    const site = siteOf(session, routine, {
      argumentTypes: inputs.map(({ type }) => type),
      resultFields: columns,
      collation,
    });
    const result = (yield* bodyOf(routine, site)(args, endsTransactions)) as RecordValue | null;
    if (!columns) return { command: 'CALL' };
    if (!result) throw new PgError('internal_error', 'procedure returned null record');
    return { command: 'CALL', output: { columns, rows: streamOf([[...result.values]]) } };
  },
};
