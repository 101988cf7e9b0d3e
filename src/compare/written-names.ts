import { parseLeniently } from '../replay/parse-leniently.ts';
import type { ParsedStatement } from '../sql/parse.ts';
import { findNodes } from '../sql/walk.ts';

/** What a statement can change about an object, from the most to the least: `catalog` is its description alone. */
export const DEPTHS = ['exists', 'definition', 'rows', 'catalog'] as const;
export type Depth = (typeof DEPTHS)[number];

export interface WrittenName {
  readonly name: string;
  readonly depth: Depth;
}

/** By the statement's node type; the first that fits. Any other statement changes a definition. */
const DEPTH_BY_TYPE: readonly (readonly [RegExp, Depth | undefined])[] = [
  [/^(Variable|Explain|Vacuum|Fetch|Lock|Execute|Transaction)/, undefined],
  [/^(Comment|CreateStats|Cluster|Reindex|AlterOwner)/, 'catalog'],
  [/^(Insert|Update|Delete|Merge|Copy|Truncate|Refresh)/, 'rows'],
  [/^(Create(?!Trig|Policy)|View|Define|Composite|Drop|Rename|Prepare|Declare|Select|AlterObjectSchema)/, 'exists'],
];

/** The fields in which statements name their subject. */
const SUBJECT_FIELDS = new Set(
  `relation relations view sequence typevar domainname funcname defnames object objects name newname portalname
  schemaname role roles into intoClause table extname servername dbname fdwname pubname amname`.split(/\s+/),
);
const NEW_OBJECT_FIELDS = new Set(['idxname', 'trigname']);
const WRITTEN_IN_BODY = /\b(?:table|into|update|view|type|function)\s+(\w+)/gi;

export function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\d_$]+/gu) ?? [];
}

function namesIn(value: unknown): string[] {
  if (typeof value === 'string') return value === 'pg_catalog' || value === 'public' ? [] : [value.toLowerCase()];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([field, child]) => {
    const isName = /^(relname|rolename|sval)$/.test(field);
    return isName || (typeof child === 'object' && !field.endsWith('args')) ? namesIn(child) : [];
  });
}

function writtenBy({ node, text }: ParsedStatement): WrittenName[] {
  const [[type, body]] = Object.entries<object>(node);
  const isPlainIndex = 'IndexStmt' in node && !node.IndexStmt.unique;
  const [, depth] = DEPTH_BY_TYPE.find(([pattern]) => pattern.test(type)) ?? [
    type,
    isPlainIndex ? 'catalog' : 'definition',
  ];
  if (depth === undefined) return [];
  const at = (each: Depth, value: unknown) => namesIn(value).map((name) => ({ name, depth: each }));
  const writers = (['InsertStmt', 'UpdateStmt', 'DeleteStmt'] as const).flatMap((writer) => findNodes(node, writer));
  const inBody = 'DoStmt' in node ? [...text.matchAll(WRITTEN_IN_BODY)].map(([, name]) => name) : [];
  const subjects = Object.entries(body).flatMap(([field, value]) => {
    if (field === 'inhRelations') return at('rows', value);
    if (field === 'base') return at(depth, value.relation);
    if (NEW_OBJECT_FIELDS.has(field)) return at('exists', value);
    return SUBJECT_FIELDS.has(field) || (field === 'typeName' && !('domainname' in body)) ? at(depth, value) : [];
  });
  return [
    ...writers.flatMap(({ relation }) => at('rows', relation)),
    ...inBody.flatMap((name) => at('definition', name)),
    ...subjects,
  ];
}

/** The objects that the SQL creates, changes or drops, in lower case. */
export function writtenNames(sql: string): WrittenName[] {
  return parseLeniently(sql).flatMap(writtenBy);
}
