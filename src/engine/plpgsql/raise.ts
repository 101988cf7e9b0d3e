/** RAISE and ASSERT. */
import { PgError } from '../errors.ts';
import { SQLSTATES } from '../facts/sqlstates.ts';
import type { NoticeSeverity } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { isSqlstate, readCondition, sqlstateNamed } from './conditions.ts';
import type { Fragment } from './fragment.ts';
import type { Frame } from './frame.ts';
import type { Compiled, Parser } from './parser.ts';
import { textOf } from './values.ts';

const OPTIONS = [
  'errcode',
  'message',
  'detail',
  'hint',
  'column',
  'constraint',
  'datatype',
  'table',
  'schema',
] as const;

type Option = (typeof OPTIONS)[number];

interface Report {
  readonly condition?: { readonly name: string; readonly sqlstate: string };
  /** The literal pieces of the format, which the arguments go between. */
  readonly format?: { readonly pieces: readonly string[]; readonly args: readonly Fragment[] };
  readonly options: readonly (readonly [Option, Fragment])[];
}

function readFormat(parser: Parser): Report['format'] {
  const { tokens } = parser;
  const pieces = [''];
  for (const [part] of tokens.string().matchAll(/%%?|[^%]+/g)) {
    if (part === '%') pieces.push('');
    else pieces[pieces.length - 1] += part === '%%' ? '%' : part;
  }
  const args: Fragment[] = [];
  while (tokens.accept(',')) args.push(parser.expression(';', ',', 'using'));
  if (args.length === pieces.length - 1) return { pieces, args };
  throw new PgError(
    'syntax_error',
    `too ${args.length < pieces.length - 1 ? 'few' : 'many'} parameters specified for RAISE`,
  );
}

function readOptions(parser: Parser): Report['options'] {
  const { tokens } = parser;
  const options: [Option, Fragment][] = [];
  while (tokens.accept(options.length === 0 ? 'using' : ',')) {
    const option = tokens.accept(...OPTIONS);
    if (!option) throw tokens.syntaxError('unrecognized RAISE statement option');
    if (!tokens.accept('=', ':=')) throw tokens.syntaxError('syntax error, expected "="');
    options.push([option, parser.expression(';', ',')]);
  }
  return options;
}

function* fillIn(frame: Frame, { condition, format, options }: Report): Task<Partial<Record<Option, string>>> {
  const { session } = frame.program;
  const filled: Partial<Record<Option, string>> = { errcode: condition?.name, message: format?.pieces[0] };
  for (const [position, argument] of format?.args.entries() ?? []) {
    filled.message += `${textOf(session, yield* argument.evaluate(frame)) ?? '<NULL>'}${format?.pieces[position + 1]}`;
  }
  for (const [option, expression] of options) {
    const text = textOf(session, yield* expression.evaluate(frame));
    if (text === null) throw new PgError('null_value_not_allowed', 'RAISE statement option cannot be null');
    if (filled[option] !== undefined)
      throw new PgError('syntax_error', `RAISE option already specified: ${option.toUpperCase()}`);
    filled[option] = text;
  }
  return filled;
}

function* raiseAgain({ handling }: Frame): Task<undefined> {
  throw (
    handling ??
    new PgError(
      'stacked_diagnostics_accessed_without_active_handler',
      'RAISE without parameters cannot be used outside an exception handler',
    )
  );
}

export function readRaise(parser: Parser): Compiled {
  const { tokens } = parser;
  tokens.expect('raise');
  if (tokens.peek() === ';') return { name: 'RAISE', run: raiseAgain };
  const level = tokens.accept('exception', 'warning', 'notice', 'info', 'log', 'debug') ?? 'exception';
  const format = tokens.atString ? readFormat(parser) : undefined;
  const condition = format || tokens.peek() === 'using' ? undefined : readCondition(tokens);
  const report = { condition, format, options: readOptions(parser) };
  return {
    name: 'RAISE',
    *run(frame) {
      const { session, stack } = frame.program;
      const { errcode, message, datatype: dataType, ...fields } = yield* fillIn(frame, report);
      const given = errcode === undefined || isSqlstate(errcode) ? errcode : sqlstateNamed(errcode);
      const sqlstate = given === SQLSTATES.successful_completion ? undefined : given;
      if (level === 'exception') {
        const code = sqlstate ?? SQLSTATES.raise_exception;
        throw new PgError({ sqlstate: code }, message ?? errcode ?? code, { ...fields, dataType });
      }
      const severity = level.toUpperCase() as NoticeSeverity;
      const notice = {
        ...fields,
        dataType,
        severity,
        where: stack.describe(),
        condition: sqlstate === undefined ? undefined : { sqlstate },
      };
      session.notice(message ?? errcode ?? SQLSTATES.successful_completion, notice);
      return undefined;
    },
  };
}

export function readAssert(parser: Parser): Compiled {
  const { tokens, session } = parser;
  tokens.expect('assert');
  const condition = parser.expression(';', ',');
  const message = tokens.accept(',') && parser.expression(';');
  return {
    name: 'ASSERT',
    *run(frame) {
      if (!session.settings.isOn('plpgsql.check_asserts') || (yield* condition.test(frame))) return undefined;
      const text = message && textOf(session, yield* message.evaluate(frame));
      throw new PgError('assert_failure', text ?? 'assertion failed');
    },
  };
}
