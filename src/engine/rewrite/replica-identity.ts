/** A published update or delete must be able to name its row, though the engine never sends it anywhere. */

import { OWN_ROW } from '../bound/expression.ts';
import { attnumsOf } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Publishing } from '../schema/publishing.ts';
import { publishingsOf, replicaIdentityIndex } from '../schema/publishing.ts';
import type { Column, RuleAction, Table } from '../schema/relation.ts';
import { descendantsOf, liveColumns } from '../schema/table-info.ts';
import { VERBS } from './updatable-view.ts';
import { eventsOf } from './view-updatability.ts';

/** The columns that identify a row; undefined if none do. */
function identityColumns(catalog: Catalog, table: Table): Column[] | undefined {
  if (table.replicaIdentity === 'f') return liveColumns(table);
  return replicaIdentityIndex(catalog, table)?.keys.flatMap(({ expression }) =>
    expression.kind === 'column' ? table.columns[expression.attnum - 1] : [],
  );
}

function flawOf(
  { publication, entry, through }: Publishing,
  table: Table,
  identity: readonly Column[],
): string | undefined {
  const nameOf = (attnum: number) => through.columns[attnum - 1].name;
  const names = identity.map(({ name }) => name);
  const listed = entry?.attnums?.map(nameOf);
  const filtered = entry?.filter
    ? [...attnumsOf(entry.filter, OWN_ROW)].filter((attnum) => attnum > 0).map(nameOf)
    : [];
  if (!filtered.every((name) => names.includes(name)))
    return 'Column used in the publication WHERE expression is not part of the replica identity.';
  if (listed && (table.replicaIdentity === 'f' || !names.every((name) => listed.includes(name))))
    return 'Column list used by the publication does not cover the replica identity.';
  const isWithheld = ({ generated }: Column) =>
    generated === 'virtual' || (generated && publication.generatedColumns !== 's');
  return !listed && identity.some(isWithheld)
    ? 'Replica identity must not contain unpublished generated columns.'
    : undefined;
}

function requireIdentity(catalog: Catalog, table: Table, event: 'update' | 'delete'): void {
  const publishings = publishingsOf(catalog, table).filter(({ publication }) => publication.actions.includes(event));
  if (publishings.length === 0) return;
  const refusal = `cannot ${VERBS[event]} table "${table.name}"`;
  const identity = identityColumns(catalog, table);
  const detail = publishings.map((publishing) => flawOf(publishing, table, identity ?? [])).find(Boolean);
  if (detail) throw new PgError('invalid_column_reference', refusal, { detail });
  if (identity) return;
  throw new PgError(
    'object_not_in_prerequisite_state',
    `${refusal} because it does not have a replica identity and publishes ${event}s`,
    {
      hint: `To enable ${event === 'update' ? 'updating' : 'deleting from'} the table, set REPLICA IDENTITY using ALTER TABLE.`,
    },
  );
}

export function requireReplicaIdentities({ catalog }: Session, action: RuleAction): void {
  if (action.kind === 'notify' || catalog.estimateCount('publication') === 0) return;
  for (const query of [action, ...action.with.map((table) => table.query)]) {
    if (query.kind === 'select') continue;
    const target = catalog.get('relation', query.target.relation);
    if (target.form !== 'table') continue;
    const events = query.kind === 'insert' && query.onConflict?.update ? (['update'] as const) : eventsOf(query);
    const reachesBelow = query.target.descendants || (query.kind === 'insert' && target.partitionKey);
    for (const table of reachesBelow ? [target, ...descendantsOf(catalog, target)] : [target])
      for (const event of events) if (event !== 'insert' && !table.partitionKey) requireIdentity(catalog, table, event);
  }
}
