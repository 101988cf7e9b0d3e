/** Parsing what a client sent, with the parts of PostgreSQL's scanner that depend on a session. */
import { type ParsedStatement, parseSql, scanSql, type Token } from '../../sql/index.ts';
import type { Session } from '../runtime/session.ts';
import { truncateName } from '../schema/names.ts';
import { withStandardStrings } from './legacy-strings.ts';

/** A quick test that spares most queries a second scan. */
const MAY_HOLD_LONG_NAME = /(?<![\w$])[\w$]{64}|"[^"]{64}|[\u0080-\uffff]/;
const GLOBAL_TEMPORARY = /^\s*create\s+global\s+temp/i;
const LONGEST_SCANNED_TEXT = 1 << 16;

/** `text` is what the statements' locations point into. */
export function parseClientSql(session: Session, sent: string): { text: string; statements: ParsedStatement[] } {
  const text = withStandardStrings(session, sent);
  if (text.length <= LONGEST_SCANNED_TEXT && MAY_HOLD_LONG_NAME.test(text)) warnOfLongNames(session, text);
  if (GLOBAL_TEMPORARY.test(text))
    session.notice('GLOBAL is deprecated in temporary table creation', { severity: 'WARNING' });
  return { text, statements: parseSql(text) };
}

function nameOf({ kind, text }: Token): string | undefined {
  if (kind === 'word') return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  return kind === 'quoted-name' && text.startsWith('"') ? text.slice(1, -1).replaceAll('""', '"') : undefined;
}

function warnOfLongNames(session: Session, text: string): void {
  for (const token of scanSql(text)) {
    const name = token.text.length > 15 && !token.unterminated ? nameOf(token) : undefined;
    if (name === undefined || truncateName(name) === name) continue;
    session.notice(`identifier "${name}" will be truncated to "${truncateName(name)}"`, { condition: 'name_too_long' });
  }
}
