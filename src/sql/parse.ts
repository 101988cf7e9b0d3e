import type * as PgQuery from 'libpg-query';
import type { Node } from './nodes.ts';

/** One statement of a query string. */
export interface ParsedStatement {
  readonly node: Node;
  /** The statement's source, without its semicolon. */
  readonly text: string;
  /** Its span in the whole query, in UTF-8 bytes like each node's `location`. */
  readonly byteStart: number;
  readonly byteEnd: number;
}

/** The grammar refused the text. It gives no SQLSTATE; most of its refusals are 42601. */
export class SqlSyntaxError extends Error {
  override readonly name = 'SqlSyntaxError';

  constructor(
    message: string,
    /** Counts characters from 1, like an ErrorResponse's position. Absent when the grammar names no place. */
    readonly position: number | undefined,
    /** The scanner refused it. Some messages also come from later stages, under another SQLSTATE. */
    readonly lexical = false,
  ) {
    super(message);
  }
}

/** The text nests too deeply, or is too large, for the parser. Await `loadParser()` before parsing again. */
export class SqlTooComplexError extends Error {
  override readonly name = 'SqlTooComplexError';
}

let library: typeof PgQuery | undefined;

/** Loads the grammar. Cheap once loaded; after a `SqlTooComplexError` it waits for a fresh instance. */
export async function loadParser(): Promise<void> {
  const loaded = library ?? (await import('libpg-query'));
  await loaded.loadModule();
  library = loaded;
}

function loadedLibrary(): typeof PgQuery {
  if (!library) throw new Error('loadParser() must finish before SQL is parsed');
  return library;
}

/** Parses a query string into its statements; blank text has none. */
export function parseSql(text: string): ParsedStatement[] {
  if (text === '') return [];
  const byteLength = Buffer.byteLength(text);
  const bytes = byteLength === text.length ? undefined : Buffer.from(text);
  const statements: ParsedStatement[] = [];
  for (const { stmt: node, stmt_location: byteStart = 0, stmt_len: length } of parseTree(text).stmts ?? []) {
    if (!node) continue;
    const byteEnd = length ? byteStart + length : byteLength;
    const source = bytes ? bytes.toString('utf8', byteStart, byteEnd) : text.slice(byteStart, byteEnd);
    statements.push({ node, text: source, byteStart, byteEnd });
  }
  return statements;
}

function parseTree(text: string): PgQuery.ParseResult {
  const { parseSync, hasSqlDetails } = loadedLibrary();
  const nul = text.indexOf('\0');
  if (nul >= 0) throw new SqlSyntaxError('SQL text cannot contain a NUL character', [...text.slice(0, nul)].length + 1);
  try {
    return parseSync(text);
  } catch (error) {
    if (!hasSqlDetails(error) || !error.sqlDetails) {
      throw new SqlTooComplexError('statement is too complex to parse', { cause: error });
    }
    // The library reports both "the first character" and "no place" as 0. Only the scanner can mean the first.
    const { cursorPosition, fileName } = error.sqlDetails;
    const lexical = fileName === 'scan.l';
    const hasPlace = cursorPosition > 0 || lexical;
    throw new SqlSyntaxError(error.message, hasPlace ? cursorPosition + 1 : undefined, lexical);
  }
}

/** Turns a node's `location` into an error position, which counts characters from 1. */
export function characterPosition(text: string, byteOffset: number): number {
  let characters = 1;
  for (const byte of Buffer.from(text).subarray(0, byteOffset)) if ((byte & 0xc0) !== 0x80) characters++;
  return characters;
}

export type KeywordKind = 'none' | 'unreserved' | 'column-name' | 'type-or-function-name' | 'reserved';

const KEYWORD_KINDS = ['none', 'unreserved', 'column-name', 'type-or-function-name', 'reserved'] as const;

/** How far the grammar reserves a word. */
export function keywordKind(word: string): KeywordKind {
  if (!/^[a-z_][a-z_0-9]{0,30}$/i.test(word)) return 'none';
  return KEYWORD_KINDS[loadedLibrary().scanSync(word).tokens[0]?.keywordKind ?? 0];
}
