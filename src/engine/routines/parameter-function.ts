import { columnOf } from '../bound/build.ts';
import { type Expression, OWN_ROW } from '../bound/expression.ts';
import { replaceExpressions } from '../bound/walk.ts';
import { compileRowFunction } from '../codegen/compile.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Row } from '../types/datum.ts';

/** The expression with its parameters as the columns of OWN_ROW. */
export function overParameters(expression: Expression): Expression {
  return replaceExpressions(expression, (node) =>
    node.kind === 'parameter' ? columnOf(OWN_ROW, node.index + 1, node) : undefined,
  );
}

/** Compiles an expression as a function of its parameters. It gives a row of one value. */
export function compileOverParameters(session: Session, expression: Expression): (parameters: Row) => Task<Row> {
  return compileRowFunction(session, [overParameters(expression)]);
}
