import { PgError } from '../errors.ts';
import type { Condition } from '../facts/sqlstates.ts';
import type { Session } from '../runtime/session.ts';
import type { ObjectKind, SchemaObject } from '../schema/object.ts';
import { KIND_NOUNS } from '../schema/object-nouns.ts';

const CONDITIONS: Partial<Record<ObjectKind, Condition>> = {
  database: 'duplicate_database',
  namespace: 'duplicate_schema',
  operator: 'duplicate_function',
  relation: 'duplicate_table',
  routine: 'duplicate_function',
};

/** Two objects of one kind can share a name only if this differs. */
function scopeOf(object: SchemaObject): string {
  switch (object.kind) {
    case 'routine':
      return `${object.namespace} ${object.argumentTypes}`;
    case 'operator':
      return `${object.namespace} ${object.left} ${object.right}`;
    case 'operatorClass':
    case 'operatorFamily':
      return `${object.namespace} ${object.accessMethod}`;
    case 'constraint':
      return `${object.subject}`;
    case 'trigger':
    case 'rule':
    case 'policy':
      return `${object.table}`;
    default:
      return 'namespace' in object ? `${object.namespace}` : '';
  }
}

export function findRival<T extends SchemaObject>({ catalog }: Session, object: T): T | undefined {
  const namesakes: readonly SchemaObject[] = catalog.named(object.kind, object.name);
  return namesakes.find((other): other is T => scopeOf(other) === scopeOf(object));
}

function takenMessage({ catalog }: Session, object: SchemaObject): string {
  const subject = `${object.kind === 'foreignServer' ? 'server' : KIND_NOUNS[object.kind]} "${object.name}"`;
  if (object.kind === 'relation' || object.kind === 'type') return `${subject} already exists`;
  if ('namespace' in object)
    return `${subject} already exists in schema "${catalog.get('namespace', object.namespace).name}"`;
  const table = catalog.find(
    'relation',
    ('table' in object && object.table) || ('subject' in object && object.subject) || 0,
  );
  return `${subject} ${table ? `for relation "${table.name}" ` : ''}already exists`;
}

/** Stores an object under a name that is new to it. Under IF NOT EXISTS a taken name is a notice, and nothing is stored. */
export function putUnderFreeName<T extends SchemaObject>(
  session: Session,
  object: T,
  ifNotExists = false,
): T | undefined {
  if (!findRival(session, object)) return session.catalog.put(object);
  const condition = CONDITIONS[object.kind] ?? 'duplicate_object';
  if (!ifNotExists) throw new PgError(condition, takenMessage(session, object));
  session.notice(`${takenMessage(session, object)}, skipping`, { condition });
  return undefined;
}

export function requireUnreservedName(noun: 'schema' | 'role' | 'tablespace', name: string): void {
  if (!name.startsWith('pg_')) return;
  const message = noun === 'role' ? `role name "${name}" is reserved` : `unacceptable ${noun} name "${name}"`;
  throw new PgError('reserved_name', message, { detail: `The prefix "pg_" is reserved for system ${noun}s.` });
}
