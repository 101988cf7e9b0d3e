import { emptyRelations } from './empty-relations.ts';
import type { SystemTables } from './system-table.ts';
import { attributeTables } from './tables/attribute.ts';
import { classTables } from './tables/class.ts';
import { clusterTables } from './tables/cluster.ts';
import { constraintTables } from './tables/constraint.ts';
import { dependencyTables } from './tables/dependencies.ts';
import { descriptionTables } from './tables/descriptions.ts';
import { extensionTables } from './tables/extension.ts';
import { foreignDataTables } from './tables/foreign-data.ts';
import { indexTables } from './tables/indexes.ts';
import { largeObjectTables } from './tables/large-objects.ts';
import { namespaceTables } from './tables/namespace.ts';
import { operatorTables } from './tables/operators.ts';
import { privilegeTables } from './tables/privileges.ts';
import { publicationTables } from './tables/publication.ts';
import { reactionTables } from './tables/reactions.ts';
import { routineTables } from './tables/routine.ts';
import { statisticsTables } from './tables/statistics.ts';
import { textTables } from './tables/text.ts';
import { typeTables } from './tables/type.ts';
import { activityViews } from './views/activity.ts';
import { functionCallViews } from './views/function-calls.ts';
import { publicationViews } from './views/publications.ts';
import { relationViews } from './views/relations.ts';
import { roleViews } from './views/roles.ts';
import { serverViews } from './views/server.ts';

export const PG_CATALOG_RELATIONS: SystemTables = {
  ...activityViews,
  ...attributeTables,
  ...classTables,
  ...clusterTables,
  ...constraintTables,
  ...dependencyTables,
  ...descriptionTables,
  ...emptyRelations,
  ...extensionTables,
  ...foreignDataTables,
  ...functionCallViews,
  ...indexTables,
  ...largeObjectTables,
  ...namespaceTables,
  ...operatorTables,
  ...privilegeTables,
  ...publicationTables,
  ...publicationViews,
  ...reactionTables,
  ...relationViews,
  ...roleViews,
  ...routineTables,
  ...serverViews,
  ...statisticsTables,
  ...textTables,
  ...typeTables,
};
