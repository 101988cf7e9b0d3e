import { formatNumeric } from '../numbers/numeric-text.ts';
import { isJsonArray, isJsonNumber, type JsonValue } from './value.ts';

/** For well-formed text, JavaScript escapes the same characters as PostgreSQL, in the same way. */
export const quoteJson = (text: string): string => JSON.stringify(text);

const INDENT = '    ';

/** With an `indent`, each member stands on a line of its own. */
export function formatJson(value: JsonValue, indent?: string): string {
  if (value === null || typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return quoteJson(value);
  if (isJsonNumber(value)) return formatNumeric(value);
  const inner = indent === undefined ? undefined : indent + INDENT;
  const [opener, closer] = isJsonArray(value) ? '[]' : '{}';
  const parts = isJsonArray(value)
    ? value.map((item) => formatJson(item, inner))
    : value.keys.map((key, index) => `${quoteJson(key)}: ${formatJson(value.values[index], inner)}`);
  if (inner === undefined) return opener + parts.join(', ') + closer;
  return `${opener}${parts.map((part) => `\n${inner}${part}`).join(',')}\n${indent}${closer}`;
}
