import { taskCaller } from '../../routines/invoke.ts';
import type { EventTriggerCall } from '../../routines/trigger-call.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { dependenciesOf } from '../../schema/dependencies.ts';
import type { SchemaObject } from '../../schema/object.ts';
import { byName } from '../../writes/table-writer.ts';
import { firesNow } from '../../writes/triggers.ts';
import { type CommandRecord, commandRecords } from './command-record.ts';

/** Commands on what belongs to the cluster, or to event triggers themselves, and those that change no definition. */
export const EXEMPT_TAGS = /DATABASE|TABLESPACE|ROLE|EVENT TRIGGER|^(REASSIGN|VACUUM|ANALYZE|CLUSTER|TRUNCATE)/;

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

/** The tag under which an object that a command made along the way is reported, if it is. */
function sideTag(object: SchemaObject): string | undefined {
  if (object.kind === 'constraint') return undefined;
  if (object.kind !== 'relation') return object.kind === 'trigger' ? 'CREATE TRIGGER' : undefined;
  return object.form === 'composite'
    ? undefined
    : `CREATE ${object.form === 'materializedView' ? 'MATERIALIZED VIEW' : object.form.toUpperCase()}`;
}

function affectedSince(session: Session, mark: number, firstNewOid: number, tag: string): CommandRecord['affected'] {
  const { catalog } = session;
  if (tag.startsWith('DROP')) return [];
  const touched = new Map(catalog.touchedSince(mark).map(({ kind, oid }) => [oid, catalog.find(kind, oid)]));
  const objects = [...touched.values()].flatMap((object) => (object && !object.extension ? object : []));
  const isPart = (object: SchemaObject) =>
    dependenciesOf(catalog, object).some(({ from, type }) => type === 'internal' && !from.attnum && !from.part);
  const isTableDetail = (object: SchemaObject) =>
    object.kind === 'relation' && 'ownedBy' in object && tag.includes('TABLE');
  const candidates = objects.filter((object) => !isPart(object) && !isTableDetail(object));
  const creates = tag.startsWith('CREATE') || tag === 'SELECT INTO';
  const first = candidates.find(({ oid }) => oid > firstNewOid === creates) ?? candidates[0];
  const main =
    first?.kind === 'constraint' && tag !== 'COMMENT'
      ? catalog.get(first.onDomain ? 'type' : 'relation', first.subject)
      : first;
  return (main && !objects.includes(main) ? [main, ...objects] : objects).flatMap((object) => {
    const reported = object === main ? tag : object.oid > firstNewOid && sideTag(object);
    return reported ? { address: { kind: object.kind, oid: object.oid }, tag: reported } : [];
  });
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
    record.affected = affectedSince(session, mark, firstNewOid, tag);
    if (record.dropped.length > 0) yield* fire(session, record, 'sql_drop');
    yield* fire(session, record, 'ddl_command_end');
    return result;
  } finally {
    commandRecords(session).pop();
  }
}
