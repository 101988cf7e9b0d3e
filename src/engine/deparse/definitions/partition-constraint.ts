/** The condition that a partition's bound stands for. Rows are routed by comparing bounds, so it exists only as text. */

import { constant } from '../../bound/build.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { partitionsInOrder } from '../../schema/partition-bounds.ts';
import type { KeyPart, PartitionBound, RangeBoundValue, Table } from '../../schema/relation.ts';
import { getTable } from '../../schema/table-info.ts';
import { elementTypeOf, isPolymorphic, isRowType } from '../../schema/type-info.ts';
import type { Datum } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { behaviourOf } from '../../types/registry.ts';
import { deparseExpression } from '../deparse.ts';

const joined = (word: string, terms: readonly string[]): string =>
  terms.length === 1 ? terms[0] : `(${terms.join(` ${word} `)})`;

class KeyText {
  readonly text: string;
  /** As an operand of the operator class's comparisons. */
  private readonly operand: string;
  /** The test is of the row itself, and not of its fields. */
  private readonly isRow: boolean;

  constructor(
    private readonly session: Session,
    table: Table,
    private readonly part: KeyPart,
  ) {
    const { inputType } = session.catalog.get('operatorClass', part.operatorClass);
    this.text = deparseExpression(session, part.expression, { table });
    const isRelabelled = inputType !== part.expression.type && !isPolymorphic(inputType) && inputType !== TYPE.record;
    this.isRow = isRowType(session.catalog, part.expression.type);
    this.operand = isRelabelled ? `(${this.text})::${formatType(session, inputType)}` : this.text;
  }

  get notNull(): string {
    return `(${this.text} IS ${this.isRow ? 'DISTINCT FROM' : 'NOT'} NULL)`;
  }

  get isNull(): string {
    return `(${this.text} IS ${this.isRow ? 'NOT DISTINCT FROM ' : ''}NULL)`;
  }

  literal(value: Datum): string {
    const { type, typmod } = this.part.expression;
    return deparseExpression(this.session, { ...constant(value, type), typmod });
  }

  compared(operator: string, value: Datum): string {
    return `(${this.operand} ${operator} ${this.literal(value)})`;
  }

  among(values: readonly Datum[]): string {
    if (values.length === 1 || elementTypeOf(this.session.catalog, this.part.expression.type))
      return joined(
        'OR',
        values.map((value) => this.compared('=', value)),
      );
    return `(${this.operand} = ANY (ARRAY[${values.map((value) => this.literal(value)).join(', ')}]))`;
  }
}

function listTerms(key: KeyText, values: readonly Datum[]): string[] {
  const present = values.filter((value) => value !== null);
  if (present.length === values.length) return [key.notNull, key.among(present)];
  return [joined('OR', [key.isNull, ...(present.length > 0 ? [key.among(present)] : [])])];
}

/** One end of a range, over the keys after those that both ends share. */
function endTerms(keys: readonly KeyText[], end: readonly RangeBoundValue[], side: 'from' | 'to'): string[] {
  const values = end.flatMap((bound) => (typeof bound === 'string' ? [] : [bound.value]));
  const arms = values.map((value, position) => {
    const next = end[position + 1];
    const operator =
      side === 'from' ? (next === undefined || next === 'minvalue' ? '>=' : '>') : next === 'maxvalue' ? '<=' : '<';
    const before = values.slice(0, position).map((earlier, index) => keys[index].compared('=', earlier));
    return joined('AND', [...before, keys[position].compared(operator, value)]);
  });
  return arms.length > 0 ? [joined('OR', arms)] : [];
}

function rangeTerms(keys: readonly KeyText[], { from, to }: Extract<PartitionBound, { kind: 'range' }>): string[] {
  const terms: string[] = [];
  for (const [position, key] of keys.entries()) {
    const [low, high] = [from[position], to[position]];
    if (typeof low === 'string' || typeof high === 'string' || key.literal(low.value) !== key.literal(high.value))
      break;
    terms.push(key.compared('=', low.value));
  }
  const rest = keys.slice(terms.length);
  return [
    ...terms,
    ...endTerms(rest, from.slice(terms.length), 'from'),
    ...endTerms(rest, to.slice(terms.length), 'to'),
  ];
}

function defaultTerms(session: Session, parent: Table, keys: readonly KeyText[]): string[] {
  const bounds = partitionsInOrder(session, parent).flatMap(({ partitionBound }) => partitionBound ?? []);
  const { type, collation } = parent.partitionKey?.parts[0].expression ?? {};
  const values = bounds.flatMap((bound) => (bound.kind === 'list' ? bound.values : []));
  if (type && values.length > 0) {
    const { compare } = behaviourOf(session, type, collation);
    const sorted = values.filter((value) => value !== null).sort(compare);
    return [`(NOT ${joined('AND', listTerms(keys[0], values.includes(null) ? [...sorted, null] : sorted))})`];
  }
  const ranges = bounds.flatMap((bound) => {
    if (bound.kind !== 'range') return [];
    const terms = rangeTerms(keys, bound);
    return terms.length > 0 ? joined('AND', terms) : 'true';
  });
  return ranges.length > 0
    ? [`(NOT ${joined('AND', [...keys.map(({ notNull }) => notNull), joined('OR', ranges)])})`]
    : [];
}

function termsOf(session: Session, { partitionBound: bound, parents }: Table): string[] {
  if (!bound) return [];
  const parent = getTable(session.catalog, parents[0]);
  const keys = parent.partitionKey?.parts.map((part) => new KeyText(session, parent, part)) ?? [];
  const above = termsOf(session, parent);
  switch (bound.kind) {
    case 'list':
      return [...above, ...listTerms(keys[0], bound.values)];
    case 'range':
      return [...above, ...keys.map(({ notNull }) => notNull), ...rangeTerms(keys, bound)];
    case 'default':
      return [...above, ...defaultTerms(session, parent, keys)];
    case 'hash': {
      const args = [`'${parent.oid}'::oid`, bound.modulus, bound.remainder, ...keys.map(({ text }) => text)];
      return [...above, `satisfies_hash_partition(${args.join(', ')})`];
    }
  }
}

export function partitionConstraintText(session: Session, table: Table): string | undefined {
  const terms = termsOf(session, table);
  return terms.length > 0 ? joined('AND', terms) : undefined;
}
