import type { FunctionFamily } from '../../functions/implementation.ts';
import { informationSchemaFunctions } from '../information-schema/data-types.ts';
import { functionCallFunctions } from '../views/function-calls.ts';
import { aclFunctions } from './acl.ts';
import { activityFunctions } from './activity.ts';
import { definitionFunctions } from './definitions.ts';
import { editFunctions } from './edits.ts';
import { indexPropertyFunctions } from './index-properties.ts';
import { listingFunctions } from './listings.ts';
import { monitoringFunctions } from './monitoring.ts';
import { objectAddressFunctions } from './object-address.ts';
import { objectFunctions } from './objects.ts';
import { partitionFunctions } from './partitions.ts';
import { privilegeFunctions } from './privileges.ts';
import { sizeFunctions } from './sizes.ts';
import { statisticsImportFunctions } from './statistics-import.ts';
import { updatabilityFunctions } from './updatability.ts';

export const catalogFunctions: FunctionFamily = {
  ...aclFunctions,
  ...activityFunctions,
  ...definitionFunctions,
  ...editFunctions,
  ...functionCallFunctions,
  ...statisticsImportFunctions,
  ...indexPropertyFunctions,
  ...informationSchemaFunctions,
  ...listingFunctions,
  ...monitoringFunctions,
  ...objectAddressFunctions,
  ...objectFunctions,
  ...partitionFunctions,
  ...privilegeFunctions,
  ...sizeFunctions,
  ...updatabilityFunctions,
};
