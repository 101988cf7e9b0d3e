/** Runs a range of a seed's queries, and shrinks those that differ. */
import { STEP_NAMES } from '../../src/engine/optimizer/step-names.ts';
import { Choices, simplerTapes, type Tape } from './choices.ts';
import { randomQuery } from './queries.ts';
import { type Answer, asOutcome, describeWay, differenceOf, type Servers, type Way } from './trial.ts';

const MAX_SHRINKING_TRIALS = 300;

export interface Campaign {
  readonly seed: number;
  readonly from: number;
  readonly count: number;
  /** Besides running as it is, each query tries all the other ways, not just one in turn. */
  readonly everyWay?: boolean;
  readonly shrink?: boolean;
}

export type Outcome = { readonly number: number; readonly sql: string } & (
  | { readonly kind: 'same'; readonly rows: number }
  | { readonly kind: 'refused'; readonly reason: string }
  | { readonly kind: 'different'; readonly way: string; readonly difference: string }
);

const AS_IT_IS: Way = { kind: 'run', disabledSteps: [] };

function waysOf(number: number, everyWay = false): Way[] {
  const [last, earlier] = [STEP_NAMES[STEP_NAMES.length - 1], STEP_NAMES[number % STEP_NAMES.length]];
  const others: Way[] = [
    ...STEP_NAMES.map((name): Way => ({ kind: 'run', disabledSteps: [name] })),
    { kind: 'run', disabledSteps: STEP_NAMES },
    { kind: 'parameters' },
    { kind: 'formatSql', step: last, on: 'PostgreSQL' },
    { kind: 'formatSql', step: earlier, on: 'PostgreSQL' },
    { kind: 'formatSql', step: last, on: 'engine' },
  ];
  return [AS_IT_IS, ...(everyWay ? others : [others[Math.floor(number / STEP_NAMES.length) % others.length]])];
}

interface Failure {
  readonly tape: Tape;
  readonly sql: string;
  readonly difference: string;
}

async function shrunk(servers: Servers, way: Way, original: Failure): Promise<Failure> {
  const tried = new Set<string>();
  const simpler = async ({ tape, sql }: Failure): Promise<Failure | undefined> => {
    for (const candidate of simplerTapes(tape)) {
      const choices = Choices.replaying(candidate);
      const query = randomQuery(choices);
      if (query.sql.length >= sql.length || tried.has(query.sql)) continue;
      if (tried.add(query.sql).size > MAX_SHRINKING_TRIALS) return undefined;
      const wanted = await servers.PostgreSQL.answer(query).catch(asOutcome);
      const difference = wanted instanceof Error ? undefined : await differenceOf(servers, query, way, wanted);
      if (difference) return { tape: choices.tape, sql: query.sql, difference };
    }
    return undefined;
  };
  let failure = original;
  for (let next = await simpler(failure); next; next = await simpler(failure)) failure = next;
  return failure;
}

async function outcomeOf(servers: Servers, { seed, everyWay, shrink }: Campaign, number: number): Promise<Outcome> {
  const choices = Choices.seeded(seed, number);
  const query = randomQuery(choices);
  const wanted: Answer | Error = await servers.PostgreSQL.answer(query).catch(asOutcome);
  if (wanted instanceof Error) return { kind: 'refused', number, sql: query.sql, reason: wanted.message };
  for (const way of waysOf(number, everyWay)) {
    const found = await differenceOf(servers, query, way, wanted);
    if (!found) continue;
    const failure = { tape: choices.tape, sql: query.sql, difference: found };
    const { sql, difference } = shrink ? await shrunk(servers, way, failure) : failure;
    return { kind: 'different', number, sql, way: describeWay(way), difference };
  }
  return { kind: 'same', number, sql: query.sql, rows: wanted.length - 1 };
}

export async function* outcomesOf(servers: Servers, campaign: Campaign): AsyncGenerator<Outcome> {
  for (let number = campaign.from; number < campaign.from + campaign.count; number++) {
    yield await outcomeOf(servers, campaign, number);
  }
}
