/**
 * Reads dates, times and timestamps in all the forms of the manual's appendix on date/time input. Fields are taken left
 * to right. The time types read the same fields, but expect a time where the others expect a date.
 */
import type { Session } from '../../runtime/session.ts';
import { findAbbreviation, type OffsetSource, unknownZone } from './abbreviations.ts';
import {
  type ClockTime,
  clockFromTime,
  DAY,
  daysFromCivil,
  isValidClock,
  JULIAN_DAY_OF_EPOCH,
  timeFromClock,
} from './calendar.ts';
import { DateDraft, PART, WHOLE_DATE } from './date-draft.ts';
import { fail } from './input-fault.ts';
import { dateStyle, sessionZone } from './settings.ts';
import { findTimeZone, type TimeZone } from './time-zone.ts';
import { type DayAndTime, localize, localOffset, type TimeWithZone } from './timestamp.ts';
import { KEYWORDS, type Keyword, readClock, readFraction, readInt32, readOffset, type Token } from './tokens.ts';

export type SpecialMoment = 'epoch' | 'infinity' | '-infinity';

export interface Moment extends DayAndTime {
  /** Seconds east: as written, or else the session zone's at that local time. */
  readonly offset: number;
}

export class MomentReader {
  private readonly draft: DateDraft;
  /** What a keyword such as `T` or `J` said that the next field is. */
  private label: Extract<Keyword, { kind: 'label' }>['of'] | undefined;
  private special: SpecialMoment | undefined;
  private meridiem: 'am' | 'pm' | undefined;
  private offset: number | undefined;
  private saidDst = false;
  private namedZone: TimeZone | undefined;
  private changingAbbreviation: OffsetSource | undefined;

  constructor(
    private readonly session: Session,
    private readonly tokens: readonly Token[],
    private readonly timeOnly: boolean,
  ) {
    this.draft = new DateDraft(dateStyle(session).order);
    tokens.forEach((token, index) => {
      this.read(token, index);
    });
    if (this.label) fail('syntax');
  }

  moment(): Moment | SpecialMoment {
    if (this.special) return this.special;
    const date = this.draft.finishDate();
    const time = timeFromClock(this.finishClock());
    if (!date) fail('syntax');
    const days = daysFromCivil(date.year, date.month, date.day);
    return { days, time, offset: this.offsetAt(days, time) };
  }

  timeOfDay(): TimeWithZone {
    const { draft } = this;
    const date = draft.finishDate();
    const clock = this.finishClock();
    if (!isValidClock(clock)) fail('field');
    if (!draft.has(PART.time)) fail('syntax');
    const time = timeFromClock(clock);
    if (date) return { time, offset: this.offsetAt(daysFromCivil(date.year, date.month, date.day), time) };
    const needsDate = this.namedZone
      ? this.namedZone.fixedOffset === undefined
      : this.offset === undefined && draft.hasAny(WHOLE_DATE);
    return needsDate ? fail('syntax') : { time, offset: this.offsetAt(this.now().days, time) };
  }

  private now() {
    return localize(this.session.transaction.start, sessionZone(this.session));
  }

  private finishClock(): ClockTime {
    const { clock } = this.draft;
    if (!this.meridiem) return clock;
    if (clock.hour > 12) fail('field');
    return { ...clock, hour: (clock.hour % 12) + (this.meridiem === 'pm' ? 12 : 0) };
  }

  private offsetAt(days: number, time: number): number {
    if (this.offset !== undefined) return this.offset;
    if (this.saidDst) fail('syntax');
    return localOffset(days, time, this.namedZone ?? this.changingAbbreviation ?? sessionZone(this.session));
  }

  private read({ kind, text }: Token, index: number): void {
    if (kind === 'compound') this.readCompound(text, index);
    else if (kind === 'clock') this.readClock(text);
    else if (kind === 'signed') this.setOffset(readOffset(text));
    else if (kind === 'word') this.readWord(text);
    else if (this.label) this.readLabelled(text);
    else if (this.timeOnly) this.readNumberOfTime(text, index);
    else this.readNumber(text);
  }

  private setOffset(offset: number): void {
    this.draft.claim(PART.zone);
    this.offset = offset;
  }

  private setZone(zone: TimeZone): void {
    this.draft.claim(PART.zone);
    this.namedZone = zone;
  }

  private takeTimeLabel(): void {
    if (this.label && this.label !== 'time') fail('syntax');
    this.label = undefined;
  }

  /** A time type takes a date only as its first field, and only if the rest shows that it is one. */
  private mayBeDateOfTime(index: number): boolean {
    return index === 0 && this.tokens.length > 1 && this.tokens.at(-1)?.kind === 'compound';
  }

  private readCompound(text: string, index: number): void {
    const isDate = this.timeOnly
      ? this.mayBeDateOfTime(index) || (index === 0 && this.tokens[1]?.kind === 'clock')
      : !this.label && !this.draft.has(PART.month | PART.day);
    if (isDate) {
      this.draft.readDate(text);
    } else if (/^\d/.test(text) || (this.label && !this.timeOnly)) {
      this.readNumberWithOffset(text);
    } else {
      const zone = findTimeZone(text);
      if (!zone) throw unknownZone(text);
      this.setZone(zone);
    }
  }

  /** `040506-08`, or `2451187-08` after a `J`. */
  private readNumberWithOffset(text: string): void {
    const [, number, offset] = /^([^-]*)(-.*)$/.exec(text) ?? fail('syntax');
    if (this.label === 'julian') {
      this.readLabelled(number);
      this.draft.claim(PART.time);
      this.setOffset(readOffset(offset));
      return;
    }
    this.takeTimeLabel();
    if (this.draft.has(PART.time)) fail('syntax');
    this.setOffset(readOffset(offset));
    this.draft.readPacked(number, this.timeOnly);
  }

  private readClock(text: string): void {
    this.takeTimeLabel();
    const { hours, ...rest } = readClock(text);
    const clock = { hour: Number(hours), ...rest };
    if (!this.timeOnly && !isValidClock(clock)) fail('field');
    this.draft.setClock(clock);
  }

  private readLabelled(text: string): void {
    const [, digits, fraction] = /^(\d*)(\.\d*)?$/.exec(text) ?? fail('syntax');
    const value = readInt32(digits);
    if (this.label === 'julian') {
      this.draft.setDays(value - JULIAN_DAY_OF_EPOCH);
      if (fraction) this.draft.setClock(clockFromTime(Math.trunc(readFraction(fraction) * DAY)));
      this.label = undefined;
    } else {
      this.takeTimeLabel();
      this.draft.readPacked(text, true);
    }
  }

  private readNumber(text: string): void {
    const { draft } = this;
    const point = text.indexOf('.');
    if (point >= 0 && !draft.hasAny(WHOLE_DATE)) draft.readDate(text);
    else if (point > 2 || (text.length >= 6 && !(draft.hasAny(WHOLE_DATE) && draft.has(PART.time)))) {
      draft.readPacked(text);
    } else draft.readNumber(text);
  }

  private readNumberOfTime(text: string, index: number): void {
    if (text.includes('.') && this.mayBeDateOfTime(index)) this.draft.readDate(text);
    else this.draft.readPacked(text, true);
  }

  private readWord(text: string): void {
    const abbreviation = findAbbreviation(this.session, text);
    const keyword = KEYWORDS.get(text);
    if (abbreviation && abbreviation.fixed?.dst !== false) this.draft.claim(PART.dst);
    if (abbreviation?.fixed) this.setOffset(abbreviation.fixed.offset);
    else if (abbreviation) {
      this.draft.claim(PART.zone);
      this.changingAbbreviation = abbreviation;
    } else if (keyword) this.readKeyword(keyword);
    else this.setZone(findTimeZone(text) ?? fail('syntax'));
  }

  private readKeyword(keyword: Keyword): void {
    const { draft, timeOnly } = this;
    if (timeOnly && ['month', 'weekday', 'relativeDay', 'special'].includes(keyword.kind)) fail('syntax');
    switch (keyword.kind) {
      case 'month':
        draft.readMonthName(keyword.month);
        break;
      case 'relativeDay':
        draft.setDays(this.now().days + keyword.days);
        break;
      case 'special':
        draft.claim(WHOLE_DATE | PART.time | PART.zone);
        this.special = keyword.value;
        break;
      case 'label':
        if (this.label || (keyword.of === 'time' && !timeOnly && !draft.has(WHOLE_DATE))) fail('syntax');
        this.label = keyword.of;
        break;
      case 'now':
        this.readNow();
        break;
      case 'midnight':
        draft.setClock(clockFromTime(0));
        this.setOffset(0);
        break;
      case 'am':
      case 'pm':
        draft.claim(PART.meridiem);
        this.meridiem = keyword.kind;
        break;
      case 'ad':
      case 'bc':
        draft.claim(PART.era);
        draft.beforeChrist = keyword.kind === 'bc';
        break;
      case 'weekday':
        draft.claim(PART.weekday);
        break;
      case 'dst':
        draft.claim(PART.dst);
        this.saidDst = true;
        if (this.offset !== undefined) this.offset += 3600;
        break;
      case 'filler':
        break;
    }
  }

  private readNow(): void {
    const { days, time, state } = this.now();
    this.draft.setClock(clockFromTime(time));
    if (this.timeOnly) return;
    this.draft.setDays(days);
    this.setOffset(state.offset);
  }
}
