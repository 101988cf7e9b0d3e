/** The functions of intarray, which takes arrays of integers for lists or for sets. */

import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { FunctionFamily } from '../functions/implementation.ts';
import type { TypeFamily } from '../types/behaviour.ts';
import { type ArrayValue, listToArray } from '../types/datum.ts';
import { type BooleanQuery, formatBooleanQuery, parseBooleanQuery, satisfies } from './boolean-query.ts';

type List = readonly number[];

function listOf({ elements }: ArrayValue): List {
  if (elements.includes(null)) throw new PgError('null_value_not_allowed', 'array must not contain nulls');
  return elements as List;
}

const arrayOf = (list: List): ArrayValue => listToArray(TYPE.int4, list);
const ascending = (list: List): List => list.toSorted((left, right) => left - right);
const setOf = (list: List): ArrayValue => arrayOf(ascending([...new Set(list)]));

/** The items of `left` that are in `right`, or those that are not. */
function among(left: ArrayValue, right: ArrayValue, wanted: boolean): List {
  const members = new Set(listOf(right));
  return listOf(left).filter((item) => members.has(item) === wanted);
}

const contains = (whole: ArrayValue, part: ArrayValue) => among(part, whole, false).length === 0;
const isSame = (left: ArrayValue, right: ArrayValue) =>
  ascending(listOf(left)).join() === ascending(listOf(right)).join();

function sort(array: ArrayValue, direction = 'asc'): ArrayValue {
  if (!/^(asc|desc)$/i.test(direction))
    throw new PgError('invalid_parameter_value', 'second parameter must be "ASC" or "DESC"');
  const sorted = ascending(listOf(array));
  return { ...array, elements: /^asc$/i.test(direction) ? sorted : sorted.toReversed() };
}

/** A negative start or length counts from the end, and a length of 0 takes the rest. */
function subarray(array: ArrayValue, start: number, length = 0): ArrayValue {
  const list = listOf(array);
  const first = start < 0 ? list.length + start : Math.max(start - 1, 0);
  const end = length > 0 ? first + length : list.length + length;
  return arrayOf(list.slice(Math.max(first, 0), Math.max(end, 0)));
}

const readInteger = (token: string) =>
  /^-?\d+$/.test(token) && Number(token) === (Number(token) | 0) ? `${Number(token)}` : undefined;

function matches(array: ArrayValue, query: BooleanQuery): boolean {
  const list = listOf(array);
  return satisfies(query, (operand) => list.includes(Number(operand)));
}

function noBinaryForm(): never {
  throw new PgError('undefined_function', 'no binary function available for type query_int');
}

export const intarrayTypes: TypeFamily = {
  query_int: {
    parse: (text) => parseBooleanQuery(text, readInteger),
    format: (query: BooleanQuery) => formatBooleanQuery(query),
    receive: noBinaryForm,
    send: noBinaryForm,
  },
};

export const intarrayFunctions: FunctionFamily = {
  boolop: matches,
  rboolop: (query: BooleanQuery, array: ArrayValue) => matches(array, query),
  _int_contains: contains,
  _int_contained: (part: ArrayValue, whole: ArrayValue) => contains(whole, part),
  _int_overlap: (left: ArrayValue, right: ArrayValue) => among(left, right, true).length > 0,
  _int_same: isSame,
  _int_different: (left: ArrayValue, right: ArrayValue) => !isSame(left, right),
  _int_union: (left: ArrayValue, right: ArrayValue) => setOf([...listOf(left), ...listOf(right)]),
  _int_inter: (left: ArrayValue, right: ArrayValue) => setOf(among(left, right, true)),
  intset: (item: number) => arrayOf([item]),
  intset_union_elem: (array: ArrayValue, item: number) => setOf([...listOf(array), item]),
  intset_subtract: (left: ArrayValue, right: ArrayValue) => setOf(among(left, right, false)),
  intarray_push_elem: (array: ArrayValue, item: number) => arrayOf([...listOf(array), item]),
  intarray_push_array: (left: ArrayValue, right: ArrayValue) => arrayOf([...listOf(left), ...listOf(right)]),
  intarray_del_elem: (array: ArrayValue, unwanted: number) =>
    arrayOf(listOf(array).filter((item) => item !== unwanted)),
  icount: ({ elements }: ArrayValue) => elements.length,
  idx: (array: ArrayValue, item: number) => listOf(array).indexOf(item) + 1,
  uniq: (array: ArrayValue) => arrayOf(listOf(array).filter((item, index, list) => item !== list[index - 1])),
  sort,
  sort_asc: sort,
  sort_desc: (array: ArrayValue) => sort(array, 'desc'),
  subarray,
};
