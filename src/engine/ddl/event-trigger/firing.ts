import { taskCaller } from '../../routines/invoke.ts';
import type { EventTriggerCall } from '../../routines/trigger-call.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { byName } from '../../writes/table-writer.ts';
import { firesNow } from '../../writes/triggers.ts';
import { affectedSince } from './affected.ts';
import { type CommandRecord, commandRecords } from './command-record.ts';

/** Commands on what belongs to the cluster, or to event triggers themselves, and those that change no definition. */
export const EXEMPT_TAGS = /DATABASE|TABLESPACE|ROLE|EVENT TRIGGER|^(REASSIGN|VACUUM|ANALYZE|CLUSTER|TRUNCATE)/;

/** COMMENT and GRANT are exempt for such objects too. */
export const isOnExemptObject = (statement: object): boolean =>
  'objtype' in statement &&
  /^OBJECT_(DATABASE|TABLESPACE|ROLE|EVENT_TRIGGER|PARAMETER_ACL)$/.test(String(statement.objtype));

function* fire(session: Session, record: CommandRecord, event: string): Task<void> {
  const { catalog } = session;
  const triggers = catalog
    .userObjects('eventTrigger')
    .filter(
      (trigger) =>
        trigger.event === event && firesNow(session, trigger.enabled) && (trigger.tags?.includes(record.tag) ?? true),
    );
  record.event = event;
  for (const { routine } of triggers.sort(byName)) {
    const call: EventTriggerCall = { event, tag: record.tag };
    yield* taskCaller(session, catalog.get('routine', routine))(call);
  }
  record.event = undefined;
}

/** Runs a definition between its ddl_command_start and ddl_command_end triggers. */
export function* withEventTriggers<T>(session: Session, tag: string, command: Task<T>): Task<T> {
  const { catalog } = session;
  if (
    catalog.userObjects('eventTrigger').length === 0 ||
    EXEMPT_TAGS.test(tag) ||
    !session.settings.isOn('event_triggers')
  ) {
    return yield* command;
  }
  const record: CommandRecord = {
    tag,
    dropped: [],
    subjects: [],
    affected: [],
    *beforeRewrite(rewrite) {
      record.rewrite = rewrite;
      yield* fire(session, record, 'table_rewrite');
    },
  };
  commandRecords(session).push(record);
  try {
    yield* fire(session, record, 'ddl_command_start');
    const [mark, firstNewOid] = [catalog.mark(), catalog.newOid()];
    const result = yield* command;
    record.affected = affectedSince(session, record, mark, firstNewOid);
    if (record.dropped.length > 0) yield* fire(session, record, 'sql_drop');
    yield* fire(session, record, 'ddl_command_end');
    return result;
  } finally {
    commandRecords(session).pop();
  }
}

export function* fireLoginTriggers(session: Session): Task<void> {
  if (session.catalog.estimateCount('eventTrigger') === 0) return;
  const record: CommandRecord = { tag: 'LOGIN', dropped: [], subjects: [], affected: [], *beforeRewrite() {} };
  if (session.settings.isOn('event_triggers')) yield* fire(session, record, 'login');
}
