// Reads a psql script as a session. Backslash commands that decide what reaches the server are carried out, those that
// only shape psql's output are ignored, and the rest become skipped steps. A script never runs a program or writes a file.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { quoteLiteral } from '../sql/quote.ts';
import { scanSql } from '../sql/scan.ts';
import { cannotRead, notUnicode, readTextPieces } from '../text-file.ts';
import { UserError } from '../user-error.ts';
import type { FrontendMessage } from '../wire/messages.ts';
import { encodeText, hasEscapedBytes } from '../wire/text.ts';
import { PsqlState } from './psql-state.ts';
import { type ScriptItem, ScriptScanner } from './script-scanner.ts';
import { loginCheck, type SessionEvent, type Step } from './session.ts';

const MAX_INCLUDE_DEPTH = 32;
const COPY_CHUNK_BYTES = 64 * 1024;
const DISPLAY_ONLY =
  /^(a|C|conninfo|echo|errverbose|f|H|html|o|out|p|print|pset|qecho|restrict|t|T|timing|unrestrict|warn|x)$/;
/** psql reads no data for a COPY that the server refuses, so scripts that expect a refusal go straight on. */
const SCRIPT_GOES_ON =
  /^\s*(--\s[^\t\n]*\n|(copy|create|alter|drop|select|insert|set|reset|rollback)\b[^\t\n]*[;(]\n)/i;
const CLIENT_COPY = /^(.*)\b(from|to)\s+(program\s+)?('(?:''|[^'])*'|[^\s;(]+)(.*)$/is;
const DUMPED_DATABASE = /^CREATE DATABASE (.+) WITH TEMPLATE = template0 ENCODING = /;
const RECORD_IT = 'record the script with psql to include it';

export interface ScriptSource {
  readonly file: string;
  readonly pieces: AsyncIterable<string> | Iterable<string>;
}

type Command = Extract<ScriptItem, { kind: 'command' }>;

export class ScriptReader {
  readonly #state = new PsqlState();
  #events: SessionEvent[] = [];
  #declaresEncoding = false;
  #hasQuit = false;
  /** What `pg_dump --create` puts in a database of its own is, as set-up, meant for the session's. */
  #dumpedDatabase: string | undefined;

  constructor(
    private readonly connection: string,
    private readonly role: Step['role'],
  ) {}

  async *read({ file, pieces }: ScriptSource, depth = 0): AsyncGenerator<SessionEvent[]> {
    const scanner = new ScriptScanner(pieces, this.#state.lookUp);
    try {
      while (!this.#hasQuit && (await scanner.refill())) {
        for (let item = scanner.next(); item && !this.#hasQuit; item = scanner.next()) {
          if (item.kind === 'command' && this.#state.branch(item.name, item.rest)) continue;
          if (!this.#state.isActive) continue;
          if (item.kind === 'command') yield* this.#command(item, scanner, file, depth);
          else if (!readsStdin(item.sql)) this.#send(item.sql, file, item.line);
          else this.#send(item.sql, file, item.line, await inlineData(scanner));
        }
        yield this.#take();
      }
    } finally {
      await scanner.close();
    }
  }

  #take(): SessionEvent[] {
    const events = this.#events;
    this.#events = [];
    return events;
  }

  #send(sql: string, file: string, line: number, copyData?: readonly Buffer[]): void {
    if (sql.startsWith('PGDMP'))
      throw new UserError(`${file} is a pg_dump archive; pg_restore -f FILE.sql makes a script of it`);
    if (sql.includes('\0')) throw new UserError(`${file}:${line}: the text holds a NUL character; is it a SQL script?`);
    if (this.role === 'setup') this.#dumpedDatabase ??= DUMPED_DATABASE.exec(sql)?.[1].replaceAll('"', '');
    this.#declaresEncoding ||= /^set\s+(client_encoding|names)\b/i.test(sql);
    if (!this.#declaresEncoding && hasEscapedBytes(sql)) throw notUnicode(file, line);
    const messages: FrontendMessage[] = [{ kind: 'Query', sql }];
    for (const data of copyData ?? []) messages.push({ kind: 'CopyData', data });
    if (copyData) messages.push({ kind: 'CopyDone' });
    const missing = this.#state.takeMissing();
    const skip = missing && `:${missing} is known only to psql; ${RECORD_IT}`;
    this.#events.push({ kind: 'step', connection: this.connection, role: this.role, messages, line, skip });
  }

  #skip({ name, rest, line }: Command): void {
    const { connection, role } = this;
    const [label, skip] = [`\\${name} ${rest}`.trim(), `\\${name} needs psql; ${RECORD_IT}`];
    this.#events.push({ kind: 'step', connection, role, messages: [], label, line, skip });
  }

  async *#command(command: Command, scanner: ScriptScanner, file: string, depth: number) {
    const { name, rest, line } = command;
    if (DISPLAY_ONLY.test(name)) return;
    const [first, ...others] = name === 'copy' ? [] : this.#state.splitArguments(rest);
    if (/^(i|ir|include|include_relative)$/.test(name)) {
      if (depth >= MAX_INCLUDE_DEPTH) throw new UserError(`${file}:${line}: \\${name} nests too deeply`);
      const included = locate(first ?? '', file, line, name === 'ir' || name === 'include_relative');
      yield* this.read({ file: included, pieces: readTextPieces(included) }, depth + 1);
    } else if (name === 'copy') await this.#clientCopy(command, scanner, file);
    else if (/^g(x|set|exec)?$/.test(name)) this.#sendGathered(command, scanner, file);
    else if (name === 'r' || name === 'reset') scanner.takeStatement();
    else if (name === 'q' || name === 'quit') this.#hasQuit = true;
    else if (name === 'c' || name === 'connect') this.#reconnect([first, ...others]);
    else if (name === 'encoding' && first) this.#send(`set client_encoding to ${quoteLiteral(first)}`, file, line);
    else if (name === 'set' && (this.#state.takeMissing() || rest.includes('`'))) this.#state.forget(first);
    else if (name === 'set') this.#state.set(first, others.join(''));
    else if (name === 'unset') this.#state.set(first, undefined);
    else if (name === 'getenv') this.#state.set(first, process.env[others[0]]);
    else {
      // These end the statement before them, which must not run on into the next.
      if (/^(gdesc|watch|crosstabview|parse|sendpipeline)$/.test(name)) scanner.takeStatement();
      this.#skip(command);
    }
  }

  #sendGathered(command: Command, scanner: ScriptScanner, file: string): void {
    const statement = scanner.takeStatement();
    if (statement) this.#send(statement.sql, file, statement.line);
    if (command.name === 'gexec') this.#skip(command);
    if (command.name !== 'gset' || !statement) return;
    // Each output column's name is among the statement's words.
    for (const { kind, text } of scanSql(statement.sql)) {
      if (kind === 'word') this.#state.forget(command.rest + text.toLowerCase());
      if (kind === 'quoted-name') this.#state.forget(command.rest + text.slice(1, -1));
    }
  }

  #reconnect(words: readonly (string | undefined)[]): void {
    const [database, user] = words.filter((word) => !word?.startsWith('-reuse'));
    const name = database?.replace(/^dbname='(.*)'$/, '$1');
    const given = Object.entries({ database: name === this.#dumpedDatabase ? undefined : name, user });
    const parameters = given.flatMap(([key, value]) => (value && value !== '-' ? [[key, value] as const] : []));
    this.#events.push({ kind: 'disconnect', connection: this.connection }, loginCheck(this.connection, { parameters }));
  }

  async #clientCopy(command: Command, scanner: ScriptScanner, file: string): Promise<void> {
    const { rest, line } = command;
    const [, table, direction, program, place, options] = CLIENT_COPY.exec(rest) ?? [];
    if (!table || program) return this.#skip(command);
    if (direction.toLowerCase() === 'to') return this.#send(`COPY ${table}TO STDOUT${options}`, file, line);
    const path = place.replace(/^'(.*)'$/s, '$1').replaceAll("''", "'");
    const data = /^p?stdin$/i.test(place) ? await inlineData(scanner) : await fileData(locate(path, file, line));
    this.#send(`COPY ${table}FROM STDIN${options}`, file, line, data);
  }
}

function readsStdin(sql: string): boolean {
  return /^copy\b/i.test(sql) && /\bfrom\s+stdin\b/i.test(sql);
}

async function inlineData(scanner: ScriptScanner): Promise<Buffer[]> {
  return (await scanner.takeCopyData(SCRIPT_GOES_ON)).filter(Boolean).map(encodeText);
}

async function fileData(file: string): Promise<Buffer[]> {
  const bytes = await readFile(file).catch((error) => Promise.reject(cannotRead(file, error)));
  const length = Math.ceil(bytes.length / COPY_CHUNK_BYTES);
  return Array.from({ length }, (_, index) => bytes.subarray(index * COPY_CHUNK_BYTES, (index + 1) * COPY_CHUNK_BYTES));
}

/** psql looks in the working folder. We also look beside the script, so that a suite runs from anywhere. */
function locate(path: string, script: string, line: number, besideOnly = false): string {
  const beside = resolve(dirname(script), path);
  const found = (besideOnly ? [beside] : [path, beside]).find((each) => existsSync(each));
  if (found === undefined) throw new UserError(`${script}:${line}: cannot read ${path}: no such file`);
  return found;
}
