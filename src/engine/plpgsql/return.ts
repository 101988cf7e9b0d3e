/** RETURN, RETURN NEXT and RETURN QUERY. */

import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { writingCommand } from '../routines/body.ts';
import type { Task } from '../runtime/task.ts';
import type { Datum, RecordValue } from '../types/datum.ts';
import type { Frame, Jump } from './frame.ts';
import { resolveName } from './names.ts';
import type { Compiled, Parser } from './parser.ts';
import { openRows, type ReadyQuery, readQuerySource } from './queries.ts';
import { type ResultShape, resultOf, resultOfOutputs, returnsRows, rowShaper } from './result.ts';
import { fieldsOfRecord, isAlready } from './values.ts';

const RETURNING: Jump = { kind: 'return' };
const WRONG_RECORD = 'wrong record type supplied in RETURN NEXT';

/** Whether the end of the body is as good as a RETURN. */
export const needsNoValue = ({ as, returnsSet, outputs }: ResultShape): boolean =>
  returnsSet || outputs.length > 0 || as.type === TYPE.void;

function refuseValue({ tokens, program: { result } }: Parser): PgError {
  const start = 'RETURN cannot have a parameter in';
  if (result.returnsSet)
    return tokens.error(
      'datatype_mismatch',
      `${start} function returning set`,
      tokens.current,
      'Use RETURN NEXT or RETURN QUERY.',
    );
  if (result.as.type !== TYPE.void) return tokens.error('datatype_mismatch', `${start} function with OUT parameters`);
  return result.role === 'procedure'
    ? tokens.error('syntax_error', `${start} a procedure`)
    : tokens.error('datatype_mismatch', `${start} function returning void`);
}

function readPlainReturn(parser: Parser): Compiled {
  const { result } = parser.program;
  if (needsNoValue(result) && parser.tokens.peek() !== ';') throw refuseValue(parser);
  const expression = needsNoValue(result) ? undefined : parser.expression(';');
  function* waiting(frame: Frame): Task<Jump> {
    if (expression) frame.result = yield* expression.evaluate(frame);
    return RETURNING;
  }
  return {
    name: 'RETURN',
    run(frame) {
      if (!expression) return RETURNING;
      frame.result = expression.valueAtOnce(frame);
      return frame.result ? RETURNING : waiting(frame);
    },
  };
}

/** A set of `record` has its columns only from OUT parameters or from the caller's column definitions. */
function requireKnownRows({ program: { result } }: Frame): void {
  if (result.as.type !== TYPE.record || result.fields) return;
  throw new PgError('feature_not_supported', 'materialize mode required, but it is not allowed in this context');
}

/** A row variable is a whole row of the result, even where the result is a scalar. */
function onlyField(frame: Frame, record: RecordValue): Datum {
  const { columns, values } = fieldsOfRecord(frame.program.session, record);
  return rowShaper(frame, columns, WRONG_RECORD)(values);
}

function readReturnNext(parser: Parser): Compiled {
  const { tokens, program } = parser;
  const hasOutputs = program.result.outputs.length > 0;
  if (hasOutputs && tokens.peek() !== ';') {
    throw tokens.error('datatype_mismatch', 'RETURN NEXT cannot have a parameter in function with OUT parameters');
  }
  const named = tokens.peek(1) === ';' ? resolveName(parser.names, tokens.dottedNameAhead()) : undefined;
  const expression = hasOutputs ? undefined : parser.expression(';');
  const { as } = program.result;
  return {
    name: 'RETURN NEXT',
    *run(frame) {
      requireKnownRows(frame);
      const value = expression && (yield* expression.evaluate(frame));
      if (!value) frame.results.push(resultOfOutputs(frame));
      else if (as.type !== TYPE.record && isAlready(value.as, as)) frame.results.push(value.datum);
      else if (named?.variable.isRow && value.datum && !returnsRows(frame))
        frame.results.push(onlyField(frame, value.datum as RecordValue));
      else frame.results.push(yield* resultOf(frame, value, WRONG_RECORD));
      return undefined;
    },
  };
}

const givesNoTuples = ({ node }: ReadyQuery) =>
  new PgError('syntax_error', `${writingCommand(node)} query does not return tuples`);

function readReturnQuery(parser: Parser): Compiled {
  const source = readQuerySource(parser, ';');
  return {
    name: 'RETURN QUERY',
    *run(frame) {
      requireKnownRows(frame);
      const output = yield* openRows(frame, yield* source(frame), givesNoTuples);
      const shape = rowShaper(frame, output.columns, 'structure of query does not match function result type');
      const rows = yield* output.rows.read(Infinity);
      for (const row of rows) frame.results.push(shape(row));
      frame.activity = undefined;
      frame.rowCount = rows.length;
      frame.setFound(rows.length > 0);
      return undefined;
    },
  };
}

export function readReturn(parser: Parser): Compiled {
  const { tokens, program } = parser;
  const keyword = tokens.next();
  const form = tokens.accept('next', 'query');
  if (!form) return readPlainReturn(parser);
  if (!program.result.returnsSet)
    throw tokens.error('datatype_mismatch', `cannot use RETURN ${form.toUpperCase()} in a non-SETOF function`, keyword);
  return form === 'next' ? readReturnNext(parser) : readReturnQuery(parser);
}
