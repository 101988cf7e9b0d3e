import type { FunctionFamily } from '../implementation.ts';
import { accessFunctions } from './access.ts';
import { jsonBuildingFunctions } from './building.ts';
import { TEXT_BUILDER, TREE_BUILDER } from './encoding.ts';
import { JSON_TEXT, JSON_TREE } from './flavor.ts';
import { jsonIntrinsics } from './intrinsics.ts';
import { jsonbOperators } from './jsonb-operators.ts';
import { pathFunctions } from './path/functions.ts';
import { populateFunctions } from './populate.ts';
import { stripNullsFunction } from './rebuilding.ts';

export const jsonFunctions: FunctionFamily = {
  ...accessFunctions(JSON_TEXT),
  ...accessFunctions(JSON_TREE),
  ...populateFunctions(JSON_TEXT),
  ...populateFunctions(JSON_TREE),
  ...stripNullsFunction(JSON_TEXT, TEXT_BUILDER),
  ...stripNullsFunction(JSON_TREE, TREE_BUILDER),
  ...jsonBuildingFunctions,
  ...jsonbOperators,
  ...jsonIntrinsics,
  ...pathFunctions,
};
