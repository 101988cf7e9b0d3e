/** Type modifiers: from the arguments in `numeric(10, 2)` to one integer, and back to text. */
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Oid } from './datum.ts';
import { int4 } from './numbers/integer.ts';
import { unpackNumericTypmod } from './numbers/numeric.ts';

interface Modifier {
  pack(args: readonly number[], session: Session): number;
  format(typmod: number): string;
}

const invalid = (message: string): PgError => new PgError('invalid_parameter_value', message);

function onlyArgument(args: readonly number[]): number {
  if (args.length !== 1) throw invalid('invalid type modifier');
  return args[0];
}

function lengthModifier(subject: string, maximum: number, offset: number): Modifier {
  return {
    pack(args) {
      const length = onlyArgument(args);
      if (length < 1) throw invalid(`${subject} must be at least 1`);
      if (length > maximum) throw invalid(`${subject} cannot exceed ${maximum}`);
      return length + offset;
    },
    format: (typmod) => (typmod > offset ? `(${typmod - offset})` : ''),
  };
}

const MAX_SECOND_DIGITS = 6;

function secondsPrecision(session: Session, precision: number, keyword: string, suffix = ''): number {
  const subject = `${keyword}(${precision})${suffix} precision`;
  if (precision < 0) throw invalid(`${subject} must not be negative`);
  if (precision <= MAX_SECOND_DIGITS) return precision;
  session.notice(`${subject} reduced to maximum allowed, ${MAX_SECOND_DIGITS}`, {
    severity: 'WARNING',
    condition: 'invalid_parameter_value',
  });
  return MAX_SECOND_DIGITS;
}

function timeModifier(keyword: string, zoned: boolean): Modifier {
  return {
    pack: (args, session) => secondsPrecision(session, onlyArgument(args), keyword, zoned ? ' WITH TIME ZONE' : ''),
    format: (typmod) => `${typmod < 0 ? '' : `(${typmod})`} ${zoned ? 'with' : 'without'} time zone`,
  };
}

const [MONTH, YEAR, DAY, HOUR, MINUTE, SECOND] = [1, 2, 3, 10, 11, 12].map((bit) => 1 << bit);
const ALL_FIELDS = 0x7fff;
const ANY_PRECISION = 0xffff;
const INTERVAL_FIELDS = new Map([
  [ALL_FIELDS, ''],
  [YEAR, ' year'],
  [MONTH, ' month'],
  [DAY, ' day'],
  [HOUR, ' hour'],
  [MINUTE, ' minute'],
  [SECOND, ' second'],
  [YEAR | MONTH, ' year to month'],
  [DAY | HOUR, ' day to hour'],
  [DAY | HOUR | MINUTE, ' day to minute'],
  [DAY | HOUR | MINUTE | SECOND, ' day to second'],
  [HOUR | MINUTE, ' hour to minute'],
  [HOUR | MINUTE | SECOND, ' hour to second'],
  [MINUTE | SECOND, ' minute to second'],
]);

const interval: Modifier = {
  pack(args, session) {
    const [fields, precision] = args;
    if (!INTERVAL_FIELDS.has(fields) || args.length > 2) throw invalid('invalid INTERVAL type modifier');
    if (args.length === 2) return (fields << 16) | secondsPrecision(session, precision, 'INTERVAL');
    return fields === ALL_FIELDS ? -1 : (fields << 16) | ANY_PRECISION;
  },
  format(typmod) {
    if (typmod < 0) return '';
    const fields = INTERVAL_FIELDS.get(typmod >> 16);
    if (fields === undefined) throw new PgError('internal_error', `invalid INTERVAL typmod: 0x${typmod.toString(16)}`);
    return (typmod & 0xffff) === ANY_PRECISION ? fields : `${fields}(${typmod & 0xffff})`;
  },
};

const numeric: Modifier = {
  pack(args) {
    const [precision, scale = 0] = args;
    if (args.length < 1 || args.length > 2) throw invalid('invalid NUMERIC type modifier');
    if (precision < 1 || precision > 1000) throw invalid(`NUMERIC precision ${precision} must be between 1 and 1000`);
    if (Math.abs(scale) > 1000) throw invalid(`NUMERIC scale ${scale} must be between -1000 and 1000`);
    return ((precision << 16) | (scale & 0x7ff)) + 4;
  },
  format(typmod) {
    const { precision, scale } = unpackNumericTypmod(typmod);
    return typmod < 4 ? '' : `(${precision},${scale})`;
  },
};

const MAX_CHARACTERS = 10 * 1024 * 1024;

const MODIFIERS = new Map<string, Modifier>([
  ['bit', lengthModifier('length for type bit', 8 * MAX_CHARACTERS, 0)],
  ['bpchar', lengthModifier('length for type char', MAX_CHARACTERS, 4)],
  ['interval', interval],
  ['numeric', numeric],
  ['time', timeModifier('TIME', false)],
  ['timestamp', timeModifier('TIMESTAMP', false)],
  ['timestamptz', timeModifier('TIMESTAMP', true)],
  ['timetz', timeModifier('TIME', true)],
  ['varbit', lengthModifier('length for type varbit', 8 * MAX_CHARACTERS, 0)],
  ['varchar', lengthModifier('length for type varchar', MAX_CHARACTERS, 4)],
  ['vector', lengthModifier('dimensions for type vector', 16000, 0)],
]);

/** The rules behind a function's symbol, such as `numerictypmodin` or `numerictypmodout`. */
export function modifierOfSymbol(symbol: string): Modifier | undefined {
  return MODIFIERS.get(/^(.*?)_?typmod_?(?:in|out)$/.exec(symbol)?.[1] ?? '');
}

export function packModifier(session: Session, modifier: Modifier, args: readonly string[]): number {
  return modifier.pack(
    args.map((text) => Number(int4.parse(text, -1))),
    session,
  );
}

/** An interval's first argument is the parser's mask of fields. */
export function parseModifiers(session: Session, type: Oid, args: readonly string[]): number {
  if (args.length === 0) return -1;
  const { name, modifierInput } = session.catalog.get('type', type);
  const modifier = modifierOfSymbol(session.catalog.find('routine', modifierInput)?.source ?? '');
  if (!modifier) throw new PgError('syntax_error', `type modifier is not allowed for type "${name}"`);
  return packModifier(session, modifier, args);
}

/** What follows the type's name. */
export function formatModifier(session: Session, type: Oid, typmod: number): string {
  const routine = session.catalog.find('routine', session.catalog.get('type', type).modifierOutput);
  return modifierOfSymbol(routine?.source ?? '')?.format(typmod) ?? `(${typmod})`;
}
