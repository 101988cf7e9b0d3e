/** Puts one query to both servers, in each of the ways that must give the same answer. */
import pg from 'pg';
import { DISABLED_STEPS_SETTING } from '../../src/engine/optimizer/step-names.ts';
import { Stage } from '../../src/target/stage.ts';
import type { Query } from './scope.ts';
import { setupStatements } from './tables.ts';

const TIME_LIMIT_MS = 20_000;

export type Way =
  | { readonly kind: 'run'; readonly disabledSteps: readonly string[] }
  | { readonly kind: 'parameters' }
  | { readonly kind: 'formatSql'; readonly step: string; readonly on: 'engine' | 'PostgreSQL' };

/** The columns' names and types, then a line for each row. */
export type Answer = readonly string[];

export class Server {
  private constructor(
    private readonly client: pg.Client,
    readonly close: () => Promise<void>,
  ) {}

  /** A scratch database with the seed's tables. */
  static async open(target: string, seed: number): Promise<Server> {
    const stage = await Stage.open(target);
    const { address, settings } = await stage.createScratch();
    const { host, port, user, password, database } = address;
    const client = new pg.Client({ host, port, user, password, database, types: { getTypeParser: () => String } });
    const server = new Server(client, async () => {
      await client.end();
      await stage.close();
    });
    try {
      await client.connect();
      const limits = [
        ['statement_timeout', `${TIME_LIMIT_MS}`],
        ['jit', 'off'],
        ['max_parallel_workers_per_gather', '0'],
      ];
      for (const [name, value] of [...settings, ...limits]) await server.set(name, value);
      for (const statement of setupStatements(seed)) await client.query(statement);
      return server;
    } catch (error) {
      await server.close();
      throw error;
    }
  }

  async set(name: string, value: string): Promise<void> {
    await this.client.query('select set_config($1, $2, false)', [name, value]);
  }

  async text(sql: string): Promise<string> {
    return (await this.client.query({ text: sql, rowMode: 'array' })).rows[0][0];
  }

  async answer({ sql, isOrdered }: Query, values?: string[]): Promise<Answer> {
    const results = [await this.client.query({ text: sql, values, rowMode: 'array' })].flat();
    const { fields, rows } = results[results.length - 1];
    const lines = rows.map((row) => JSON.stringify(row));
    return [
      fields.map(({ name, dataTypeID }) => `${name}:${dataTypeID}`).join(' '),
      ...(isOrdered ? lines : lines.sort()),
    ];
  }
}

export interface Servers {
  readonly engine: Server;
  readonly PostgreSQL: Server;
}

/** An error from a server is an outcome. Any other ends the run. */
export function asOutcome(error: unknown): pg.DatabaseError {
  if (error instanceof pg.DatabaseError) return error;
  throw error;
}

/** Texts, dates, and the whole numbers that follow a comparison. */
const LITERAL = /'([^']*)'::text|date '([^']*)'|(?<=[=<>] )(\d+)(?![\d.:])/g;

/** Equal literals share a parameter, so that an expression still matches its copy in GROUP BY. */
function withParameters(query: Query): [Query, string[]] {
  const values = new Map<string, string>();
  const sql = query.sql.replace(LITERAL, (literal, text?: string, date?: string, number?: string) => {
    values.set(literal, text ?? date ?? number ?? '');
    return `$${[...values.keys()].indexOf(literal) + 1}::${number ? 'int' : date ? 'date' : 'text'}`;
  });
  return [{ ...query, sql }, [...values.values()]];
}

async function answerBy(servers: Servers, query: Query, way: Way): Promise<Answer> {
  const { engine } = servers;
  if (way.kind === 'formatSql') {
    const sql = await engine.text(`explain (format sql, step ${way.step}) ${query.sql}`);
    return servers[way.on].answer({ ...query, sql });
  }
  if (way.kind === 'parameters') return engine.answer(...withParameters(query));
  if (way.disabledSteps.length === 0) return engine.answer(query);
  // SET LOCAL lasts for the statements of one message.
  return engine.answer({ ...query, sql: `set local ${DISABLED_STEPS_SETTING} = '${way.disabledSteps}'; ${query.sql}` });
}

export function describeWay(way: Way): string {
  if (way.kind === 'formatSql') return `FORMAT SQL after ${way.step}, on ${way.on}`;
  if (way.kind === 'parameters') return 'with parameters for its literals';
  return way.disabledSteps.length === 0 ? 'as it is' : `without ${way.disabledSteps.join(', ')}`;
}

/** How the answer that is got in this way differs from the wanted one, if it does. */
export async function differenceOf(
  servers: Servers,
  query: Query,
  way: Way,
  wanted: Answer,
): Promise<string | undefined> {
  const got = await answerBy(servers, query, way).catch(asOutcome);
  if (got instanceof Error) return `error ${got.code}: ${got.message}`;
  const line = (got.length > wanted.length ? got : wanted).findIndex(
    (_, position) => got[position] !== wanted[position],
  );
  if (line < 0) return undefined;
  const place = line === 0 ? 'columns' : `row ${line} of ${wanted.length - 1} (got ${got.length - 1})`;
  return `${place}: want ${wanted[line] ?? 'none'}, got ${got[line] ?? 'none'}`;
}
