/** Operands joined by `!`, `&` and `|`: the language that `ltxtquery` and `query_int` share. */
import { PgError } from '../errors.ts';

export type BooleanQuery = string | { readonly operator: '!' | '&' | '|'; readonly operands: readonly BooleanQuery[] };

/** `readOperand` gives an operand's tidy text, or undefined if the token is none. */
export function parseBooleanQuery(text: string, readOperand: (token: string) => string | undefined): BooleanQuery {
  const tokens = (text.match(/[!&|()]|[^\s!&|()]+/g) ?? []).reverse();
  const takes = (token: string) => tokens.at(-1) === token && tokens.pop();
  const fail = (): never => {
    throw new PgError('syntax_error', 'syntax error');
  };
  const chain = (operator: '&' | '|', next: () => BooleanQuery) => {
    let query = next();
    while (takes(operator)) query = { operator, operands: [query, next()] };
    return query;
  };
  const factor = (): BooleanQuery => {
    if (takes('!')) return { operator: '!', operands: [factor()] };
    if (!takes('(')) return readOperand(tokens.pop() ?? '') ?? fail();
    const inner = alternatives();
    return takes(')') ? inner : fail();
  };
  const alternatives = (): BooleanQuery => chain('|', () => chain('&', factor));
  const query = alternatives();
  return tokens.length === 0 ? query : fail();
}

export function formatBooleanQuery(query: BooleanQuery, isWhole = true): string {
  if (typeof query === 'string') return query;
  const { operator, operands } = query;
  if (operator === '!')
    return typeof operands[0] === 'string' ? `!${operands[0]}` : `!( ${formatBooleanQuery(operands[0])} )`;
  const text = operands.map((operand) => formatBooleanQuery(operand, false)).join(` ${operator} `);
  return operator === '|' && !isWhole ? `( ${text} )` : text;
}

export function satisfies(query: BooleanQuery, holds: (operand: string) => boolean): boolean {
  if (typeof query === 'string') return holds(query);
  const test = (operand: BooleanQuery) => satisfies(operand, holds);
  return query.operator === '&' ? query.operands.every(test) : query.operands.some(test) === (query.operator === '|');
}
