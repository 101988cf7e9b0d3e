import { PgError } from '../../errors.ts';
import { comparisonFunctions } from '../../functions/derived.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import type { ArrayValue } from '../../types/datum.ts';
import { comparePaths, labelsOf, matchesPattern, matchesWords, parsePath } from './ltree-types.ts';

const isAncestor = (ancestor: string, path: string) => ancestor === '' || `${path}.`.startsWith(`${ancestor}.`);
const isDescendant = (path: string, ancestor: string) => isAncestor(ancestor, path);
const concatenate = (...paths: string[]) => paths.filter(Boolean).join('.');

function itemsOf({ dimensions, elements }: ArrayValue): readonly string[] {
  if (dimensions.length > 1) throw new PgError('array_subscript_error', 'array must be one-dimensional');
  if (elements.includes(null)) throw new PgError('null_value_not_allowed', 'array must not contain nulls');
  return elements as readonly string[];
}

const matchesAny = (path: string, patterns: ArrayValue) =>
  itemsOf(patterns).some((pattern) => matchesPattern(path, pattern));

function between(path: string, start: number, end: number): string {
  const labels = labelsOf(path);
  if (start < 0 || start >= labels.length || start > end)
    throw new PgError('invalid_parameter_value', 'invalid positions');
  return labels.slice(start, end).join('.');
}

function subpath(path: string, offset: number, length = Infinity): string {
  const depth = labelsOf(path).length;
  const start = offset < 0 ? depth + offset : offset;
  return between(path, start, length < 0 ? depth + length : start + length);
}

function indexOf(path: string, part: string, offset = 0): number {
  const labels = labelsOf(path);
  const start = offset < 0 ? labels.length + offset : offset;
  return labels.findIndex(
    (_, index) => index >= start && part !== '' && isAncestor(part, labels.slice(index).join('.')),
  );
}

/** The longest path that is above them all. */
function commonAncestor(...paths: readonly string[]): string | null {
  if (paths.length === 0 || paths.includes('')) return null;
  const [first, ...others] = paths.map((path) => labelsOf(path).slice(0, -1));
  const parting = first.findIndex((label, index) => others.some((labels) => labels[index] !== label));
  return (parting < 0 ? first : first.slice(0, parting)).join('.');
}

/** A test on the paths of an array: whether any passes, the same with its operands swapped, and the first that does. */
function overArray<Other>(names: readonly string[], test: (path: string, other: Other) => boolean): FunctionFamily {
  const [any, swapped, first] = names;
  const find = (paths: ArrayValue, other: Other) => itemsOf(paths).find((path) => test(path, other)) ?? null;
  return {
    [any]: (paths: ArrayValue, other: Other) => find(paths, other) !== null,
    [swapped]: (other: Other, paths: ArrayValue) => find(paths, other) !== null,
    ...(first && { [first]: find }),
  };
}

export const ltreeFunctions: FunctionFamily = {
  ...comparisonFunctions('ltree_', () => comparePaths),
  ...overArray(['_ltree_isparent', '_ltree_r_isparent', '_ltree_extract_isparent'], isAncestor),
  ...overArray(['_ltree_risparent', '_ltree_r_risparent', '_ltree_extract_risparent'], isDescendant),
  ...overArray(['_ltq_regex', '_ltq_rregex', '_ltq_extract_regex'], matchesPattern),
  ...overArray(['_lt_q_regex', '_lt_q_rregex'], matchesAny),
  ...overArray(['_ltxtq_exec', '_ltxtq_rexec', '_ltxtq_extract_exec'], matchesWords),
  ltxtq_exec: matchesWords,
  ltxtq_rexec: (query: string, path: string) => matchesWords(path, query),
  ltree_isparent: isAncestor,
  ltree_risparent: isDescendant,
  ltq_regex: matchesPattern,
  ltq_rregex: (pattern: string, path: string) => matchesPattern(path, pattern),
  lt_q_regex: matchesAny,
  lt_q_rregex: (patterns: ArrayValue, path: string) => matchesAny(path, patterns),
  ltree_addltree: concatenate,
  ltree_addtext: (path: string, text: string) => concatenate(path, parsePath(text)),
  ltree_textadd: (text: string, path: string) => concatenate(parsePath(text), path),
  ltree2text: (path: string) => path,
  text2ltree: parsePath,
  nlevel: (path: string) => labelsOf(path).length,
  subltree: between,
  subpath,
  ltree_index: indexOf,
  lca: commonAncestor,
  _lca: (paths: ArrayValue) => commonAncestor(...itemsOf(paths)),
};
