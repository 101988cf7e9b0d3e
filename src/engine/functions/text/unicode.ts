import { PgError } from '../../errors.ts';
import type { FunctionFamily } from '../implementation.ts';

function normalize(text: string, form: string): string {
  if (!/^NFK?[CD]$/i.test(form)) throw new PgError('invalid_parameter_value', `invalid normalization form: ${form}`);
  return text.normalize(form.toUpperCase());
}

const ESCAPE = /\\(?:\\|u?([\da-fA-F]{4})|\+([\da-fA-F]{6})|U([\da-fA-F]{8}))?/g;
const LONE_SURROGATE = /\p{Surrogate}/u;

function unescapeUnicode(text: string): string {
  const result = text.replace(ESCAPE, (sequence: string, four?: string, six?: string, eight?: string) => {
    if (sequence === '\\\\') return '\\';
    const digits = four ?? six ?? eight;
    if (digits === undefined) {
      const hint = 'Unicode escapes must be \\XXXX, \\+XXXXXX, \\uXXXX, or \\UXXXXXXXX.';
      throw new PgError('syntax_error', 'invalid Unicode escape', { hint });
    }
    const code = Number.parseInt(digits, 16);
    if (code > 0 && code <= 0x10ffff) return String.fromCodePoint(code);
    const shown = code.toString(16).toUpperCase().padStart(4, '0');
    throw new PgError('invalid_parameter_value', `invalid Unicode code point: ${shown}`);
  });
  if (LONE_SURROGATE.test(result)) throw new PgError('syntax_error', 'invalid Unicode surrogate pair');
  return result;
}

const unicodeVersion = (): string | null => process.versions.unicode ?? null;

export const unicodeFunctions: FunctionFamily = {
  normalize,
  is_normalized: (text: string, form: string) => normalize(text, form) === text,
  unistr: unescapeUnicode,
  unicode_assigned: (text: string) => !/\p{Cn}/u.test(text),
  unicode_version: unicodeVersion,
  icu_unicode_version: unicodeVersion,
};
