// Decides how often the reference plays again. Once is enough to expose an OID or a timestamp. But a coin can fall the
// same way twice, and a clock that shows whole seconds may not have moved yet.
import { UUID } from '../replay/identities.ts';
import { OPEN_CHOICE } from './difference.ts';
import type { Judgement } from './judge.ts';
import { RANDOM } from './session-context.ts';
import { wordsOf } from './written-names.ts';

const MAX_REPEATS = 12;
/** The time for repeats, where chance may have come in by an earlier step, and where the step itself invites it. */
const REMOTE_CHANCE_MS = 5000;
const DIRECT_CHANCE_MS = 120_000;
const CLOCK_TICK_MS = 1000;
const RANDOM_KEYS = /gen_random|uuid_generate|uuidv[47]/i;
const SORTED_BY = /(?:order\s+by|\b(?:min|max)\s*\()[^;]*/i;
/** Cuts a key, an OID or a process number down to so few values that two plays may agree by luck. */
const NARROWS_KEY = /\b(?:left|right|substr|substring|get_byte|hash\w+)\s*\(|[<>%]/i;
const NARROWS_NUMBER = /(?:oid|regclass|pg_backend_pid|txid_current)\b[^,;']{0,20}%\s*\d|\bto_hex\s*\(/i;
const UUID_COLUMN = /(\w+)"?\s+uuid\b/gi;
const CLOCK = /\bnow\b|current_time|localtime|(clock|statement|transaction)_timestamp|timeofday/i;
/** No further play of the reference could change these. */
const BEYOND_DOUBT = /^(not-parsed|unsupported|hang|crash)$/;

/** The differences of one comparison that may yet turn out to be noise. */
export class Doubts {
  readonly steps = new Set<number>();
  readonly #uuidColumns = new Set<string>();
  #budgetMs = 0;
  #mayBeClock = false;
  readonly #seen = { random: false, seed: false, randomKeys: false, sortedKeys: false, clock: false };

  add({ send: { sql, index, expect }, difference, reason }: Judgement): void {
    const seen = this.#seen;
    seen.random ||= RANDOM.test(sql);
    seen.seed ||= sql.includes('setseed');
    seen.randomKeys ||= RANDOM_KEYS.test(sql);
    seen.clock ||= CLOCK.test(sql);
    const sortsByKeys = this.#sortsByRandomKeys(sql);
    seen.sortedKeys ||= sortsByKeys;
    // A column that fell the same way twice makes the candidate's rows look like another choice.
    if (reason === OPEN_CHOICE && RANDOM.test(sql) && !seen.seed) this.#budgetMs = DIRECT_CHANCE_MS;
    if (!difference || expect || BEYOND_DOUBT.test(difference.kind)) return;
    this.steps.add(index);
    const isOtherRows = difference.kind === 'rows';
    const byNumbers = isOtherRows ? seen.random : RANDOM.test(sql) && difference.kind.endsWith('error');
    const byKeys =
      isOtherRows && (sortsByKeys || (seen.sortedKeys && String(difference.expected).match(UUID) !== null));
    const isNarrowed =
      isOtherRows && (NARROWS_NUMBER.test(sql) || (NARROWS_KEY.test(sql) && this.#usesRandomKeys(sql)));
    if ((byNumbers && !seen.seed) || byKeys || isNarrowed) {
      this.#budgetMs = Math.max(this.#budgetMs, RANDOM.test(sql) || sortsByKeys ? DIRECT_CHANCE_MS : REMOTE_CHANCE_MS);
    }
    const showsTime =
      CLOCK.test(sql) || (seen.clock && String(difference.expected).includes(new Date().toISOString().slice(0, 10)));
    this.#mayBeClock ||= showsTime && difference.cause.startsWith('other values');
  }

  /** How long to wait before the next repeat, or undefined if there is to be none. */
  pauseBeforeRepeat(repeats: number, msSinceFirst: number): number | undefined {
    if (repeats === 0) return this.steps.size > 0 ? 0 : undefined;
    if (this.#mayBeClock && repeats === 1) return Math.max(0, CLOCK_TICK_MS - msSinceFirst);
    return repeats < MAX_REPEATS && msSinceFirst < this.#budgetMs ? 0 : undefined;
  }

  /** A few random keys can fall into the same order twice. */
  #sortsByRandomKeys(sql: string): boolean {
    if (/uuid/i.test(sql)) for (const [, name] of sql.matchAll(UUID_COLUMN)) this.#uuidColumns.add(name.toLowerCase());
    const clause = this.#seen.randomKeys ? SORTED_BY.exec(sql)?.[0].toLowerCase() : undefined;
    return clause !== undefined && (RANDOM_KEYS.test(sql) || this.#usesRandomKeys(clause));
  }

  #usesRandomKeys(sql: string): boolean {
    return RANDOM_KEYS.test(sql) || (this.#seen.randomKeys && wordsOf(sql).some((word) => this.#uuidColumns.has(word)));
  }
}
