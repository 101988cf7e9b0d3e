import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { atSite, type FunctionFamily, type Implementation, returningSet } from '../../functions/implementation.ts';
import type { Session } from '../../runtime/session.ts';
import { listToArray, type RecordValue, type Row } from '../../types/datum.ts';
import { ACL_NOUNS, identify } from '../identify.ts';
import { type CommandRecord, currentCommand } from './command-record.ts';

function recordDuring(session: Session, name: string, event?: string): CommandRecord {
  const record = currentCommand(session);
  if (record?.event && record.event === (event ?? record.event)) return record;
  const message = `pg_event_trigger_${name}() can only be called in ${event ? `a ${event}` : 'an'} event trigger function`;
  throw new PgError('event_trigger_protocol_violated', message);
}

const listing = (rowsOf: (session: Session) => Row[]): Implementation =>
  returningSet(
    ({ session, resultFields: fields }) =>
      () =>
        rowsOf(session).map((values): RecordValue => ({ type: TYPE.record, values, fields })),
  );

export const eventTriggerFunctions: FunctionFamily = {
  pg_event_trigger_table_rewrite_oid: atSite(
    ({ session }) =>
      () =>
        recordDuring(session, 'table_rewrite_oid', 'table_rewrite').rewrite?.before.oid ?? null,
  ),
  pg_event_trigger_table_rewrite_reason: atSite(
    ({ session }) =>
      () =>
        recordDuring(session, 'table_rewrite_reason', 'table_rewrite').rewrite?.reasons ?? null,
  ),
  pg_event_trigger_dropped_objects: listing((session) =>
    recordDuring(session, 'dropped_objects', 'sql_drop').dropped.map((object) => [
      ...[object.classid, object.objid, object.objsubid, object.original, object.normal, object.temporary],
      ...[object.type, object.schema, object.name, object.identity],
      ...[object.names, object.args].map((texts) => listToArray(TYPE.text, texts)),
    ]),
  ),
  pg_event_trigger_ddl_commands: listing((session) =>
    recordDuring(session, 'ddl_commands')
      .affected.filter(({ address }) => session.catalog.find(address.kind, address.oid))
      .map(({ address, tag, inExtension = false }) => {
        const { classid, objid, objsubid, type, schema, identity } = identify(session, address);
        if (tag === 'GRANT' || tag === 'REVOKE')
          return [null, null, null, tag, type.toUpperCase(), null, null, false, null];
        const object = session.catalog.get(address.kind, address.oid);
        if (object.kind === 'defaultPrivileges')
          return [null, null, null, tag, ACL_NOUNS[object.objectType].toUpperCase(), null, null, false, null];
        const ownSchema = ['policy', 'rule', 'trigger'].includes(type) ? null : schema;
        return [classid, objid, objsubid, tag, type, ownSchema, identity, inExtension, null];
      }),
  ),
};
