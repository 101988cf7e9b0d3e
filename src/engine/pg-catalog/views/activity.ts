/** The cumulative statistics. A counter of something that the engine does not have or count, such as buffers, stays at 0. */
import { relationKindOf } from '../../ddl/relation-kinds.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { FIRST_USER_OID, isImplied } from '../../schema/object-base.ts';
import type { Relation } from '../../schema/relation.ts';
import { indexesOf } from '../../schema/table-info.ts';
import type { Activity } from '../../storage/activity.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { schemaName } from '../identity.ts';
import { activityOf } from '../measurements.ts';
import { everyRelation } from '../relation-sources.ts';
import { isStored } from '../sizes.ts';
import {
  type Columns,
  type ItemSource,
  listed,
  objectByOid,
  objectsByName,
  type SystemTable,
  type SystemTables,
  someOf,
  systemTable,
} from '../system-table.ts';

const ZEROES = new Map<Oid, Datum>([
  [TYPE.int4, 0],
  [TYPE.int8, 0],
  [TYPE.float8, 0],
  [TYPE.numeric, { digits: 0, scale: 0 }],
]);

const counterView = <Item>(source: ItemSource<Item>, columns: Columns<Item>): SystemTable => ({
  ...systemTable(source, columns),
  otherwise: (type) => ZEROES.get(type) ?? null,
});

type Measure = (relation: Relation, session: Session) => Datum | undefined;

const counted =
  (read: (activity: Activity) => number) =>
  (relation: Relation, session: Session): number => {
    const activity = activityOf(session, relation);
    return activity ? read(activity) : 0;
  };

const scans = counted((activity) => activity.scans);
const rowsRead = counted((activity) => activity.rowsRead);

/** Null for a table without indexes. */
const overIndexes =
  (read: ReturnType<typeof counted>): Measure =>
  ({ oid }, session) => {
    const indexes = indexesOf(session.catalog, oid);
    return indexes.length > 0 ? indexes.reduce((sum, index) => sum + read(index, session), 0) : null;
  };

const TABLE_NAMES: Columns<Relation> = {
  relid: ({ oid }) => oid,
  schemaname: (relation, session) => schemaName(session, relation),
  relname: ({ name }) => name,
};

const tableOf = (index: Relation, { catalog }: Session) =>
  index.form === 'index' ? catalog.get('relation', index.table) : index;

const INDEX_NAMES: Columns<Relation> = {
  ...TABLE_NAMES,
  relid: (index, session) => tableOf(index, session).oid,
  relname: (index, session) => tableOf(index, session).name,
  indexrelid: ({ oid }) => oid,
  indexrelname: ({ name }) => name,
};

export const TABLE_COUNTERS = {
  seq_scan: scans,
  seq_tup_read: rowsRead,
  idx_scan: overIndexes(scans),
  idx_tup_fetch: overIndexes(rowsRead),
  n_tup_ins: counted(({ inserted }) => inserted),
  n_tup_upd: counted(({ updated }) => updated),
  n_tup_del: counted(({ deleted }) => deleted),
  n_live_tup: (table, { storage }) => (isStored(table) ? storage.heap(table).rowCount : 0),
  n_mod_since_analyze: counted(({ changes, changesAtAnalysis }) => changes - changesAtAnalysis),
  n_ins_since_vacuum: counted(({ inserted, insertedAtVacuum }) => inserted - insertedAtVacuum),
  last_vacuum: (table, session) => activityOf(session, table)?.vacuums.last,
  last_analyze: (table, session) => activityOf(session, table)?.analyses.last,
  vacuum_count: counted(({ vacuums }) => vacuums.count),
  analyze_count: counted(({ analyses }) => analyses.count),
} satisfies Record<string, Measure>;

const isUsers = ({ oid }: Relation) => oid >= FIRST_USER_OID && !isImplied(oid);
const AUDIENCES = { all: () => true, sys: (relation: Relation) => !isUsers(relation), user: isUsers };

/** The three views `prefix_all_noun`, `prefix_sys_noun` and `prefix_user_noun`. */
function viewsOf(prefix: string, noun: string, kinds: string, columns: Columns<Relation>): SystemTables {
  const [oidColumn, nameColumn] = noun === 'indexes' ? ['indexrelid', 'indexrelname'] : ['relid', 'relname'];
  const relations = everyRelation({ [oidColumn]: objectByOid('relation'), [nameColumn]: objectsByName('relation') });
  return Object.fromEntries(
    Object.entries(AUDIENCES).map(([audience, includes]) => [
      `${prefix}_${audience}_${noun}`,
      counterView(
        someOf(
          relations,
          0.3,
          (relation, { catalog }) => includes(relation) && kinds.includes(relationKindOf(catalog, relation)),
        ),
        columns,
      ),
    ]),
  );
}

const databases = listed(({ catalog }) => catalog.all('database'));
const DATABASE_NAMES: Columns<{ readonly oid: Oid; readonly name?: string }> = {
  datid: ({ oid }) => oid,
  datname: ({ name }) => name,
};

/** A session reaches only its own database's tables. */
const overTables =
  (read: ReturnType<typeof counted>) =>
  ({ oid }: { readonly oid: Oid }, session: Session) =>
    oid === session.database
      ? session.catalog
          .userObjects('relation')
          .filter(isStored)
          .reduce((sum, table) => sum + read(table, session), 0)
      : 0;

// The row with the OID 0 stands for the shared catalogs.
const pg_stat_database = counterView<{ readonly oid: Oid }>(
  listed((session) => [{ oid: 0 }, ...databases.items(session)]),
  {
    ...DATABASE_NAMES,
    numbackends: ({ oid }, { cluster }) => cluster.sessions().filter(({ database }) => database === oid).length,
    xact_commit: ({ oid }, { cluster }) => cluster.counters(oid)?.commits ?? 0,
    xact_rollback: ({ oid }, { cluster }) => cluster.counters(oid)?.rollbacks ?? 0,
    sessions: ({ oid }, { cluster }) => cluster.counters(oid)?.sessions ?? 0,
    tup_returned: overTables(rowsRead),
    tup_inserted: overTables(TABLE_COUNTERS.n_tup_ins),
    tup_updated: overTables(TABLE_COUNTERS.n_tup_upd),
    tup_deleted: overTables(TABLE_COUNTERS.n_tup_del),
  },
);

const serverWide = counterView(
  listed(({ cluster }) => [cluster]),
  { stats_reset: ({ started }) => started },
);

export const activityViews: SystemTables = {
  ...viewsOf('pg_stat', 'tables', 'rtmp', { ...TABLE_NAMES, ...TABLE_COUNTERS }),
  ...viewsOf('pg_stat', 'indexes', 'i', {
    ...INDEX_NAMES,
    idx_scan: scans,
    idx_tup_read: rowsRead,
    idx_tup_fetch: rowsRead,
  }),
  ...viewsOf('pg_stat_xact', 'tables', 'rtmp', TABLE_NAMES),
  ...viewsOf('pg_statio', 'tables', 'rtm', TABLE_NAMES),
  ...viewsOf('pg_statio', 'indexes', 'i', INDEX_NAMES),
  ...viewsOf('pg_statio', 'sequences', 'S', TABLE_NAMES),
  pg_stat_archiver: serverWide,
  pg_stat_bgwriter: serverWide,
  pg_stat_checkpointer: serverWide,
  pg_stat_database,
  pg_stat_database_conflicts: counterView(databases, DATABASE_NAMES),
  pg_stat_recovery_prefetch: serverWide,
  pg_stat_wal: serverWide,
};
