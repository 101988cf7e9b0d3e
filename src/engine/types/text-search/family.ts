import type { Session } from '../../runtime/session.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from '../behaviour.ts';
import { int32Bytes, invalidBinary } from '../part.ts';
import { lexemeBytes, SearchReader, uint16Bytes } from './lexeme-text.ts';
import { connect, formatQuery, nodesOf, parseQuery, type QueryNode, type TsQuery, termsOf } from './query.ts';
import { compareTrees, treeOf } from './query-tree.ts';
import { tsvector } from './vector.ts';

const [TERM_TAG, OPERATOR_TAG] = [1, 2];
/** Numbered from 1 in the binary form. */
const OPERATORS = ['not', 'and', 'or', 'phrase'] as const;

function sendNode(node: QueryNode): Buffer[] {
  if (node.kind === 'term') return [Buffer.of(TERM_TAG, node.weights, Number(node.prefix)), lexemeBytes(node.word)];
  const head = Buffer.of(OPERATOR_TAG, OPERATORS.indexOf(node.kind) + 1);
  return node.kind === 'phrase' ? [head, uint16Bytes(node.distance)] : [head];
}

function receiveNode(reader: SearchReader): QueryNode {
  const [tag, detail] = [reader.unsigned(1), reader.unsigned(1)];
  if (tag === TERM_TAG) return { kind: 'term', weights: detail, prefix: reader.unsigned(1) !== 0, word: reader.word() };
  const kind = OPERATORS[detail - 1];
  if (tag !== OPERATOR_TAG || !kind) throw invalidBinary('invalid tsquery: unrecognized node');
  if (kind === 'not') return { kind, operand: receiveNode(reader) };
  const distance = kind === 'phrase' ? reader.unsigned(2) : 0;
  const right = receiveNode(reader);
  return connect(kind, receiveNode(reader), right, distance);
}

export function noticeIfEmpty(session: Session, query: TsQuery, text: string): TsQuery {
  if (!query.root) session.notice(`text-search query doesn't contain lexemes: "${text}"`);
  return query;
}

/** Weights and prefix marks do not count in comparisons. */
const shapeOf = ({ root }: TsQuery) =>
  nodesOf(root)
    .map((node) =>
      node.kind === 'term'
        ? `'${node.word}\0`
        : `${4 - OPERATORS.indexOf(node.kind)}${'distance' in node ? node.distance : ''}`,
    )
    .join(' ');

const wordBytes = (query: TsQuery) =>
  Buffer.byteLength(
    termsOf(query)
      .map(({ word }) => word)
      .join(' '),
  );

const tsquery = ({ session }: TypeSite): TypeBehaviour<TsQuery> => ({
  parse: (text) => noticeIfEmpty(session, parseQuery(text), text),
  format: formatQuery,
  receive(bytes) {
    const reader = new SearchReader(bytes);
    return reader.finish({ root: reader.unsigned(4) === 0 ? null : receiveNode(reader) });
  },
  send: ({ root }) => Buffer.concat([int32Bytes(nodesOf(root).length), ...nodesOf(root).flatMap(sendNode)]),
  compare: (left, right) =>
    Math.sign(
      nodesOf(left.root).length - nodesOf(right.root).length ||
        wordBytes(left) - wordBytes(right) ||
        (left.root && right.root ? compareTrees(treeOf(left.root), treeOf(right.root)) : 0),
    ),
  hashKey: shapeOf,
});

export const textSearchTypes: TypeFamily = { tsvector, tsquery };
