import type { Publication, PublicationMember } from './auxiliary-objects.ts';
import type { Catalog } from './catalog.ts';
import type { Index, Relation, Table } from './relation.ts';
import { ancestorsOf, indexesOf } from './table-info.ts';

export const isPublishable = (relation: Relation): relation is Table =>
  relation.form === 'table' && !relation.foreign && relation.persistence === 'permanent';

/** How a publication includes a table. */
export interface Publishing {
  readonly publication: Publication;
  /** The table, or with `viaRoot` its topmost published ancestor. */
  readonly through: Table;
  /** The column list and the filter that apply, over `through`. */
  readonly entry?: PublicationMember;
}

export function publishingsOf(catalog: Catalog, table: Table): Publishing[] {
  if (!isPublishable(table)) return [];
  const line = table.partitionBound ? [table, ...ancestorsOf(catalog, table)] : [table];
  return catalog.userObjects('publication').flatMap((publication) => {
    const members = catalog.named('publicationMember', '').filter((member) => member.publication === publication.oid);
    const entryOf = ({ oid }: Table) => members.find((member) => member.table === oid);
    const top = line.findLast(
      (each) => publication.allTables || entryOf(each) || members.some(({ schema }) => schema === each.namespace),
    );
    const through = publication.viaRoot ? top : top && table;
    return through ? { publication, through, entry: entryOf(through) } : [];
  });
}

export function replicaIdentityIndex(catalog: Catalog, table: Relation): Index | undefined {
  const identity = table.form === 'table' ? table.replicaIdentity : 'n';
  return indexesOf(catalog, table.oid).find((index) =>
    identity === 'd' ? index.primary && index.immediate : identity === 'i' && index.replicaIdentity,
  );
}
