/** The text form of an interval, in each IntervalStyle. */
import type { Interval } from '../datum.ts';
import { type IntervalFields, infinitySign, intervalFields } from './interval.ts';
import { formatFraction, twoDigits } from './output.ts';

const { abs } = Math;

/** All fields of the time have one sign. */
const timeSign = ({ hour, minute, second, microsecond }: IntervalFields) =>
  Math.sign(hour || minute || second || microsecond);

const unsignedSeconds = ({ second, microsecond }: IntervalFields) => abs(second) + formatFraction(abs(microsecond));

function minutesAndSeconds({ minute, second, microsecond }: IntervalFields): string {
  return `${twoDigits(abs(minute))}:${twoDigits(abs(second))}${formatFraction(abs(microsecond))}`;
}

const counted = (count: number, unit: string) => `${count} ${unit}${count === 1 ? '' : 's'}`;

function nonZero<Label>(...quantities: (readonly [number, Label])[]) {
  return quantities.filter(([count]) => count !== 0);
}

/** A positive field that follows a negative one gets a plus sign. */
function postgresStyle(fields: IntervalFields): string {
  const parts: string[] = [];
  let afterNegative = false;
  for (const [count, unit] of nonZero([fields.year, 'year'], [fields.month, 'mon'], [fields.day, 'day'])) {
    parts.push((afterNegative && count > 0 ? '+' : '') + counted(count, unit));
    afterNegative = count < 0;
  }
  const sign = timeSign(fields);
  if (sign !== 0 || parts.length === 0) {
    const prefix = sign < 0 ? '-' : afterNegative ? '+' : '';
    parts.push(`${prefix}${twoDigits(abs(fields.hour))}:${minutesAndSeconds(fields)}`);
  }
  return parts.join(' ');
}

/** If the first field is negative, all are negated and `ago` follows. */
function verboseStyle(fields: IntervalFields): string {
  const { year, month, day, hour, minute, second, microsecond } = fields;
  const direction = Math.sign(year || month || day) || timeSign(fields);
  if (direction === 0) return '@ 0';
  const parts = nonZero([year, 'year'], [month, 'mon'], [day, 'day'], [hour, 'hour'], [minute, 'min']).map(
    ([count, unit]) => counted(count * direction, unit),
  );
  if (second !== 0 || microsecond !== 0) {
    const seconds = unsignedSeconds(fields);
    parts.push(`${timeSign(fields) === direction ? '' : '-'}${seconds} ${seconds === '1' ? 'sec' : 'secs'}`);
  }
  return `@ ${parts.join(' ')}${direction < 0 ? ' ago' : ''}`;
}

/** A value that the standard cannot express shows every field, each with its sign. */
function standardStyle(fields: IntervalFields): string {
  const signs = [Math.sign(fields.year || fields.month), Math.sign(fields.day), timeSign(fields)];
  const parts = [
    `${abs(fields.year)}-${abs(fields.month)}`,
    `${abs(fields.day)}`,
    `${abs(fields.hour)}:${minutesAndSeconds(fields)}`,
  ];
  const [monthSign, daySign, clockSign] = signs;
  if (daySign * clockSign < 0 || (monthSign !== 0 && (daySign !== 0 || clockSign !== 0))) {
    return parts.map((part, index) => (signs[index] < 0 ? '-' : '+') + part).join(' ');
  }
  const prefix = signs.includes(-1) ? '-' : '';
  if (monthSign !== 0) return prefix + parts[0];
  if (daySign !== 0) return `${prefix}${parts[1]} ${parts[2]}`;
  return clockSign !== 0 ? prefix + parts[2] : '0';
}

function isoStyle(fields: IntervalFields): string {
  const { year, month, day, hour, minute, second, microsecond } = fields;
  const date = nonZero([year, 'Y'], [month, 'M'], [day, 'D']).flat().join('');
  const seconds = second || microsecond ? `${timeSign(fields) < 0 ? '-' : ''}${unsignedSeconds(fields)}S` : '';
  const time = nonZero([hour, 'H'], [minute, 'M']).flat().join('') + seconds;
  if (time === '') return date === '' ? 'PT0S' : `P${date}`;
  return `P${date}T${time}`;
}

export function formatInterval(interval: Interval, style: string): string {
  const sign = infinitySign(interval);
  if (sign !== 0) return sign > 0 ? 'infinity' : '-infinity';
  const fields = intervalFields(interval);
  if (style === 'postgres') return postgresStyle(fields);
  if (style === 'postgres_verbose') return verboseStyle(fields);
  return style === 'sql_standard' ? standardStyle(fields) : isoStyle(fields);
}
