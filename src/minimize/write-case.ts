// Writes a minimal session down for a bug report: as a suite, and as a psql script where that can express it.
import { Document } from 'yaml';
import { frontendMessages } from '../capture/message-codecs.ts';
import { diffLines, headline } from '../report/wording.ts';
import { scanSql } from '../sql/scan.ts';
import type { Login, SessionEvent, Step } from '../suite/session.ts';
import { formatAt, TEXT_FORMAT } from '../wire/messages.ts';
import { decodeText, hasEscapedBytes } from '../wire/text.ts';
import { isOwnStep, type Minimal } from './minimize.ts';

/** The login's parameters that can change an answer. */
function settingsOf({ parameters }: Login): Record<string, string> {
  const matters = ([name, value]: readonly [string, string]) =>
    !/^(user|database|application_name)$/.test(name) && !(name === 'client_encoding' && /^'?utf-?8'?$/i.test(value));
  return Object.fromEntries(parameters.filter(matters));
}

/** A Query, with its COPY data if that is text. */
function asQuery({ messages: [query, ...rest] }: Step): { sql: string; data?: string } | undefined {
  if (query?.kind !== 'Query' || hasEscapedBytes(query.sql)) return undefined;
  if (rest.length === 0) return { sql: query.sql };
  const chunks = rest.flatMap((message) => (message.kind === 'CopyData' ? [message.data] : []));
  const data = decodeText(Buffer.concat(chunks));
  const isText =
    chunks.length === rest.length - 1 &&
    rest.at(-1)?.kind === 'CopyDone' &&
    !hasEscapedBytes(data) &&
    !data.includes('\0');
  return isText ? { sql: query.sql, data } : undefined;
}

/** The usual extended query, which a suite can say in one line. */
function asParameterised({ messages }: Step) {
  const [parse, bind, describe, execute] = messages;
  if (
    messages.length !== 5 ||
    messages[4].kind !== 'Sync' ||
    parse.kind !== 'Parse' ||
    bind.kind !== 'Bind' ||
    parse.statement + bind.portal + bind.statement !== ''
  )
    return undefined;
  if (
    describe.kind !== 'Describe' ||
    describe.target !== 'portal' ||
    execute.kind !== 'Execute' ||
    execute.maxRows !== 0 ||
    bind.resultFormats.some(Boolean)
  )
    return undefined;
  const params = bind.values.map(
    (value, index) =>
      value && (formatAt(bind.formats, index) === TEXT_FORMAT ? decodeText(value) : { hex: value.toString('hex') }),
  );
  return { sql: parse.sql, params, types: parse.types.some(Boolean) ? parse.types : undefined };
}

function suiteSteps(event: SessionEvent, nameOf: (connection: string) => string): unknown[] {
  const name = nameOf(event.connection);
  if (event.kind !== 'step') return [{ [event.kind]: name }];
  if (event.login) {
    const parameters = settingsOf(event.login);
    return Object.keys(parameters).length > 0 || isOwnStep(event) ? [{ connect: name, parameters }] : [];
  }
  const content = asQuery(event) ??
    asParameterised(event) ?? { send: JSON.parse(frontendMessages.format(event.messages)) };
  const fields = {
    ...(name === 'main' ? {} : { on: name }),
    ...content,
    ...(event.pace ? { [event.pace]: true } : {}),
    ...(event.expect ? { expect: event.expect } : {}),
  };
  return [Object.keys(fields).length === 1 && 'sql' in fields ? fields.sql : fields];
}

function explanation({ session, step }: Minimal): string[] {
  const difference = step.difference
    ? [headline(step.difference), '- is the reference, and + the candidate:', ...diffLines(step.difference)]
    : [];
  return [`Minimized from ${session.id}.`, ...difference].flatMap((line) => line.split(/[\r\n\u2028\u2029]/));
}

/** Whether the steps can all run on one connection: each connection ends before the next begins. */
function takesTurns(events: readonly SessionEvent[]): boolean {
  const turns = events
    .filter(isOwnStep)
    .map(({ connection }) => connection)
    .filter((name, index, all) => name !== all[index - 1]);
  return turns.slice(0, -1).every((name, index) => {
    const end = events.findLastIndex(({ kind, connection }) => kind === 'disconnect' && connection === name);
    return end >= 0 && end < events.findIndex((event) => isOwnStep(event) && event.connection === turns[index + 1]);
  });
}

export function caseAsYaml(minimal: Minimal): string {
  const names = [...new Set(minimal.events.map(({ connection }) => connection))];
  const nameOf = (connection: string) => (takesTurns(minimal.events) ? 'main' : `c${names.indexOf(connection) + 1}`);
  const steps = minimal.events.flatMap((event) => suiteSteps(event, nameOf));
  const document = new Document({ version: 1, cases: [{ name: minimal.step.difference?.cause, steps }] });
  document.commentBefore = explanation(minimal)
    .map((line) => ` ${line}`)
    .join('\n');
  return document.toString({ lineWidth: 0 });
}

/** psql sends each statement by itself, unless its semicolon is escaped. */
function asOneQuery(sql: string): string | undefined {
  const tokens = scanSql(sql).filter(({ kind }) => kind !== 'comment');
  if (tokens.some(({ unterminated, text }) => unterminated || text === '\\')) return undefined;
  const end = tokens.findLast(({ text }) => text !== ';')?.end ?? 0;
  const inner = tokens.filter(
    ({ text, start }) => text === ';' && start < end && !/\bbegin\s+atomic\b|\bcreate\b.*\brule\b/is.test(sql),
  );
  const escaped = inner.reduceRight((text, { start }) => `${text.slice(0, start)}\\${text.slice(start)}`, sql);
  return tokens.at(-1)?.text === ';' ? escaped : `${escaped}${sql.slice(end).includes('--') ? '\n' : ''};`;
}

export function caseAsSql(minimal: Minimal): string | undefined {
  if (!takesTurns(minimal.events)) return undefined;
  const lines = explanation(minimal).map((line) => `-- ${line}`);
  for (const event of minimal.events) {
    if (event.kind === 'step' && event.login && Object.keys(settingsOf(event.login)).length === 0) continue;
    const query = event.kind === 'step' && !event.pace && !event.expect ? asQuery(event) : undefined;
    const text = event.kind === 'disconnect' ? '\\connect' : query && asOneQuery(query.sql);
    if (text === undefined) return undefined;
    lines.push(text, ...(query?.data === undefined ? [] : [`${query.data.replace(/(^|\n)\\\.\n$/, '$1')}\\.`]));
  }
  return `${lines.join('\n')}\n`;
}
