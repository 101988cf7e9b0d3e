/** The item methods that turn one item into another, such as `.abs()`, `.integer()` and `.timestamp(3)`. */
import { PgError } from '../../../errors.ts';
import { TYPE } from '../../../facts/oids.ts';
import { readBoolean } from '../../../types/boolean.ts';
import { fitsInt32 } from '../../../types/datetime/microseconds.ts';
import type { Int64, Numeric } from '../../../types/datum.ts';
import type { Method } from '../../../types/json/path.ts';
import { isContainer, isJsonNumber } from '../../../types/json/value.ts';
import { formatJson } from '../../../types/json/writer.ts';
import { parseModifiers } from '../../../types/modifiers.ts';
import { parseFloatText } from '../../../types/numbers/float.ts';
import { int4, int8 } from '../../../types/numbers/integer.ts';
import {
  absNumeric,
  applyNumericTypmod,
  ceilNumeric,
  floorNumeric,
  isFiniteNumeric,
  numericOf,
  roundNumeric,
} from '../../../types/numbers/numeric.ts';
import { floatToNumeric, formatNumeric, parseNumeric } from '../../../types/numbers/numeric-text.ts';
import { attempt } from '../attempt.ts';
import { type Item, jsonOf } from './item.ts';
import {
  convertTemporal,
  readIsoTemporal,
  readTemporal,
  roundTemporal,
  type TemporalType,
  type ZoneUse,
} from './temporal.ts';

export const onlyFor = (name: string, what: string): string =>
  `jsonpath item method .${name}() can only be applied to ${what}`;

const notNumeric = (message: string) => new PgError('non_numeric_sql_json_item', message);
const badDatetime = (message: string, hint?: string) =>
  new PgError('invalid_argument_for_sql_json_datetime_function', message, { hint });

function rounding({ name }: Method, item: Item, round: (value: Numeric) => Numeric): Numeric {
  if (isJsonNumber(item)) return round(item);
  throw notNumeric(onlyFor(name, 'a numeric value'));
}

/** Reads the text of a string or a number as another type. */
function converted<T>({ name }: Method, item: Item, typeName: string, convert: (text: string) => T | undefined): T {
  if (typeof item !== 'string' && !isJsonNumber(item)) {
    throw notNumeric(
      onlyFor(name, name === 'boolean' ? 'a boolean, string, or numeric value' : 'a string or numeric value'),
    );
  }
  const text = typeof item === 'string' ? item : formatNumeric(item);
  const result = attempt(() => convert(text));
  if (result !== undefined && !(result instanceof PgError)) return result;
  throw notNumeric(`argument "${text}" of jsonpath item method .${name}() is invalid for type ${typeName}`);
}

function finite({ name }: Method, value: Numeric): Numeric {
  if (isFiniteNumeric(value)) return value;
  throw notNumeric(`NaN or Infinity is not allowed for jsonpath item method .${name}()`);
}

function integer(method: Method, item: Item, parse: (text: string, typmod: number) => Int64): Numeric {
  return numericOf(
    converted(method, item, method.name, (text) =>
      parse(isJsonNumber(item) ? formatNumeric(roundNumeric(item, 0)) : text, -1),
    ),
  );
}

function integerArguments({ name, numbers }: Method): string[] {
  return numbers.map((number, index) => {
    if (fitsInt32(Number(number.digits))) return formatNumeric(number);
    const problem = `of jsonpath item method .${name}() is out of range for type integer`;
    throw name === 'decimal'
      ? notNumeric(`${index === 0 ? 'precision' : 'scale'} ${problem}`)
      : badDatetime(`time precision ${problem}`);
  });
}

function decimal({ session }: ZoneUse, method: Method, item: Item): Numeric {
  const value = finite(method, converted(method, item, 'numeric', parseNumeric));
  if (method.numbers.length === 0) return value;
  const typmod = parseModifiers(session, TYPE.numeric, integerArguments(method));
  return converted(method, item, 'numeric', () => applyNumericTypmod(value, typmod));
}

function temporal(use: ZoneUse, method: Method, item: Item): Item {
  const { name, template } = method;
  if (typeof item !== 'string') throw badDatetime(onlyFor(name, 'a string'));
  if (template !== undefined) return readTemporal(use.session, item, template);
  const precision = integerArguments(method);
  const read = readIsoTemporal(use.session, item);
  const result = read && name !== 'datetime' ? convertTemporal(use, read, name.replace('_', '') as TemporalType) : read;
  if (!result) {
    const hint = name === 'datetime' ? 'Use a datetime template argument to specify the input data format.' : undefined;
    throw badDatetime(`${name} format is not recognized: "${item}"`, hint);
  }
  return precision.length === 0
    ? result
    : roundTemporal(result, parseModifiers(use.session, TYPE[result.temporal], precision));
}

export function applyMethod(use: ZoneUse, method: Method, item: Item): Item {
  switch (method.name) {
    case 'abs':
      return rounding(method, item, absNumeric);
    case 'floor':
      return rounding(method, item, floorNumeric);
    case 'ceiling':
      return rounding(method, item, ceilNumeric);
    case 'double': {
      const value = finite(method, floatToNumeric(converted(method, item, 'double precision', parseFloatText)));
      return isJsonNumber(item) ? item : value;
    }
    case 'bigint':
      return integer(method, item, int8.parse);
    case 'integer':
      return integer(method, item, int4.parse);
    case 'number':
    case 'decimal':
      return decimal(use, method, item);
    case 'boolean':
      if (typeof item === 'boolean') return item;
      return converted(method, item, 'boolean', (text) =>
        isJsonNumber(item) ? int4.parse(text, -1) !== 0 : readBoolean(text),
      );
    case 'string': {
      if (item === null || isContainer(item))
        throw notNumeric(onlyFor('string', 'a boolean, string, numeric, or datetime value'));
      const value = jsonOf(item);
      return typeof value === 'string' ? value : formatJson(value);
    }
    default:
      return temporal(use, method, item);
  }
}
