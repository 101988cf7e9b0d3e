/** Trigger functions. One is compiled for each trigger, so that NEW and OLD have the table's own row type. */
import { typed } from '../bound/build.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { type Body, cachedBody } from '../routines/body.ts';
import { routineSignature } from '../routines/store-routine.ts';
import type { EventTriggerCall, TriggerCall } from '../routines/trigger-call.ts';
import type { Session } from '../runtime/session.ts';
import type { Routine } from '../schema/signature.ts';
import { typedAs } from '../schema/type-info.ts';
import { type Datum, listToArray, type Oid, type RecordValue, type Row } from '../types/datum.ts';
import { Frame } from './frame.ts';
import type { Variable } from './names.ts';
import { CompiledBody, type Heading } from './program.ts';

type Special<Call> = readonly [name: string, type: Oid, read: (call: Call, session: Session) => Datum];

const TIMINGS = { before: 'BEFORE', after: 'AFTER', instead: 'INSTEAD OF' };

const recordOf = ({ relation }: TriggerCall, row: Row | null): Datum => row && { type: relation.rowType, values: row };

const triggerVariables = (rowType: Oid): Special<TriggerCall>[] => [
  ['new', rowType, (call) => recordOf(call, call.newRow)],
  ['old', rowType, (call) => recordOf(call, call.oldRow)],
  ['tg_name', TYPE.name, ({ trigger }) => trigger.name],
  ['tg_when', TYPE.text, ({ trigger }) => TIMINGS[trigger.timing]],
  ['tg_level', TYPE.text, ({ trigger }) => (trigger.forEachRow ? 'ROW' : 'STATEMENT')],
  ['tg_op', TYPE.text, ({ event }) => event.toUpperCase()],
  ['tg_relid', TYPE.oid, ({ relation }) => relation.oid],
  ['tg_relname', TYPE.name, ({ relation }) => relation.name],
  ['tg_table_name', TYPE.name, ({ relation }) => relation.name],
  ['tg_table_schema', TYPE.name, ({ relation }, { catalog }) => catalog.get('namespace', relation.namespace).name],
  ['tg_nargs', TYPE.int4, ({ trigger }) => trigger.args.length],
  ['tg_argv', TYPE._text, ({ trigger }) => (trigger.args.length > 0 ? listToArray(TYPE.text, trigger.args, 0) : null)],
];

const EVENT_VARIABLES: readonly Special<EventTriggerCall>[] = [
  ['tg_event', TYPE.text, ({ event }) => event],
  ['tg_tag', TYPE.text, ({ tag }) => tag],
];

type Inputs<Call> = readonly (readonly [Variable, Special<Call>[2]])[];

function headingOf<Call>(
  session: Session,
  routine: Routine,
  specials: readonly Special<Call>[],
  resultType: Oid,
): Heading<Inputs<Call>> {
  if (routine.argumentTypes.length > 0) {
    const isEvent = routine.resultType === TYPE.event_trigger;
    throw new PgError(
      'invalid_function_definition',
      `${isEvent ? 'event ' : ''}trigger functions cannot have declared arguments`,
      {
        hint: isEvent
          ? undefined
          : 'The arguments of the trigger can be accessed through TG_NARGS and TG_ARGV instead.',
      },
    );
  }
  return {
    name: routine.name,
    routine: routine.oid,
    signature: routineSignature(session, routine),
    readOnly: routine.volatility !== 'v',
    collation: 0,
    result: { role: 'trigger', as: typed(resultType), returnsSet: false, outputs: [] },
    declare: (parser) =>
      specials
        .map(([name, type, read]) => [parser.declare(name, typedAs(session.catalog, type)), read] as const)
        // Most bodies name few of them, and the others need not be filled in for each row.
        .filter(([{ name }]) => /u&"/i.test(routine.source) || routine.source.toLowerCase().includes(name)),
  };
}

function compileForTrigger(session: Session, routine: Routine, { relation, trigger }: TriggerCall) {
  const tables = [trigger.oldTable, trigger.newTable].flatMap((name) =>
    name === undefined ? [] : [[name, relation.columns] as const],
  );
  const heading = headingOf(session, routine, triggerVariables(relation.rowType), relation.rowType);
  return { relation, body: new CompiledBody(session, routine.source, { ...heading, rowSets: new Map(tables) }) };
}

const compileForEvent = (session: Session, routine: Routine, validates = false) =>
  new CompiledBody(session, routine.source, headingOf(session, routine, EVENT_VARIABLES, TYPE.void), validates);

function frameFor<Call>(
  { program, inputs }: CompiledBody<Inputs<Call>>,
  call: Call,
  rowSets?: TriggerCall['rowSets'],
): Frame {
  const frame = new Frame(program, false, rowSets);
  for (const [{ slot }, read] of inputs) frame.values[slot] = read(call, program.session);
  return frame;
}

function requireCall<Call>(argument: Datum | undefined): Call {
  if (argument === undefined)
    throw new PgError('feature_not_supported', 'trigger functions can only be called as triggers');
  return argument as Call;
}

export function triggerBody(session: Session, routine: Routine): Body {
  let latest: { readonly trigger: Oid; readonly compiled: ReturnType<typeof compileForTrigger> } | undefined;
  function compiledFor(call: TriggerCall) {
    const isStale = (kept: ReturnType<typeof compileForTrigger>) =>
      kept.relation !== call.relation || kept.body.isStale;
    const trigger = call.trigger.oid;
    if (latest?.trigger !== trigger || isStale(latest.compiled)) {
      const compile = () => compileForTrigger(session, routine, call);
      latest = { trigger, compiled: cachedBody(session, routine, `trigger ${trigger}`, compile, isStale) };
    }
    return latest.compiled;
  }
  return function* ([argument]) {
    const call = requireCall<TriggerCall>(argument);
    const { relation, body } = compiledFor(call);
    const record = (yield* body.run(frameFor(body, call, call.rowSets))) as RecordValue | null;
    return (
      record &&
      relation.columns.map(({ generated }, position) =>
        generated === 'virtual' ? null : (record.values[position] ?? null),
      )
    );
  };
}

export function eventTriggerBody(session: Session, routine: Routine): Body {
  return ([argument]) => {
    const body = cachedBody(
      session,
      routine,
      'event',
      () => compileForEvent(session, routine),
      (kept) => kept.isStale,
    );
    return body.run(frameFor(body, requireCall<EventTriggerCall>(argument)));
  };
}

export function validateTriggerFunction(session: Session, routine: Routine): void {
  if (routine.resultType === TYPE.event_trigger) compileForEvent(session, routine, true);
  else
    new CompiledBody(
      session,
      routine.source,
      headingOf(session, routine, triggerVariables(TYPE.record), TYPE.record),
      true,
    );
}
