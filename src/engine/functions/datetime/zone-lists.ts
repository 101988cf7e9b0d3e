/** The functions behind the views pg_timezone_names and pg_timezone_abbrevs. */
import { required } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { configuredAbbreviations } from '../../types/datetime/abbreviations.ts';
import { SECOND } from '../../types/datetime/calendar.ts';
import type { ZoneState } from '../../types/datetime/posix-zone.ts';
import { sessionZone } from '../../types/datetime/settings.ts';
import { findTimeZone, ianaZoneNames } from '../../types/datetime/time-zone.ts';
import { wholeSeconds } from '../../types/datetime/timestamp.ts';
import type { Row } from '../../types/datum.ts';
import { type FunctionFamily, returningSet } from '../implementation.ts';

const rowOf = (abbreviation: string, { offset, dst }: ZoneState): Row => [
  abbreviation,
  { months: 0, days: 0, microseconds: offset * SECOND },
  dst,
];

const listing = (rows: (session: Session, now: number) => Row[]) =>
  returningSet(
    ({ session, resultFields: fields }) =>
      () =>
        rows(session, wholeSeconds(session.transaction.start)).map((values) => ({ type: TYPE.record, values, fields })),
  );

export const zoneListFunctions: FunctionFamily = {
  pg_timezone_names: listing((_session, now) =>
    ianaZoneNames().map((name) => {
      const state = required(findTimeZone(name), name).stateAt(now);
      return [name, ...rowOf(state.abbreviation, state)];
    }),
  ),
  pg_timezone_abbrevs_zone: listing((session, now) => {
    const zone = sessionZone(session);
    return zone
      .abbreviations()
      .filter((name) => /^[A-Z]+$/.test(name))
      .map((name) => rowOf(name, required(zone.meaningAt(name, now), name)));
  }),
  pg_timezone_abbrevs_abbrevs: listing((session, now) =>
    configuredAbbreviations(session).map(([name, meaning]) => rowOf(name, meaning.stateAt(now))),
  ),
};
