/** Pieces shared by the types' text input functions. */
import { PgError } from '../errors.ts';

export function invalidSyntax(typeName: string, text: string, detail?: string): PgError {
  return new PgError('invalid_text_representation', `invalid input syntax for type ${typeName}: "${text}"`, { detail });
}

export function valueOutOfRange(typeName: string, text: string): PgError {
  return new PgError('numeric_value_out_of_range', `value "${text}" is out of range for type ${typeName}`);
}

const isSpace = (code: number): boolean => code === 32 || (code >= 9 && code <= 13);

/** Removes ASCII white space only, where `String.trim` would also take Unicode's. */
export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}
