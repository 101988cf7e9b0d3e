/** OPEN, FETCH, MOVE and CLOSE. A cursor variable holds the name of one of the session's cursors. */
import { typed } from '../bound/build.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Cursor, FetchDirection } from '../runtime/cursor.ts';
import type { Task } from '../runtime/task.ts';
import type { Fragment } from './fragment.ts';
import type { Frame } from './frame.ts';
import { type BoundCursor, resolveName, type Variable } from './names.ts';
import type { Compiled, Parser } from './parser.ts';
import { givesNoRows, type QuerySource, readQuerySource, writtenQuery } from './queries.ts';
import { assignRow, put } from './values.ts';

export type CursorOpener = (frame: Frame) => Task<Cursor>;

interface Motion {
  readonly direction: FetchDirection;
  readonly count: number | Fragment;
  readonly mayBeSeveral?: boolean;
}

const FIXED_MOTIONS: Readonly<Record<string, Motion>> = {
  next: { direction: 'forward', count: 1 },
  prior: { direction: 'backward', count: 1 },
  first: { direction: 'absolute', count: 1 },
  last: { direction: 'absolute', count: -1 },
};

function opener(variable: Variable, source: QuerySource, scroll: boolean | undefined): CursorOpener {
  return function* (frame) {
    const { cursors } = frame.program.session;
    const name = (frame.values[variable.slot] as string | null) ?? undefined;
    if (name !== undefined && cursors.find(name))
      throw new PgError('duplicate_cursor', `cursor "${name}" already in use`);
    if (name === undefined && variable.constant)
      throw new PgError('error_in_assignment', `variable "${variable.name}" is declared CONSTANT`);
    const query = yield* source(frame);
    if (!(yield* query.statement.describe()).columns) throw givesNoRows(query);
    const cursor = yield* cursors.open(query.statement, query.parameters, {
      name,
      scroll,
      text: query.text,
      ...frame.executeOptions,
    });
    frame.activity = undefined;
    frame.values[variable.slot] = cursor.name;
    return cursor;
  };
}

function readArguments(parser: Parser, { name }: Variable, { parameters }: BoundCursor): Fragment[] {
  const { tokens } = parser;
  const fail = (message: string) => tokens.error('syntax_error', message);
  if (!tokens.accept('(')) {
    if (parameters.length > 0) throw fail(`cursor "${name}" has arguments`);
    return [];
  }
  if (parameters.length === 0) throw fail(`cursor "${name}" has no arguments`);
  const values: Fragment[] = [];
  for (const count of parameters.keys()) {
    const written = [':=', '=>'].includes(tokens.peek(1)) ? tokens.nameAt() : undefined;
    const position = written === undefined ? count : parameters.findIndex((parameter) => parameter.name === written);
    if (position < 0) throw fail(`cursor "${name}" has no argument named "${written}"`);
    if (values[position])
      throw fail(`value for parameter "${parameters[position].name}" of cursor "${name}" specified more than once`);
    if (written !== undefined) tokens.position += 2;
    values[position] = parser.expression(',', ')');
    const isLast = count === parameters.length - 1;
    if (!tokens.accept(isLast ? ')' : ','))
      throw fail(`${isLast ? 'too many' : 'not enough'} arguments for cursor "${name}"`);
  }
  return values;
}

/** Reads the arguments, if any, of a cursor that was declared with its query. */
export function readBoundOpener(parser: Parser, variable: Variable, cursor: BoundCursor): CursorOpener {
  const values = readArguments(parser, variable, cursor);
  const query = writtenQuery(cursor.query);
  const source: QuerySource = function* (frame) {
    for (const [position, parameter] of cursor.parameters.entries())
      put(frame, parameter, yield* values[position].evaluateAs(frame, parameter));
    return yield* query(frame);
  };
  return opener(variable, source, cursor.scroll);
}

function readUnboundOpener(parser: Parser, variable: Variable): CursorOpener {
  const { tokens } = parser;
  const refusesScroll = tokens.accept('no') !== undefined;
  const scroll = tokens.accept('scroll') ? !refusesScroll : undefined;
  if (!tokens.accept('for')) throw tokens.syntaxError('syntax error, expected "FOR"');
  return opener(variable, readQuerySource(parser, ';'), scroll);
}

export function readOpen(parser: Parser): Compiled {
  parser.tokens.expect('open');
  const variable = parser.cursorVariable();
  const open = variable.cursor
    ? readBoundOpener(parser, variable, variable.cursor)
    : readUnboundOpener(parser, variable);
  return {
    name: 'OPEN',
    *run(frame) {
      yield* open(frame);
      return undefined;
    },
  };
}

function cursorIn(frame: Frame, variable: Variable): Cursor {
  const name = frame.values[variable.slot] as string | null;
  if (name === null) throw new PgError('null_value_not_allowed', `cursor variable "${variable.name}" is null`);
  return frame.program.session.cursors.get(name);
}

function readCountedMotion(parser: Parser, direction: FetchDirection): Motion {
  const { tokens } = parser;
  if (tokens.peek() === 'from' || tokens.peek() === 'in') return { direction, count: 1 };
  return { direction, count: tokens.accept('all') ? Infinity : parser.expression('from', 'in'), mayBeSeveral: true };
}

function readMotion(parser: Parser): Motion {
  const { tokens } = parser;
  if (resolveName(parser.names, tokens.dottedNameAhead())) return FIXED_MOTIONS.next;
  const fixed = tokens.accept(...Object.keys(FIXED_MOTIONS));
  const exact = fixed ? undefined : tokens.accept('absolute', 'relative');
  let motion = fixed ? FIXED_MOTIONS[fixed] : exact && { direction: exact, count: parser.expression('from', 'in') };
  motion ??= readCountedMotion(parser, tokens.accept('forward', 'backward') ?? 'forward');
  if (!tokens.accept('from', 'in')) throw tokens.syntaxError('expected FROM or IN');
  return motion;
}

export function readFetch(parser: Parser): Compiled {
  const { tokens } = parser;
  const { current } = tokens;
  const name = tokens.accept('fetch', 'move') === 'move' ? 'MOVE' : 'FETCH';
  const { direction, count, mayBeSeveral } = readMotion(parser);
  const variable = parser.cursorVariable();
  if (name === 'FETCH') tokens.expect('into');
  const places = name === 'FETCH' ? parser.places() : undefined;
  if (places && mayBeSeveral)
    throw tokens.error('feature_not_supported', 'FETCH statement cannot return multiple rows', current);
  return {
    name,
    *run(frame) {
      const cursor = cursorIn(frame, variable);
      const steps = typeof count === 'number' ? count : yield* count.evaluateAs(frame, typed(TYPE.int4));
      if (steps === null) throw new PgError('null_value_not_allowed', 'relative or absolute cursor position is null');
      const rows = yield* cursor.fetch(direction, steps as number);
      if (places) yield* assignRow(frame, places, { columns: cursor.columns ?? [], values: rows.at(0) ?? [] });
      frame.rowCount = rows.length;
      frame.setFound(rows.length > 0);
      return undefined;
    },
  };
}

export function readClose(parser: Parser): Compiled {
  parser.tokens.expect('close');
  const variable = parser.cursorVariable();
  return {
    name: 'CLOSE',
    *run(frame) {
      cursorIn(frame, variable).close();
      return undefined;
    },
  };
}
