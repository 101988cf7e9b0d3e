/**
 * The `@@` operator. Under a phrase operator, a part of the query does not just hold or fail: it holds at a set of end
 * positions, or everywhere but at such a set, and it spans a number of positions.
 */
import type { QueryNode, Term } from '../../types/text-search/query.ts';
import type { Lexeme } from '../../types/text-search/vector.ts';

interface Places {
  readonly ends: readonly number[];
  readonly inverted: boolean;
  readonly width: number;
}

export const matchesWord = (term: Term, word: string): boolean =>
  term.prefix ? word.startsWith(term.word) : word === term.word;

export const allowsWeight = ({ weights }: Term, weight: number): boolean =>
  weights === 0 || (weights & (1 << weight)) !== 0;

const holdsSomewhere = ({ ends, inverted }: Places) => inverted || ends.length > 0;

/** Undefined if a stripped lexeme leaves it open. */
function placesOf(node: QueryNode, lexemes: readonly Lexeme[]): Places | undefined {
  if (node.kind === 'term') {
    const found = lexemes.filter(({ word }) => matchesWord(node, word));
    if (found.some(({ occurrences }) => occurrences.length === 0)) return undefined;
    const ends = found.flatMap(({ occurrences }) =>
      occurrences.filter(({ weight }) => allowsWeight(node, weight)).map(({ position }) => position),
    );
    return { ends, inverted: false, width: 0 };
  }
  if (node.kind === 'not') {
    const inner = placesOf(node.operand, lexemes);
    return inner && { ...inner, inverted: !inner.inverted };
  }
  const [left, right] = [placesOf(node.left, lexemes), placesOf(node.right, lexemes)];
  const failed = [left, right].filter((side) => side && !holdsSomewhere(side)).length;
  if (failed > (node.kind === 'or' ? 1 : 0)) return { ends: [], inverted: false, width: 0 };
  if (!left || !right) return undefined;
  const [leftWidth, rightWidth] = [left, right].map((side) => (holdsSomewhere(side) ? side.width : 0));
  const width = node.kind === 'phrase' ? leftWidth + node.distance + rightWidth : Math.max(leftWidth, rightWidth);
  const lefts = new Set(left.ends.map((end) => end + width - leftWidth));
  const rights = new Set(right.ends.map((end) => (node.kind === 'phrase' ? end : end + width - rightWidth)));
  const combine = (one: boolean, other: boolean) => (node.kind === 'or' ? one || other : one && other);
  const inverted = combine(left.inverted, right.inverted);
  const ends = [...new Set([...lefts, ...rights])].filter(
    (end) => combine(lefts.has(end) !== left.inverted, rights.has(end) !== right.inverted) !== inverted,
  );
  return { ends, inverted, width };
}

export function matches(node: QueryNode, lexemes: readonly Lexeme[]): boolean {
  switch (node.kind) {
    case 'term':
      return lexemes.some(
        ({ word, occurrences }) =>
          matchesWord(node, word) &&
          (occurrences.length === 0 || occurrences.some(({ weight }) => allowsWeight(node, weight))),
      );
    case 'not':
      return !matches(node.operand, lexemes);
    case 'and':
      return matches(node.left, lexemes) && matches(node.right, lexemes);
    case 'or':
      return matches(node.left, lexemes) || matches(node.right, lexemes);
    case 'phrase': {
      const places = placesOf(node, lexemes);
      return places !== undefined && holdsSomewhere(places);
    }
  }
}

export interface Hit {
  readonly word: string;
  readonly position: number;
  readonly weight: number;
}

/** The shortest runs of hits that satisfy the query, from left to right. The hits must be in order of position. */
export function* coversOf(root: QueryNode, hits: readonly Hit[]): Iterable<readonly Hit[]> {
  const satisfied = (first: number, last: number) =>
    matches(
      root,
      hits.slice(first, last + 1).map((hit) => ({ word: hit.word, occurrences: [hit] })),
    );
  for (let start = 0; start < hits.length; start++) {
    let last = start;
    while (last < hits.length && !satisfied(start, last)) last++;
    if (last === hits.length) return;
    start = last;
    while (!satisfied(start, last)) start--;
    yield hits.slice(start, last + 1);
  }
}
