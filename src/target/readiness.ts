import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectError, connect } from '../wire/connection.ts';
import { parseServerUrl } from '../wire/server-address.ts';
import type { TargetOptions } from './target.ts';

const DEFAULT_STARTUP_SECONDS = 60;
/** An image may refuse logins while its first-run script makes the user and the database, but not for long. */
const REFUSAL_PATIENCE_MS = 5000;
const POLL_MS = 20;

async function tryLogin(url: string): Promise<ConnectError | undefined> {
  try {
    (await connect({ ...parseServerUrl(url, {}), connectTimeoutSeconds: 5 })).close();
    return undefined;
  } catch (error) {
    if (error instanceof ConnectError) return error;
    throw error;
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
  let refusedSince: number | undefined;
  for (;;) {
    const failure = await tryLogin(url);
    if (!failure) return undefined;
    if (ending() !== undefined) return ending();
    const isRefusal = /^(28|3D)/.test(failure.fields?.C ?? '') || /password/.test(failure.message);
    refusedSince = isRefusal ? (refusedSince ?? Date.now()) : undefined;
    if (refusedSince && Date.now() > refusedSince + REFUSAL_PATIENCE_MS) return failure.message;
    if (Date.now() > deadline) return `no login within ${seconds} s (${failure.message})`;
    await sleep(POLL_MS);
  }
}
