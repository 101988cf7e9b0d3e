/** Reading a setting's value by its type, with units, and writing it as SHOW does. */
import { PgError } from '../../errors.ts';
import { readBoolean } from '../../types/boolean.ts';
import { formatSignificant, roundHalfEven } from '../../types/numbers/float-text.ts';
import type { SettingDefinition } from './definitions.ts';

export interface SettingValue {
  /** What SHOW gives. */
  readonly text: string;
  /** A number in its base unit, 1 or 0 for a boolean, and a role's OID. */
  readonly number: number;
}

type Units = ReadonlyMap<string, number>;

/** Largest first. */
const MEMORY_UNITS: Units = new Map(Object.entries({ TB: 2 ** 40, GB: 2 ** 30, MB: 2 ** 20, kB: 2 ** 10, B: 1 }));
const TIME_UNITS: Units = new Map(
  Object.entries({ d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000, ms: 1, us: 0.001 }),
);
const OCTAL_SETTINGS = new Set(['data_directory_mode', 'log_file_mode', 'unix_socket_permissions']);
const NUMBER_WITH_UNIT = /^\s*([-+]?)(0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?)\s*(\S*)\s*$/i;

export const textValue = (text: string, number = 0): SettingValue => ({ text, number });

export function invalidValue(name: string, text: string, fields: { detail?: string; hint?: string } = {}): PgError {
  return new PgError('invalid_parameter_value', `invalid value for parameter "${name}": "${text}"`, fields);
}

export function parseValue(definition: SettingDefinition, text: string): SettingValue {
  switch (definition.type) {
    case 'bool': {
      const value = text === text.trim() ? readBoolean(text) : undefined;
      if (value !== undefined) return value ? textValue('on', 1) : textValue('off');
      throw new PgError('invalid_parameter_value', `parameter "${definition.name}" requires a Boolean value`);
    }
    case 'integer':
    case 'real':
      return numberValue(definition, checkRange(definition, parseNumber(definition, text)));
    case 'enum':
      return textValue(parseChoice(definition, text));
    case 'string':
      return textValue(text);
  }
}

export function initialValue(definition: SettingDefinition): SettingValue {
  const { type, initial = '' } = definition;
  if (type === 'integer' || type === 'real') return numberValue(definition, Number(initial));
  return textValue(initial, Number(initial === 'on'));
}

/** As pg_settings shows it: in the base unit. */
export function unitlessText({ type, name }: SettingDefinition, value: SettingValue): string {
  if (type === 'real') return formatSignificant(value.number, 6);
  return type === 'integer' && !OCTAL_SETTINGS.has(name) ? String(value.number) : value.text;
}

function baseUnit(unit: string): { units: Units; size: number } {
  if (unit === '8kB') return { units: MEMORY_UNITS, size: 8192 };
  const units = MEMORY_UNITS.has(unit) ? MEMORY_UNITS : TIME_UNITS;
  return { units, size: units.get(unit) ?? 1 };
}

function parseNumber({ name, type, unit }: SettingDefinition, text: string): number {
  const [, sign, digits, writtenUnit] = NUMBER_WITH_UNIT.exec(text) ?? [];
  if (digits === undefined || (writtenUnit && !unit)) throw invalidValue(name, text);
  let value = /^inf/i.test(digits)
    ? Infinity
    : Number(type === 'integer' ? digits.replace(/^0(?=[0-7]+$)/, '0o') : digits);
  if (writtenUnit && unit) {
    const { units, size } = baseUnit(unit);
    const factor = units.get(writtenUnit);
    if (factor === undefined) throw invalidValue(name, text, { hint: unitsHint(units) });
    value *= factor / size;
  }
  if (sign === '-') value = 0 - value;
  if (type === 'real') return value;
  if (value >= 2 ** 31 || value < -(2 ** 31)) throw invalidValue(name, text, { hint: 'Value exceeds integer range.' });
  return roundHalfEven(value);
}

function unitsHint(units: Units): string {
  const [largest, ...others] = [...units.keys()].map((unit) => `"${unit}"`);
  return `Valid units for this parameter are ${others.reverse().join(', ')}, and ${largest}.`;
}

function checkRange({ name, type, unit, minimum = -Infinity, maximum = Infinity }: SettingDefinition, value: number) {
  if (value >= minimum && value <= maximum) return value;
  const show = (number: number) =>
    `${type === 'real' ? formatSignificant(number, 6) : number}${unit ? ` ${unit}` : ''}`;
  const message = `${show(value)} is outside the valid range for parameter "${name}" (${show(minimum)} .. ${show(maximum)})`;
  throw new PgError('invalid_parameter_value', message);
}

function numberValue({ name, type, unit }: SettingDefinition, number: number): SettingValue {
  if (OCTAL_SETTINGS.has(name)) return textValue(number.toString(8).padStart(4, '0'), number);
  const show = (value: number) => (type === 'real' ? formatSignificant(value, 6) : String(value));
  if (!unit || number <= 0) return textValue(show(number), number);
  const { units, size } = baseUnit(unit);
  const isWhole = (value: number) => value > 0 && Math.abs(Math.round(value) / value - 1) <= 1e-8;
  const [shownUnit, factor] = [...units].find(([, factor]) => isWhole((number * size) / factor)) ?? ['us', 0.001];
  return textValue(show((number * size) / factor) + shownUnit, number);
}

function parseChoice({ name, choices = [] }: SettingDefinition, text: string): string {
  const wanted = text.toLowerCase();
  if (choices.includes(wanted)) return wanted;
  const synonym = { true: 'on', yes: 'on', 1: 'on', false: 'off', no: 'off', 0: 'off', debug: 'debug2' }[wanted];
  if (synonym && choices.includes(synonym)) return synonym;
  if (wanted === 'info' && choices.includes('notice')) return wanted;
  throw invalidValue(name, text, { hint: `Available values: ${choices.join(', ')}.` });
}
