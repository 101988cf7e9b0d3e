import { relationKindOf } from '../ddl/relation-kinds.ts';
import type { Session } from '../runtime/session.ts';
import { toastRelationsOf } from '../schema/implied-objects.ts';
import type { Relation } from '../schema/relation.ts';
import { type ItemSource, objectsByName, objectsOf, someOf } from './system-table.ts';

function withToast({ catalog }: Session): readonly Relation[] {
  return catalog.deriveShared(withToast, () =>
    catalog.all('relation').flatMap((relation) => [relation, ...toastRelationsOf(catalog, relation)]),
  );
}

/** Everything in pg_class. */
export const everyRelation = (keys: ItemSource<Relation>['keys']): ItemSource<Relation> => ({
  items: withToast,
  estimate: ({ catalog }) => catalog.estimateCount('relation'),
  keys,
});

/** The relations whose relkind is among `kinds`, found by their name in `nameColumn`. */
export const relationsOfKinds = (kinds: string, nameColumn: string): ItemSource<Relation> =>
  someOf(objectsOf('relation', { [nameColumn]: objectsByName('relation') }), 0.5, (relation, { catalog }) =>
    kinds.includes(relationKindOf(catalog, relation)),
  );
