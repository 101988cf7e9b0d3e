import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { UserError } from '../user-error.ts';
import { addressVariables, type ServerAddress } from '../wire/server-address.ts';

const MAX_SNAPSHOT_MIB = 256;

/** A replay runs as one user in a scratch database, so all that belongs to the cluster is left out. */
const PORTABLE_DUMP = [
  '--no-password',
  '--encoding=UTF8',
  '--no-owner',
  '--no-privileges',
  '--no-tablespaces',
  '--no-publications',
  '--no-subscriptions',
  '--no-security-labels',
];

/** The upstream database's schema, and with `withData` its rows, as plain SQL. */
export async function takeSnapshot(upstream: ServerAddress, withData: boolean): Promise<string> {
  try {
    const { stdout } = await promisify(execFile)(
      'pg_dump',
      [...PORTABLE_DUMP, withData ? '--rows-per-insert=100' : '--schema-only'],
      {
        env: { ...process.env, ...addressVariables(upstream), LC_ALL: 'C' },
        maxBuffer: MAX_SNAPSHOT_MIB * 2 ** 20,
      },
    );
    return withoutPsqlGuard(stdout);
  } catch (error) {
    throw new UserError(`cannot take a snapshot: ${explain(error)}`);
  }
}

/** pg_dump wraps its output in `\restrict KEY` and `\unrestrict KEY`, which only psql understands. */
function withoutPsqlGuard(dump: string): string {
  const key = /^\\restrict (\w+)$/m.exec(dump)?.[1];
  return key ? dump.replace(new RegExp(`^\\\\(?:un)?restrict ${key}$`, 'gm'), '') : dump;
}

function explain(error: unknown): string {
  const { code, stderr = '' } = error as { code?: string | number; stderr?: string };
  if (code === 'ENOENT') return "pg_dump is not on the PATH. Install PostgreSQL's client programs, or use --setup FILE";
  if (code === 'ERR_CHILD_PROCESS_STDIO_MAXBUFFER') {
    return `the dump is larger than ${MAX_SNAPSHOT_MIB} MiB. Use --snapshot for the schema, and --setup FILE for some rows`;
  }
  const versions = /server version: (\d+).*pg_dump version: (\d+)/.exec(stderr);
  if (!versions) return stderr.trim() || String(error);
  const [, server, dumper] = versions;
  return `pg_dump ${dumper} is too old for PostgreSQL ${server}. Put pg_dump ${server} or later first on the PATH, or use --setup FILE`;
}
