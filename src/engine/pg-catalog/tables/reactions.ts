/** Triggers, rules and policies. */

import { TYPE } from '../../facts/oids.ts';
import { readFacts } from '../../facts.ts';
import type { Session } from '../../runtime/session.ts';
import { deferringConstraint, internalTriggersOf } from '../../schema/implied-objects.ts';
import { isImplied } from '../../schema/object-base.ts';
import type { Relation, Rule, Trigger } from '../../schema/relation.ts';
import { listToArray, type Oid } from '../../types/datum.ts';
import { nameColumns, ownedColumns } from '../identity.ts';
import { actionsText, NO_TREE } from '../node-tree.ts';
import {
  type ItemSource,
  mappedKey,
  namedObjects,
  objectByOid,
  objectsByName,
  objectsOf,
  partsOf,
  type SystemTables,
  systemTable,
} from '../system-table.ts';
import { int2vector, textArray } from '../values.ts';

const TRIGGER_BITS = { row: 1, before: 2, after: 0, instead: 64, insert: 4, delete: 8, update: 16, truncate: 32 };

function triggersOn({ catalog }: Session, table: Oid): Trigger[] {
  return [...internalTriggersOf(catalog, table), ...catalog.linked('trigger', 'subject', table)];
}

const allTriggers = (session: Session) =>
  session.catalog.userObjects('relation').flatMap(({ oid }) => triggersOn(session, oid));

const triggers: ItemSource<Trigger> = {
  items: allTriggers,
  estimate: ({ catalog }) => catalog.estimateCount('trigger') + catalog.estimateCount('constraint'),
  keys: { oid: objectByOid('trigger'), tgrelid: { rows: 2, find: triggersOn } },
};

const constraintOf = ({ constraint }: Trigger, { catalog }: Session) => catalog.find('constraint', constraint ?? 0);

const pg_trigger = systemTable(triggers, {
  ...nameColumns('tg'),
  tgrelid: ({ table }) => table,
  tgparentid: ({ parent }) => parent ?? 0,
  tgfoid: ({ routine }) => routine,
  tgtype: ({ forEachRow, timing, events }) =>
    events.reduce(
      (bits, event) => bits | TRIGGER_BITS[event],
      TRIGGER_BITS[timing] | (forEachRow ? TRIGGER_BITS.row : 0),
    ),
  tgenabled: ({ enabled }) => enabled,
  tgisinternal: ({ oid }) => isImplied(oid),
  tgconstrrelid: ({ constraintFrom }) => constraintFrom ?? 0,
  tgconstrindid(trigger, session) {
    const constraint = constraintOf(trigger, session);
    return constraint && 'index' in constraint ? constraint.index : 0;
  },
  tgconstraint: ({ constraint }) => constraint ?? 0,
  tgdeferrable: (trigger, { catalog }) => deferringConstraint(catalog, trigger)?.deferrable ?? false,
  tginitdeferred: (trigger, { catalog }) => deferringConstraint(catalog, trigger)?.initiallyDeferred ?? false,
  tgnargs: ({ args }) => args.length,
  tgattr: ({ updateAttnums }) => int2vector(updateAttnums),
  tgargs: ({ args }) => Buffer.from(args.map((arg) => `${arg}\0`).join('')),
  tgqual: ({ when }) => when,
  tgoldtable: ({ oldTable }) => oldTable,
  tgnewtable: ({ newTable }) => newTable,
});

const pg_event_trigger = systemTable(namedObjects('eventTrigger', 'evtname'), {
  ...ownedColumns('evt'),
  evtevent: ({ event }) => event,
  evtfoid: ({ routine }) => routine,
  evtenabled: ({ enabled }) => enabled,
  evttags: ({ tags }) => textArray(tags),
});

const RULE_EVENTS = { select: '1', update: '2', insert: '3', delete: '4' };

type ListedRule = Omit<Rule, 'kind' | 'event'> & { readonly event: keyof typeof RULE_EVENTS };

let systemRules: readonly ListedRule[] | undefined;

function rulesOn(relation: Relation, { catalog }: Session): readonly ListedRule[] {
  if (relation.form === 'system') {
    systemRules ??= readFacts<ListedRule>('catalog-rules').map((rule) => ({ ...rule, actions: [] }));
    return systemRules.filter(({ table }) => table === relation.oid);
  }
  const written = catalog.linked('rule', 'subject', relation.oid);
  if (!('query' in relation)) return written;
  const { ruleOid: oid, oid: table, query } = relation;
  return [{ oid, name: '_RETURN', table, event: 'select', instead: true, actions: [query], enabled: 'O' }, ...written];
}

const rules = partsOf(objectsOf('relation', { ev_class: objectByOid('relation') }), 0.2, rulesOn);

const pg_rewrite = systemTable(
  { ...rules, keys: { ...rules.keys, oid: mappedKey(rules.items, 1, ({ oid }) => oid) } },
  {
    ...nameColumns('rule'),
    ev_class: ({ table }) => table,
    ev_type: ({ event }) => RULE_EVENTS[event],
    ev_enabled: ({ enabled }) => enabled,
    is_instead: ({ instead }) => instead,
    ev_qual: ({ condition }) => condition ?? NO_TREE,
    ev_action: ({ actions }) => actionsText(actions),
  },
);

const POLICY_COMMANDS = { all: '*', select: 'r', insert: 'a', update: 'w', delete: 'd' };

const policies = objectsOf('policy', {
  oid: objectByOid('policy'),
  polname: objectsByName('policy'),
  polrelid: { rows: 1, find: ({ catalog }, table: Oid) => catalog.linked('policy', 'subject', table) },
});

const pg_policy = systemTable(policies, {
  ...nameColumns('pol'),
  polrelid: ({ table }) => table,
  polcmd: ({ command }) => POLICY_COMMANDS[command],
  polpermissive: ({ permissive }) => permissive,
  polroles: ({ roles }) => listToArray(TYPE.oid, roles),
  polqual: ({ using }) => using,
  polwithcheck: ({ check }) => check,
});

export const reactionTables: SystemTables = { pg_event_trigger, pg_policy, pg_rewrite, pg_trigger };
