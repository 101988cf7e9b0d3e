/** to_tsquery and its relatives, and the operators that combine queries. */

import { noticeIfEmpty } from '../../types/text-search/family.ts';
import {
  type Connective,
  connect,
  formatQuery,
  nodesOf,
  parseQuery,
  type QueryNode,
  type Term,
  type TsQuery,
  termsOf,
} from '../../types/text-search/query.ts';
import type { FunctionFamily } from '../implementation.ts';
import { type Analyzer, configured, meaningsOf, type SearchContext } from './analysis.ts';
import type { Meaning } from './meaning.ts';

const STOP_WORD: Term = { kind: 'term', word: '', weights: 0, prefix: false };

const joined = (kind: Connective['kind'], nodes: readonly QueryNode[]): QueryNode =>
  nodes.length === 0 ? STOP_WORD : nodes.reduce((left, right) => connect(kind, left, right));

function alternativesOf({ readings, isPrefix = false }: Meaning, written: Term): QueryNode {
  const termOf = (word: string): Term => ({ ...written, word, prefix: written.prefix || isPrefix });
  return joined(
    'or',
    readings.map((words) => joined('and', words.map(termOf))),
  );
}

/** The lexemes of a text under one operator. Stop words between them keep their places. */
function expand(analyze: Analyzer, kind: 'and' | 'phrase', written: Term): QueryNode {
  const meanings = meaningsOf(analyze, written.word);
  const counts = ({ readings }: Meaning) => readings.length > 0;
  const inner = meanings.slice(meanings.findIndex(counts), meanings.findLastIndex(counts) + 1);
  return joined(
    kind,
    inner.map((meaning) => alternativesOf(meaning, written)),
  );
}

/** What is left of a node, and how many positions the stop words that were cut from its ends took up. */
interface Pruned {
  readonly node: QueryNode | null;
  readonly before: number;
  readonly after: number;
}

function withoutStopWords(node: QueryNode): Pruned {
  if (node.kind === 'term') return { node: node.word === '' ? null : node, before: 0, after: 0 };
  if (node.kind === 'not') {
    const inner = withoutStopWords(node.operand);
    return { ...inner, node: inner.node && { kind: 'not', operand: inner.node } };
  }
  const [left, right] = [withoutStopWords(node.left), withoutStopWords(node.right)];
  if (node.kind !== 'phrase') {
    if (left.node && right.node) return { node: connect(node.kind, left.node, right.node), before: 0, after: 0 };
    return left.node || (!right.node && left.before > right.before) ? left : right;
  }
  const gap = left.after + node.distance + right.before;
  if (left.node && right.node)
    return { node: connect('phrase', left.node, right.node, gap), before: left.before, after: right.after };
  return {
    node: left.node ?? right.node,
    before: left.node ? left.before : gap,
    after: right.node ? right.after : gap,
  };
}

function finished({ session }: SearchContext, query: TsQuery, text: string): TsQuery {
  if (!query.root) return noticeIfEmpty(session, query, text);
  const root = withoutStopWords(query.root).node;
  if (!root) session.notice("text-search query contains only stop words or doesn't contain lexemes, ignored");
  return { root };
}

export function plainQuery(context: SearchContext, text: string, kind: 'and' | 'phrase' = 'and'): TsQuery {
  return finished(
    context,
    { root: text === '' ? null : expand(context.analyze, kind, { ...STOP_WORD, word: text }) },
    text,
  );
}

const WEB_ITEM = /((?:-[\s!&|()<]*)*)("[^"]*"?|[^-\s"!&|()<][^\s":!&|()<]*)/g;

/** Quotes make a phrase, `or` an alternative and `-` a negation. No text is an error. */
function webQuery(context: SearchContext, text: string): TsQuery {
  const alternatives: QueryNode[][] = [[]];
  const items = [...text.matchAll(WEB_ITEM)];
  items.forEach(([item, minuses, word], index) => {
    const current = alternatives[alternatives.length - 1];
    if (item.toLowerCase() === 'or' && current.length > 0 && index < items.length - 1) {
      alternatives.push([]);
      return;
    }
    const phrase = expand(context.analyze, 'phrase', { ...STOP_WORD, word });
    current.push([...minuses.matchAll(/-/g)].reduce<QueryNode>((operand) => ({ kind: 'not', operand }), phrase));
  });
  const root = joined(
    'or',
    alternatives.map((terms) => joined('and', terms)),
  );
  return finished(context, { root: items.length === 0 ? null : root }, text);
}

const combining =
  (kind: Connective['kind']) =>
  ({ root: left }: TsQuery, { root: right }: TsQuery, distance?: number): TsQuery => ({
    root: left && right ? connect(kind, left, right, distance) : (left ?? right),
  });

function containsWords(outer: TsQuery, inner: TsQuery): boolean {
  const words = new Set(termsOf(outer).map(({ word }) => word));
  return termsOf(inner).every(({ word }) => words.has(word));
}

/** The part of a query that an index could search for. */
function indexable(node: QueryNode): QueryNode | null {
  if (node.kind === 'term' || node.kind === 'not') return node.kind === 'term' ? node : null;
  const [left, right] = [indexable(node.left), indexable(node.right)];
  if (left && right) return { ...node, left, right };
  return node.kind === 'or' ? null : (left ?? right);
}

function queryTree({ root }: TsQuery): string {
  return root ? formatQuery({ root: indexable(root) }) || 'T' : '';
}

export const queryFunctions: FunctionFamily = {
  to_tsquery: configured((context, text: string) =>
    finished(
      context,
      parseQuery(text, (term) => expand(context.analyze, 'phrase', term)),
      text,
    ),
  ),
  plainto_tsquery: configured(plainQuery),
  phraseto_tsquery: configured((context, text: string) => plainQuery(context, text, 'phrase')),
  websearch_to_tsquery: configured(webQuery),
  tsquery_and: combining('and'),
  tsquery_or: combining('or'),
  tsquery_phrase: combining('phrase'),
  tsquery_not: ({ root }: TsQuery): TsQuery => ({ root: root && { kind: 'not', operand: root } }),
  tsq_mcontains: containsWords,
  tsq_mcontained: (inner: TsQuery, outer: TsQuery) => containsWords(outer, inner),
  numnode: ({ root }: TsQuery) => nodesOf(root).length,
  querytree: queryTree,
};
