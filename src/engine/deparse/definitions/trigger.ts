import type { Session } from '../../runtime/session.ts';
import { deferringConstraint } from '../../schema/implied-objects.ts';
import { quoteIdentifier } from '../../schema/names.ts';
import type { Trigger } from '../../schema/relation.ts';
import { displayName } from '../../schema/search-path.ts';
import { stringLiteral } from '../constant.ts';
import { deparseExpression } from '../deparse.ts';
import { columnList, tableName } from './parts.ts';

const TIMINGS = { before: 'BEFORE', after: 'AFTER', instead: 'INSTEAD OF' };
const EVENT_ORDER = ['insert', 'delete', 'update', 'truncate'] as const;

export function triggerDefinition(session: Session, trigger: Trigger, pretty = false): string {
  const { catalog } = session;
  const { updateAttnums, oldTable, newTable, when } = trigger;
  const table = catalog.get('relation', trigger.table);
  const constraint = trigger.constraint ? catalog.get('constraint', trigger.constraint) : undefined;
  const { deferrable, initiallyDeferred } = deferringConstraint(catalog, trigger) ?? {};
  const events = EVENT_ORDER.filter((event) => trigger.events.includes(event)).map((event) =>
    event === 'update' && updateAttnums.length > 0
      ? `UPDATE OF ${columnList(table, updateAttnums)}`
      : event.toUpperCase(),
  );
  const args = trigger.args.map((arg) => stringLiteral(session, arg));
  return [
    `CREATE ${constraint ? 'CONSTRAINT ' : ''}TRIGGER ${quoteIdentifier(trigger.name)}`,
    `${TIMINGS[trigger.timing]} ${events.join(' OR ')} ON ${tableName(session, table, pretty)}`,
    trigger.constraintFrom && `FROM ${displayName(session, catalog.get('relation', trigger.constraintFrom))}`,
    constraint && `${deferrable ? '' : 'NOT '}DEFERRABLE INITIALLY ${initiallyDeferred ? 'DEFERRED' : 'IMMEDIATE'}`,
    (oldTable ?? newTable) && 'REFERENCING',
    oldTable && `OLD TABLE AS ${quoteIdentifier(oldTable)}`,
    newTable && `NEW TABLE AS ${quoteIdentifier(newTable)}`,
    `FOR EACH ${trigger.forEachRow ? 'ROW' : 'STATEMENT'}`,
    when && `WHEN (${deparseExpression(session, when, { table, transitionRows: true, pretty, level: 8 })})`,
    `EXECUTE FUNCTION ${displayName(session, catalog.get('routine', trigger.routine))}(${args.join(', ')})`,
  ]
    .filter(Boolean)
    .join(' ');
}
