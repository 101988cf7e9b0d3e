import { TYPE } from '../../facts/oids.ts';
import type { Subscription } from '../../schema/auxiliary-objects.ts';
import type { Datum } from '../../types/datum.ts';
import { listToArray } from '../../types/datum.ts';
import { ownedColumns } from '../identity.ts';
import { namedObjects, objectsOf, type SystemTables, someOf, systemTable } from '../system-table.ts';
import { int2vector } from '../values.ts';

const pg_publication = systemTable(namedObjects('publication', 'pubname'), {
  ...ownedColumns('pub'),
  puballtables: ({ allTables }) => allTables,
  pubinsert: ({ actions }) => actions.includes('insert'),
  pubupdate: ({ actions }) => actions.includes('update'),
  pubdelete: ({ actions }) => actions.includes('delete'),
  pubtruncate: ({ actions }) => actions.includes('truncate'),
  pubviaroot: ({ viaRoot }) => viaRoot,
  pubgencols: ({ generatedColumns }) => generatedColumns,
});

const members = (part: 'table' | 'schema') =>
  someOf(objectsOf('publicationMember'), 1, (member) => Boolean(member[part]));

const pg_publication_namespace = systemTable(members('schema'), {
  oid: ({ oid }) => oid,
  pnpubid: ({ publication }) => publication,
  pnnspid: ({ schema }) => schema,
});

const pg_publication_rel = systemTable(members('table'), {
  oid: ({ oid }) => oid,
  prpubid: ({ publication }) => publication,
  prrelid: ({ table }) => table,
  prqual: ({ filter }) => filter,
  prattrs: ({ attnums }) => (attnums?.length ? int2vector(attnums) : null),
});

const parameter =
  (name: string, otherwise: Datum = false) =>
  ({ parameters }: Subscription) =>
    parameters[name] ?? otherwise;

const pg_subscription = systemTable(namedObjects('subscription', 'subname'), {
  ...ownedColumns('sub'),
  subdbid: (_, { database }) => database,
  subskiplsn: ({ skipLsn }) => skipLsn ?? 0,
  subenabled: parameter('enabled'),
  subbinary: parameter('binary'),
  substream: parameter('streaming', 'p'),
  subtwophasestate: ({ parameters }) => (parameters.two_phase ? 'p' : 'd'),
  subdisableonerr: parameter('disable_on_error'),
  subpasswordrequired: parameter('password_required', true),
  subrunasowner: parameter('run_as_owner'),
  subfailover: parameter('failover'),
  subconninfo: ({ connection }) => connection,
  subslotname: parameter('slot_name', null),
  subsynccommit: parameter('synchronous_commit', 'off'),
  subpublications: ({ publications }) => listToArray(TYPE.text, publications),
  suborigin: parameter('origin', 'any'),
});

export const publicationTables: SystemTables = {
  pg_publication,
  pg_publication_namespace,
  pg_publication_rel,
  pg_subscription,
};
