import { type ParsedStatement, parseSql, SqlSyntaxError, SqlTooComplexError } from '../sql/parse.ts';

/** In levels of JavaScript objects. What reads a tree here may recurse. */
const MAX_DEPTH = 1000;

function isShallow(tree: object): boolean {
  let level = [tree];
  for (let depth = 0; depth < MAX_DEPTH && level.length > 0; depth++) {
    level = level.flatMap((value) => Object.values(value).filter((child) => typeof child === 'object'));
  }
  return level.length === 0;
}

/** Sessions hold bad SQL on purpose. For the harness, text that does not parse, or nests absurdly, has no statements. */
export function parseLeniently(sql: string): ParsedStatement[] {
  try {
    return parseSql(sql).filter(({ node, text }) => text.length < MAX_DEPTH / 2 || isShallow(node));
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
