/** The text search configurations and dictionaries that exist. Their OIDs are PostgreSQL's. */
import { PgError, unsupported } from '../../errors.ts';
import type { Oid } from '../datum.ts';

export const CONFIGURATIONS = { simple: 3748, english: 13_099 } as const;
export const DICTIONARIES = { simple: 3765, english_stem: 13_098 } as const;

/** The other languages that PostgreSQL ships. */
const MISSING_LANGUAGES =
  /^(arabic|armenian|basque|catalan|danish|dutch|estonian|finnish|french|german|greek|hindi|hungarian|indonesian|irish|italian|lithuanian|nepali|norwegian|portuguese|romanian|russian|serbian|spanish|swedish|tamil|turkish|yiddish)(_stem)?$/;

export function findSearchObject(kind: 'configuration' | 'dictionary', text: string): Oid {
  const parts = text.split('.').map((part) => /^\s*"(.*)"\s*$/.exec(part)?.[1] ?? part.trim().toLowerCase());
  const name = (parts[0] === 'pg_catalog' ? parts.slice(1) : parts).join('.');
  const found = Object.entries(kind === 'configuration' ? CONFIGURATIONS : DICTIONARIES).find(
    ([known]) => known === name,
  );
  if (found) return found[1];
  if (MISSING_LANGUAGES.test(name)) throw unsupported(`text search ${kind} "${name}"`);
  throw new PgError('undefined_object', `text search ${kind} "${parts.join('.')}" does not exist`);
}
