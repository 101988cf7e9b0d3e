/** FOR over integers, over a query's rows and over a cursor, and FOREACH over an array. */

import { typed } from '../bound/build.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { writingCommand } from '../routines/body.ts';
import type { Task } from '../runtime/task.ts';
import { baseType, elementTypeOf, isRowType } from '../schema/type-info.ts';
import type { ArrayValue, RecordField, RecordValue, Row } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { readBoundOpener } from './cursors.ts';
import type { Fragment } from './fragment.ts';
import { type Frame, isTask, type Jump, runAll, startAll } from './frame.ts';
import { LoopBody } from './loops.ts';
import { resolveName } from './names.ts';
import type { Compiled, Parser } from './parser.ts';
import { openRows, readQuerySource } from './queries.ts';
import { assign, assignRow, fieldsOfRecord, type Place, typeOfPlace, type Value } from './values.ts';

const INTEGER = typed(TYPE.int4);
const ROWS_AHEAD = 50;

/** The one new name that an integer loop or a cursor loop declares. */
function readOwnVariable({ tokens }: Parser, kind: 'integer' | 'cursor'): string {
  const name = tokens.name();
  if (tokens.peek() === ',') throw tokens.error('syntax_error', `${kind} FOR loop must have only one target variable`);
  tokens.expect('in');
  return name;
}

function* boundOf(frame: Frame, bound: Fragment, what: string): Task<number> {
  const value = yield* bound.evaluateAs(frame, INTEGER);
  if (value === null) throw new PgError('null_value_not_allowed', `${what} of FOR loop cannot be null`);
  return value as number;
}

function readIntegerLoop(parser: Parser, label: string | undefined): Compiled {
  const { tokens } = parser;
  const name = readOwnVariable(parser, 'integer');
  const sign = tokens.accept('reverse') ? -1 : 1;
  const lower = parser.expression('..');
  tokens.next();
  const upper = parser.expression('loop', 'by');
  const by = tokens.accept('by') && parser.expression('loop');
  const [{ slot }, body] = parser.inScope(
    'loop',
    label,
    () => [parser.declare(name, INTEGER), new LoopBody(parser, label)] as const,
  );
  return {
    name: 'FOR with integer loop variable',
    *run(frame) {
      const first = yield* boundOf(frame, lower, 'lower bound');
      const last = yield* boundOf(frame, upper, 'upper bound');
      const step = by ? yield* boundOf(frame, by, 'BY value') : 1;
      if (step <= 0) throw new PgError('invalid_parameter_value', 'BY value of FOR loop must be greater than zero');
      let jump: Jump | undefined;
      for (let value = first; sign * value <= sign * last && !body.isEndedBy(jump); value += sign * step) {
        frame.values[slot] = value;
        const outcome = startAll(frame, body.statements);
        jump = isTask(outcome) ? yield* outcome : outcome;
      }
      frame.setFound(sign * first <= sign * last);
      return body.remainderOf(jump);
    },
  };
}

/** The rows that a loop has yet to visit. */
class RowQueue {
  private rows: Row[] = [];
  private position = 0;
  private isDrained = false;

  constructor(
    readonly columns: readonly RecordField[],
    private readonly fetch: (limit: number) => Task<Row[]>,
    private readonly batchSize: number,
    private readonly isReadOnly = true,
  ) {}

  *next(): Task<Row | undefined> {
    if (this.position === this.rows.length) yield* this.take(this.batchSize);
    return this.position < this.rows.length ? this.rows[this.position++] : undefined;
  }

  *hold(): Task<void> {
    if (this.isReadOnly) return yield* this.take(Infinity);
    throw new PgError(
      'object_not_in_prerequisite_state',
      'cannot perform transaction commands inside a cursor loop that is not read-only',
    );
  }

  private *take(limit: number): Task<void> {
    if (this.isDrained) return;
    const fetched = yield* this.fetch(limit);
    this.rows = this.rows.slice(this.position).concat(fetched);
    this.position = 0;
    this.isDrained = fetched.length < limit;
  }
}

function* loopOverRows(frame: Frame, rows: RowQueue, places: readonly Place[], body: LoopBody): Task<Jump | undefined> {
  const { columns } = rows;
  let jump: Jump | undefined;
  let found = false;
  frame.openLoops.push(rows);
  try {
    for (let values = yield* rows.next(); values; values = yield* rows.next()) {
      found = true;
      yield* assignRow(frame, places, { columns, values });
      jump = yield* runAll(frame, body.statements);
      if (body.isEndedBy(jump)) break;
    }
  } finally {
    frame.openLoops.pop();
  }
  if (!found) yield* assignRow(frame, places, { columns, values: [] });
  frame.setFound(found);
  return body.remainderOf(jump);
}

function readQueryLoop(parser: Parser, label: string | undefined): Compiled {
  const { tokens } = parser;
  if (!resolveName(parser.names, tokens.dottedNameAhead())) {
    throw tokens.error(
      'syntax_error',
      'loop variable of loop over rows must be a record variable or list of scalar variables',
    );
  }
  const places = parser.places();
  tokens.expect('in');
  if (tokens.peek() === 'reverse') throw tokens.error('syntax_error', 'cannot specify REVERSE in query FOR loop');
  const name = tokens.peek() === 'execute' ? 'FOR over EXECUTE statement' : 'FOR over SELECT rows';
  const source = readQuerySource(parser, 'loop');
  const body = parser.inScope('loop', label, () => new LoopBody(parser, label));
  return {
    name,
    *run(frame) {
      const query = yield* source(frame);
      const { columns, rows } = yield* openRows(frame, query);
      const isReadOnly = 'SelectStmt' in query.node && writingCommand(query.node) !== 'SELECT';
      frame.activity = undefined;
      try {
        return yield* loopOverRows(
          frame,
          new RowQueue(columns, (limit) => rows.read(limit), ROWS_AHEAD, isReadOnly),
          places,
          body,
        );
      } finally {
        rows.close();
      }
    },
  };
}

function readCursorLoop(parser: Parser, label: string | undefined): Compiled {
  const { tokens } = parser;
  const name = readOwnVariable(parser, 'cursor');
  const { current } = tokens;
  const holder = parser.cursorVariable();
  if (!holder.cursor) throw tokens.error('syntax_error', 'cursor FOR loop must use a bound cursor variable', current);
  const open = readBoundOpener(parser, holder, holder.cursor);
  const [variable, body] = parser.inScope(
    'loop',
    label,
    () => [parser.declare(name, typed(TYPE.record)), new LoopBody(parser, label)] as const,
  );
  return {
    name: 'FOR over cursor',
    *run(frame) {
      const nameBefore = frame.values[holder.slot];
      const cursor = yield* open(frame);
      // One row at a time, so that CURRENT OF finds the cursor on the loop's row.
      const rows = new RowQueue(cursor.columns ?? [], (limit) => cursor.fetch('forward', limit), 1);
      const jump = yield* loopOverRows(frame, rows, [{ variable }], body);
      frame.program.session.cursors.find(cursor.name)?.close();
      frame.values[holder.slot] = nameBefore;
      return jump;
    },
  };
}

/** What follows IN tells the kind of loop, and so how to read the variables before it. */
export function readFor(parser: Parser, label: string | undefined): Compiled {
  const { tokens } = parser;
  tokens.expect('for');
  const { position } = tokens;
  tokens.skipTo(['in']);
  tokens.next();
  const isCursor = resolveName(parser.names, tokens.dottedNameAhead())?.variable.type === TYPE.refcursor;
  tokens.skipTo(['loop', '..']);
  const isRange = tokens.peek() === '..';
  tokens.position = position;
  if (isCursor) return readCursorLoop(parser, label);
  return isRange ? readIntegerLoop(parser, label) : readQueryLoop(parser, label);
}

/** The array's elements, or its slices of `depth` dimensions. */
function partsOf(frame: Frame, { datum, as }: Value, depth: number, places: readonly Place[]): Value[] {
  const { session } = frame.program;
  const elementOf = (type: number) => elementTypeOf(session.catalog, baseType(session.catalog, type));
  const mismatch = (message: string) => new PgError('datatype_mismatch', message);
  if (datum === null) throw new PgError('null_value_not_allowed', 'FOREACH expression must not be null');
  if (elementOf(as.type) === undefined)
    throw mismatch(`FOREACH expression must yield an array, not type ${formatType(session, as.type)}`);
  const { elementType, dimensions, elements } = datum as ArrayValue;
  if (depth > dimensions.length) {
    throw new PgError(
      'array_subscript_error',
      `slice dimension (${depth}) is out of the valid range 0..${dimensions.length}`,
    );
  }
  const takesArrays = places.length === 1 && elementOf(typeOfPlace(frame, places[0]).type) !== undefined;
  if (depth > 0 && !takesArrays) throw mismatch('FOREACH ... SLICE loop variable must be of an array type');
  if (depth === 0 && takesArrays) throw mismatch('FOREACH loop variable must not be of an array type');
  if (depth === 0) return elements.map((element) => ({ datum: element, as: { ...as, type: elementType } }));
  const inner = dimensions.slice(-depth);
  const size = inner.reduce((product, { length }) => product * length, 1);
  return Array.from({ length: elements.length / size }, (_, slice) => ({
    datum: { elementType, dimensions: inner, elements: elements.slice(slice * size, (slice + 1) * size) },
    as,
  }));
}

function assignPart(frame: Frame, places: readonly Place[], part: Value): Task<void> {
  const { session } = frame.program;
  if (places.length === 1) return assign(frame, places[0], part);
  if (part.datum === null) return assignRow(frame, places, { columns: [], values: [] });
  if (isRowType(session.catalog, part.as.type))
    return assignRow(frame, places, fieldsOfRecord(session, part.datum as RecordValue));
  throw new PgError('datatype_mismatch', 'cannot assign non-composite value to a row variable');
}

export function readForeach(parser: Parser, label: string | undefined): Compiled {
  const { tokens } = parser;
  tokens.expect('foreach');
  const places = parser.places();
  const depth = tokens.accept('slice') ? Number(tokens.next().text) : 0;
  if (!Number.isInteger(depth)) throw tokens.syntaxError();
  tokens.expect('in', 'array');
  const array = parser.expression('loop');
  const body = parser.inScope('loop', label, () => new LoopBody(parser, label));
  return {
    name: 'FOREACH over array',
    *run(frame) {
      const parts = partsOf(frame, yield* array.evaluate(frame), depth, places);
      let jump: Jump | undefined;
      for (const part of parts) {
        yield* assignPart(frame, places, part);
        jump = yield* runAll(frame, body.statements);
        if (body.isEndedBy(jump)) break;
      }
      frame.setFound(parts.length > 0);
      return body.remainderOf(jump);
    },
  };
}
