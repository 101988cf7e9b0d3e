import { type AlterEventTrigStmt, type CreateEventTrigStmt, nodesOf, stringsOf } from '../../../sql/index.ts';
import { PgError, unsupported } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { EventTrigger } from '../../schema/auxiliary-objects.ts';
import { requireOwner, requireSuperuser } from '../../schema/privileges.ts';
import type { FiringMode } from '../../schema/relation.ts';
import { lookupNamed } from '../lookup.ts';
import { putUnderFreeName } from '../name-conflicts.ts';
import { nameParts } from '../parse-nodes.ts';
import { lookupFunction } from '../routine-lookup.ts';
import type { SchemaChange } from '../schema-change.ts';
import { EXEMPT_TAGS } from './firing.ts';

const EVENTS = ['ddl_command_start', 'ddl_command_end', 'sql_drop', 'table_rewrite', 'login'];

const OBJECT_WORDS = [
  ...['ACCESS METHOD', 'AGGREGATE', 'CAST', 'COLLATION', 'CONVERSION', 'DATABASE', 'DEFAULT PRIVILEGES', 'DOMAIN'],
  ...['EVENT TRIGGER', 'EXTENSION', 'FOREIGN DATA WRAPPER', 'FOREIGN TABLE', 'FUNCTION', 'INDEX', 'LANGUAGE'],
  ...['LARGE OBJECT', 'MATERIALIZED VIEW', 'OPERATOR( CLASS| FAMILY)?', 'OWNED', 'POLICY', 'PROCEDURE', 'PUBLICATION'],
  ...['ROLE', 'ROUTINE', 'RULE', 'SCHEMA', 'SEQUENCE', 'SERVER', 'STATISTICS', 'SUBSCRIPTION', 'TABLE( AS)?'],
  ...['TABLESPACE', 'TEXT SEARCH (CONFIGURATION|DICTIONARY|PARSER|TEMPLATE)', 'TRANSFORM', 'TRIGGER', 'TYPE'],
  ...['USER MAPPING', 'VIEW'],
];
const OTHER_TAGS = [
  'COMMENT',
  'GRANT',
  'REVOKE',
  'REINDEX',
  'IMPORT FOREIGN SCHEMA',
  'REFRESH MATERIALIZED VIEW',
  'SECURITY LABEL',
  'SELECT INTO',
];
const KNOWN_TAGS = new RegExp(`^((CREATE|ALTER|DROP) (${OBJECT_WORDS.join('|')})|${OTHER_TAGS.join('|')})$`);
const REWRITING_TAGS = ['ALTER TABLE', 'ALTER TYPE', 'ALTER MATERIALIZED VIEW'];

const syntaxError = (message: string) => new PgError('syntax_error', message);

function readTags({ eventname: event, whenclause }: CreateEventTrigStmt): string[] | undefined {
  const filters = nodesOf(whenclause, 'DefElem');
  const unknown = filters.find(({ defname }) => defname !== 'tag');
  if (unknown) throw syntaxError(`unrecognized filter variable "${unknown.defname}"`);
  if (filters.length > 1) throw syntaxError('filter variable "tag" specified more than once');
  if (filters.length === 0) return undefined;
  if (event === 'login') throw unsupported('tag filtering for login event triggers');
  return nameParts(filters[0].arg).map((written) => {
    const tag = written.toUpperCase();
    if (event !== 'table_rewrite' && !KNOWN_TAGS.test(tag))
      throw syntaxError(`filter value "${written}" not recognized for filter variable "tag"`);
    if (event === 'table_rewrite' ? REWRITING_TAGS.includes(tag) : !EXEMPT_TAGS.test(tag)) return tag;
    throw new PgError('feature_not_supported', `event triggers are not supported for ${written}`);
  });
}

export function createEventTrigger({ session, catalog }: SchemaChange, statement: CreateEventTrigStmt): void {
  const { trigname: name = '', eventname: event = '' } = statement;
  requireSuperuser(
    session,
    `permission denied to create event trigger "${name}"`,
    'Must be superuser to create an event trigger.',
  );
  if (!EVENTS.includes(event)) throw syntaxError(`unrecognized event name "${event}"`);
  const tags = readTags(statement);
  const routine = lookupFunction(session, stringsOf(statement.funcname), []);
  if (routine.resultType !== TYPE.event_trigger) {
    throw new PgError('invalid_object_definition', `function ${routine.name} must return type event_trigger`);
  }
  const identity = { kind: 'eventTrigger', oid: catalog.newOid(), name, owner: session.currentUser } as const;
  putUnderFreeName<EventTrigger>(session, { ...identity, event, tags, routine: routine.oid, enabled: 'O' });
}

export function alterEventTrigger(change: SchemaChange, statement: AlterEventTrigStmt): void {
  const trigger = lookupNamed(change.session, 'eventTrigger', statement.trigname);
  requireOwner(change.session, trigger);
  change.update(trigger, { enabled: statement.tgenabled as FiringMode });
}
