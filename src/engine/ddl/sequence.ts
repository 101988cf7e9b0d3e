import type { AlterSeqStmt, CreateSeqStmt, DefElem, Node } from '../../sql/index.ts';
import { resolveTypeName } from '../binder/type-name.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Sequence } from '../schema/relation.ts';
import { lookupRelation } from '../schema/search-path.ts';
import type { SequenceState } from '../storage/storage.ts';
import type { Int64, Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { behaviourOf } from '../types/registry.ts';
import { claimRelation, findToAlter, lookupColumn } from './lookup.ts';
import { newColumn, newRelation, placeOfNewRelation, type RelationPlace, skipsExisting } from './new-relation.ts';
import { optionFlag, optionNames, optionsByName, optionText, optionTypeName, rangeVarOf } from './parse-nodes.ts';
import { requireKind } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';

type Parameters = Pick<Sequence, 'dataType' | 'start' | 'increment' | 'minimum' | 'maximum' | 'cache' | 'cycle'>;
type GivenOptions = ReadonlyMap<string, DefElem>;

const RANGES = new Map<Oid, readonly [Int64, Int64]>([
  [TYPE.int2, [-(2 ** 15), 2 ** 15 - 1]],
  [TYPE.int4, [-(2 ** 31), 2 ** 31 - 1]],
  [TYPE.int8, [-(2n ** 63n), 2n ** 63n - 1n]],
]);

const COLUMNS = (
  [
    ['last_value', TYPE.int8],
    ['log_cnt', TYPE.int8],
    ['is_called', TYPE.bool],
  ] as const
).map(([name, type], position) => ({
  ...newColumn(position + 1, { name, type, typmod: -1, collation: 0 }),
  notNull: true,
}));

const invalid = (message: string) => new PgError('invalid_parameter_value', message);

const int64Of = (session: Session, option: DefElem): Int64 =>
  behaviourOf(session, TYPE.int8).parse(optionText(option), -1) as Int64;

function checkWithin(what: string, value: Int64, { minimum, maximum }: Parameters): void {
  if (value < minimum) throw invalid(`${what} value (${value}) cannot be less than MINVALUE (${minimum})`);
  if (value > maximum) throw invalid(`${what} value (${value}) cannot be greater than MAXVALUE (${maximum})`);
}

/** A bound that was at the old type's limit follows the type. */
function readBounds(session: Session, options: GivenOptions, dataType: Oid, increment: Int64, old?: Parameters) {
  const limits = RANGES.get(dataType) ?? [];
  const oldLimits = (old && RANGES.get(old.dataType)) ?? [];
  const read = (name: 'minvalue' | 'maxvalue', side: 0 | 1, oldValue: Int64 | undefined, usual: Int64): Int64 => {
    const option = options.get(name);
    const [low = 0, high = 0] = limits;
    const follows = options.has('as') && oldValue !== undefined && oldValue === oldLimits[side];
    const implied = follows ? [low, high][side] : ((option ? undefined : oldValue) ?? usual);
    const value = option?.arg ? int64Of(session, option) : implied;
    if (value >= low && value <= high) return value;
    const type = formatType(session, dataType);
    throw invalid(`${name.toUpperCase()} (${value}) is out of range for sequence data type ${type}`);
  };
  const maximum = read('maxvalue', 1, old?.maximum, increment > 0 ? (limits[1] ?? 0) : -1);
  const minimum = read('minvalue', 0, old?.minimum, increment > 0 ? 1 : (limits[0] ?? 0));
  if (minimum >= maximum) throw invalid(`MINVALUE (${minimum}) must be less than MAXVALUE (${maximum})`);
  return { minimum, maximum };
}

function readParameters(session: Session, options: GivenOptions, old?: Parameters, identityType?: Oid): Parameters {
  for (const name of ['sequence_name', 'logged', 'unlogged']) {
    const word = name.replace('_', ' ').toUpperCase();
    if (options.has(name)) throw new PgError('syntax_error', `invalid sequence option ${word}`);
  }
  const number = (name: string, fallback: Int64) => {
    const option = options.get(name);
    return option ? int64Of(session, option) : fallback;
  };
  const typeOption = options.get('as');
  const written = typeOption && resolveTypeName(session, optionTypeName(typeOption)).type;
  const dataType = identityType ?? written ?? old?.dataType ?? TYPE.int8;
  if (!RANGES.has(dataType)) {
    throw invalid(`${identityType ? 'identity column' : 'sequence'} type must be smallint, integer, or bigint`);
  }
  const increment = number('increment', old?.increment ?? 1);
  if (increment === 0) throw invalid('INCREMENT must not be zero');
  const bounds = readBounds(session, options, dataType, increment, old);
  const start = number('start', old?.start ?? (increment > 0 ? bounds.minimum : bounds.maximum));
  const cycleOption = options.get('cycle');
  const cycle = cycleOption ? optionFlag(cycleOption) : (old?.cycle ?? false);
  const parameters = { dataType, increment, ...bounds, start, cycle, cache: number('cache', old?.cache ?? 1) };
  checkWithin('START', start, parameters);
  if (parameters.cache <= 0) throw invalid(`CACHE (${parameters.cache}) must be greater than zero`);
  return parameters;
}

function readState(session: Session, options: GivenOptions, parameters: Parameters, old: SequenceState): SequenceState {
  const restart = options.get('restart');
  const state = restart
    ? { lastValue: restart.arg ? int64Of(session, restart) : parameters.start, called: false }
    : old;
  checkWithin('RESTART', state.lastValue, parameters);
  return state;
}

export function ownedSequences(change: SchemaChange, table: Oid): Sequence[] {
  return change.catalog.linked('relation', 'ownedBy', table).filter((relation) => relation.form === 'sequence');
}

function readOwner(change: SchemaChange, sequence: Sequence, option: DefElem): Sequence['ownedBy'] {
  const { session, catalog } = change;
  const names = optionNames(option);
  if (names.length === 1 && names[0] !== 'none') {
    const hint = 'Specify OWNED BY table.column or OWNED BY NONE.';
    throw new PgError('syntax_error', 'invalid OWNED BY option', { hint });
  }
  const table = names.length > 1 ? lookupRelation(session, rangeVarOf(names.slice(0, -1))) : undefined;
  if (table) {
    change.lock(table.oid, 'accessShare');
    requireKind(catalog, table, 'rpfv', `sequence cannot be owned by relation "${table.name}"`);
    const refuse = (message: string) => new PgError('object_not_in_prerequisite_state', message);
    if (table.owner !== sequence.owner) throw refuse('sequence must have same owner as table it is linked to');
    if (table.namespace !== sequence.namespace)
      throw refuse('sequence must be in same schema as table it is linked to');
  }
  const ownedBy = table && { table: table.oid, attnum: lookupColumn(table, names.at(-1)).attnum, identity: false };
  if (sequence.ownedBy?.identity) {
    const detail = `Sequence "${sequence.name}" is linked to table "${catalog.get('relation', sequence.ownedBy.table).name}".`;
    throw new PgError('feature_not_supported', 'cannot change ownership of identity sequence', { detail });
  }
  return ownedBy;
}

export function defineSequence(
  change: SchemaChange,
  place: RelationPlace,
  options: GivenOptions,
  { owner, dataType, like }: { owner?: Oid; dataType?: Oid; like?: Sequence } = {},
): Sequence {
  const { session, catalog } = change;
  const parameters = readParameters(session, options, like, dataType);
  const state = readState(session, options, parameters, { lastValue: parameters.start, called: false });
  const common = newRelation(session, 'sequence', place, COLUMNS, owner);
  const sequence = catalog.put<Sequence>({ ...common, ...parameters, storage: session.storage.create() });
  change.lock(sequence.oid, 'accessExclusive');
  session.storage.writeSequence(sequence, state);
  const ownedBy = options.get('owned_by');
  return ownedBy ? change.update(sequence, { ownedBy: readOwner(change, sequence, ownedBy) }) : sequence;
}

export function createSequence(change: SchemaChange, statement: CreateSeqStmt): void {
  const place = placeOfNewRelation(change.session, statement.sequence);
  if (skipsExisting(change.session, place, statement.if_not_exists)) return;
  defineSequence(change, place, optionsByName(statement.options));
}

/** A new store makes the change transactional, although drawing numbers is not. */
export function replaceSequenceState(change: SchemaChange, sequence: Sequence, state: SequenceState): void {
  const { storage } = change.session;
  storage.drop(change.current(sequence).storage);
  storage.writeSequence(change.update(sequence, { storage: storage.create() }), state);
}

export function changeSequence(
  change: SchemaChange,
  sequence: Sequence,
  nodes?: readonly Node[],
  dataType?: Oid,
): void {
  const { session } = change;
  const options = optionsByName(nodes);
  if (dataType) options.set('as', { defname: 'as', arg: { String: { sval: 'int8' } } });
  const parameters = readParameters(session, options, sequence, dataType);
  const state = readState(session, options, parameters, session.storage.readSequence(sequence));
  const ownedBy = options.get('owned_by');
  change.update(sequence, { ...parameters, ...(ownedBy && { ownedBy: readOwner(change, sequence, ownedBy) }) });
  if (options.size > (ownedBy ? 1 : 0)) replaceSequenceState(change, sequence, state);
}

export function alterSequence(change: SchemaChange, statement: AlterSeqStmt): void {
  const relation = findToAlter(change.session, statement.sequence, statement.missing_ok);
  if (!relation) return;
  claimRelation(change, relation, 'shareRowExclusive');
  requireKind(change.catalog, relation, 'S', `cannot open relation "${relation.name}"`);
  if (relation.form === 'sequence') changeSequence(change, relation, statement.options);
}
