import { type CopyStmt, type DefElem, itemsOf, stringsOf } from '../../../sql/index.ts';
import { optionFlag, optionsByName, optionText } from '../../ddl/parse-nodes.ts';
import { PgError } from '../../errors.ts';
import type { Condition } from '../../facts/sqlstates.ts';

/** Column names, or `*`. */
export type ColumnChoice = readonly string[] | 'all';

export interface CopyOptions {
  readonly format: 'text' | 'csv' | 'binary';
  readonly delimiter: string;
  readonly nullText: string;
  readonly defaultText: string | undefined;
  readonly header: boolean | 'match';
  readonly quote: string;
  readonly escape: string;
  readonly forceQuote: ColumnChoice | undefined;
  readonly forceNotNull: ColumnChoice | undefined;
  readonly forceNull: ColumnChoice | undefined;
  readonly encoding: DefElem | undefined;
  readonly freeze: boolean;
  readonly onError: 'stop' | 'ignore';
  readonly verbosity: 'silent' | 'default' | 'verbose';
  readonly rejectLimit: number | undefined;
}

const OPTION_NAMES = new Set([
  'format',
  'freeze',
  'delimiter',
  'null',
  'default',
  'header',
  'quote',
  'escape',
  'force_quote',
  'force_not_null',
  'force_null',
  'encoding',
  'on_error',
  'log_verbosity',
  'reject_limit',
]);

function oneOf<Word extends string>(option: DefElem, label: string, words: readonly Word[]): Word {
  const text = optionText(option);
  const word = words.find((candidate) => candidate === (label === 'format' ? text : text.toLowerCase()));
  if (word) return word;
  throw new PgError('invalid_parameter_value', `COPY ${label} "${text}" not recognized`, { location: option.location });
}

function headerChoice(option: DefElem, isFrom: boolean): CopyOptions['header'] {
  const text = option.arg ? optionText(option).toLowerCase() : 'true';
  if (text === 'match' && isFrom) return 'match';
  if (text === 'match') throw new PgError('feature_not_supported', 'cannot use "match" with HEADER in COPY TO');
  if (['true', 'on', '1', 'false', 'off', '0'].includes(text)) return ['true', 'on', '1'].includes(text);
  throw new PgError('syntax_error', 'header requires a Boolean value or "match"');
}

function columnChoice({ arg, defname, location }: DefElem): ColumnChoice {
  if (arg && 'A_Star' in arg) return 'all';
  if (arg && 'List' in arg) return stringsOf(itemsOf(arg));
  throw new PgError('invalid_parameter_value', `argument to option "${defname}" must be a list of column names`, {
    location,
  });
}

function errorChoice(option: DefElem, isFrom: boolean): CopyOptions['onError'] {
  if (isFrom) return oneOf(option, 'ON_ERROR', ['stop', 'ignore']);
  throw new PgError('invalid_parameter_value', 'COPY ON_ERROR cannot be used with COPY TO', {
    location: option.location,
  });
}

function rejectLimit(option: DefElem): number {
  if (!option.arg) throw new PgError('syntax_error', 'reject_limit requires a numeric value');
  const text = optionText(option);
  if (!/^\s*[+-]?\d+\s*$/.test(text)) {
    throw new PgError('invalid_text_representation', `invalid input syntax for type bigint: "${text}"`);
  }
  if (Number(text) > 0) return Number(text);
  throw new PgError('invalid_parameter_value', `REJECT_LIMIT (${Number(text)}) must be greater than zero`);
}

type Rule = readonly [broken: boolean, Condition, message: string];

function markerRules(label: string, marker: string, { format, delimiter, quote }: CopyOptions): Rule[] {
  const condition = label === 'NULL' ? 'invalid_parameter_value' : 'feature_not_supported';
  return [
    [marker.includes(delimiter), condition, `COPY delimiter character must not appear in the ${label} specification`],
    [
      format === 'csv' && marker.includes(quote),
      condition,
      `CSV quote character must not appear in the ${label} specification`,
    ],
  ];
}

/** In the order that PostgreSQL tests them. */
function rulesFor(options: CopyOptions, given: ReadonlySet<string>, isFrom: boolean): Rule[] {
  const { format, delimiter, nullText, defaultText, quote } = options;
  const isCsv = format === 'csv';
  const isBinary = format === 'binary';
  const invalid = 'invalid_parameter_value';
  const refused = 'feature_not_supported';
  const notBinary = (name: string): Rule => [
    isBinary && given.has(name),
    'syntax_error',
    `cannot specify ${name.toUpperCase()} in BINARY mode`,
  ];
  const csvOnly = (name: string): Rule => [
    !isCsv && given.has(name),
    refused,
    `COPY ${name.toUpperCase()} requires CSV mode`,
  ];
  const oneByte = (name: 'delimiter' | 'quote' | 'escape'): Rule => [
    Buffer.byteLength(options[name]) !== 1,
    refused,
    `COPY ${name} must be a single one-byte character`,
  ];
  const oneWay = (name: string, from: boolean, condition: Condition): Rule => [
    given.has(name) && isFrom !== from,
    condition,
    `COPY ${name.toUpperCase()} cannot be used with COPY ${isFrom ? 'FROM' : 'TO'}`,
  ];
  return [
    ...['delimiter', 'null', 'default'].map(notBinary),
    oneByte('delimiter'),
    [/[\r\n]/.test(delimiter), invalid, 'COPY delimiter cannot be newline or carriage return'],
    [/[\r\n]/.test(nullText), invalid, 'COPY null representation cannot use newline or carriage return'],
    [/[\r\n]/.test(defaultText ?? ''), invalid, 'COPY default representation cannot use newline or carriage return'],
    [!isCsv && /[\\.a-z0-9]/.test(delimiter), invalid, `COPY delimiter cannot be "${delimiter}"`],
    [isBinary && options.header !== false, refused, 'cannot specify HEADER in BINARY mode'],
    csvOnly('quote'),
    oneByte('quote'),
    [isCsv && delimiter === quote, invalid, 'COPY delimiter and quote must be different'],
    csvOnly('escape'),
    oneByte('escape'),
    csvOnly('force_quote'),
    oneWay('force_quote', false, refused),
    csvOnly('force_not_null'),
    oneWay('force_not_null', true, invalid),
    csvOnly('force_null'),
    oneWay('force_null', true, invalid),
    ...markerRules('NULL', nullText, options),
    [options.freeze && !isFrom, invalid, 'COPY FREEZE cannot be used with COPY TO'],
    oneWay('default', true, refused),
    ...markerRules('DEFAULT', defaultText ?? '', options),
    [defaultText === nullText, refused, 'NULL specification and DEFAULT specification cannot be the same'],
    [isBinary && options.onError !== 'stop', 'syntax_error', 'only ON_ERROR STOP is allowed in BINARY mode'],
    [
      given.has('reject_limit') && options.onError === 'stop',
      invalid,
      'COPY REJECT_LIMIT requires ON_ERROR to be set to IGNORE',
    ],
  ];
}

export function readCopyOptions(statement: CopyStmt): CopyOptions {
  const isFrom = statement.is_from ?? false;
  const given = optionsByName(statement.options);
  for (const [name, { location }] of given) {
    if (!OPTION_NAMES.has(name)) throw new PgError('syntax_error', `option "${name}" not recognized`, { location });
  }
  const read = <T>(name: string, reader: (option: DefElem) => T): T | undefined => {
    const option = given.get(name);
    return option && reader(option);
  };
  const format = read('format', (option) => oneOf(option, 'format', ['text', 'csv', 'binary'] as const)) ?? 'text';
  const quote = read('quote', optionText) ?? '"';
  const options: CopyOptions = {
    format,
    delimiter: read('delimiter', optionText) ?? (format === 'csv' ? ',' : '\t'),
    nullText: read('null', optionText) ?? (format === 'csv' ? '' : '\\N'),
    defaultText: read('default', optionText),
    header: read('header', (option) => headerChoice(option, isFrom)) ?? false,
    quote,
    escape: read('escape', optionText) ?? quote,
    forceQuote: read('force_quote', columnChoice),
    forceNotNull: read('force_not_null', columnChoice),
    forceNull: read('force_null', columnChoice),
    encoding: given.get('encoding'),
    freeze: read('freeze', optionFlag) ?? false,
    onError: read('on_error', (option) => errorChoice(option, isFrom)) ?? 'stop',
    verbosity:
      read('log_verbosity', (option) => oneOf(option, 'LOG_VERBOSITY', ['silent', 'default', 'verbose'])) ?? 'default',
    rejectLimit: read('reject_limit', rejectLimit),
  };
  const broken = rulesFor(options, new Set(given.keys()), isFrom).find(([isBroken]) => isBroken);
  if (broken) throw new PgError(broken[1], broken[2]);
  return options;
}
