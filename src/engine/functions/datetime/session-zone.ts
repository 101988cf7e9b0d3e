import type { OffsetSource } from '../../types/datetime/abbreviations.ts';
import { lookupZone } from '../../types/datetime/abbreviations.ts';
import { sessionZone } from '../../types/datetime/settings.ts';
import type { Datum } from '../../types/datum.ts';
import { atSite, type Implementation } from '../implementation.ts';

/** A function of up to two arguments that also gets the zone: the one that a third argument names, or the session's. */
export function inZone(compute: (zone: OffsetSource, first: never, second: never) => Datum): Implementation {
  return atSite(
    ({ session }) =>
      (first: never, second: never, zone?: string) =>
        compute(zone === undefined ? sessionZone(session) : lookupZone(session, zone), first, second),
  );
}
