import { type Node, nodeAs, type PartitionBoundSpec, stringsOf } from '../../../sql/index.ts';
import { evaluate } from '../../codegen/compile.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { runNow } from '../../runtime/task.ts';
import type { KeyPart, PartitionBound, RangeBoundValue, Table } from '../../schema/relation.ts';
import type { Datum } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { behaviourOf } from '../../types/registry.ts';
import { assignTo, bindStored, plainAttnum } from '../stored-expression.ts';

function boundValue(session: Session, parent: Table, { expression: key }: KeyPart, node: Node): Datum {
  const written = bindStored(session, node, 'partitionBound');
  const value = assignTo(session, written, key);
  if (value) return runNow(evaluate(session, value));
  const column = parent.columns[(plainAttnum(key) ?? 0) - 1]?.name ?? 'expression';
  const message = `specified value cannot be cast to type ${formatType(session, key.type)} for column "${column}"`;
  throw new PgError('datatype_mismatch', message, { location: written.location });
}

function listValues(session: Session, parent: Table, part: KeyPart, nodes: readonly Node[]): Datum[] {
  const { format } = behaviourOf(session, part.expression.type);
  const values = nodes.map((node) => boundValue(session, parent, part, node));
  return [...new Map(values.map((value) => [value === null ? null : format(value), value])).values()];
}

function rangeValues(
  session: Session,
  parent: Table,
  parts: readonly KeyPart[],
  nodes: readonly Node[],
): RangeBoundValue[] {
  const values = nodes.map((node, position): RangeBoundValue => {
    const word = stringsOf(nodeAs(node, 'ColumnRef')?.fields).join('.');
    if (word === 'minvalue' || word === 'maxvalue') return word;
    const value = boundValue(session, parent, parts[position], node);
    if (value === null) throw new PgError('invalid_object_definition', 'cannot specify NULL in range bound');
    return { value };
  });
  const infinite = values.find((value) => typeof value === 'string');
  if (infinite && values.slice(values.indexOf(infinite)).some((value) => value !== infinite)) {
    const word = infinite.toUpperCase();
    throw new PgError('datatype_mismatch', `every bound following ${word} must also be ${word}`);
  }
  return values;
}

export function bindPartitionBound(session: Session, parent: Table, spec: PartitionBoundSpec): PartitionBound {
  if (!parent.partitionKey) throw new PgError('invalid_object_definition', `"${parent.name}" is not partitioned`);
  const { strategy, parts } = parent.partitionKey;
  const invalid = (message: string) => new PgError('invalid_table_definition', message);
  if (spec.is_default) {
    if (strategy === 'hash') throw invalid('a hash-partitioned table may not have a default partition');
    return { kind: 'default' };
  }
  if (spec.strategy !== strategy[0]) throw invalid(`invalid bound specification for a ${strategy} partition`);
  const { modulus = 0, remainder = 0, listdatums = [], lowerdatums = [], upperdatums = [] } = spec;
  switch (strategy) {
    case 'hash':
      if (modulus <= 0) throw invalid('modulus for hash partition must be an integer value greater than zero');
      if (remainder >= modulus) throw invalid('remainder for hash partition must be less than modulus');
      return { kind: 'hash', modulus, remainder };
    case 'list':
      return { kind: 'list', values: listValues(session, parent, parts[0], listdatums) };
    case 'range': {
      if (lowerdatums.length !== parts.length)
        throw invalid('FROM must specify exactly one value per partitioning column');
      if (upperdatums.length !== parts.length)
        throw invalid('TO must specify exactly one value per partitioning column');
      const [from, to] = [lowerdatums, upperdatums].map((nodes) => rangeValues(session, parent, parts, nodes));
      return { kind: 'range', from, to };
    }
  }
}
