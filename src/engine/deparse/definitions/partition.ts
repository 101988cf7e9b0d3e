import { constant } from '../../bound/build.ts';
import { required } from '../../errors.ts';
import { ACCESS_METHOD } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { PartitionBound, RangeBoundValue, Table } from '../../schema/relation.ts';
import type { Datum } from '../../types/datum.ts';
import { constantText } from '../constant.ts';
import { keyModifiers, keyText } from './parts.ts';

export function partitionKeyDefinition(session: Session, table: Table): string {
  const { strategy, parts } = required(table.partitionKey, 'a partition key');
  const accessMethod = strategy === 'hash' ? ACCESS_METHOD.hash : ACCESS_METHOD.btree;
  const keys = parts.map(
    (part) => `${keyText(session, table, part.expression, false)}${keyModifiers(session, part, accessMethod)}`,
  );
  return `${strategy.toUpperCase()} (${keys.join(', ')})`;
}

export function partitionBoundText(session: Session, parent: Table, bound: PartitionBound): string {
  const { parts } = required(parent.partitionKey, 'a partition key');
  const literal = (value: Datum, position: number) =>
    constantText(session, constant(value, parts[position].expression), 'never');
  const limits = (values: readonly RangeBoundValue[]) =>
    values
      .map((limit, position) => (typeof limit === 'string' ? limit.toUpperCase() : literal(limit.value, position)))
      .join(', ');
  switch (bound.kind) {
    case 'default':
      return 'DEFAULT';
    case 'hash':
      return `FOR VALUES WITH (modulus ${bound.modulus}, remainder ${bound.remainder})`;
    case 'list':
      return `FOR VALUES IN (${bound.values.map((value) => literal(value, 0)).join(', ')})`;
    case 'range':
      return `FOR VALUES FROM (${limits(bound.from)}) TO (${limits(bound.to)})`;
  }
}
