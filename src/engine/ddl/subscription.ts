/** Subscriptions are definitions only. Whatever would reach the publisher is refused. */

import type {
  AlterSubscriptionStmt,
  CreateSubscriptionStmt,
  DefElem,
  DropSubscriptionStmt,
  Node,
} from '../../sql/index.ts';
import { stringsOf } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Subscription } from '../schema/auxiliary-objects.ts';
import {
  hasPrivilegesOf,
  isSuperuser,
  requireOwner,
  requirePrivilege,
  requireSuperuser,
} from '../schema/privileges.ts';
import { behaviourOf } from '../types/registry.ts';
import { CONNECTION_OPTIONS } from './connection-options.ts';
import { dropAddresses } from './drop.ts';
import { skippingMissing } from './drop-statement.ts';
import { lookupNamed } from './lookup.ts';
import { putUnderFreeName } from './name-conflicts.ts';
import { optionFlag, optionsByName, optionText } from './parse-nodes.ts';
import type { SchemaChange } from './schema-change.ts';

type Parameters = Subscription['parameters'];

const ALTERABLE = [
  ...['binary', 'streaming', 'two_phase', 'disable_on_error', 'password_required', 'run_as_owner', 'failover'],
  ...['slot_name', 'synchronous_commit', 'origin'],
];
const NEEDING_CONNECTION = ['enabled', 'create_slot', 'copy_data'];
const CREATE_SUBSCRIPTION_ROLE = 6304;

const syntaxError = (message: string) => new PgError('syntax_error', message);
const wrongState = (message: string) => new PgError('object_not_in_prerequisite_state', message);

function cannotConnect(name: string): PgError {
  return new PgError('connection_failure', `subscription "${name}" could not connect to the publisher`, {
    detail: 'The engine does not replicate.',
  });
}

function readParameter(session: Session, name: string, option: DefElem): Parameters[string] {
  if (name === 'streaming') {
    if (option.arg && optionText(option).toLowerCase() === 'parallel') return 'p';
    return optionFlag(option) ? 't' : 'f';
  }
  if (!['slot_name', 'synchronous_commit', 'origin', 'lsn'].includes(name)) return optionFlag(option);
  const text = optionText(option);
  if (name === 'synchronous_commit') session.settings.override([`${name}=${text}`])();
  if (name === 'origin' && !/^(none|any)$/i.test(text))
    throw new PgError('invalid_parameter_value', `unrecognized origin value: "${text}"`);
  if (text === 'none' && name !== 'origin') return null;
  if (name === 'slot_name' && !/^[a-z0-9_]+$/.test(text))
    throw new PgError(
      'invalid_name',
      `replication slot name "${text}" ${text ? 'contains invalid character' : 'is too short'}`,
    );
  return text;
}

function readParameters(session: Session, nodes: readonly Node[] | undefined, known: readonly string[]): Parameters {
  const given = [...optionsByName(nodes)].map(([name, option]) => {
    if (!known.includes(name)) throw syntaxError(`unrecognized subscription parameter: "${name}"`);
    return [name, readParameter(session, name, option)];
  });
  return Object.fromEntries(given);
}

function requireMayOmitPassword(session: Session, { password_required: required }: Parameters): void {
  if (required === false) requireSuperuser(session, 'password_required=false is superuser-only');
}

function checkConnection(session: Session, connection: string, { password_required: required }: Parameters): void {
  const isUrl = /^postgres(ql)?:\/\//.test(connection);
  const pairs = /\s*([^\s=]+)\s*=\s*('(?:[^'\\]|\\.)*'|(?:[^\s\\]|\\.)*)\s*/gy;
  const options = isUrl ? [] : [...connection.matchAll(pairs)];
  const isWhole =
    options
      .map(([text]) => text)
      .join('')
      .trim() === connection.trim();
  if (!isUrl && (!isWhole || options.some(([, name]) => !CONNECTION_OPTIONS.includes(name))))
    throw syntaxError('invalid connection string syntax');
  const hasPassword = isUrl
    ? /\/\/[^/@]*:[^/@]+@|[?&]password=[^&]/.test(connection)
    : options.some(([, name, value]) => name === 'password' && value !== '' && value !== "''");
  if (!hasPassword && required !== false && !isSuperuser(session.catalog, session.currentUser))
    throw new PgError({ sqlstate: '2F003' }, 'password is required');
}

function distinctPublications(names: string[]): string[] {
  const repeated = names.find((name, position) => names.indexOf(name) < position);
  if (repeated !== undefined)
    throw new PgError('duplicate_object', `publication name "${repeated}" used more than once`);
  return names;
}

function checkCombination(given: Parameters): void {
  const [conflicting] = NEEDING_CONNECTION.filter((name) => given.connect === false && given[name]);
  if (conflicting) throw syntaxError(`connect = false and ${conflicting} = true are mutually exclusive options`);
  for (const name of given.slot_name === null ? ['enabled', 'create_slot'] : []) {
    if (given[name] ?? given.connect !== false)
      throw syntaxError(`subscription with slot_name = NONE must also set ${name} = false`);
  }
}

export function createSubscription(
  { session, catalog, topLevel }: SchemaChange,
  statement: CreateSubscriptionStmt,
): void {
  const { subname: name = '', conninfo: connection = '' } = statement;
  const given = readParameters(session, statement.options, ['connect', ...NEEDING_CONNECTION, ...ALTERABLE]);
  checkCombination(given);
  if (given.create_slot ?? given.connect !== false)
    session.requireOwnTransaction('CREATE SUBSCRIPTION ... WITH (create_slot = true)', topLevel);
  if (!hasPrivilegesOf(catalog, session.currentUser, CREATE_SUBSCRIPTION_ROLE))
    throw new PgError('insufficient_privilege', 'permission denied to create subscription');
  requirePrivilege(session, catalog.get('database', session.database), 'C');
  requireMayOmitPassword(session, given);
  const identity = { kind: 'subscription', oid: catalog.newOid(), name, owner: session.currentUser } as const;
  const publications = stringsOf(statement.publication);
  putUnderFreeName<Subscription>(session, {
    ...identity,
    connection,
    publications,
    parameters: { slot_name: name, ...given },
  });
  checkConnection(session, connection, given);
  distinctPublications(publications);
  if (given.connect !== false) throw cannotConnect(name);
  session.notice('subscription was created, but is not connected', { severity: 'WARNING' });
}

function refresh({ session, topLevel }: SchemaChange, { name, parameters }: Subscription, command: string): never {
  if (!parameters.enabled) throw wrongState(`${command} is not allowed for disabled subscriptions`);
  session.requireOwnTransaction(command, topLevel);
  throw cannotConnect(name);
}

function editPublications(
  { name, publications }: Subscription,
  { kind, publication }: AlterSubscriptionStmt,
): string[] {
  const names = distinctPublications(stringsOf(publication));
  if (kind === 'ALTER_SUBSCRIPTION_SET_PUBLICATION') return names;
  const adds = kind === 'ALTER_SUBSCRIPTION_ADD_PUBLICATION';
  const stray = names.find((each) => publications.includes(each) === adds);
  if (stray !== undefined) {
    const message = `publication "${stray}" is ${adds ? 'already' : 'not'} in subscription "${name}"`;
    throw new PgError(adds ? 'duplicate_object' : 'invalid_object_definition', message);
  }
  const edited = adds ? [...publications, ...names] : publications.filter((each) => !names.includes(each));
  if (edited.length > 0) return edited;
  throw new PgError('invalid_object_definition', 'cannot drop all the publications from a subscription');
}

function editParameters(change: SchemaChange, { name, parameters }: Subscription, given: Parameters): Parameters {
  const { session } = change;
  const edited = { ...parameters, ...given };
  requireMayOmitPassword(session, given);
  if (edited.enabled && edited.slot_name === null) throw wrongState('an enabled subscription must have a slot name');
  const changesSlot = 'failover' in given || given.two_phase === false;
  if (parameters.enabled && (changesSlot || 'two_phase' in given))
    throw wrongState('cannot set this option for enabled subscription');
  if ('failover' in given) {
    if (parameters.slot_name === null)
      throw wrongState('cannot set option "failover" for a subscription that does not have a slot name');
    session.requireOwnTransaction('ALTER SUBSCRIPTION ... SET (failover)', change.topLevel);
    throw cannotConnect(name);
  }
  return edited;
}

function editsOf(
  change: SchemaChange,
  subscription: Subscription,
  statement: AlterSubscriptionStmt,
): Partial<Subscription> {
  const { session } = change;
  const read = (known: readonly string[]) => readParameters(session, statement.options, known);
  switch (statement.kind) {
    case 'ALTER_SUBSCRIPTION_CONNECTION':
      checkConnection(session, statement.conninfo ?? '', subscription.parameters);
      return { connection: statement.conninfo ?? '' };
    case 'ALTER_SUBSCRIPTION_ENABLED':
      return { parameters: editParameters(change, subscription, read(['enabled'])) };
    case 'ALTER_SUBSCRIPTION_OPTIONS':
      return { parameters: editParameters(change, subscription, read(ALTERABLE)) };
    case 'ALTER_SUBSCRIPTION_REFRESH':
      return refresh(change, subscription, 'ALTER SUBSCRIPTION ... REFRESH');
    case 'ALTER_SUBSCRIPTION_SKIP': {
      const { lsn } = read(['lsn']);
      const skipLsn = lsn ? behaviourOf(session, TYPE.pg_lsn).parse(String(lsn), -1) : undefined;
      if (lsn && !skipLsn) throw new PgError('invalid_parameter_value', `invalid WAL location (LSN): ${lsn}`);
      return { skipLsn };
    }
    default: {
      const refreshes = read(['refresh', 'copy_data']).refresh !== false;
      const publications = editPublications(subscription, statement);
      return refreshes ? refresh(change, subscription, 'ALTER SUBSCRIPTION with refresh') : { publications };
    }
  }
}

export function alterSubscription(change: SchemaChange, statement: AlterSubscriptionStmt): void {
  const subscription = lookupNamed(change.session, 'subscription', statement.subname);
  requireOwner(change.session, subscription);
  requireMayOmitPassword(change.session, subscription.parameters);
  change.update(subscription, editsOf(change, subscription, statement));
}

export function dropSubscription(change: SchemaChange, statement: DropSubscriptionStmt): void {
  const { session } = change;
  const subscription = skippingMissing(session, statement.missing_ok, () =>
    lookupNamed(session, 'subscription', statement.subname),
  );
  if (!subscription) return;
  requireOwner(session, subscription);
  if (subscription.parameters.slot_name !== null) {
    session.requireOwnTransaction('DROP SUBSCRIPTION', change.topLevel);
    const error = cannotConnect(subscription.name);
    error.fields.hint = 'Use ALTER SUBSCRIPTION ... SET (slot_name = NONE) to disassociate it from the slot.';
    throw error;
  }
  dropAddresses(change, [subscription], { cascade: false });
}
