/** The names of units, in intervals and as the field of `extract` and `date_trunc`. */

const SPELLINGS = {
  microsecond: 'microsecon us usec usecs usecond useconds',
  millisecond: 'millisecon ms msec msecs msecond mseconds',
  second: 's sec secs second seconds',
  minute: 'm min mins minute minutes',
  hour: 'h hr hrs hour hours',
  day: 'd day days',
  week: 'w week weeks',
  month: 'mon mons month months',
  quarter: 'qtr quarter',
  year: 'y yr yrs year years',
  decade: 'dec decs decade decades',
  century: 'c cent century centuries',
  millennium: 'mil mils millennia millennium',
  timezone: 'timezone',
  timezoneHour: 'timezone_h',
  timezoneMinute: 'timezone_m',
};

export type Unit = keyof typeof SPELLINGS;

/** PostgreSQL looks no further than this, so `microseconds` and `microsecondz` are the same word. */
const SIGNIFICANT_LENGTH = 10;

const UNITS = new Map(
  Object.entries(SPELLINGS).flatMap(([unit, words]) => words.split(' ').map((word) => [word, unit as Unit])),
);

export const findUnit = (lowerCaseWord: string): Unit | undefined =>
  UNITS.get(lowerCaseWord.slice(0, SIGNIFICANT_LENGTH));
