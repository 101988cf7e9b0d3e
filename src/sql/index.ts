export type * from './nodes.ts';
export {
  characterPosition,
  type KeywordKind,
  keywordKind,
  loadParser,
  type ParsedStatement,
  parseSql,
  SqlSyntaxError,
  SqlTooComplexError,
} from './parse.ts';
export { itemsOf, type NodeOf, type NodeTag, nodeAs, nodesOf, stringNodes, stringsOf } from './read-nodes.ts';
export { nextToken, scanSql, type Token, type TokenKind } from './scan.ts';
