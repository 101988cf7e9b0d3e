import { PgError } from '../errors.ts';
import { type Condition, SQLSTATES } from '../facts/sqlstates.ts';
import type { Tokens } from './tokens.ts';

export const isSqlstate = (text: string): boolean => /^[0-9A-Z]{5}$/.test(text);

/** Success and warnings have names too, but are not exceptions. */
export function sqlstateNamed(name: string): string {
  const sqlstate = Object.hasOwn(SQLSTATES, name) ? SQLSTATES[name as Condition] : undefined;
  if (sqlstate && !/^0[012]/.test(sqlstate)) return sqlstate;
  throw new PgError('undefined_object', `unrecognized exception condition "${name}"`);
}

/** `SQLSTATE '22012'` or `division_by_zero`. */
export function readCondition(tokens: Tokens): { readonly name: string; readonly sqlstate: string } {
  if (!tokens.accept('sqlstate')) {
    const name = tokens.name();
    return { name, sqlstate: sqlstateNamed(name) };
  }
  const { current } = tokens;
  const sqlstate = tokens.string();
  if (!isSqlstate(sqlstate))
    throw tokens.error('syntax_error', `invalid SQLSTATE code at or near "${current.text}"`, current);
  return { name: sqlstate, sqlstate };
}

/** A code that ends in 000 stands for its whole class. */
export function isOfCondition({ sqlstate }: PgError, condition: string): boolean {
  return condition.endsWith('000') ? sqlstate.startsWith(condition.slice(0, 2)) : sqlstate === condition;
}
