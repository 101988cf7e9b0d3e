/** A table and its ancestors share columns by name, but may hold them in different places. */
import type { Relation } from '../schema/relation.ts';
import type { Row } from '../types/datum.ts';

export type RowConverter = (row: Row) => Row;

const unchanged: RowConverter = (row) => row;

/** For each column of `to`, its place in a row of `from`, or -1. */
export function columnPlaces(from: Relation, to: Relation): number[] {
  return to.columns.map(({ name, dropped }) =>
    dropped ? -1 : from.columns.findIndex((column) => !column.dropped && column.name === name),
  );
}

/** Where the layouts agree, the converter gives the very row that it got. */
export function rowConverter(from: Relation, to: Relation): RowConverter {
  if (from.oid === to.oid) return unchanged;
  const places = columnPlaces(from, to);
  if (places.length === from.columns.length && places.every((place, position) => place === position)) return unchanged;
  return (row) => places.map((place) => (place < 0 ? null : row[place]));
}

export function convertAttnums(from: Relation, to: Relation, attnums: readonly number[]): readonly number[] {
  if (from.oid === to.oid) return attnums;
  const places = columnPlaces(to, from);
  return attnums.map((attnum) => places[attnum - 1] + 1);
}
