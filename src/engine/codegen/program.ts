/** Whole programs: a finished plan, or plain expressions, as a function. */
import type { Expression } from '../bound/expression.ts';
import type { Planned } from '../plan/translation.ts';
import type { Execution, InputRow, RowStream } from '../runtime/execution.ts';
import { GeneratedStream, type Producer, type RowSink } from '../runtime/operators/generated-stream.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Row } from '../types/datum.ts';
import { Compiler, type Emitters, type Profile } from './compiler.ts';
import { emitExpression } from './expression.ts';
import { giveRow } from './funnel.ts';
import { emitOperator } from './operator.ts';
import { Scope } from './scope.ts';
import { rowOf } from './values.ts';

const EMITTERS: Emitters = { operator: emitOperator, expression: emitExpression };

function forEachRow(compiler: Compiler, { plan, outputs }: Planned, emit: (row: string) => void): void {
  const request = { scope: new Scope(), needed: new Set(outputs), exhaustive: false };
  compiler.produce(plan, request, (scope) => emit(rowOf(compiler, outputs, scope)));
}

export function queryProgram(
  session: Session,
  planned: Planned,
  profile?: Profile,
): (execution: Execution) => RowStream {
  const compiler = new Compiler(session, 'query', EMITTERS, profile);
  const run = compiler.program('execution, sink', () =>
    forEachRow(compiler, planned, (row) => giveRow(compiler, row)),
  ) as (execution: Execution, sink: RowSink) => Producer;
  return (execution) => new GeneratedStream((sink) => run(execution, sink));
}

/** For a plan that gives exactly one row. */
export function singleRowProgram(session: Session, planned: Planned): (execution: Execution) => Task<Row> {
  const compiler = new Compiler(session, 'expressions', EMITTERS);
  const body = () => forEachRow(compiler, planned, (row) => compiler.code.line(`return ${row};`));
  return compiler.program('execution', body) as (execution: Execution) => Task<Row>;
}

/** For expressions over OWN_ROW with neither subqueries nor parameters. */
export function rowProgram(session: Session, expressions: readonly Expression[]): (row: InputRow) => Task<Row> {
  const compiler = new Compiler(session, 'rowFunction', EMITTERS);
  const body = () => compiler.code.line(`return ${rowOf(compiler, expressions, new Scope())};`);
  return compiler.program('row', body) as (row: InputRow) => Task<Row>;
}

/** The same without the cost of a task. Undefined if one of the expressions may wait. */
export function directRowProgram(
  session: Session,
  expressions: readonly Expression[],
): ((row: InputRow) => Row) | undefined {
  const compiler = new Compiler(session, 'rowFunction', EMITTERS);
  const body = () => compiler.code.line(`return ${rowOf(compiler, expressions, new Scope())};`);
  compiler.program('row', body);
  return compiler.code.linkDirect() as ((row: InputRow) => Row) | undefined;
}
