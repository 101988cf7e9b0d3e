/**
 * In the build, this stands in for `server/start.ts`. Compiling the engine is half of its start-up, and on Node 20 only
 * a classic script can keep its bytecode. So the engine is one such script, with a cache beside it where that can be written.
 */
import { isAscii } from 'node:buffer';
import { accessSync, constants, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';
import * as userError from '../user-error.ts';
import type * as Server from './server/start.ts';

/** By then the code for a first query has been compiled too. */
const SAVE_AFTER_MILLISECONDS = 2000;

const url = new URL('./engine.cjs', import.meta.url);
const filename = fileURLToPath(url);
const bytes = readFileSync(filename);
const source = bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
// V8 checks only the source's length, so the name holds the digest that the build has put on the first line.
const cacheFile = `${filename}.${source.slice(3, source.indexOf('\n'))}-${cachedDataVersionTag()}.cache`;

function readCache(): Buffer | undefined {
  try {
    return readFileSync(cacheFile);
  } catch {
    return undefined;
  }
}

function saveCache(): void {
  process.off('exit', saveCache);
  const unfinished = `${cacheFile}.${process.pid}.cache`;
  try {
    accessSync(dirname(filename), constants.W_OK);
    writeFileSync(unfinished, script.createCachedData(), { flush: true });
    renameSync(unfinished, cacheFile);
  } catch {
    // A read-only installation only starts more slowly.
    if (existsSync(unfinished)) rmSync(unfinished);
  }
}

const script = new Script(source, { filename, cachedData: readCache() });
if (script.cachedDataRejected !== false) {
  process.on('exit', saveCache);
  setTimeout(saveCache, SAVE_AFTER_MILLISECONDS).unref();
}

const requireBeside = createRequire(url);
const require = (name: string) => (name === 'pgparity:user-error' ? userError : requireBeside(name));

export const { startServer }: typeof Server = script.runInThisContext()({}, require, url.href);
