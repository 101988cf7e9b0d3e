/**
 * A time zone is a table of past transitions and a rule for the years after it. Instants are seconds since 2000-01-01.
 * The IANA table is read on first use of a zone other than UTC.
 */
import { readFacts } from '../../facts.ts';
import { civilFromDays, SECONDS_PER_DAY, UNIX_SECONDS_OF_EPOCH } from './calendar.ts';
import { parsePosixZone, type Transition, type ZoneRule, type ZoneState } from './posix-zone.ts';

/** From `at` until just before `until`, the zone is in one state. */
interface Period extends Transition {
  readonly until: number;
}

export class TimeZone {
  /** The offset of a zone that has only ever had one. */
  readonly fixedOffset: number | undefined;
  /** Consecutive values mostly fall in the same period. */
  private recent: Period;

  constructor(
    readonly name: string,
    /** The first one holds before any transition. */
    private readonly states: readonly ZoneState[],
    private readonly transitions: readonly Transition[] = [],
    private readonly transitionsIn?: ZoneRule['transitionsIn'],
  ) {
    this.fixedOffset = states.every(({ offset }) => offset === states[0].offset) ? states[0].offset : undefined;
    this.recent = this.findPeriod(0);
  }

  stateAt(instant: number): ZoneState {
    return this.periodAt(instant).state;
  }

  /** A clock reading that a transition skips is read with the earlier offset, one that it repeats with the later. */
  stateOfLocal(local: number): ZoneState {
    const { state: before, until } = this.periodAt(local - SECONDS_PER_DAY);
    if (local + SECONDS_PER_DAY < until) return before;
    const after = this.stateAt(until);
    return local - after.offset >= until ? after : before;
  }

  abbreviations(): string[] {
    return [...new Set(this.states.map(({ abbreviation }) => abbreviation))];
  }

  /** The distinct meanings that an abbreviation has had here. */
  meaningsOf(abbreviation: string): ZoneState[] {
    const named = this.states.filter((state) => state.abbreviation === abbreviation);
    return named.filter(
      (state, index) => named.findIndex(({ offset, dst }) => offset === state.offset && dst === state.dst) === index,
    );
  }

  /** What an abbreviation last meant at that instant, or else what it first came to mean. */
  meaningAt(abbreviation: string, instant: number): ZoneState | undefined {
    const uses = this.transitions.filter(({ state }) => state.abbreviation === abbreviation);
    return (uses.findLast(({ at }) => at <= instant) ?? uses[0])?.state ?? this.meaningsOf(abbreviation)[0];
  }

  private periodAt(instant: number): Period {
    if (instant < this.recent.at || instant >= this.recent.until) this.recent = this.findPeriod(instant);
    return this.recent;
  }

  private findPeriod(instant: number): Period {
    let { transitions } = this;
    const last = transitions.at(-1);
    if (this.transitionsIn && instant >= (last?.at ?? -Infinity)) {
      const { year } = civilFromDays(Math.floor(instant / SECONDS_PER_DAY));
      const ruled = [year - 2, year - 1, year, year + 1, year + 2].flatMap(this.transitionsIn);
      transitions = last ? [last, ...ruled.filter(({ at }) => at > last.at)] : ruled;
    }
    let passed = 0;
    for (let end = transitions.length; passed < end; ) {
      const middle = (passed + end) >> 1;
      if (transitions[middle].at <= instant) passed = middle + 1;
      else end = middle;
    }
    const { at, state } = passed > 0 ? transitions[passed - 1] : { at: -Infinity, state: this.states[0] };
    return { at, state, until: transitions[passed]?.at ?? Infinity };
  }
}

/** As scripts/facts/write-time-zones.js encodes it. */
interface ZoneFact {
  readonly names: readonly string[];
  readonly states: string;
  readonly transitions: string;
  readonly rule: string;
}

function zoneOfFact(name: string, fact: ZoneFact): TimeZone {
  const states = fact.states.split(' ').map((text) => {
    const [abbreviation, offset, dst] = text.split(',');
    return { abbreviation, offset: Number(offset), dst: dst === '1' };
  });
  let at = -UNIX_SECONDS_OF_EPOCH;
  const transitions = Array.from(fact.transitions.matchAll(/([^A-Z]+)([A-Z])/g), ([, elapsed, letter]) => {
    at += Number.parseInt(elapsed, 36);
    return { at, state: states[letter.charCodeAt(0) - 65] };
  });
  const rule = parsePosixZone(fact.rule);
  return new TimeZone(name, [...states, ...(rule?.states ?? [])], transitions, rule?.transitionsIn);
}

let factsByName: Map<string, { readonly name: string; readonly fact: ZoneFact }> | undefined;

function ianaFacts() {
  factsByName ??= new Map(
    readFacts<ZoneFact>('time-zones').flatMap((fact) => fact.names.map((name) => [name.toUpperCase(), { name, fact }])),
  );
  return factsByName;
}

export function ianaZoneNames(): string[] {
  return Array.from(ianaFacts().values(), ({ name }) => name);
}

export const UTC = new TimeZone('UTC', [{ abbreviation: 'UTC', offset: 0, dst: false }]);

const MAX_NAME_LENGTH = 255;
const MAX_CACHED_ZONES = 2000;
const zones = new Map<string, TimeZone>();

function loadZone(upperName: string): TimeZone | undefined {
  if (upperName === 'UTC') return UTC;
  if (upperName.length > MAX_NAME_LENGTH) return undefined;
  const known = ianaFacts().get(upperName);
  if (known) return zoneOfFact(known.name, known.fact);
  const rule = parsePosixZone(upperName);
  return rule && new TimeZone(upperName, rule.states, [], rule.transitionsIn);
}

/** By IANA name in any case, or by POSIX specification. */
export function findTimeZone(name: string): TimeZone | undefined {
  let zone = zones.get(name);
  if (zone) return zone;
  zone = loadZone(name.toUpperCase());
  if (zones.size >= MAX_CACHED_ZONES) zones.clear();
  if (zone) zones.set(name, zone);
  return zone;
}

/** `+05`, `-03:30` or `+00:17:30`, with the minutes always shown if asked. */
export function formatOffset(offset: number, withMinutes = false): string {
  const size = Math.abs(offset);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
  const shown = parts[2] !== 0 ? 3 : parts[1] !== 0 || withMinutes ? 2 : 1;
  const digits = parts.slice(0, shown).map((part) => String(part).padStart(2, '0'));
  return (offset < 0 ? '-' : '+') + digits.join(':');
}

/** Undefined for an offset of a week or more. */
export function fixedTimeZone(offset: number): TimeZone | undefined {
  return findTimeZone(`<${formatOffset(offset)}>${offset >= 0 ? '-' : '+'}${formatOffset(offset).slice(1)}`);
}
