/** The distance operators of btree_gist. Its operator classes need no code, since they only let indexes be declared. */

import { atSite, type FunctionFamily, type Implementation } from '../functions/implementation.ts';
import { builtinCall } from '../runtime/immediate-call.ts';
import type { Datum } from '../types/datum.ts';
import { behaviourOf } from '../types/registry.ts';

/** The larger value minus the smaller. */
const distanceBy = (subtraction: string): Implementation =>
  atSite(({ session, argumentTypes }) => {
    const subtract = builtinCall(session, subtraction);
    const { compare } = behaviourOf(session, argumentTypes[0]);
    return (left: Datum, right: Datum) =>
      (compare?.(left, right) ?? 0) < 0 ? subtract(right, left) : subtract(left, right);
  });

export const btreeGistFunctions: FunctionFamily = {
  cash_dist: distanceBy('cash_mi'),
  date_dist: distanceBy('date_mi'),
  float4_dist: distanceBy('float4mi'),
  float8_dist: distanceBy('float8mi'),
  int2_dist: distanceBy('int2mi'),
  int4_dist: distanceBy('int4mi'),
  int8_dist: distanceBy('int8mi'),
  interval_dist: distanceBy('interval_mi'),
  oid_dist: distanceBy('int8mi'),
  time_dist: distanceBy('time_mi_time'),
  ts_dist: distanceBy('timestamp_mi'),
  tstz_dist: distanceBy('timestamptz_mi'),
};
