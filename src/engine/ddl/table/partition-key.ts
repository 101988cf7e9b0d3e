import { nodesOf, type PartitionElem, type PartitionSpec } from '../../../sql/index.ts';
import type { Expression } from '../../bound/expression.ts';
import { PgError } from '../../errors.ts';
import { ACCESS_METHOD } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Table } from '../../schema/relation.ts';
import { formatType } from '../../types/format-type.ts';
import { isImmutable } from '../immutability.ts';
import { completeKeyPart, findKeyColumn, MAXIMUM_INDEX_COLUMNS } from '../index/index-keys.ts';
import { attnumsIn, bindStored } from '../stored-expression.ts';

const STRATEGIES = {
  PARTITION_STRATEGY_LIST: 'list',
  PARTITION_STRATEGY_RANGE: 'range',
  PARTITION_STRATEGY_HASH: 'hash',
} as const;

function bindElement(session: Session, table: Table, element: PartitionElem, number: number): Expression {
  const { name, location } = element;
  const invalid = (message: string, detail?: string) =>
    new PgError('invalid_object_definition', message, { detail, location });
  const expression = name ? findKeyColumn(table, name) : bindStored(session, element.expr, 'partitionKey', table);
  if (!expression)
    throw new PgError('undefined_column', `column "${name}" named in partition key does not exist`, { location });
  if (session.catalog.get('type', expression.type).form === 'pseudo') {
    const message = `partition key column ${number} has pseudo-type ${formatType(session, expression.type)}`;
    throw new PgError('invalid_table_definition', message);
  }
  const attnums = attnumsIn(expression);
  if (attnums.some((attnum) => attnum < 0)) {
    throw invalid(
      name
        ? `cannot use system column "${name}" in partition key`
        : 'partition key expressions cannot contain system column references',
    );
  }
  const generated = table.columns.find(
    (column) => column.generated && (attnums.includes(0) || attnums.includes(column.attnum)),
  );
  if (generated)
    throw invalid('cannot use generated column in partition key', `Column "${generated.name}" is a generated column.`);
  if (!isImmutable(session, expression))
    throw invalid('functions in partition key expression must be marked IMMUTABLE');
  if (attnums.length === 0) throw invalid('cannot use constant expression as partition key');
  return expression;
}

export function bindPartitionKey(session: Session, table: Table, spec: PartitionSpec): Table['partitionKey'] {
  const strategy = STRATEGIES[spec.strategy ?? 'PARTITION_STRATEGY_LIST'];
  const elements = nodesOf(spec.partParams, 'PartitionElem');
  if (elements.length > MAXIMUM_INDEX_COLUMNS) {
    throw new PgError('too_many_columns', `cannot partition using more than ${MAXIMUM_INDEX_COLUMNS} columns`);
  }
  if (strategy === 'list' && elements.length > 1) {
    throw new PgError('invalid_object_definition', 'cannot use "list" partition strategy with more than one column');
  }
  const method = session.catalog.get('accessMethod', strategy === 'hash' ? ACCESS_METHOD.hash : ACCESS_METHOD.btree);
  const parts = elements.map((element, position) =>
    completeKeyPart(session, bindElement(session, table, element, position + 1), element, method, 'partition'),
  );
  return { strategy, parts };
}
