/** ENABLE and DISABLE for triggers, rules and row-level security. */

import { requireSuperuser } from '../../schema/privileges.ts';
import type { FiringMode, Relation, Table, Trigger } from '../../schema/relation.ts';
import { constraintsOf, descendantsOf } from '../../schema/table-info.ts';
import { lookupTablePart } from '../named-object.ts';
import type { Action, Form, Forms } from './alteration.ts';

function switchTrigger(action: Action, trigger: Trigger, enabled: FiringMode): void {
  const { change, recurse } = action;
  change.lock(trigger.table, 'shareRowExclusive');
  change.update(trigger, { enabled });
  for (const copy of recurse ? change.catalog.userObjects('trigger') : []) {
    if (copy.parent === trigger.oid) switchTrigger(action, copy, enabled);
  }
}

/** PostgreSQL enforces foreign keys and deferred uniqueness with triggers of its own, which ALL includes. */
function switchConstraintTriggers({ change, relation, recurse }: Action<Table>, enabled: FiringMode): void {
  const { session, catalog } = change;
  const hasOwnTriggers = ({ oid }: Relation) =>
    catalog.linked('constraint', 'references', oid).length > 0 ||
    constraintsOf(catalog, oid).some(
      ({ form, deferrable }) => form === 'foreignKey' || (deferrable && form !== 'trigger'),
    );
  const partitions = recurse && relation.partitionKey ? descendantsOf(catalog, relation) : [];
  if (hasOwnTriggers(relation)) requireSuperuser(session, `permission denied: "${relation.name}" has system triggers`);
  for (const table of [relation, ...partitions]) {
    change.update(table, {
      constraintTriggers: enabled === 'D' && [relation, table].some(hasOwnTriggers) ? enabled : undefined,
    });
  }
}

function triggerForm(words: string, enabled: FiringMode, scope: 'named' | 'user' | 'all'): Form {
  return {
    words,
    kinds: 'rpf',
    lock: 'shareRowExclusive',
    apply(action: Action<Table>) {
      const { change, relation, command } = action;
      const triggers =
        scope === 'named'
          ? [lookupTablePart(change.session, 'trigger', relation, command.name)]
          : change.catalog.linked('trigger', 'subject', relation.oid);
      if (scope === 'all') switchConstraintTriggers(action, enabled);
      for (const trigger of triggers) switchTrigger(action, trigger, enabled);
    },
  };
}

function ruleForm(words: string, enabled: FiringMode): Form {
  return {
    words,
    kinds: 'rp',
    apply: ({ change, relation, command }) =>
      change.update(lookupTablePart(change.session, 'rule', relation, command.name), { enabled }),
  };
}

function securityForm(words: string, fields: Partial<Table>): Form {
  return { words, kinds: 'rp', apply: ({ change, relation }: Action<Table>) => change.update(relation, fields) };
}

export const switchForms: Forms = {
  AT_EnableTrig: triggerForm('ENABLE TRIGGER', 'O', 'named'),
  AT_EnableAlwaysTrig: triggerForm('ENABLE ALWAYS TRIGGER', 'A', 'named'),
  AT_EnableReplicaTrig: triggerForm('ENABLE REPLICA TRIGGER', 'R', 'named'),
  AT_DisableTrig: triggerForm('DISABLE TRIGGER', 'D', 'named'),
  AT_EnableTrigAll: triggerForm('ENABLE TRIGGER ALL', 'O', 'all'),
  AT_DisableTrigAll: triggerForm('DISABLE TRIGGER ALL', 'D', 'all'),
  AT_EnableTrigUser: triggerForm('ENABLE TRIGGER USER', 'O', 'user'),
  AT_DisableTrigUser: triggerForm('DISABLE TRIGGER USER', 'D', 'user'),
  AT_EnableRule: ruleForm('ENABLE RULE', 'O'),
  AT_EnableAlwaysRule: ruleForm('ENABLE ALWAYS RULE', 'A'),
  AT_EnableReplicaRule: ruleForm('ENABLE REPLICA RULE', 'R'),
  AT_DisableRule: ruleForm('DISABLE RULE', 'D'),
  AT_EnableRowSecurity: securityForm('ENABLE ROW SECURITY', { rowSecurity: true }),
  AT_DisableRowSecurity: securityForm('DISABLE ROW SECURITY', { rowSecurity: false }),
  AT_ForceRowSecurity: securityForm('FORCE ROW SECURITY', { forceRowSecurity: true }),
  AT_NoForceRowSecurity: securityForm('NO FORCE ROW SECURITY', { forceRowSecurity: false }),
};
