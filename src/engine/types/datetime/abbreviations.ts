/** Time zone abbreviations in input. The session's own zone is asked first, then the set `timezone_abbreviations`. */
import { PgError, required } from '../../errors.ts';
import { readFacts } from '../../facts.ts';
import type { Session } from '../../runtime/session.ts';
import type { ZoneState } from './posix-zone.ts';
import { sessionZone } from './settings.ts';
import { findTimeZone, type TimeZone } from './time-zone.ts';

interface AbbreviationFact {
  readonly set: string;
  readonly name: string;
  readonly offset?: number;
  readonly dst?: boolean;
  /** For an abbreviation whose meaning has changed: the zone whose history gives it. */
  readonly zone?: string;
}

/** Whatever maps instants to offsets and back. */
export type OffsetSource = Pick<TimeZone, 'stateAt' | 'stateOfLocal'>;

export interface Abbreviation extends OffsetSource {
  /** Its one meaning, unless that depends on the date. */
  readonly fixed?: ZoneState;
}

export const fixedState = (fixed: ZoneState): Abbreviation => ({
  fixed,
  stateAt: () => fixed,
  stateOfLocal: () => fixed,
});

function changingAbbreviation(name: string, zone: TimeZone): Abbreviation {
  return {
    stateAt: (instant) => zone.meaningAt(name, instant) ?? zone.stateAt(instant),
    stateOfLocal(local) {
      const state = zone.stateOfLocal(local);
      return zone.meaningAt(name, local - state.offset) ?? state;
    },
  };
}

const sets = new Map<string, Map<string, AbbreviationFact>>();

/** Each set extends the default one. */
function abbreviationSet(session: Session): Map<string, AbbreviationFact> {
  const name = session.settings.get('timezone_abbreviations');
  let facts = sets.get(name);
  if (!facts) {
    const rows = readFacts<AbbreviationFact>('time-zone-abbreviations');
    facts = new Map(rows.filter(({ set }) => set === 'Default' || set === name).map((fact) => [fact.name, fact]));
    sets.set(name, facts);
  }
  return facts;
}

function meaningOf({ name, zone, offset = 0, dst = false }: AbbreviationFact): Abbreviation {
  if (zone) return changingAbbreviation(name, required(findTimeZone(zone), zone));
  return fixedState({ abbreviation: name, offset, dst });
}

export function configuredAbbreviations(session: Session): [string, Abbreviation][] {
  return Array.from(abbreviationSet(session), ([name, fact]) => [name, meaningOf(fact)]);
}

export function findAbbreviation(session: Session, text: string): Abbreviation | undefined {
  const name = text.toUpperCase();
  const zone = sessionZone(session);
  const meanings = zone.meaningsOf(name);
  if (meanings.length > 0) return meanings.length === 1 ? fixedState(meanings[0]) : changingAbbreviation(name, zone);
  const fact = abbreviationSet(session).get(name);
  return fact && meaningOf(fact);
}

export function unknownZone(name: string): PgError {
  return new PgError('invalid_parameter_value', `time zone "${name}" not recognized`);
}

/** The zone argument of a function, such as AT TIME ZONE. An abbreviation wins over a zone of the same name. */
export function lookupZone(session: Session, name: string): OffsetSource {
  const zone = findAbbreviation(session, name) ?? findTimeZone(name);
  if (!zone) throw unknownZone(name);
  return zone;
}
