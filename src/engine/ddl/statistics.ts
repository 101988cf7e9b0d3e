/** Extended statistics are recorded and shown. The optimizer does not read them. */

import {
  type AlterStatsStmt,
  type CreateStatsStmt,
  type Node,
  nodeAs,
  nodesOf,
  type StatsElem,
  stringsOf,
} from '../../sql/index.ts';
import { sameExpression } from '../bound/equal.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { Statistics } from '../schema/auxiliary-objects.ts';
import type { Catalog } from '../schema/catalog.ts';
import { requireOwner } from '../schema/privileges.ts';
import type { Relation } from '../schema/relation.ts';
import { lookupRelation } from '../schema/search-path.ts';
import { defaultOperators } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import { chooseName } from './default-names.ts';
import { skippingMissing } from './drop-statement.ts';
import { indexedColumn } from './index/index-keys.ts';
import { claimRelation, lookupInPath, placeOfNewObject } from './lookup.ts';
import { requireKind } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';
import { attnumsIn, bindStored, mapAttnum, mapExpression, plainAttnum } from './stored-expression.ts';
import type { Place } from './type/new-type.ts';

const MAXIMUM_PARTS = 8;
const MAXIMUM_TARGET = 10_000;
const KINDS: Readonly<Record<string, 'd' | 'f' | 'm'>> = { ndistinct: 'd', dependencies: 'f', mcv: 'm' };

const notSupported = (message: string) => new PgError('feature_not_supported', message);

const isTaken = (catalog: Catalog, { namespace, name }: Place) =>
  catalog.named('statistics', name).some((other) => other.namespace === namespace);

function defaultPlace(catalog: Catalog, { name, namespace }: Relation, columns: readonly string[]): Place {
  return {
    namespace,
    name: chooseName(name, columns, 'stat', (other) => isTaken(catalog, { namespace, name: other })),
  };
}

export const statisticsOf = (catalog: Catalog, table: Relation): Statistics[] =>
  catalog.userObjects('statistics').filter((statistics) => statistics.table === table.oid);

function bindPart(session: Session, table: Relation, { name, expr }: StatsElem, needsOrder: boolean): Expression {
  const part = name ? indexedColumn(table, name, false) : bindStored(session, expr, 'statistics', table);
  for (const attnum of attnumsIn(part)) {
    if (attnum < 0) throw notSupported('statistics creation on system columns is not supported');
    if (table.columns[attnum - 1]?.generated === 'virtual') {
      throw notSupported('statistics creation on virtual generated columns is not supported');
    }
  }
  if ((needsOrder || plainAttnum(part)) && !defaultOperators(session.catalog, part.type).less) {
    const subject = name ? `column "${name}"` : 'expression';
    throw notSupported(
      `${subject} cannot be used in statistics because its type ${formatType(session, part.type)} has no default btree operator class`,
    );
  }
  return part;
}

function readKinds(statement: CreateStatsStmt, parts: readonly Expression[]): Statistics['kinds'] {
  const written = stringsOf(statement.stat_types);
  const hasExpressions = parts.some((part) => !plainAttnum(part));
  if (parts.length === 1 && hasExpressions && written.length > 0) {
    throw notSupported('when building statistics on a single expression, statistics kinds may not be specified');
  }
  const unknown = written.find((name) => !Object.hasOwn(KINDS, name));
  if (unknown) throw new PgError('syntax_error', `unrecognized statistics kind "${unknown}"`);
  if (parts.length === 1 && !hasExpressions) {
    throw new PgError('invalid_object_definition', 'extended statistics require at least 2 columns');
  }
  const names = Object.keys(KINDS).filter(
    (name) => parts.length > 1 && (written.length === 0 || written.includes(name)),
  );
  return [...names.map((name) => KINDS[name]), ...(hasExpressions ? (['e'] as const) : [])];
}

export function createStatistics(change: SchemaChange, statement: CreateStatsStmt): void {
  const { session, catalog } = change;
  const source = statement.relations?.length === 1 ? nodeAs(statement.relations[0], 'RangeVar') : undefined;
  if (!source) throw notSupported('CREATE STATISTICS only supports a single relation name in the FROM clause');
  const table = lookupRelation(session, source);
  requireKind(catalog, table, 'rpfm', `cannot define statistics for relation "${table.name}"`);
  claimRelation(change, table, 'shareUpdateExclusive');
  const elements = nodesOf(statement.exprs, 'StatsElem');
  const labels = elements.map(({ name }) => name ?? 'expr');
  const place = statement.defnames
    ? placeOfNewObject(session, stringsOf(statement.defnames))
    : defaultPlace(catalog, table, labels);
  if (isTaken(catalog, place)) {
    const message = `statistics object "${place.name}" already exists`;
    if (!statement.if_not_exists) throw new PgError('duplicate_object', message);
    session.notice(`${message}, skipping`, { condition: 'duplicate_object' });
    return;
  }
  if (elements.length > MAXIMUM_PARTS)
    throw new PgError('too_many_columns', `cannot have more than ${MAXIMUM_PARTS} columns in statistics`);
  const parts = elements.map((element) => bindPart(session, table, element, elements.length > 1));
  const kinds = readKinds(statement, parts);
  const repeated = parts.find((part, position) => parts.findIndex((other) => sameExpression(part, other)) < position);
  if (repeated) {
    throw new PgError(
      'duplicate_column',
      `duplicate ${plainAttnum(repeated) ? 'column name' : 'expression'} in statistics definition`,
    );
  }
  catalog.put<Statistics>({
    ...{ kind: 'statistics', oid: catalog.newOid(), ...place, owner: session.currentUser, table: table.oid, kinds },
    attnums: parts.flatMap((part) => plainAttnum(part) ?? []).sort((left, right) => left - right),
    expressions: parts.filter((part) => !plainAttnum(part)),
  });
}

export function copyStatistics(
  { session, catalog }: SchemaChange,
  from: Relation,
  to: Relation,
  withComments: boolean,
): void {
  for (const { attnums, expressions, kinds, comment } of statisticsOf(catalog, from)) {
    const labels = [...attnums.map((attnum) => from.columns[attnum - 1].name), ...expressions.map(() => 'expr')];
    catalog.put<Statistics>({
      ...{
        kind: 'statistics',
        oid: catalog.newOid(),
        ...defaultPlace(catalog, to, labels),
        owner: session.currentUser,
        table: to.oid,
        kinds,
      },
      attnums: attnums.map((attnum) => mapAttnum(attnum, from, to)),
      expressions: expressions.map((expression) => mapExpression(expression, from, to)),
      comment: withComments ? comment : undefined,
    });
  }
}

/** The value of SET STATISTICS; absent for the default. */
export function statisticsTarget(session: Session, node: Node | undefined): number | undefined {
  const target = node ? (nodeAs(node, 'Integer')?.ival ?? 0) : -1;
  if (target < -1) throw new PgError('invalid_parameter_value', `statistics target ${target} is too low`);
  if (target <= MAXIMUM_TARGET) return target < 0 ? undefined : target;
  session.notice(`lowering statistics target to ${MAXIMUM_TARGET}`, {
    severity: 'WARNING',
    condition: 'invalid_parameter_value',
  });
  return MAXIMUM_TARGET;
}

export function alterStatistics(change: SchemaChange, statement: AlterStatsStmt): void {
  const { session } = change;
  const target = statisticsTarget(session, statement.stxstattarget);
  const statistics = skippingMissing(session, statement.missing_ok, () =>
    lookupInPath(session, 'statistics', stringsOf(statement.defnames)),
  );
  if (!statistics) return;
  requireOwner(session, statistics);
  change.update(statistics, { target });
}
