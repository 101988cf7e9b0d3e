/** ts_rank and ts_rank_cd. The arithmetic is in single precision where PostgreSQL's is, so that the digits agree. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { ArrayValue } from '../../types/datum.ts';
import { compareCodePoints } from '../../types/text/characters.ts';
import { type Term, type TsQuery, termsOf } from '../../types/text-search/query.ts';
import type { Lexeme, Occurrence, TsVector } from '../../types/text-search/vector.ts';
import { atSite, type FunctionFamily } from '../implementation.ts';
import { allowsWeight, coversOf, matchesWord } from './matching.ts';

const single = Math.fround;
const DEFAULT_WEIGHTS = [0.1, 0.2, 0.4, 1].map(single);
const NORMALIZE = { logLength: 1, length: 2, coverDistance: 4, words: 8, logWords: 16, itself: 32 };
/** The sum of 1/n² over all n. */
const SERIES_LIMIT = 1.64493406685;
const UNPLACED: readonly Occurrence[] = [{ position: 16_383, weight: 0 }];

type Weights = readonly number[];

function weightsOf({ dimensions, elements }: ArrayValue): Weights {
  if (dimensions.length !== 1) throw new PgError('array_subscript_error', 'array of weight must be one-dimensional');
  if (elements.length < 4) throw new PgError('array_subscript_error', 'array of weight is too short');
  if (elements.includes(null)) throw new PgError('null_value_not_allowed', 'array of weight must not contain nulls');
  const weights = DEFAULT_WEIGHTS.map((usual, index) =>
    Number(elements[index]) >= 0 ? Number(elements[index]) : usual,
  );
  if (weights.some((weight) => weight > 1)) throw new PgError('invalid_parameter_value', 'weight out of range');
  return weights;
}

const occurrencesOf = ({ occurrences }: Lexeme) => (occurrences.length > 0 ? occurrences : UNPLACED);
const foundFor = ({ lexemes }: TsVector, term: Term) =>
  lexemes.filter(({ word }) => matchesWord(term, word)).map(occurrencesOf);

/** Each further occurrence of a word counts less, and the weightiest counts in full. */
function frequencyRank(weights: Weights, vector: TsVector, terms: readonly Term[]): number {
  let rank = 0;
  for (const occurrences of terms.flatMap((term) => foundFor(vector, term))) {
    const scores = occurrences.map(({ weight }) => weights[weight]);
    const damped = scores.map((score, index) => single(score / (index + 1) ** 2));
    const best = Math.max(...scores);
    const sum = damped.reduce((total, score) => single(total + score), 0);
    rank = single(rank + single(single(best + sum) - damped[scores.indexOf(best)]) / SERIES_LIMIT);
  }
  return single(rank / terms.length);
}

const nearness = (distance: number) =>
  single(distance > 100 ? 1e-30 : 1 / (1.005 + 0.05 * Math.exp(distance / 1.5 - 2)));

/** Every pair of occurrences of different terms adds evidence, the more the closer they are. */
function proximityRank(weights: Weights, vector: TsVector, terms: readonly Term[]): number {
  let rank: number | undefined;
  const earlier: (readonly Occurrence[])[] = [];
  const addPair = (one: Occurrence, other: Occurrence) => {
    const distance = Math.abs(one.position - other.position) || ([one, other].includes(UNPLACED[0]) ? Infinity : 0);
    if (distance === 0) return;
    const evidence = single(
      Math.sqrt(single(single(weights[one.weight] * weights[other.weight]) * nearness(distance))),
    );
    rank = rank === undefined ? evidence : single(1 - (1 - rank) * (1 - evidence));
  };
  for (const term of terms) {
    const found = foundFor(vector, term);
    for (const own of found)
      for (const others of earlier) for (const one of own) for (const other of others) addPair(one, other);
    earlier.push(...found.slice(-1));
  }
  return rank ?? single(1e-20);
}

function normalize(
  rank: number,
  { lexemes }: TsVector,
  method: number,
  round: (value: number) => number,
  logLength: (value: number) => number,
) {
  const length = lexemes.reduce((sum, lexeme) => sum + occurrencesOf(lexeme).length, 0);
  const divisors = [
    [NORMALIZE.logLength, logLength(length + 1)],
    [NORMALIZE.length, length],
    [NORMALIZE.words, lexemes.length],
    [NORMALIZE.logWords, Math.log2(lexemes.length + 1)],
  ];
  const divided = divisors.reduce(
    (value, [flag, divisor]) => (method & flag && divisor > 0 ? round(value / divisor) : value),
    rank,
  );
  return single(method & NORMALIZE.itself ? divided / round(divided + 1) : divided);
}

function rank(weights: Weights, vector: TsVector, query: TsQuery, method = 0): number {
  if (vector.lexemes.length === 0 || !query.root) return 0;
  const terms = [
    ...new Map(
      termsOf(query)
        .reverse()
        .map((term) => [term.word, term]),
    ).values(),
  ].sort((left, right) => compareCodePoints(left.word, right.word));
  const needsAll = terms.length > 1 && (query.root.kind === 'and' || query.root.kind === 'phrase');
  return normalize(
    (needsAll ? proximityRank : frequencyRank)(weights, vector, terms),
    vector,
    method,
    single,
    Math.log2,
  );
}

/** Each cover adds the harmonic mean of its weights, divided by one more than the number of other words inside it. */
function coverDensityRank(weights: Weights, vector: TsVector, query: TsQuery, method = 0): number {
  if (!query.root) return 0;
  const terms = termsOf(query);
  const hits = vector.lexemes
    .flatMap(({ word, occurrences }) => occurrences.map((occurrence) => ({ word, ...occurrence })))
    .filter(({ word, weight }) => terms.some((term) => matchesWord(term, word) && allowsWeight(term, weight)))
    .sort((left, right) => left.position - right.position || left.weight - right.weight);
  let total = 0;
  const centres: number[] = [];
  for (const cover of coversOf(query.root, hits)) {
    const [first, last] = [cover[0].position, cover[cover.length - 1].position];
    const others = last - first - (cover.length - 1);
    total +=
      cover.length /
      cover.reduce((sum, { weight }) => sum + 1 / weights[weight], 0) /
      (1 + (others < 0 ? (cover.length - 1) >> 1 : others));
    centres.push((first + last) / 2);
  }
  const crowding = centres.reduce(
    (sum, centre, index) => (centre > centres[index - 1] ? sum + 1 / (centre - centres[index - 1]) : sum),
    0,
  );
  if (method & NORMALIZE.coverDistance && crowding > 0) total /= centres.length / crowding;
  return normalize(total, vector, method, Number, Math.log);
}

const weighted = (compute: typeof rank) =>
  atSite(({ argumentTypes }) =>
    argumentTypes[0] === TYPE._float4
      ? (weights: ArrayValue, vector: TsVector, query: TsQuery, method?: number) =>
          compute(weightsOf(weights), vector, query, method)
      : compute.bind(null, DEFAULT_WEIGHTS),
  );

export const rankingFunctions: FunctionFamily = { ts_rank: weighted(rank), ts_rank_cd: weighted(coverDensityRank) };
