import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { cannotRead } from '../text-file.ts';
import { UserError } from '../user-error.ts';
import { readCaptureSession } from './capture-session.ts';
import { readScriptSession } from './script-session.ts';
import type { Session } from './session.ts';

const CAPTURE = /\.jsonl(\.gz)?$/i;
const SUITE = /\.ya?ml$/i;
const SCRIPT = /\.sql(\.gz)?$/i;
/** Files that sit among suites and are not sessions. A `schema.sql` is what the captures beside it were made on. */
const NOT_A_SESSION = /^(\.|node_modules$|pgparity-out$|schemas?(\.sql)?$|(.*[.-])?baseline\.ya?ml$|pgparity\.ya?ml$)/i;

/** The sessions in these files and folders, in a stable order. Files in `excluded` are passed over inside folders. */
export async function findSessions(paths: readonly string[], excluded: readonly string[] = []): Promise<Session[]> {
  const seen = new Set(excluded.filter((file) => existsSync(file)).map((file) => realpathSync(file)));
  const ids = new Set<string>();
  const sessions: Session[] = [];
  for (const path of paths) {
    const isFolder = describe(path).isDirectory();
    const files = isFolder ? filesIn(path, seen) : [path];
    if (files.length === 0) throw new UserError(`${path} holds no captures (.jsonl), suites (.yaml) or scripts (.sql)`);
    for (const file of files) {
      const id = fileId(file, path);
      const uniqueId = ids.has(id) ? resolve(file) : id;
      ids.add(id);
      sessions.push(...(await readSessions(file, uniqueId)));
    }
  }
  return sessions;
}

function describe(path: string) {
  try {
    return statSync(path);
  } catch (error) {
    throw error instanceof Error ? cannotRead(path, error) : error;
  }
}

function filesIn(folder: string, seen: Set<string>): string[] {
  const names = readdirSync(folder).filter((name) => !NOT_A_SESSION.test(name));
  return names.sort().flatMap((name) => {
    const path = join(folder, name);
    const isFolder = describe(path).isDirectory();
    if (seen.has(realpathSync(path))) return [];
    seen.add(realpathSync(path));
    if (isFolder) return filesIn(path, seen);
    return [CAPTURE, SUITE, SCRIPT].some((pattern) => pattern.test(name)) ? [path] : [];
  });
}

/** The file's path in its project. Outside any project, its path from the argument that led to it. */
function fileId(file: string, argument: string): string {
  const root = projectRoot(dirname(resolve(file))) ?? dirname(resolve(argument));
  return relative(root, resolve(file)).replaceAll(sep, '/');
}

function projectRoot(folder: string): string | undefined {
  if (['.git', 'package.json'].some((marker) => existsSync(join(folder, marker)))) return folder;
  return basename(folder) === '' ? undefined : projectRoot(dirname(folder));
}

async function readSessions(file: string, id: string): Promise<Session[]> {
  if (CAPTURE.test(file)) return [await readCaptureSession(file, id)];
  if (SCRIPT.test(file)) return [readScriptSession(file, id)];
  if (SUITE.test(file)) return (await import('./yaml-suite.ts')).readSuite(file, id);
  throw new UserError(`${file} is not a capture (.jsonl, .jsonl.gz), a suite (.yaml) or a script (.sql)`);
}
