/** SQL statements in a body, with or without INTO, and PERFORM and EXECUTE. */
import type { Node } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { writingCommand } from '../routines/body.ts';
import { streamOf } from '../runtime/execution.ts';
import type { Session } from '../runtime/session.ts';
import type { StatementResult } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import { isCheckActive, reportExtraCheck } from './extra-checks.ts';
import type { Fragment } from './fragment.ts';
import type { Frame } from './frame.ts';
import type { Compiled, Parser } from './parser.ts';
import { prepareDynamic, readUsing } from './queries.ts';
import { assignRow, type Fields, type Place, textOf, type Value } from './values.ts';

interface Into {
  readonly places: readonly Place[];
  readonly strict: boolean;
}

/** The names and values of a query's parameters, for `print_strict_params`. */
type ParameterList = () => readonly (readonly [string, Value])[];

const COMMANDS_THAT_SET_FOUND = new Set(['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'MERGE']);
const BATCH_ROWS = 1024;

const readInto = (parser: Parser): Into => ({
  strict: parser.tokens.accept('strict') !== undefined,
  places: parser.places(),
});

function refuseCommand(node: Node, transactionMessage: string): void {
  if ('TransactionStmt' in node) throw new PgError('feature_not_supported', transactionMessage);
  if ('CopyStmt' in node && node.CopyStmt.filename === undefined) {
    throw new PgError('feature_not_supported', 'cannot COPY to/from client in PL/pgSQL');
  }
}

/** Runs a statement to its end, and gives its number of rows. */
function* drain({ count, output }: StatementResult): Task<number> {
  let total = 0;
  for (let read = BATCH_ROWS; output && read === BATCH_ROWS; total += read)
    read = (yield* output.rows.read(BATCH_ROWS)).length;
  return count ?? total;
}

function describeParameters(session: Session, parameters: ReturnType<ParameterList>): string | undefined {
  const shown = parameters.map(([name, value]) => {
    const text = textOf(session, value);
    return `${name} = ${text === null ? 'NULL' : `'${text.replaceAll("'", "''")}'`}`;
  });
  return shown.length > 0 ? `parameters: ${shown.join(', ')}` : undefined;
}

/** Stores the first row. With `allowsOneRow`, a second is an error even without STRICT. */
function* storeFirstRow(
  frame: Frame,
  result: StatementResult,
  into: Into,
  allowsOneRow: boolean,
  parameters: ParameterList,
): Task<void> {
  const { session, printsStrictParameters } = frame.program;
  const { output } = result;
  const isExact = into.strict || allowsOneRow;
  const rows = output ? yield* output.rows.read(isExact || isCheckActive(session, 'too_many_rows') ? 2 : 1) : [];
  output?.rows.close();
  frame.activity = undefined;
  if (!output) throw new PgError('syntax_error', 'INTO used with a command that cannot return data');
  frame.rowCount = result.count ?? rows.length;
  const detail = () => (printsStrictParameters ? describeParameters(session, parameters()) : undefined);
  if (rows.length === 0 && into.strict)
    throw new PgError('no_data_found', 'query returned no rows', { detail: detail() });
  if (rows.length > 1) {
    const message = 'query returned more than one row';
    const fields = { detail: detail(), hint: 'Make sure the query returns a single row, or use LIMIT 1.' };
    if (isExact) throw new PgError('too_many_rows', message, fields);
    reportExtraCheck(session, 'too_many_rows', 'too_many_rows', message, fields);
  }
  const first: Fields = { columns: output.columns, values: rows.at(0) ?? [] };
  yield* assignRow(frame, into.places, first);
}

/** Reads up to the semicolon, and blanks the INTO clause so that places in the rest stay true. */
function readStatementText(parser: Parser): { query: Fragment; into: Into | undefined } {
  const { tokens } = parser;
  const { start } = tokens.current;
  const opening = [0, 1, 2, 3].map((ahead) => tokens.peek(ahead)).join(' ');
  const definesRoutine = /^create (or replace )?(function|procedure)\b/.test(opening);
  let into: Into | undefined;
  let blank = { from: start, to: start };
  let depth = 0;
  for (let previous = ''; tokens.peek() !== ';' || depth > 0; ) {
    const word = tokens.peek();
    if (tokens.atEnd) throw tokens.syntaxError('unexpected end of function definition');
    if (word === '(' || (definesRoutine && (word === 'begin' || word === 'case'))) depth++;
    if (depth > 0 && (word === ')' || (definesRoutine && word === 'end'))) depth--;
    const startsInto =
      word === 'into' && previous !== 'insert' && previous !== 'merge' && !opening.startsWith('import');
    if (startsInto && into) throw tokens.syntaxError('INTO specified more than once');
    const token = tokens.next();
    previous = word;
    if (!startsInto) continue;
    into = readInto(parser);
    blank = { from: token.start, to: tokens.current.start };
  }
  const text =
    tokens.source.slice(start, blank.from).padEnd(blank.to - start) +
    tokens.source.slice(blank.to, tokens.current.start);
  if (text.trim() === '') throw tokens.syntaxError();
  return { query: parser.queryOf(text.trimEnd(), start), into };
}

export function readSqlStatement(parser: Parser): Compiled {
  const { query, into } = readStatementText(parser);
  const { node } = query.source;
  const modifies = 'InsertStmt' in node || 'UpdateStmt' in node || 'DeleteStmt' in node || 'MergeStmt' in node;
  const parametersIn = (frame: Frame) =>
    [...query.binderFor(frame).used]
      .sort((left, right) => left.slot - right.slot)
      .map((variable) => [variable.name, { datum: frame.values[variable.slot], as: variable }] as const);
  return {
    name: 'SQL statement',
    *run(frame) {
      refuseCommand(node, 'unsupported transaction command in PL/pgSQL');
      const result = yield* query.start(frame);
      if (into) yield* storeFirstRow(frame, result, into, modifies, () => parametersIn(frame));
      else frame.rowCount = result.output ? yield* drain(result) : (result.count ?? 0);
      frame.activity = undefined;
      if (COMMANDS_THAT_SET_FOUND.has(result.command) && !('CreateTableAsStmt' in node))
        frame.setFound(frame.rowCount > 0);
      if (into || !result.output) return undefined;
      const hint =
        'SelectStmt' in node ? 'If you want to discard the results of a SELECT, use PERFORM instead.' : undefined;
      throw new PgError('syntax_error', 'query has no destination for result data', { hint });
    },
  };
}

export function readPerform(parser: Parser): Compiled {
  const { tokens } = parser;
  const keyword = tokens.next();
  tokens.skipTo([';'], 'statement');
  const query = parser.queryOf(`SELECT${tokens.source.slice(keyword.end, tokens.current.start)}`, keyword.start + 1);
  return {
    name: 'PERFORM',
    *run(frame) {
      frame.rowCount = yield* drain(yield* query.start(frame));
      frame.activity = undefined;
      frame.setFound(frame.rowCount > 0);
      return undefined;
    },
  };
}

export function readExecute(parser: Parser): Compiled {
  const { tokens } = parser;
  tokens.expect('execute');
  const text = parser.expression(';', 'into', 'using');
  const readOptionalInto = () => tokens.accept('into') && readInto(parser);
  const earlyInto = readOptionalInto();
  const using = readUsing(parser, ';', 'into');
  const into = earlyInto ?? readOptionalInto();
  return {
    name: 'EXECUTE',
    *run(frame) {
      const { queries, values } = yield* prepareDynamic(frame, { text, using });
      let result: StatementResult = { command: '' };
      for (const { node, statement, parameters } of queries) {
        yield* drain(result);
        refuseCommand(node, 'EXECUTE of transaction commands is not implemented');
        if ('SelectStmt' in node && writingCommand(node) === 'SELECT INTO') {
          throw new PgError('feature_not_supported', 'EXECUTE of SELECT ... INTO is not implemented', {
            hint: 'You might want to use EXECUTE ... INTO or EXECUTE CREATE TABLE ... AS instead.',
          });
        }
        result = yield* statement.execute(parameters, frame.executeOptions);
      }
      const all = result.output ? yield* result.output.rows.read(Infinity) : [];
      frame.activity = undefined;
      if (into) {
        const output = result.output && { ...result.output, rows: streamOf(all.slice(0, into.strict ? 2 : 1)) };
        yield* storeFirstRow(frame, { ...result, output }, into, false, () =>
          values.map((value, position) => [`$${position + 1}`, value]),
        );
      }
      frame.rowCount = result.count ?? all.length;
      return undefined;
    },
  };
}
