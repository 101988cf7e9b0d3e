import type { Expression } from '../bound/expression.ts';
import type { CommonTable, Select } from '../bound/query.ts';
import { unsupported } from '../errors.ts';
import type { Execution, InputRow, RowStream } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Datum, Row } from '../types/datum.ts';

export interface CompiledQuery {
  open(execution: Execution): RowStream;
}

export function compileQuery(_session: Session, _select: Select, _tables: readonly CommonTable[] = []): CompiledQuery {
  throw unsupported('running a query');
}

export function compileExpressions(
  _session: Session,
  _expressions: readonly Expression[],
  _tables: readonly CommonTable[] = [],
): (execution: Execution) => Task<Row> {
  throw unsupported('evaluating an expression');
}

export function compileRowFunction(_session: Session, _list: readonly Expression[]): (row: InputRow) => Task<Row> {
  throw unsupported('evaluating an expression');
}

export function* evaluate(_session: Session, _expression: Expression): Task<Datum> {
  throw unsupported('evaluating an expression');
}
