/** CALL, DO, COMMIT and ROLLBACK. */
import { bindProcedureCall } from '../binder/bind.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { pointInto } from '../routines/body.ts';
import { isOutput } from '../routines/parameters.ts';
import { offeringTransactionControl } from '../routines/transaction-control.ts';
import type { Fragment } from './fragment.ts';
import type { Frame } from './frame.ts';
import type { Compiled, Parser } from './parser.ts';
import { assign, type Place } from './values.ts';

function placeOf({ program }: Frame, argument: Expression): Place | undefined {
  if (argument.kind === 'parameter') return { variable: program.variables[argument.index] };
  if (argument.kind !== 'field' || argument.operand.kind !== 'parameter') return undefined;
  return { variable: program.variables[argument.operand.index], field: argument.name };
}

/** The variables that were passed for a procedure's output parameters. */
function outputPlaces(frame: Frame, query: Fragment): Place[] {
  const { session } = frame.program;
  const { node, text } = query.source;
  if (!('CallStmt' in node)) return [];
  let call: Expression;
  try {
    ({ call } = bindProcedureCall(session, node.CallStmt.funccall ?? {}, query.binderFor(frame).environment));
  } catch (error) {
    throw pointInto(error, text);
  }
  if (call.kind !== 'call') return [];
  const { args } = call;
  return (session.catalog.get('routine', call.routine).parameters ?? []).flatMap((parameter, position) => {
    if (!isOutput(parameter)) return [];
    const place = placeOf(frame, args[position]);
    if (place?.variable.constant)
      throw new PgError('error_in_assignment', `variable "${place.variable.name}" is declared CONSTANT`);
    if (place) return [place];
    const name = parameter.name === undefined ? position + 1 : `"${parameter.name}"`;
    throw new PgError(
      'syntax_error',
      `procedure parameter ${name} is an output parameter but corresponding argument is not writable`,
    );
  });
}

export function readCall(parser: Parser): Compiled {
  const name = parser.tokens.peek().toUpperCase();
  const query = parser.query(';');
  return {
    name,
    *run(frame) {
      const { session } = frame.program;
      const places = outputPlaces(frame, query);
      const passesControl = frame.endsTransactions && frame.openSubtransactions === 0;
      const { output } = yield* offeringTransactionControl(session, passesControl, query.start(frame));
      frame.activity = undefined;
      const [row] = output ? yield* output.rows.read(1) : [];
      for (const [position, as] of output?.columns.entries() ?? [])
        yield* assign(frame, places[position], { datum: row[position], as });
      return undefined;
    },
  };
}

export function readTransactionEnd({ tokens }: Parser): Compiled {
  const ending = tokens.accept('commit', 'rollback') ?? 'commit';
  const hasChainClause = tokens.accept('and') !== undefined;
  const chain = hasChainClause && !tokens.accept('no');
  if (hasChainClause) tokens.expect('chain');
  return {
    name: ending.toUpperCase(),
    *run(frame) {
      if (!frame.endsTransactions)
        throw new PgError('invalid_transaction_termination', 'invalid transaction termination');
      if (frame.openSubtransactions > 0) {
        const verb = ending === 'commit' ? 'commit' : 'roll back';
        throw new PgError('invalid_transaction_termination', `cannot ${verb} while a subtransaction is active`);
      }
      for (const loop of frame.openLoops) yield* loop.hold();
      yield* frame.program.session.restartTransaction(ending, chain);
      return undefined;
    },
  };
}
