/**
 * With standard_conforming_strings off, a backslash in an ordinary string constant starts an escape. The parser knows
 * only the standard rule, so such constants are respelled as `E'...'` before it sees them.
 */
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';

const NAME = String.raw`[a-z_\x80-\uffff][\w\x80-\uffff]*`;
const BODY = String.raw`'(?:[^'\\]|\\.|''|'\s*\n\s*')*'`;
/** Comments, quoted names and dollar quotes are matched only to be passed over. */
const TOKEN = new RegExp(
  String.raw`--[^\n]*|/\*.*?\*/|"[^"]*"|(\$(?:${NAME})?\$).*?\1|(u&)'|[ebx]${BODY}|${NAME}[\w$]*|(${BODY})`,
  'gis',
);

function warnOfEscape(session: Session, escaped: string): void {
  const subject = escaped === "'" || escaped === '\\' ? `\\${escaped}` : 'escape';
  const hints: Readonly<Record<string, string>> = {
    "'": "Use '' to write quotes in strings, or use the escape string syntax (E'...').",
    '\\': "Use the escape string syntax for backslashes, e.g., E'\\\\'.",
  };
  session.notice(`nonstandard use of ${subject} in a string literal`, {
    severity: 'WARNING',
    condition: 'nonstandard_use_of_escape_character',
    hint: hints[escaped] ?? "Use the escape string syntax for escapes, e.g., E'\\r\\n'.",
  });
}

export function withStandardStrings(session: Session, text: string): string {
  if (session.settings.isOn('standard_conforming_strings')) return text;
  return text.replace(TOKEN, (token: string, _tag?: string, unicode?: string, constant?: string) => {
    if (unicode) {
      throw new PgError('feature_not_supported', 'unsafe use of string constant with Unicode escapes', {
        detail: 'String constants with Unicode escapes cannot be used when "standard_conforming_strings" is off.',
      });
    }
    if (!constant?.includes('\\')) return token;
    if (session.settings.isOn('escape_string_warning')) warnOfEscape(session, constant[constant.indexOf('\\') + 1]);
    return ` E${constant}`;
  });
}
