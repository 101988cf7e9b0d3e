/** The executor's entry points: from bound trees to functions that run them. */
import { selectOf } from '../bound/build.ts';
import { type Expression, OWN_ROW } from '../bound/expression.ts';
import type { CommonTable, Select } from '../bound/query.ts';
import { optimize } from '../optimizer/optimize.ts';
import { translateQuery } from '../plan/translate-select.ts';
import { hasSubplan } from '../plan/traverse.ts';
import { type Execution, type InputRow, newExecution, type RowStream } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Datum, Row } from '../types/datum.ts';
import { observationOf } from './plan-observer.ts';
import { directRowProgram, queryProgram, rowProgram, singleRowProgram } from './program.ts';

export interface CompiledQuery {
  /** The rows hold the targets that are not hidden. */
  open(execution: Execution): RowStream;
}

/** No range has this id, so it can name a query level that exists only here. */
const NO_LEVEL = -2;

/**
 * A column of a range that the query does not scan is read from `execution.inputRows`. `commonTables` are the WITH
 * items of the enclosing statement; the rows of a data-modifying one are in `execution.computed`, under its id.
 */
export function compileQuery(
  session: Session,
  select: Select,
  commonTables: readonly CommonTable[] = [],
): CompiledQuery {
  const observation = observationOf(session);
  const { observer } = observation;
  // The functions that run while constants are folded have queries of their own.
  observation.observer = undefined;
  const planned = optimize(session, translateQuery(session, select, commonTables), observer?.steps);
  observation.observer = observer;
  observer?.onPlan(planned);
  // A plan that is only shown needs no code.
  if (observer && !observer.profile) return { open: (execution) => queryProgram(session, planned)(execution) };
  return { open: queryProgram(session, planned, observer?.profile) };
}

export function compileExpressions(
  session: Session,
  expressions: readonly Expression[],
  commonTables: readonly CommonTable[] = [],
): (execution: Execution) => Task<Row> {
  const select = selectOf(
    NO_LEVEL,
    [],
    expressions.map((expression) => ({ name: '?column?', expression })),
  );
  return singleRowProgram(session, optimize(session, translateQuery(session, select, commonTables)));
}

/** For expressions over OWN_ROW, such as checks, index keys and defaults. */
export function compileRowFunction(session: Session, expressions: readonly Expression[]): (row: InputRow) => Task<Row> {
  if (!expressions.some(hasSubplan)) return rowProgram(session, expressions);
  const run = compileExpressions(session, expressions);
  return (row) => {
    const execution = newExecution(session.transaction.snapshot());
    execution.inputRows[OWN_ROW] = row;
    return run(execution);
  };
}

/** As `compileRowFunction`, but an ordinary function. Undefined if one of the expressions may wait. */
export function compileDirectRowFunction(
  session: Session,
  expressions: readonly Expression[],
): ((row: InputRow) => Row) | undefined {
  return expressions.some(hasSubplan) ? undefined : directRowProgram(session, expressions);
}

export function* evaluate(session: Session, expression: Expression): Task<Datum> {
  return expression.kind === 'constant' ? expression.value : (yield* compileRowFunction(session, [expression])([]))[0];
}
