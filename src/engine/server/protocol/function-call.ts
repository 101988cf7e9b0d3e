/** The fast-path interface, which calls one function by its OID. Drivers use it for large objects. */
import type { Node } from '../../../sql/index.ts';
import type { Message } from '../../../wire/messages.ts';
import { PgError, required } from '../../errors.ts';
import type { Task } from '../../runtime/task.ts';
import { behaviourOf } from '../../types/registry.ts';
import { inFailedTransaction } from '../transaction-control.ts';
import type { Exchange } from './exchange.ts';
import { decodeParameters } from './parameters.ts';
import { requireKnownFormat } from './result-writer.ts';

function selectCall(names: readonly string[], argumentCount: number): Node {
  const funcname = names.map((sval) => ({ String: { sval } }));
  const args = Array.from({ length: argumentCount }, (_, index) => ({ ParamRef: { number: index + 1 } }));
  const val: Node = { FuncCall: { funcname, args, funcformat: 'COERCE_EXPLICIT_CALL' } };
  return {
    SelectStmt: { targetList: [{ ResTarget: { val } }], op: 'SETOP_NONE', limitOption: 'LIMIT_OPTION_DEFAULT' },
  };
}

export function* runFunctionCall(
  exchange: Exchange,
  { functionOid, formats, values, resultFormat }: Message<'FunctionCall'>,
): Task<void> {
  const { session, link, results } = exchange;
  const { control, catalog } = session;
  if (control.block === 'failed') throw inFailedTransaction();
  control.open();
  session.driver.beginStatement(session.timeouts.statement);
  const routine = catalog.find('routine', functionOid);
  if (!routine) throw new PgError('undefined_function', `function with OID ${functionOid} does not exist`);
  if (routine.form !== 'function' || routine.returnsSet) {
    throw new PgError('feature_not_supported', `cannot call function "${routine.name}" via fastpath interface`);
  }
  const parameterTypes = routine.argumentTypes;
  if (values.length !== parameterTypes.length) {
    const message = `function call message contains ${values.length} arguments but function requires ${parameterTypes.length}`;
    throw new PgError('protocol_violation', message);
  }
  requireKnownFormat(resultFormat);
  const node = selectCall([catalog.get('namespace', routine.namespace).name, routine.name], values.length);
  const statement = session.prepare({ kind: 'parsed', node, text: '', environment: { parameterTypes } });
  const { output } = yield* statement.execute(decodeParameters(exchange, parameterTypes, values, formats, ''));
  const { columns, rows } = required(output, "the call's result");
  const [[value]] = yield* rows.read(Infinity);
  link.writer.begin('V');
  results.value(behaviourOf(session, columns[0].type), value, resultFormat);
  link.writer.end();
  yield* control.closeImplicit();
}
