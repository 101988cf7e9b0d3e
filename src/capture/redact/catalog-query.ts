import type { Token } from '../../sql/scan.ts';

const CATALOG_NAME = /^(?:pg_|information_schema$)/;
const WRITING_WORD = /^(?:insert|update|delete|merge|copy|create|alter|do|call)$/;
const FUNCTION_WITH_FROM = /^(?:extract|substring|trim|overlay)$/;

/** Whether the statement names a catalog, and all else that it reads from is a function or a WITH query of its own. */
export function readsOnlyCatalogs(
  tokens: readonly Token[],
  words: readonly string[],
  functionAround: (index: number) => string,
): boolean {
  const isOwnQuery = (name: string) =>
    words.some(
      (word, at) => word === name && /^(?:with|recursive|,)$/.test(words[at - 1]) && /^(?:as|\()$/.test(words[at + 1]),
    );
  const fromDepths = new Set<number>();
  let depth = 0;
  let readsCatalog = false;
  for (const [index, word] of words.entries()) {
    if (tokens[index].kind === 'word' && WRITING_WORD.test(word)) return false;
    if (word === '(' || word === '[') depth++;
    else if (word === ')' || word === ']') fromDepths.delete(depth--);
    else if (/^(?:select|where|group|order|having|window)$/.test(word)) fromDepths.delete(depth);
    const isFromClause =
      word === 'from' && words[index - 1] !== 'distinct' && !FUNCTION_WITH_FROM.test(functionAround(index));
    if (isFromClause) fromDepths.add(depth);
    if (!isFromClause && word !== 'join' && !(word === ',' && fromDepths.has(depth))) continue;
    let at = index + 1;
    while (/^(?:\(|only|lateral)$/.test(words[at] ?? '')) at++;
    const source = words[at] ?? '';
    const isFunction = words[words[at + 1] === '.' ? at + 3 : at + 1] === '(';
    if (CATALOG_NAME.test(source)) readsCatalog = true;
    else if (!isFunction && !/^(?:select|values|with)$/.test(source) && !isOwnQuery(source)) return false;
  }
  return readsCatalog;
}
