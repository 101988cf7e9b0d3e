import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../package-root.ts';
import type { Report } from '../report/report-schema.ts';
import { findSessions } from '../suite/find-sessions.ts';
import { withSetup } from '../suite/script-session.ts';
import { isClientNamed, type Session } from '../suite/session.ts';
import { readTextPieces } from '../text-file.ts';
import { UserError } from '../user-error.ts';
import type { Config } from './run-options.ts';

export const BUNDLED_BASELINE = join(packageRoot, 'conformance', 'baseline.yaml');

function parseShard(text: string | undefined): Report['shard'] {
  if (text === undefined) return undefined;
  const [index, total] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(index >= 1 && index <= total)) throw new UserError(`--shard takes I/N, with I from 1 to N, not "${text}"`);
  return { index, total };
}

/** Deals the sessions out in turn, in an order that mixes the files and is the same on every machine. */
function shardOf(sessions: readonly Session[], shard: Report['shard']): readonly Session[] {
  if (!shard) return sessions;
  const hashes = sessions.map(({ id }) => createHash('sha256').update(id).digest('hex'));
  const own = new Set(hashes.toSorted().filter((_, position) => position % shard.total === shard.index - 1));
  return sessions.filter((_, position) => own.has(hashes[position]));
}

/** The sessions to run, and the ids of those that a filter or the shard leaves out. */
export async function selectSessions(config: Config, ownFiles: readonly (string | undefined)[]) {
  const bundled = ['conformance', 'fixtures']
    .map((folder) => join(packageRoot, folder))
    .filter((folder) => existsSync(folder));
  const { paths = [], name, tag, client, setup } = config;
  const shard = parseShard(config.shard);
  // A missing file should be reported before any server starts.
  if (setup !== undefined) for await (const _piece of readTextPieces(setup)) break;
  const all = await findSessions(
    paths.length > 0 ? paths : bundled,
    [setup, ...ownFiles].filter((file) => file !== undefined),
  );
  const isExact = (text: string) => all.some(({ id }) => id === text);
  const exactNames = new Set(name?.filter(isExact));
  const wanted = all.filter(
    (session) =>
      (!name?.length ||
        name.some((text) => (exactNames.has(text) ? session.id === text : session.id.includes(text)))) &&
      (!tag?.length || tag.some((text) => session.tags.includes(text))) &&
      (!client?.length || client.some((text) => isClientNamed(session.client, text))),
  );
  const chosen = shardOf(wanted, shard);
  const leftOut = new Set(all.map(({ id }) => id));
  for (const { id } of chosen) leftOut.delete(id);
  return {
    sessions: chosen.map((session) => (setup === undefined ? session : withSetup(session, setup))),
    leftOut,
    shard,
  };
}
