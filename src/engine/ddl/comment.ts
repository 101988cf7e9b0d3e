import type { CommentStmt, SecLabelStmt } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { requireOwner } from '../schema/privileges.ts';
import { lookupRelation } from '../schema/search-path.ts';
import { noteSubject } from './event-trigger/command-record.ts';
import { lookupColumn } from './lookup.ts';
import { lookupObject, requireControl } from './named-object.ts';
import { nameParts, rangeVarOf } from './parse-nodes.ts';
import { requireKind } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';

function commentOnColumn(change: SchemaChange, names: readonly string[], comment: string | undefined): void {
  if (names.length < 2) throw new PgError('syntax_error', 'column name must be qualified');
  const relation = lookupRelation(change.session, rangeVarOf(names.slice(0, -1)));
  const { attnum } = lookupColumn(relation, names.at(-1), 'comment on');
  requireOwner(change.session, relation);
  requireKind(change.catalog, relation, 'rpfvmc', `cannot set comment on relation "${relation.name}"`);
  change.lock(relation.oid, 'shareUpdateExclusive');
  noteSubject(change.session, relation, attnum);
  change.updateColumn(relation, attnum, { comment });
}

export function commentOn(change: SchemaChange, statement: CommentStmt): void {
  const { session, catalog } = change;
  const comment = statement.comment || undefined;
  const names = nameParts(statement.object);
  if (statement.objtype === 'OBJECT_COLUMN') commentOnColumn(change, names, comment);
  else if (statement.objtype === 'OBJECT_DATABASE' && catalog.named('database', names[0]).length === 0) {
    // Dumps name the database that they were taken from, and must restore into another.
    session.notice(`database "${names[0]}" does not exist`, { severity: 'WARNING', condition: 'invalid_catalog_name' });
  } else {
    const object = lookupObject(session, statement.objtype, statement.object);
    requireControl(session, object);
    if (object.kind === 'relation') change.lock(object.oid, 'shareUpdateExclusive');
    change.update(object, { comment });
  }
}

/** Label providers are C libraries, so there are none. */
export function securityLabel(_: SchemaChange, { provider }: SecLabelStmt): void {
  const message = provider
    ? `security label provider "${provider}" is not loaded`
    : 'no security label providers have been loaded';
  throw new PgError('invalid_parameter_value', message);
}
