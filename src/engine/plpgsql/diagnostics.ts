/** GET DIAGNOSTICS. */
import { typed } from '../bound/build.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Frame } from './frame.ts';
import type { Compiled, Parser } from './parser.ts';
import { assign, type Place, type Value } from './values.ts';

type Item = (frame: Frame) => Value;

const text = (datum = ''): Value => ({ datum, as: typed(TYPE.text) });

function handledError({ handling }: Frame): PgError {
  if (handling) return handling;
  throw new PgError(
    'stacked_diagnostics_accessed_without_active_handler',
    'GET STACKED DIAGNOSTICS cannot be used outside an exception handler',
  );
}

const ofError =
  (read: (error: PgError) => string | undefined): Item =>
  (frame) =>
    text(read(handledError(frame)));

const callContext: Item = ({ program }) => text(program.stack.describe());

const ITEMS: Readonly<Record<'current' | 'stacked', Readonly<Record<string, Item>>>> = {
  current: {
    row_count: ({ rowCount }) => ({ datum: rowCount, as: typed(TYPE.int8) }),
    pg_routine_oid: ({ program }) => ({ datum: program.routine, as: typed(TYPE.oid) }),
    pg_context: callContext,
  },
  stacked: {
    returned_sqlstate: ofError(({ sqlstate }) => sqlstate),
    message_text: ofError(({ message }) => message),
    pg_exception_detail: ofError(({ fields }) => fields.detail),
    pg_exception_hint: ofError(({ fields }) => fields.hint),
    pg_exception_context: ofError(({ fields }) => fields.where),
    column_name: ofError(({ fields }) => fields.column),
    constraint_name: ofError(({ fields }) => fields.constraint),
    pg_datatype_name: ofError(({ fields }) => fields.dataType),
    table_name: ofError(({ fields }) => fields.table),
    schema_name: ofError(({ fields }) => fields.schema),
    pg_context: callContext,
  },
};

function readEntry(parser: Parser, area: keyof typeof ITEMS): readonly [Place, Item] {
  const { tokens } = parser;
  const place = parser.place();
  if (place.variable.isRow && place.field === undefined)
    throw tokens.error('syntax_error', `"${place.variable.name}" is not a scalar variable`);
  if (!tokens.accept('=', ':=')) throw tokens.syntaxError();
  const name = tokens.accept(...Object.keys(ITEMS.current), ...Object.keys(ITEMS.stacked));
  if (!name) throw tokens.syntaxError('unrecognized GET DIAGNOSTICS item');
  if (name in ITEMS[area]) return [place, ITEMS[area][name]];
  throw tokens.error(
    'syntax_error',
    `diagnostics item ${name.toUpperCase()} is not allowed in GET ${area.toUpperCase()} DIAGNOSTICS`,
  );
}

export function readGetDiagnostics(parser: Parser): Compiled {
  const { tokens } = parser;
  tokens.expect('get');
  const area = tokens.accept('current', 'stacked') ?? 'current';
  tokens.expect('diagnostics');
  const entries = [readEntry(parser, area)];
  while (tokens.accept(',')) entries.push(readEntry(parser, area));
  return {
    name: area === 'stacked' ? 'GET STACKED DIAGNOSTICS' : 'GET DIAGNOSTICS',
    *run(frame) {
      if (area === 'stacked') handledError(frame);
      for (const [place, item] of entries) yield* assign(frame, place, item(frame));
      return undefined;
    },
  };
}
