/** The templates of to_char, to_date and to_timestamp, such as `FMDay, DD "of" Month`. */
import { PgError } from '../../errors.ts';

/** Where one is a prefix of another, the longer comes first. */
const PATTERNS = [
  ...(['A.D.', 'A.M.', 'AD', 'AM', 'B.C.', 'BC', 'CC', 'DAY', 'DDD', 'DD', 'DY', 'D'] as const),
  ...(['FF1', 'FF2', 'FF3', 'FF4', 'FF5', 'FF6', 'FX', 'HH24', 'HH12', 'HH'] as const),
  ...([
    'IDDD',
    'ID',
    'IW',
    'IYYY',
    'IYY',
    'IY',
    'I',
    'J',
    'MI',
    'MM',
    'MONTH',
    'MON',
    'MS',
    'OF',
    'P.M.',
    'PM',
  ] as const),
  ...([
    'Q',
    'RM',
    'SSSSS',
    'SSSS',
    'SS',
    'TZH',
    'TZM',
    'TZ',
    'US',
    'WW',
    'W',
    'Y,YYY',
    'YYYY',
    'YYY',
    'YY',
    'Y',
  ] as const),
];

export type Pattern = (typeof PATTERNS)[number];

export interface FieldItem {
  readonly kind: 'field';
  readonly pattern: Pattern;
  /** As written; its case is that of the output. */
  readonly spelling: string;
  readonly prefix?: 'FM' | 'TM';
  readonly ordinal?: 'TH' | 'th';
}

/** One character. It is a `literal` if it is quoted, a letter or a digit. */
export type TemplateItem = FieldItem | { readonly kind: 'separator' | 'literal'; readonly text: string };

export const ROMAN_MONTHS = 'I II III IV V VI VII VIII IX X XI XII'.split(' ');
export const SEPARATOR = /^[ \t-\r!-/:-@[-`{-~]$/;

const bothCases = PATTERNS.flatMap((pattern) => [pattern, pattern.toLowerCase()])
  .join('|')
  .replaceAll('.', '\\.');
const ITEM = new RegExp(
  `(FM|fm|TM|tm)?(?:(Month|Mon|Day|Dy|${bothCases})(TH|th|SP)?|"((?:\\\\.|[^"])*)"?|\\\\(")|(.)|$)`,
  'gsu',
);

function parseTemplate(template: string): TemplateItem[] {
  return [...template.matchAll(ITEM)].flatMap(
    ([, prefix, spelling, suffix, quoted, escaped, other]): TemplateItem[] => {
      if (spelling) {
        const pattern = spelling.toUpperCase() as Pattern;
        const ordinal = suffix === 'TH' || suffix === 'th' ? suffix : undefined;
        return [{ kind: 'field', pattern, spelling, prefix: prefix?.toUpperCase() as FieldItem['prefix'], ordinal }];
      }
      if (quoted !== undefined)
        return Array.from(quoted.replace(/\\(.)/gs, '$1'), (text) => ({ kind: 'literal', text }));
      const text = escaped ?? other;
      return text ? [{ kind: SEPARATOR.test(text) ? 'separator' : 'literal', text }] : [];
    },
  );
}

const MAX_CACHED_TEMPLATES = 200;
const templates = new Map<string, readonly TemplateItem[]>();

export function templateItems(template: string): readonly TemplateItem[] {
  let items = templates.get(template);
  if (!items) {
    items = parseTemplate(template);
    if (templates.size >= MAX_CACHED_TEMPLATES) templates.clear();
    templates.set(template, items);
  }
  return items;
}

/** The SQL standard allows only a few characters outside quotes. */
export function checkStandardTemplate(template: string): void {
  for (const [, , , , , escaped, other] of template.matchAll(ITEM)) {
    const text = escaped ? '\\' : other;
    if (text && !"-./,':; ".includes(text)) {
      throw new PgError('invalid_datetime_format', `invalid datetime format separator: "${text}"`);
    }
  }
}
