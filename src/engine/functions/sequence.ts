/** nextval and its family. A sequence's state is outside transactions; its cache and last values belong to a session. */
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import { nounOf } from '../schema/object-nouns.ts';
import { hasPrivilege, permissionDenied } from '../schema/privileges.ts';
import type { Sequence } from '../schema/relation.ts';
import type { Int64, Oid } from '../types/datum.ts';
import { addExact, toInt64 } from '../types/numbers/int64.ts';
import { atSite, type FunctionFamily, waiting } from './implementation.ts';

/** Values up to `last` that this session has taken and not yet given out. They go when the sequence is altered. */
interface Reserve {
  readonly sequence: Sequence;
  readonly last: Int64;
  given: Int64;
}

interface SessionSequences {
  readonly current: Map<Oid, Int64>;
  readonly reserves: Map<Oid, Reserve>;
  latest: Oid | undefined;
}

const SEQUENCES = Symbol('sequences');

const newSessionSequences = (): SessionSequences => ({ current: new Map(), reserves: new Map(), latest: undefined });

const sequencesOf = (session: Session): SessionSequences => session.local(SEQUENCES, newSessionSequences);

/** DISCARD SEQUENCES. */
export function discardSequences(session: Session): void {
  Object.assign(sequencesOf(session), newSessionSequences());
}

function holdsAny(session: Session, sequence: Sequence, letters: string): boolean {
  return [...letters].some((letter) => hasPrivilege(session.catalog, session.currentUser, sequence, letter));
}

/** `letters` are the privileges of which the user needs one; none for an identity column's own sequence. */
function* openSequence(session: Session, oid: Oid, letters: string): Task<Sequence> {
  const { catalog } = session;
  yield* session.transaction.lockRelation(oid, 'rowExclusive');
  const relation = catalog.find('relation', oid);
  if (!relation) throw new PgError('internal_error', `could not open relation with OID ${oid}`);
  if (relation.form !== 'sequence') {
    throw new PgError('wrong_object_type', `cannot open relation "${relation.name}"`, {
      detail: `This operation is not supported for ${nounOf(relation).replace(/x$/, 'xe')}s.`,
    });
  }
  if (letters !== '' && !holdsAny(session, relation, letters)) throw permissionDenied(relation);
  return relation;
}

function requireWritable(session: Session, sequence: Sequence, action: string): void {
  if (!session.transaction.readOnly || sequence.persistence === 'temporary') return;
  throw new PgError('read_only_sql_transaction', `cannot execute ${action}() in a read-only transaction`);
}

const isWithin = ({ minimum, maximum }: Sequence, value: Int64): boolean => value >= minimum && value <= maximum;

function successor(sequence: Sequence, value: Int64): Int64 {
  const { name, increment, minimum, maximum } = sequence;
  const next = addExact(value, increment);
  if (isWithin(sequence, next)) return next;
  if (sequence.cycle) return increment > 0 ? minimum : maximum;
  const limit =
    increment > 0
      ? `maximum value of sequence "${name}" (${maximum})`
      : `minimum value of sequence "${name}" (${minimum})`;
  throw new PgError('sequence_generator_limit_exceeded', `nextval: reached ${limit}`);
}

/** The end of a reserve of `cache` values from `first`, which never wraps around. */
function endOfReserve({ cache, increment, minimum, maximum }: Sequence, first: Int64): Int64 {
  const room = (BigInt(increment > 0 ? maximum : minimum) - BigInt(first)) / BigInt(increment);
  const steps = room < cache ? room : BigInt(cache) - 1n;
  return addExact(first, toInt64(steps * BigInt(increment)));
}

function takeValue(session: Session, sequence: Sequence): Int64 {
  const { reserves } = sequencesOf(session);
  const reserve = reserves.get(sequence.oid);
  if (reserve?.sequence === sequence && reserve.given !== reserve.last) {
    reserve.given = addExact(reserve.given, sequence.increment);
    return reserve.given;
  }
  const { lastValue, called } = session.storage.readSequence(sequence);
  const given = called ? successor(sequence, lastValue) : lastValue;
  const last = sequence.cache === 1 ? given : endOfReserve(sequence, given);
  if (last !== given) reserves.set(sequence.oid, { sequence, last, given });
  session.storage.writeSequence(sequence, { lastValue: last, called: true });
  return given;
}

function* nextValue(session: Session, oid: Oid, letters: string): Task<Int64> {
  const sequence = yield* openSequence(session, oid, letters);
  requireWritable(session, sequence, 'nextval');
  const value = takeValue(session, sequence);
  const state = sequencesOf(session);
  state.current.set(oid, value);
  state.latest = oid;
  return value;
}

function* currentValue(session: Session, oid: Oid): Task<Int64> {
  const { name } = yield* openSequence(session, oid, 'rU');
  const value = sequencesOf(session).current.get(oid);
  if (value !== undefined) return value;
  throw new PgError(
    'object_not_in_prerequisite_state',
    `currval of sequence "${name}" is not yet defined in this session`,
  );
}

function* setValue(session: Session, oid: Oid, value: Int64, called: boolean): Task<Int64> {
  const sequence = yield* openSequence(session, oid, 'w');
  requireWritable(session, sequence, 'setval');
  if (!isWithin(sequence, value)) {
    const { name, minimum, maximum } = sequence;
    const message = `setval: value ${value} is out of bounds for sequence "${name}" (${minimum}..${maximum})`;
    throw new PgError('numeric_value_out_of_range', message);
  }
  const { current, reserves } = sequencesOf(session);
  if (called) current.set(oid, value);
  reserves.delete(oid);
  session.storage.writeSequence(sequence, { lastValue: value, called });
  return value;
}

export const sequenceFunctions: FunctionFamily = {
  nextval: waiting(
    ({ session }) =>
      (oid: Oid) =>
        nextValue(session, oid, 'Uw'),
  ),
  next_identity: waiting(
    ({ session, options }) =>
      () =>
        nextValue(session, (options as { sequence: Oid }).sequence, ''),
  ),
  currval: waiting(
    ({ session }) =>
      (oid: Oid) =>
        currentValue(session, oid),
  ),
  setval: waiting(
    ({ session }) =>
      (oid: Oid, value: Int64, called = true) =>
        setValue(session, oid, value, called),
  ),
  lastval: waiting(({ session }) => () => {
    const { latest } = sequencesOf(session);
    if (latest !== undefined && session.catalog.find('relation', latest)) return currentValue(session, latest);
    throw new PgError('object_not_in_prerequisite_state', 'lastval is not yet defined in this session');
  }),
  pg_sequence_last_value: waiting(
    ({ session }) =>
      function* (oid: Oid) {
        const sequence = yield* openSequence(session, oid, '');
        const { lastValue, called } = session.storage.readSequence(sequence);
        return called && holdsAny(session, sequence, 'rU') ? lastValue : null;
      },
  ),
  pg_get_sequence_data: atSite(({ session, resultFields }) => (oid: Oid) => {
    const sequence = session.catalog.find('relation', oid);
    const state =
      sequence?.form === 'sequence' && holdsAny(session, sequence, 'r')
        ? session.storage.readSequence(sequence)
        : undefined;
    return { type: TYPE.record, values: [state?.lastValue ?? null, state?.called ?? null], fields: resultFields };
  }),
  pg_sequence_parameters: waiting(
    ({ session, resultFields }) =>
      function* (oid: Oid) {
        const { start, minimum, maximum, increment, cycle, cache, dataType } = yield* openSequence(session, oid, 'rwU');
        return {
          type: TYPE.record,
          values: [start, minimum, maximum, increment, cycle, cache, dataType],
          fields: resultFields,
        };
      },
  ),
};
