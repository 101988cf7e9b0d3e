import { type ParsedStatement, parseSql, SqlSyntaxError, SqlTooComplexError } from '../sql/parse.ts';

/** Sessions hold bad SQL on purpose. For the harness, text that does not parse simply has no statements. */
export function parseLeniently(sql: string): ParsedStatement[] {
  try {
    return parseSql(sql);
  } catch (error) {
    if (error instanceof SqlSyntaxError || error instanceof SqlTooComplexError) return [];
    throw error;
  }
}

const NOT_THE_CATALOG =
  'catalog|temp|sleep|typeof|(?:try_)?advisory|notify|input_|backend_pid|column_size|size_|lsn|cancel_|terminate_|current_|trigger_depth';
const CATALOG = new RegExp(
  `information_schema|\\bpg_(?!${NOT_THE_CATALOG})|\\b(?:obj|col)_description|\\bformat_type`,
  'i',
);

/** Whether SQL asks about the schema. It reads only the text, so it is cheap enough for every step. */
export function readsCatalog(sql: string): boolean {
  return CATALOG.test(sql);
}
