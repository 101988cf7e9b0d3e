/** The columns that many catalogs begin with, and the names that views show for OIDs. */
import type { Session } from '../runtime/session.ts';
import type { InNamespace, ObjectBase, Owned } from '../schema/object-base.ts';
import type { Oid } from '../types/datum.ts';
import type { Columns } from './system-table.ts';

export const nameColumns = (prefix: string): Columns<ObjectBase> => ({
  oid: ({ oid }) => oid,
  [`${prefix}name`]: ({ name }) => name,
});

export const ownedColumns = (prefix: string): Columns<Owned> => ({
  ...nameColumns(prefix),
  [`${prefix}owner`]: ({ owner }) => owner,
});

export const namespacedColumns = (prefix: string): Columns<InNamespace> => ({
  ...ownedColumns(prefix),
  [`${prefix}namespace`]: ({ namespace }) => namespace,
});

export const roleName = ({ catalog }: Session, role: Oid): string =>
  catalog.find('role', role)?.name ?? `unknown (OID=${role})`;

export const schemaName = ({ catalog }: Session, { namespace }: Pick<InNamespace, 'namespace'>): string | undefined =>
  catalog.find('namespace', namespace)?.name;

export const databaseName = ({ catalog, database }: Session): string => catalog.get('database', database).name;

/** The role pg_read_all_stats. */
export const READ_ALL_STATS: Oid = 3375;
