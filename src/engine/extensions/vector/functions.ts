/** Distances are summed in single precision, as pgvector sums them. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { comparisonFunctions } from '../../functions/derived.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import { type ArrayValue, listToArray, type Numeric } from '../../types/datum.ts';
import { addFloat4s, addFloats, checkedProduct } from '../../types/numbers/float-arithmetic.ts';
import { numericToFloat } from '../../types/numbers/numeric.ts';
import { checkedVector, compareVectors, type Vector, vector, vectorError } from './vector-type.ts';

const { fround } = Math;

function checkSameLength(left: Vector, right: Vector): void {
  if (left.length !== right.length) throw vectorError(`different vector dimensions ${left.length} and ${right.length}`);
}

function dot(left: Vector, right: Vector): number {
  checkSameLength(left, right);
  let sum = 0;
  for (let index = 0; index < left.length; index++) sum = fround(sum + fround(left[index] * right[index]));
  return sum;
}

function squaredDistance(left: Vector, right: Vector): number {
  checkSameLength(left, right);
  let sum = 0;
  for (let index = 0; index < left.length; index++) {
    const gap = fround(left[index] - right[index]);
    sum = fround(sum + fround(gap * gap));
  }
  return sum;
}

function taxicabDistance(left: Vector, right: Vector): number {
  checkSameLength(left, right);
  return left.reduce((sum, element, index) => fround(sum + Math.abs(fround(element - right[index]))), 0);
}

function cosineDistance(left: Vector, right: Vector): number {
  const similarity = dot(left, right) / Math.sqrt(dot(left, left) * dot(right, right));
  return 1 - Math.min(Math.max(similarity, -1), 1);
}

const norm = (value: Vector): number => Math.sqrt(value.reduce((sum, element) => sum + element * element, 0));

const elementwise = (operate: (left: number, right: number) => number) => (left: Vector, right: Vector) => {
  checkSameLength(left, right);
  return left.map((element, index) => operate(element, right[index]));
};

function fromArray({ dimensions, elements }: ArrayValue, typmod: number): Vector {
  if (dimensions.length > 1) throw vectorError('array must be 1-D');
  if (elements.includes(null)) throw new PgError('null_value_not_allowed', 'array must not contain nulls');
  return checkedVector(
    elements.map((element) => (typeof element === 'number' ? element : numericToFloat(element as Numeric))),
    typmod,
  );
}

/** The state of `avg` is the count, followed by the sums. */
function accumulate({ elements }: ArrayValue, value: Vector): ArrayValue {
  const [count, ...sums] = elements.map(Number);
  checkedVector(value, sums.length || -1);
  return listToArray(TYPE.float8, [
    count + 1,
    ...Array.from(value, (element, index) => addFloats(sums[index] ?? 0, element)),
  ]);
}

function average({ elements }: ArrayValue): Vector | null {
  const [count, ...sums] = elements.map(Number);
  return count === 0 ? null : checkedVector(sums.map((sum) => sum / count));
}

/** How many places differ, and how many are set in both. */
function compareBits(left: string, right: string): { differing: number; shared: number } {
  if (left.length !== right.length) throw vectorError(`different bit lengths ${left.length} and ${right.length}`);
  const sums = Array.from(left, (bit, index) => Number(bit) + Number(right[index]));
  return { differing: sums.filter((sum) => sum === 1).length, shared: sums.filter((sum) => sum === 2).length };
}

export const vectorFunctions: FunctionFamily = {
  vector_in: (text: string, _type: number, typmod: number) => vector.parse(text, typmod),
  vector_out: vector.format,
  vector_send: vector.send,
  ...comparisonFunctions('vector_', () => compareVectors),
  l2_distance: (left: Vector, right: Vector) => Math.sqrt(squaredDistance(left, right)),
  vector_l2_squared_distance: squaredDistance,
  l1_distance: taxicabDistance,
  cosine_distance: cosineDistance,
  inner_product: dot,
  vector_negative_inner_product: (left: Vector, right: Vector) => -dot(left, right),
  vector_dims: (value: Vector) => value.length,
  vector_norm: norm,
  l2_normalize(value: Vector) {
    const length = norm(value);
    return length === 0 ? value : value.map((element) => element / length);
  },
  binary_quantize: (value: Vector) => Array.from(value, (element) => Number(element > 0)).join(''),
  subvector: (value: Vector, start: number, count: number) =>
    checkedVector(value.slice(Math.max(start - 1, 0), Math.max(start - 1 + count, 0))),
  vector_add: elementwise(addFloat4s),
  vector_sub: elementwise((left, right) => addFloat4s(left, -right)),
  vector_mul: elementwise((left, right) => checkedProduct(fround(left * right), left, right)),
  vector_concat: (left: Vector, right: Vector) => checkedVector([...left, ...right]),
  vector_accum: accumulate,
  vector_avg: average,
  vector: checkedVector,
  array_to_vector: fromArray,
  vector_to_float4: (value: Vector) => listToArray(TYPE.float4, [...value]),
  hamming_distance: (left: string, right: string) => compareBits(left, right).differing,
  jaccard_distance(left: string, right: string) {
    const { differing, shared } = compareBits(left, right);
    return shared === 0 ? 1 : 1 - shared / (shared + differing);
  },
};
