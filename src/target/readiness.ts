import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { TargetOptions } from './target.ts';

const DEFAULT_STARTUP_SECONDS = 60;
const POLL_MS = 25;

async function tryLogin(url: string): Promise<string | undefined> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 }).on('error', () => {});
  try {
    await client.connect();
    await client.end();
    return undefined;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

/** Waits until a starting server accepts a login. Resolves to the reason if it never does. */
export async function awaitLogin(
  url: string,
  options: TargetOptions,
  ending: () => string | undefined,
): Promise<string | undefined> {
  const seconds = options.startupTimeout ?? DEFAULT_STARTUP_SECONDS;
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    const failure = await tryLogin(url);
    if (failure === undefined) return undefined;
    if (ending() !== undefined) return ending();
    if (Date.now() > deadline) return `no login within ${seconds} s (${failure})`;
    await sleep(POLL_MS);
  }
}
