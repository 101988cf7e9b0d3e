import { type CopyStmt, type Node, stringNodes, stringsOf } from '../../../sql/index.ts';
import { PgError, required, unsupported } from '../../errors.ts';
import type { RowStream } from '../../runtime/execution.ts';
import type { Session } from '../../runtime/session.ts';
import type { CommandContext } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import type { Relation } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import type { RecordField, Row } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { BINARY_HEADER, BINARY_TRAILER, binaryRowWriter } from './binary.ts';
import { chosenColumns, copiedColumns } from './columns.ts';
import { outputEncoder } from './encoding.ts';
import { type CopyOptions, readCopyOptions } from './options.ts';
import { ServerFile } from './server-file.ts';

type Send = (data: Uint8Array | string) => Task<void>;
type FieldWriter = (text: string, position: number) => string;

const BATCH_ROWS = 512;
const ESCAPES: Readonly<Record<string, string>> = { '\b': 'b', '\f': 'f', '\n': 'n', '\r': 'r', '\t': 't', '\v': 'v' };

function anyOf(characters: string, flags = ''): RegExp {
  const codes = [...characters].map((character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return new RegExp(`[${codes.join('')}]`, flags);
}

function textField({ delimiter }: CopyOptions): FieldWriter {
  const special = anyOf(`\\${delimiter}${Object.keys(ESCAPES).join('')}`, 'g');
  return (text) => text.replace(special, (character) => `\\${ESCAPES[character] ?? character}`);
}

function csvField(
  { delimiter, quote, escape: escapeCharacter, nullText }: CopyOptions,
  forced: readonly boolean[],
): FieldWriter {
  const needsQuotes = anyOf(`${delimiter}${quote}\r\n`);
  const needsEscape = anyOf(quote + escapeCharacter, 'g');
  return (text, position) => {
    const looksLikeEndMarker = forced.length === 1 && text === '\\.';
    if (!forced[position] && text !== nullText && !looksLikeEndMarker && !needsQuotes.test(text)) return text;
    return quote + text.replace(needsEscape, (character) => escapeCharacter + character) + quote;
  };
}

function lineWriter(
  session: Session,
  columns: readonly RecordField[],
  options: CopyOptions,
  forced: readonly boolean[],
) {
  const { format, delimiter, nullText } = options;
  const field = format === 'csv' ? csvField(options, forced) : textField(options);
  const formatters = columns.map(({ type }) => behaviourOf(session, type).format);
  const unforced = -1;
  return {
    header: `${columns.map(({ name }) => field(name, unforced)).join(delimiter)}\n`,
    line: (row: Row) =>
      `${formatters.map((toText, position) => (row[position] === null ? nullText : field(toText(row[position]), position))).join(delimiter)}\n`,
  };
}

function* sendRows(session: Session, rows: RowStream, send: (row: Row) => Task<void>): Task<number> {
  for (let count = 0; ; ) {
    const batch = yield* rows.read(BATCH_ROWS);
    for (const row of batch) yield* send(row);
    count += batch.length;
    if (batch.length < BATCH_ROWS) return count;
    if (session.shouldYield()) yield;
  }
}

function* sendBinary(session: Session, columns: readonly RecordField[], rows: RowStream, send: Send): Task<number> {
  const write = binaryRowWriter(session, columns);
  // PostgreSQL sends the header in one message with what follows it.
  let prefix: Buffer | undefined = BINARY_HEADER;
  const sendPrefixed = (bytes: Buffer) => {
    const message = prefix ? Buffer.concat([prefix, bytes]) : bytes;
    prefix = undefined;
    return send(message);
  };
  const count = yield* sendRows(session, rows, (row) => sendPrefixed(write(row)));
  yield* sendPrefixed(BINARY_TRAILER);
  return count;
}

function requireReadable(relation: Relation): void {
  const refuse = (noun: string, hint?: string) =>
    new PgError('wrong_object_type', `cannot copy from ${noun} "${relation.name}"`, { hint });
  const useQuery = 'Try the COPY (SELECT ...) TO variant.';
  if (relation.form === 'view' || (relation.form === 'system' && relation.relkind === 'v'))
    throw refuse('view', useQuery);
  if (relation.form === 'table' && relation.foreign) throw refuse('foreign table', useQuery);
  if (relation.form === 'table' && relation.partitionKey) throw refuse('partitioned table', useQuery);
  if (relation.form === 'sequence') throw refuse('sequence');
  if (relation.form === 'index' || relation.form === 'composite') throw refuse('non-table relation');
  if (relation.form === 'materializedView' && !relation.populated) {
    throw new PgError('feature_not_supported', `cannot copy from unpopulated materialized view "${relation.name}"`, {
      hint: 'Use the REFRESH MATERIALIZED VIEW command.',
    });
  }
}

/** `SELECT columns FROM ONLY table`, to which privileges and policies apply as usual. */
function tableQuery(statement: CopyStmt, relation: Relation): Node {
  const targetList = copiedColumns(relation, stringsOf(statement.attlist)).map(
    ({ name }): Node => ({ ResTarget: { val: { ColumnRef: { fields: stringNodes([name]) } } } }),
  );
  requireReadable(relation);
  const fromClause = [{ RangeVar: { ...statement.relation, inh: false } }];
  return { SelectStmt: { targetList, fromClause, op: 'SETOP_NONE', limitOption: 'LIMIT_OPTION_DEFAULT' } };
}

function modificationOf(query: Node) {
  if ('InsertStmt' in query) return { event: 'insert', target: query.InsertStmt.relation };
  if ('UpdateStmt' in query) return { event: 'update', target: query.UpdateStmt.relation };
  return 'DeleteStmt' in query ? { event: 'delete', target: query.DeleteStmt.relation } : {};
}

/** The query must be, and must stay after its table's rules, one statement that gives rows. */
function requirePlainRules(session: Session, query: Node): void {
  if ('SelectStmt' in query && query.SelectStmt.intoClause) throw unsupported('COPY (SELECT INTO)');
  const { event, target } = modificationOf(query);
  if (!target) return;
  const rules = session.catalog
    .linked('rule', 'subject', lookupRelation(session, target).oid)
    .filter((rule) => rule.event === event);
  const actions = rules.flatMap((rule) => rule.actions);
  const refuse = (kind: string) => new PgError('feature_not_supported', `${kind} rules are not supported for COPY`);
  if (rules.some(({ instead, condition }) => instead && condition)) throw refuse('conditional DO INSTEAD');
  if (rules.some(({ instead, actions: own }) => !instead && own.length > 0)) throw refuse('DO ALSO');
  if (rules.some(({ instead }) => instead) && actions.length === 0) throw refuse('DO INSTEAD NOTHING');
  if (actions.length > 1) throw refuse('multi-statement DO INSTEAD');
  if (actions.some(({ kind }) => kind === 'notify'))
    throw new PgError('feature_not_supported', 'COPY query must not be a utility command');
}

export function* copyTo(statement: CopyStmt, context: CommandContext): Task<number> {
  const { session, text, environment } = context;
  const relation = statement.relation && lookupRelation(session, statement.relation);
  const node = relation ? tableQuery(statement, relation) : required(statement.query, 'the query of a COPY');
  const options = readCopyOptions(statement);
  const encode = outputEncoder(session, options, statement.filename !== undefined);
  requirePlainRules(session, node);
  const query = session.prepare({ kind: 'parsed', node, text, environment });
  const { columns } = yield* query.describe();
  if (!columns) throw new PgError('feature_not_supported', 'COPY query must have a RETURNING clause');
  const forced = chosenColumns('FORCE_QUOTE', options.forceQuote, columns, relation);
  const { rows } = required((yield* query.execute(context.parameters, context)).output, 'the rows of a COPY');

  const transfer = function* (send: Send): Task<number> {
    if (options.format === 'binary') return yield* sendBinary(session, columns, rows, send);
    const { header, line } = lineWriter(session, columns, options, forced);
    if (options.header) yield* send(encode(header));
    return yield* sendRows(session, rows, (row) => send(encode(line(row))));
  };

  try {
    if (statement.filename !== undefined) {
      return yield* ServerFile.with(statement.filename, 'writing', (file) => transfer((data) => file.write(data)));
    }
    session.copy.beginOut(options.format === 'binary', columns.length);
    const count = yield* transfer((data) => session.copy.write(data));
    session.copy.endOut();
    return count;
  } finally {
    rows.close();
  }
}
