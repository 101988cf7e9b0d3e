import type { ExecuteStmt } from '../../sql/index.ts';
import { bindExpression } from '../binder/bind.ts';
import { coerce } from '../binder/coerce.ts';
import { compileExpressions } from '../codegen/compile.ts';
import { PgError } from '../errors.ts';
import { newExecution } from '../runtime/execution.ts';
import type { CommandContext, ResultColumn } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import type { Datum, Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { engineSession } from './engine-session.ts';
import type { Statement } from './statement.ts';

/** What PREPARE or a Parse message made. The two share their names. */
export interface NamedStatement {
  readonly name: string;
  /** Absent for an empty query. */
  readonly statement: Statement | undefined;
  readonly text: string;
  readonly parameterTypes: readonly Oid[];
  /** As last described. */
  columns: readonly ResultColumn[] | undefined;
  readonly fromSql: boolean;
  /** A timestamptz. */
  readonly created: number;
  executions: number;
}

export class NamedStatements {
  readonly byName = new Map<string, NamedStatement>();

  add(named: NamedStatement): void {
    if (this.byName.has(named.name)) {
      throw new PgError('duplicate_prepared_statement', `prepared statement "${named.name}" already exists`);
    }
    this.byName.set(named.name, named);
  }

  get(name: string): NamedStatement {
    const named = this.byName.get(name);
    if (!named) throw new PgError('invalid_sql_statement_name', `prepared statement "${name}" does not exist`);
    return named;
  }
}

/** Clients keep a statement's description, so it must still hold after the tables have changed. */
export function requireSameColumns(named: NamedStatement, columns: readonly ResultColumn[] | undefined): void {
  if (columns === named.columns) return;
  const shape = (list: typeof columns) => JSON.stringify(list?.map(({ name, type, typmod }) => [name, type, typmod]));
  if (shape(columns) !== shape(named.columns)) {
    // JDBC prepares the statement again when it sees this routine's name.
    throw new PgError('feature_not_supported', 'cached plan must not change result type', {
      routine: 'RevalidateCachedQuery',
    });
  }
  named.columns = columns;
}

/** For EXECUTE, also under EXPLAIN and CREATE TABLE AS: the prepared statement, and the values of its parameters. */
export function* resolveExecute(
  { name = '', params = [] }: ExecuteStmt,
  context: CommandContext,
): Task<{ named: NamedStatement; parameters: readonly Datum[] }> {
  const { session, environment } = context;
  const named = engineSession(session).statements.get(name);
  const types = named.parameterTypes;
  if (types.length === 0) return { named, parameters: [] };
  if (params.length !== types.length) {
    throw new PgError('syntax_error', `wrong number of parameters for prepared statement "${name}"`, {
      detail: `Expected ${types.length} parameters but got ${params.length}.`,
    });
  }
  const expressions = params.map((node, index) => {
    const given = bindExpression(session, node, { place: 'executeArgument', environment });
    const converted = coerce(session, given, types[index], -1, 'assignment');
    if (converted) return converted;
    const [from, to] = [given.type, types[index]].map((type) => formatType(session, type));
    throw new PgError(
      'datatype_mismatch',
      `parameter $${index + 1} of type ${from} cannot be coerced to the expected type ${to}`,
      {
        hint: 'You will need to rewrite or cast the expression.',
      },
    );
  });
  const execution = newExecution(context.snapshot ?? session.transaction.snapshot(), context.parameters);
  return { named, parameters: yield* compileExpressions(session, expressions)(execution) };
}
