// Live traffic cannot be played twice, so a mirror has no evidence of what is volatile. This stands in for a repeat
// play: it changes the values that the server has most likely made up, and the comparison treats those as it would.

import { BoundedMap } from '../bounded-map.ts';
import { FIRST_USER_OID, holdsOids, type Table } from '../replay/cell-text.ts';
import { embeddedTokens, tokenKey } from '../replay/identities.ts';
import type { Send } from '../replay/moves.ts';
import { readsCatalog } from '../replay/parse-leniently.ts';
import { parseTimestamp } from '../replay/timestamps.ts';
import { findNodes, lastName } from '../sql/walk.ts';
import type { Query } from './query-index.ts';
import { outputTargets } from './query-order.ts';

const VOLATILE_FUNCTIONS = /^(random\w*|gen_random_\w+|uuid_generate\w+|uuidv[47]|now|timeofday|age|\w+_timestamp)$/;
const CLOCK_SKEW_MS = 300_000;

function isVolatile(expression: unknown): boolean {
  const calls = findNodes(expression, 'FuncCall').map(({ funcname }) => lastName(funcname));
  return (
    calls.some((name) => VOLATILE_FUNCTIONS.test(name) && name !== 'to_timestamp' && name !== 'make_timestamp') ||
    findNodes(expression, 'SQLValueFunction').some(({ op }) => op?.includes('TIME'))
  );
}

export class Presumptions {
  readonly #sent = new BoundedMap<string, true>();
  readonly #since = parseTimestamp(new Date(Date.now() - CLOCK_SKEW_MS).toISOString())?.micros ?? 0n;

  /** What the client itself wrote is not the server's making. */
  note({ sql, messages, sentBack }: Send): void {
    const values = messages.flatMap((message) => (message.kind === 'Bind' ? message.values : []));
    for (const key of embeddedTokens([sql, ...values].join(' ')).map(tokenKey))
      if (!sentBack?.length) this.#sent.set(key, true);
  }

  repeatOf(table: Table, { node, text, source }: Query): Table {
    const volatile = outputTargets(node).map(isVolatile);
    const isCatalog = readsCatalog(text);
    return table.map((row) =>
      row.map((cell, column) => {
        if (cell === null) return null;
        const changed = embeddedTokens(cell).reduce(
          (result, token) => result.replace(token, this.#madeUpAgain(token)),
          cell,
        );
        if (changed !== cell) return changed;
        if (volatile[column]) return '?';
        const mayHoldOids = isCatalog || holdsOids(source.columns?.[column]?.typeOid ?? 0);
        return mayHoldOids
          ? cell.replace(/\d{5,10}/g, (number) => (Number(number) >= FIRST_USER_OID ? `1${number}` : number))
          : cell;
      }),
    );
  }

  #madeUpAgain(token: string): string {
    if (this.#sent.get(tokenKey(token))) return token;
    const timestamp = parseTimestamp(token);
    if (timestamp) return timestamp.micros >= this.#since ? timestamp.respell(timestamp.micros + 1n) : token;
    return `${token[0] === '0' ? '1' : '0'}${token.slice(1)}`;
  }
}
