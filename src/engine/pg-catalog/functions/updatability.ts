import { visibleTargets } from '../../bound/build.ts';
import type { FunctionFamily } from '../../functions/implementation.ts';
import { columnObstacle, hasInsteadTrigger, viewObstacle, type WriteEvent } from '../../rewrite/view-updatability.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { Relation, Table } from '../../schema/relation.ts';
import type { Oid } from '../../types/datum.ts';
import { withSession } from './describing.ts';

export const EVENT_BITS = { update: 4, insert: 8, delete: 16 };
const EVENTS = Object.keys(EVENT_BITS) as WriteEvent[];
const EVERY_EVENT = 28;

interface Question {
  readonly withTriggers: boolean;
  /** The columns of which one must be writable. Absent for all. */
  readonly attnums?: readonly number[];
  /** The views above, in case they form a cycle. */
  readonly above?: readonly Oid[];
}

/** Of the wrappers, only postgres_fdw writes, unless the table or its server says otherwise. */
function isWritableTable(catalog: Catalog, { foreign }: Table): boolean {
  if (!foreign) return true;
  const server = catalog.get('foreignServer', foreign.server);
  const handler = catalog.find('routine', catalog.find('foreignDataWrapper', server.wrapper)?.handler ?? 0);
  const option = [...(foreign.options ?? []), ...(server.options ?? [])].find((text) => text.startsWith('updatable='));
  return handler?.source === 'postgres_fdw_handler' && !/=(false|off)$/i.test(option ?? '');
}

/** The commands that a relation accepts, as bits. */
export function writableEvents(
  catalog: Catalog,
  relation: Relation,
  { withTriggers, attnums, above = [] }: Question,
): number {
  if (above.includes(relation.oid)) return 0;
  if (
    relation.form === 'table'
      ? isWritableTable(catalog, relation)
      : relation.form === 'system' && relation.relkind === 'r'
  )
    return EVERY_EVENT;
  const rules = catalog
    .linked('rule', 'subject', relation.oid)
    .filter(({ instead, condition }) => instead && !condition);
  const handled = EVENTS.filter(
    (event) =>
      rules.some((rule) => rule.event === event) || (withTriggers && hasInsteadTrigger(catalog, relation.oid, event)),
  ).reduce((bits, event) => bits | EVENT_BITS[event], 0);
  if (relation.form !== 'view' || viewObstacle(catalog, relation.query, false)) return handled;
  const [base] = relation.query.from;
  if (base.kind !== 'relation') return handled;
  const below = visibleTargets(relation.query)
    .filter((target, index) => !columnObstacle(target) && (attnums?.includes(index + 1) ?? true))
    .flatMap(({ expression }) => (expression.kind === 'column' ? expression.attnum : []));
  const passed = writableEvents(catalog, catalog.get('relation', base.relation), {
    withTriggers,
    attnums: below,
    above: [...above, relation.oid],
  });
  return handled | (passed & (below.length > 0 ? EVERY_EVENT : EVENT_BITS.delete));
}

export function isUpdatable(catalog: Catalog, relation: Relation, question: Question): boolean {
  const needed = EVENT_BITS.update | EVENT_BITS.delete;
  return (writableEvents(catalog, relation, question) & needed) === needed;
}

export const updatabilityFunctions: FunctionFamily = {
  pg_column_is_updatable: withSession(({ catalog }, oid: Oid, attnum: number, withTriggers: boolean) => {
    const relation = catalog.find('relation', oid);
    return relation !== undefined && attnum > 0 && isUpdatable(catalog, relation, { withTriggers, attnums: [attnum] });
  }),
  pg_relation_is_updatable: withSession(({ catalog }, oid: Oid, withTriggers: boolean) => {
    const relation = catalog.find('relation', oid);
    return relation ? writableEvents(catalog, relation, { withTriggers }) : 0;
  }),
};
