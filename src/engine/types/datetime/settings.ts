/** The settings that dates and times depend on. */
import type { Session } from '../../runtime/session.ts';
import { findTimeZone, type TimeZone, UTC } from './time-zone.ts';

export interface DateStyle {
  readonly output: 'ISO' | 'SQL' | 'Postgres' | 'German';
  readonly order: 'YMD' | 'DMY' | 'MDY';
}

export const ISO_STYLE: DateStyle = { output: 'ISO', order: 'MDY' };

const STYLE_WORDS: readonly (readonly [RegExp, Partial<DateStyle>])[] = [
  [/^iso$/i, { output: 'ISO' }],
  [/^sql$/i, { output: 'SQL' }],
  [/^postgres/i, { output: 'Postgres' }],
  [/^german$/i, { output: 'German' }],
  [/^ymd$/i, { order: 'YMD' }],
  [/^(dmy$|euro)/i, { order: 'DMY' }],
  [/^(mdy$|us$|noneuro)/i, { order: 'MDY' }],
];

/** Undefined for an unknown word or for words that conflict. */
function parseDateStyle(text: string, current: DateStyle, reset: DateStyle): DateStyle | undefined {
  let said: Partial<DateStyle> = {};
  let implied = current;
  for (const item of text.trim() === '' ? [] : text.split(',')) {
    const word = item.trim().replace(/^"(.*)"$/, '$1');
    if (word.toLowerCase() === 'default') {
      implied = reset;
      continue;
    }
    const meaning = STYLE_WORDS.find(([pattern]) => pattern.test(word))?.[1];
    if (!meaning) return undefined;
    if (meaning.output && (said.output ?? meaning.output) !== meaning.output) return undefined;
    if (meaning.order && (said.order ?? meaning.order) !== meaning.order) return undefined;
    if (meaning.output === 'German') implied = { ...implied, order: 'DMY' };
    said = { ...said, ...meaning };
  }
  return { ...implied, ...said };
}

const styles = new Map<string, DateStyle>();

function styleOf(canonical: string): DateStyle {
  let style = styles.get(canonical);
  if (!style) {
    style = parseDateStyle(canonical, ISO_STYLE, ISO_STYLE) ?? ISO_STYLE;
    styles.set(canonical, style);
  }
  return style;
}

/** What SHOW gives after `SET DateStyle = value`. Undefined if the value is invalid. */
export function canonicalDateStyle(value: string, current: string, reset: string): string | undefined {
  const style = parseDateStyle(value, styleOf(current), styleOf(reset));
  return style && `${style.output}, ${style.order}`;
}

export const dateStyle = (session: Session): DateStyle => styleOf(session.settings.get('datestyle'));

export const intervalStyle = (session: Session): string => session.settings.get('intervalstyle');

export const sessionZone = (session: Session): TimeZone => findTimeZone(session.settings.get('timezone')) ?? UTC;
