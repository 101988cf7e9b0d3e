import { PgError } from '../../errors.ts';
import { skipSpace } from '../part.ts';
import { quoteLexeme, readLexeme, searchSyntaxError, WEIGHT_LETTERS } from './lexeme-text.ts';

export interface Term {
  readonly kind: 'term';
  /** Empty for a stop word, until `withoutStopWords` has removed it. */
  readonly word: string;
  /** A bit for each weight that may match; 0 for any. */
  readonly weights: number;
  readonly prefix: boolean;
}

export interface Connective {
  readonly kind: 'and' | 'or' | 'phrase';
  readonly left: QueryNode;
  readonly right: QueryNode;
  /** 0 unless it is a phrase. */
  readonly distance: number;
}

export type QueryNode = Term | Connective | { readonly kind: 'not'; readonly operand: QueryNode };

export interface TsQuery {
  readonly root: QueryNode | null;
}

const MAX_DISTANCE = 16_384;
const PRECEDENCE = { or: 1, and: 2, phrase: 3, not: 4, term: 5 };

export function connect(
  kind: Connective['kind'],
  left: QueryNode,
  right: QueryNode,
  distance = kind === 'phrase' ? 1 : 0,
): Connective {
  if (distance >= 0 && distance <= MAX_DISTANCE) return { kind, left, right, distance };
  throw new PgError(
    'invalid_parameter_value',
    `distance in phrase operator must be an integer value between zero and ${MAX_DISTANCE} inclusive`,
  );
}

/** Each operator comes before its operands, the right one first. */
export function nodesOf(node: QueryNode | null): QueryNode[] {
  if (!node) return [];
  if (node.kind === 'term') return [node];
  return [node, ...(node.kind === 'not' ? nodesOf(node.operand) : [...nodesOf(node.right), ...nodesOf(node.left)])];
}

export const termsOf = ({ root }: TsQuery): Term[] => nodesOf(root).filter((node) => node.kind === 'term');

/** `expand` turns each written operand into what it stands for. */
export function parseQuery(text: string, expand: (term: Term) => QueryNode = (term) => term): TsQuery {
  let position = 0;
  const take = (pattern: RegExp) => {
    pattern.lastIndex = position;
    const match = pattern.exec(text);
    position += match?.[0].length ?? 0;
    return match;
  };
  const fail = (): never => {
    throw searchSyntaxError('tsquery', text);
  };
  const chain = (kind: Connective['kind'], operator: RegExp, next: () => QueryNode): QueryNode => {
    let left = next();
    for (let match = take(operator); match; match = take(operator))
      left = connect(kind, left, next(), match[1] ? Number(match[1]) : undefined);
    return left;
  };
  const disjunction = () =>
    chain('or', /\s*\|/y, () => chain('and', /\s*&/y, () => chain('phrase', /\s*<(?:-|(\d+))>/y, operand)));
  function operand(): QueryNode {
    if (take(/\s*!/y)) return { kind: 'not', operand: operand() };
    if (take(/\s*\(/y)) {
      const inner = disjunction();
      return take(/\s*\)/y) ? inner : fail();
    }
    position = skipSpace(text, position);
    if (position === text.length) throw new PgError('syntax_error', `no operand in tsquery: "${text}"`);
    if (text[position] === ':') fail();
    const { word, end } = readLexeme('tsquery', text, position);
    position = end;
    const modifiers = take(/:[a-d*]*/iy)?.[0].toUpperCase() ?? '';
    const weights = [...WEIGHT_LETTERS].reduce(
      (bits, letter, weight) => (modifiers.includes(letter) ? bits | (1 << weight) : bits),
      0,
    );
    return expand({ kind: 'term', word, weights, prefix: modifiers.includes('*') });
  }
  if (take(/\s*$/y)) return { root: null };
  const root = disjunction();
  return take(/\s*$/y) ? { root } : fail();
}

function formatNode(node: QueryNode, least: number): string {
  if (node.kind === 'term') {
    const letters = [...WEIGHT_LETTERS].filter((_, weight) => node.weights & (1 << weight)).reverse();
    const modifiers = (node.prefix ? '*' : '') + letters.join('');
    return quoteLexeme(node.word) + (modifiers && `:${modifiers}`);
  }
  const own = PRECEDENCE[node.kind];
  if (node.kind === 'not') return `!${formatNode(node.operand, own)}`;
  const operator =
    node.kind === 'phrase' ? `<${node.distance === 1 ? '-' : node.distance}>` : node.kind === 'and' ? '&' : '|';
  const text = `${formatNode(node.left, own)} ${operator} ${formatNode(node.right, node.kind === 'phrase' ? own + 1 : own)}`;
  return own < least ? `( ${text} )` : text;
}

export const formatQuery = ({ root }: TsQuery): string => (root ? formatNode(root, 0) : '');
