// Recognises statements that reach beyond their database. It reads tokens, not a parse tree, so that it also sees into
// DO blocks and function bodies, and into a dialect that PostgreSQL's grammar refuses. It prevents accidents; it is no
// defence against a session that hides its intent.
import { scanSql, type Token } from '../sql/scan.ts';

const MAX_QUOTE_DEPTH = 4;
const START = "(?:^|(?:;|'|\\bbegin|\\batomic|\\bthen|\\belse|\\bloop) )";
const SHARED_CATALOGS =
  'pg_(?:authid|auth_members|database|db_role_setting|tablespace|shdepend|shdescription|shseclabel|parameter_acl|subscription)';
const FILE_FUNCTIONS = 'pg_(?:read_file|read_binary_file|stat_file|ls_\\w+|file_\\w+)|lo_(?:import|export)';
const SERVER_FUNCTIONS =
  'pg_(?:reload_conf|rotate_logfile|promote|switch_wal|backup_st\\w+|wal_replay_\\w+|create_restore_point|stat_reset_\\w+|stat_statements_reset|\\w+_replication_slot|replication_(?:origin|slot)_\\w+|logical_slot_get_\\w+)';

const RULES = Object.entries({
  roles: `${START}(?:(?:create|alter|drop) (?:role|group|user(?! mapping (?:for|if) )) |(?:grant|revoke) (?:(?! on )[^;])*(?:;|$)|(?:reassign|drop) owned |(?:comment|security label)[^;]* on role )`,
  'other databases': `${START}(?:(?:create|drop) database |alter database (?!<own> (?:set (?!tablespace)|reset |owner ))|(?:grant|revoke|comment|security)[^;]* on database (?!<own> [^,]))`,
  tablespaces: `${START}(?:(?:create|alter|drop) tablespace |(?:grant|revoke|comment|security)[^;]* on tablespace )`,
  "the server's configuration": `${START}(?:alter system |(?:grant|revoke)[^;]* on parameter |(?:create|alter|drop) subscription )|\\b(?:${SERVER_FUNCTIONS}) \\(`,
  "the server's files or programs": `${START}(?:copy [^;]*\\b(?<!similar |distinct )(?:from|to) (?:program |'|% )|load ')|\\b(?:${FILE_FUNCTIONS}) \\(|${START}(?:create|do)\\b.* language (?:c|pl\\w+u|plsh) `,
  'other servers': '\\bdblink\\w* \\(|\\bwrapper \\w+_fdw ',
  'other backends': '\\bpg_(?:terminate|cancel)_backend \\(',
  'prepared transactions': `${START}(?:prepare transaction '|(?:commit|rollback) prepared )`,
  'shared catalogs': `\\b(?:update|insert into|delete from|merge into|truncate|lock|(?:alter|lock|truncate) table) (?:only )?(?:pg_catalog \\. )?${SHARED_CATALOGS} `,
}).map(([reach, source]) => [reach, new RegExp(source)] as const);

const WORTH_A_LOOK = new RegExp(
  `\\b(?:role|user|group(?!\\s+by)|grant|revoke|owned|database|tablespace|system|subscription|copy|load|language|prepared?|wrapper|dblink\\w*|pg_\\w+_backend|${SHARED_CATALOGS}|${FILE_FUNCTIONS}|${SERVER_FUNCTIONS})\\b`,
  'i',
);

/** lo_import, lo_export, pg_terminate_backend and pg_cancel_backend, as a FunctionCall message names them. */
export const REACHING_FUNCTION_OIDS: ReadonlySet<number> = new Set([764, 765, 767, 2096, 2171]);

/** What the SQL reaches outside `ownDatabase`, if anything. */
export function clusterReach(sql: string, ownDatabase?: string): string | undefined {
  if (!WORTH_A_LOOK.test(sql)) return undefined;
  const words = plainWords(sql, ownDatabase, 0);
  return RULES.find(([, pattern]) => pattern.test(words))?.[0];
}

/** The tokens in lower case with a space after each. A string is a lone quote, then its own words if it may be code. */
function plainWords(sql: string, ownDatabase: string | undefined, depth: number): string {
  let words = '';
  let holdsCode = depth > 0;
  for (const token of scanSql(sql)) {
    if (token.kind === 'comment') continue;
    if (token.kind === 'string' || token.kind === 'dollar-string') {
      words +=
        holdsCode && depth < MAX_QUOTE_DEPTH ? `' ${plainWords(contentOf(token), ownDatabase, depth + 1)}` : "' ";
      continue;
    }
    const word = token.kind === 'quoted-name' ? token.text.slice(1, -1).replace(/\W/g, '_') : token.text.toLowerCase();
    holdsCode ||= word === 'do' ? /(^|; )$/.test(words.slice(-2)) : word === 'function' || word === 'procedure';
    words += word === ownDatabase ? '<own> ' : `${word} `;
  }
  return words;
}

function contentOf({ kind, text }: Token): string {
  if (kind === 'string') return text.slice(text.indexOf("'") + 1, -1).replaceAll("''", "'");
  const tagLength = text.indexOf('$', 1) + 1;
  return text.slice(tagLength, -tagLength);
}
