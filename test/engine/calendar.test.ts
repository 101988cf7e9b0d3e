// Conformance cases sample a few dates. These sweep the calendar and the zone table against Node's own.
import t from 'tap';
import { civilFromDays, daysFromCivil, weekdayOf } from '../../src/engine/types/datetime/calendar.ts';
import { findTimeZone, ianaZoneNames } from '../../src/engine/types/datetime/time-zone.ts';

const EPOCH = Date.UTC(2000, 0, 1);

t.test('the calendar agrees with Date, before and after year 1', async (t) => {
  const wrong = [];
  for (let days = -2_451_545; days < 3_000_000; days += 37) {
    const date = new Date(EPOCH + days * 86_400_000);
    const { year, month, day } = civilFromDays(days);
    const agrees = year === date.getUTCFullYear() && month === date.getUTCMonth() + 1 && day === date.getUTCDate();
    if (!agrees || weekdayOf(days) !== date.getUTCDay() || daysFromCivil(year, month, day) !== days) wrong.push(days);
  }
  t.same(wrong, []);
});

t.test('offsets agree with Intl, in the table and where the rule takes over', async (t) => {
  for (const timeZone of ['America/New_York', 'Europe/Dublin', 'Australia/Lord_Howe', 'Asia/Kathmandu']) {
    const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    const wrong = [];
    for (let instant = -800_000_000; instant < 750_000_000; instant += 2_000_003) {
      const [, sign, hours = 0, minutes = 0] = /GMT(?:([-+])(\d+):(\d+))?/.exec(format.format(EPOCH + instant * 1000));
      const offset = (sign === '-' ? -60 : 60) * (hours * 60 + Number(minutes));
      if (findTimeZone(timeZone).stateAt(instant).offset !== offset) wrong.push(instant);
    }
    t.same(wrong, [], timeZone);
  }
});

t.test('every zone loads, and reads its own clock back', async (t) => {
  const midsummer = daysFromCivil(2050, 7, 15) * 86_400;
  const wrong = ianaZoneNames().filter((name) => {
    const zone = findTimeZone(name.toLowerCase());
    const { offset } = zone.stateAt(midsummer);
    return zone.name !== name || zone.stateOfLocal(midsummer + offset).offset !== offset;
  });
  t.same(wrong, []);
  t.ok(ianaZoneNames().length > 500);
});
