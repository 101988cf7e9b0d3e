// Compares the engine with PostgreSQL on seeded random queries. See --help.
import { Command, InvalidArgumentError } from 'commander';
import { UserError } from '../src/user-error.ts';
import { type Campaign, outcomesOf } from './random-queries/campaign.ts';
import { Choices } from './random-queries/choices.ts';
import { randomQuery } from './random-queries/queries.ts';
import { setupStatements } from './random-queries/tables.ts';
import { Server, type Servers } from './random-queries/trial.ts';

const PROGRESS_INTERVAL = 1000;

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('A whole number is needed.');
  return Number(text);
}

const flags = new Command('random-queries')
  .option('--seed <n>', 'picks the data and the queries', wholeNumber, 1)
  .option('--from <n>', 'the number of the first query', wholeNumber, 0)
  .option('--count <n>', 'how many queries to run', wholeNumber, 20_000)
  .option(
    '--every-way',
    'try each query without each optimizer step, with parameters and as FORMAT SQL, not in one such way',
  )
  .option('--no-shrink', 'print a differing query as it was generated')
  .option('--max-differences <n>', 'stop after so many', wholeNumber, 10)
  .option('--reference <target>', 'the PostgreSQL server', 'postgres')
  .option('--candidate <target>', 'the engine', 'engine')
  .option('--print', 'only print the tables and the queries, as a SQL script')
  .parse()
  .opts<Campaign & { maxDifferences: number; reference: string; candidate: string; print?: true }>();

function printScript(): void {
  for (const statement of setupStatements(flags.seed)) console.log(`${statement};`);
  for (let number = flags.from; number < flags.from + flags.count; number++) {
    console.log(`${randomQuery(Choices.seeded(flags.seed, number)).sql};`);
  }
}

async function compare(servers: Servers): Promise<void> {
  const counts = { same: 0, different: 0, refused: 0 };
  let withRows = 0;
  // Stopping between queries lets the scratch databases be dropped.
  let isStopped = false;
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      isStopped = true;
    });
  }
  const summary = () =>
    `${counts.same} same (${withRows} with rows), ${counts.different} different, ${counts.refused} refused by PostgreSQL`;
  for await (const outcome of outcomesOf(servers, flags)) {
    const { number, sql } = outcome;
    counts[outcome.kind]++;
    if (outcome.kind === 'different') console.log(`-- ${number}, ${outcome.way}: ${outcome.difference}\n${sql};`);
    else if (outcome.kind === 'refused') console.error(`-- ${number} is refused by PostgreSQL: ${outcome.reason}`);
    else if (outcome.rows > 0) withRows++;
    if (isStopped || counts.different >= flags.maxDifferences) break;
    if ((number + 1) % PROGRESS_INTERVAL === 0) console.error(`-- so far: ${summary()}`);
  }
  console.log(`-- seed ${flags.seed}: ${summary()}`);
  process.exitCode = counts.different === 0 && counts.same > 0 && !isStopped ? 0 : 1;
}

async function main(): Promise<void> {
  if (flags.print) return printScript();
  const PostgreSQL = await Server.open(flags.reference, flags.seed);
  try {
    const engine = await Server.open(flags.candidate, flags.seed);
    await compare({ engine, PostgreSQL }).finally(engine.close);
  } finally {
    await PostgreSQL.close();
  }
}

await main().catch((error) => {
  console.error(error instanceof UserError ? `random-queries: ${error.message}` : error);
  process.exitCode = 2;
});
