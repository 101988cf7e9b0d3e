// The two files in which libpq's users keep their logins.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '../user-error.ts';

function readLines(file: string): string[] {
  try {
    return new TextDecoder().decode(readFileSync(file)).split(/\r?\n/);
  } catch (error) {
    throw new UserError(`cannot read ${file}: ${error instanceof Error ? error.message : error}`);
  }
}

export interface PasswordLookup {
  readonly password?: string;
  /** A password file that was passed over, as libpq does, since others can read it. */
  readonly exposedPasswordFile?: string;
}

/** `login` is the host, port, database and user. */
export function lookUpPassword(file: string, login: readonly string[]): PasswordLookup {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return {};
  if (process.platform !== 'win32' && stats.mode & 0o077) return { exposedPasswordFile: file };
  for (const line of readLines(file)) {
    const fields = [...`${line}:`.matchAll(/((?:\\.|[^\\:])*):/g)].map((match) => match[1].replace(/\\(.)/g, '$1'));
    if (fields.length >= 5 && login.every((text, index) => fields[index] === '*' || fields[index] === text)) {
      return { password: fields[4] };
    }
  }
  return {};
}

export interface ServiceEntry {
  readonly keyword: string;
  readonly value: string;
  /** The file and line, for messages. */
  readonly place: string;
}

/** A service's section in the user's service file, or else in the system's. */
export function lookUpService(name: string, { PGSERVICEFILE, PGSYSCONFDIR }: NodeJS.ProcessEnv): ServiceEntry[] {
  const files = [PGSERVICEFILE || join(homedir(), '.pg_service.conf')];
  if (PGSYSCONFDIR) files.push(join(PGSYSCONFDIR, 'pg_service.conf'));
  for (const file of files.filter((each) => existsSync(each))) {
    const lines = readLines(file).map((line) => line.trim());
    const start = lines.indexOf(`[${name}]`) + 1;
    if (start === 0) continue;
    const entries: ServiceEntry[] = [];
    for (let index = start; index < lines.length && !lines[index].startsWith('['); index++) {
      if (/^(#|$)/.test(lines[index])) continue;
      const place = `${file}:${index + 1}`;
      const [, keyword, value] = /^(\w+)=(.*)$/.exec(lines[index]) ?? [];
      if (keyword === undefined) throw new UserError(`${place}: expected keyword=value`);
      entries.push({ keyword, value, place });
    }
    return entries;
  }
  throw new UserError(`the service "${name}" is not defined in ${files.join(' or ')}`);
}
