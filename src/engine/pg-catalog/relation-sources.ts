import type { Session } from '../runtime/session.ts';
import { toastRelationsOf } from '../schema/implied-objects.ts';
import type { Relation } from '../schema/relation.ts';
import type { ItemSource } from './system-table.ts';

function withToast({ catalog }: Session): readonly Relation[] {
  return catalog.derive(withToast, () =>
    catalog.all('relation').flatMap((relation) => [relation, ...toastRelationsOf(catalog, relation)]),
  );
}

/** Everything in pg_class. */
export const everyRelation = (keys: ItemSource<Relation>['keys']): ItemSource<Relation> => ({
  items: withToast,
  estimate: ({ catalog }) => catalog.estimateCount('relation'),
  keys,
});
