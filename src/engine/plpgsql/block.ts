/** BEGIN ... EXCEPTION ... END. A block with handlers runs in a subtransaction, which an error rolls back. */

import { typed } from '../bound/build.ts';
import type { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Task } from '../runtime/task.ts';
import { typedAs } from '../schema/type-info.ts';
import { isOfCondition, readCondition } from './conditions.ts';
import { type Declaration, readDeclarations } from './declarations.ts';
import { type Frame, isTask, type Jump, runAll, type Statement, startAll } from './frame.ts';
import type { Variable } from './names.ts';
import type { Compiled, Parser } from './parser.ts';
import { assign, put } from './values.ts';

interface Handler {
  readonly tests: readonly ((error: PgError) => boolean)[];
  readonly body: readonly Statement[];
}

interface Handlers {
  readonly sqlstate: Variable;
  readonly message: Variable;
  readonly list: readonly Handler[];
}

/** These end the session, and no handler may keep it alive. */
const ENDS_SESSION = /^(57P0[1245]|25P0[34])$/;

const isOther = (error: PgError): boolean => !error.is('query_canceled') && !error.is('assert_failure');

function readHandlers(parser: Parser): Handlers {
  const { tokens } = parser;
  const text = typedAs(parser.session.catalog, TYPE.text);
  const [sqlstate, message] = ['sqlstate', 'sqlerrm'].map((name) => parser.declare(name, text, { constant: true }));
  const list: Handler[] = [];
  do {
    tokens.expect('when');
    const tests: Handler['tests'][number][] = [];
    do {
      const condition = tokens.accept('others') ? undefined : readCondition(tokens);
      tests.push(condition ? (error) => isOfCondition(error, condition.sqlstate) : isOther);
    } while (tokens.accept('or'));
    tokens.expect('then');
    list.push({ tests, body: parser.statements() });
  } while (tokens.peek() === 'when');
  return { sqlstate, message, list };
}

function* initialize(frame: Frame, declarations: readonly Declaration[]): Task<void> {
  const outerPlace = frame.place;
  for (const { variable, initial, place } of declarations) {
    frame.place = place;
    frame.values[variable.slot] = null;
    if (initial) put(frame, variable, yield* initial.evaluateAs(frame, variable));
    else if (variable.isDomain) yield* assign(frame, { variable }, { datum: null, as: typed(TYPE.unknown) });
  }
  frame.place = outerPlace;
}

/** Gives the error if the statements fail. */
function* attempt(frame: Frame, body: readonly Statement[]): Task<{ jump?: Jump; error?: PgError }> {
  const { session, stack } = frame.program;
  const subtransaction = session.transaction.beginSubtransaction();
  frame.openSubtransactions++;
  try {
    const jump = yield* runAll(frame, body);
    subtransaction.release();
    return { jump };
  } catch (thrown) {
    const error = stack.stamp(thrown);
    subtransaction.rollback();
    return { error };
  } finally {
    frame.openSubtransactions--;
  }
}

function* runGuarded(frame: Frame, body: readonly Statement[], handlers: Handlers): Task<Jump | undefined> {
  const { place, handling } = frame;
  const { jump, error } = yield* attempt(frame, body);
  if (!error) return jump;
  const handler = handlers.list.find(({ tests }) => tests.some((test) => test(error)));
  if (!handler || ENDS_SESSION.test(error.sqlstate)) throw error;
  frame.values[handlers.sqlstate.slot] = error.sqlstate;
  frame.values[handlers.message.slot] = error.message;
  frame.place = place;
  frame.activity = undefined;
  frame.handling = error;
  try {
    return yield* runAll(frame, handler.body);
  } finally {
    frame.handling = handling;
  }
}

/** Up to the end label. The semicolon is the caller's, since the outermost block needs none. */
export function readBlock(parser: Parser, label: string | undefined): Compiled {
  const { tokens } = parser;
  const { declarations, body, handlers } = parser.inScope('block', label, () => {
    const declared = readDeclarations(parser);
    tokens.expect('begin');
    return {
      declarations: declared,
      body: parser.statements(),
      handlers: tokens.accept('exception') && readHandlers(parser),
    };
  });
  tokens.expect('end');
  parser.endLabel(label);
  function* run(frame: Frame): Task<Jump | undefined> {
    if (declarations.length > 0) yield* initialize(frame, declarations);
    const outcome = handlers ? runGuarded(frame, body, handlers) : startAll(frame, body);
    const jump = isTask(outcome) ? yield* outcome : outcome;
    return jump?.kind === 'exit' && jump.label !== undefined && jump.label === label ? undefined : jump;
  }
  const isBare = declarations.length === 0 && !handlers && label === undefined;
  return { name: 'statement block', run: isBare ? (frame) => startAll(frame, body) : run };
}
