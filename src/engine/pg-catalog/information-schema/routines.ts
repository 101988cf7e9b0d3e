/** Routines and triggers, and what routines and views use. */

import { relationKindOf } from '../../ddl/relation-kinds.ts';
import { defaultText, parametersOf } from '../../deparse/definitions/routine.ts';
import { triggerDefinition } from '../../deparse/definitions/trigger.ts';
import { deparseExpression } from '../../deparse/deparse.ts';
import { LANGUAGE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { dependenciesOf } from '../../schema/dependencies.ts';
import type { SchemaObject } from '../../schema/object.ts';
import type { Relation, Trigger } from '../../schema/relation.ts';
import type { Parameter, Routine } from '../../schema/signature.ts';
import {
  type Columns,
  type ItemSource,
  listed,
  objectsByName,
  objectsOf,
  partsOf,
  type SystemTables,
  someOf,
} from '../system-table.ts';
import { typeNameColumns } from './data-types.ts';
import {
  itself,
  mayChangeTable,
  mayUseColumn,
  owned,
  qualified,
  specific,
  standardView,
  usable,
  yesOrNo,
} from './standard-view.ts';
import { reachable } from './tables.ts';

export const usableRoutines = someOf(objectsOf('routine', { routine_name: objectsByName('routine') }), 1, usable('X'));

export const routineNames = <Item>(routineOf: (item: Item) => Routine): Columns<Item> => ({
  ...qualified<Item>('specific', (item) => specific(routineOf(item))),
  ...qualified('routine', routineOf),
});

const ROUTINE_TYPES: Partial<Record<Routine['form'], string>> = { function: 'FUNCTION', procedure: 'PROCEDURE' };

const routines = standardView(usableRoutines, {
  ...routineNames<Routine>(itself),
  ...typeNameColumns<Routine>('type_udt', ({ form, resultType }) => (form === 'procedure' ? undefined : resultType)),
  routine_type: ({ form }) => ROUTINE_TYPES[form],
  dtd_identifier: ({ form }) => (form === 'procedure' ? null : '0'),
  routine_body: ({ language }) => (language === LANGUAGE.sql ? 'SQL' : 'EXTERNAL'),
  routine_definition: (routine, session) => (owned(routine, session) ? routine.source : null),
  external_name: ({ language, source }) => (language === LANGUAGE.c ? source : null),
  external_language: ({ language }, { catalog }) => catalog.get('language', language).name.toUpperCase(),
  parameter_style: 'GENERAL',
  is_deterministic: ({ volatility }) => yesOrNo(volatility === 'i'),
  sql_data_access: 'MODIFIES',
  is_null_call: ({ form, strict }) => (form === 'procedure' ? null : yesOrNo(strict)),
  schema_level_routine: 'YES',
  max_dynamic_result_sets: 0,
  security_type: ({ securityDefiner }) => (securityDefiner ? 'DEFINER' : 'INVOKER'),
  as_locator: 'NO',
  is_udt_dependent: 'NO',
});

const MODES = { i: 'IN', v: 'IN', o: 'OUT', t: 'OUT', b: 'INOUT' };

export const usableParameters = partsOf(usableRoutines, 2, (routine) =>
  parametersOf(routine).map((parameter, index) => ({ routine, parameter, position: index + 1 })),
);

const parameters = standardView(usableParameters, {
  ...routineNames<{ routine: Routine }>(({ routine }) => routine),
  ...typeNameColumns<{ parameter: Parameter }>('udt', ({ parameter }) => parameter.type),
  ordinal_position: ({ position }) => position,
  parameter_mode: ({ parameter }) => MODES[parameter.mode],
  is_result: 'NO',
  as_locator: 'NO',
  parameter_name: ({ parameter }) => parameter.name || null,
  dtd_identifier: ({ position }) => String(position),
  parameter_default: ({ routine, parameter }, session) =>
    owned(routine, session) ? defaultText(session, parameter) : null,
});

const TIMINGS = { before: 'BEFORE', after: 'AFTER', instead: 'INSTEAD OF' };

interface TableTrigger {
  readonly table: Relation;
  readonly trigger: Trigger;
}

const tableTriggers = partsOf(reachable('rvfp', 'event_object_table'), 0.1, (table, { catalog }) =>
  catalog.linked('trigger', 'subject', table.oid).map((trigger) => ({ table, trigger })),
);

const TRIGGER_NAMES: Columns<TableTrigger> = {
  ...qualified<TableTrigger>('trigger', ({ table, trigger }) => ({ name: trigger.name, namespace: table.namespace })),
  ...qualified<TableTrigger>('event_object', ({ table }) => table, 'event_object_table'),
};

const triggers = standardView(
  partsOf(tableTriggers, 1, (entry, session) =>
    mayChangeTable(entry.table, session)
      ? entry.trigger.events.flatMap((event) => (event === 'truncate' ? [] : { ...entry, event }))
      : [],
  ),
  {
    ...TRIGGER_NAMES,
    event_manipulation: ({ event }) => event.toUpperCase(),
    action_order: ({ trigger: { table, name, timing, forEachRow }, event }, { catalog }) =>
      catalog
        .linked('trigger', 'subject', table)
        .filter(
          (other) =>
            other.name <= name &&
            other.timing === timing &&
            other.forEachRow === forEachRow &&
            other.events.includes(event),
        ).length,
    action_condition: ({ table, trigger: { when } }, session) =>
      when && owned(table, session)
        ? deparseExpression(session, when, { table, transitionRows: true, level: 8 })
        : null,
    action_statement: ({ trigger }, session) =>
      /EXECUTE FUNCTION .*/s.exec(triggerDefinition(session, { ...trigger, name: 't', when: undefined }))?.[0],
    action_orientation: ({ trigger }) => (trigger.forEachRow ? 'ROW' : 'STATEMENT'),
    action_timing: ({ trigger }) => TIMINGS[trigger.timing],
    action_reference_old_table: ({ trigger }) => trigger.oldTable,
    action_reference_new_table: ({ trigger }) => trigger.newTable,
  },
);

const triggered_update_columns = standardView(
  partsOf(tableTriggers, 0.1, (entry, session) =>
    entry.trigger.updateAttnums.flatMap((attnum) =>
      mayUseColumn(session, entry.table, attnum, 'awx') ? { ...entry, attnum } : [],
    ),
  ),
  { ...TRIGGER_NAMES, event_object_column: ({ table, attnum }) => table.columns[attnum - 1].name },
);

interface Use<User, Used> {
  readonly user: User;
  readonly used: Used;
  readonly attnum?: number;
}

/** What each object's body uses, among the objects that the current user owns. */
function usesOf<User extends SchemaObject, Kind extends 'relation' | 'routine'>(
  users: ItemSource<User>,
  kind: Kind,
  perColumn = false,
) {
  return partsOf(users, 1, (user, session) => {
    const found = dependenciesOf(session.catalog, user).filter(
      ({ on, type }) => on.kind === kind && type === 'normal' && on.oid !== user.oid,
    );
    const distinct = perColumn
      ? found.filter(({ on }) => on.attnum)
      : [...new Map(found.map((each) => [each.on.oid, each])).values()];
    return distinct
      .map(({ on }) => ({ user, used: session.catalog.get(kind, on.oid), attnum: on.attnum }))
      .filter(({ used }) => owned(used as Relation | Routine, session));
  });
}

const relationUses = <User extends SchemaObject>(
  users: ItemSource<User>,
  kinds: string,
  perColumn = false,
): ItemSource<Use<User, Relation>> =>
  someOf(usesOf(users, 'relation', perColumn), 1, ({ used }, { catalog }) =>
    kinds.includes(relationKindOf(catalog, used)),
  );

const userRoutines = listed(({ catalog }: Session) => catalog.userObjects('routine'));
const userViews = listed(({ catalog }: Session) =>
  catalog.userObjects('relation').filter(({ form }) => form === 'view'),
);

const USING_ROUTINE = routineNames<Use<Routine, unknown>>(({ user }) => user);
const USING_VIEW = qualified<Use<Relation, unknown>>('view', ({ user }) => user);
const USED_TABLE: Columns<Use<unknown, Relation>> = {
  ...qualified<Use<unknown, Relation>>('table', ({ used }) => used),
  ...qualified<Use<unknown, Relation>>('sequence', ({ used }) => used),
  column_name: ({ used, attnum = 0 }) => used.columns[attnum - 1]?.name,
};

export const routineViews: SystemTables = {
  parameters,
  routine_column_usage: standardView(relationUses(userRoutines, 'rvfp', true), { ...USING_ROUTINE, ...USED_TABLE }),
  routine_routine_usage: standardView(
    usesOf(
      someOf(userRoutines, 1, ({ aggregate }) => !aggregate),
      'routine',
    ),
    {
      ...USING_ROUTINE,
      ...qualified<Use<Routine, Routine>>('routine', ({ used }) => specific(used)),
    },
  ),
  routine_sequence_usage: standardView(relationUses(userRoutines, 'S'), { ...USING_ROUTINE, ...USED_TABLE }),
  routine_table_usage: standardView(relationUses(userRoutines, 'rvfp'), { ...USING_ROUTINE, ...USED_TABLE }),
  routines,
  triggered_update_columns,
  triggers,
  view_column_usage: standardView(relationUses(userViews, 'rvfp', true), { ...USING_VIEW, ...USED_TABLE }),
  view_routine_usage: standardView(usesOf(userViews, 'routine'), {
    ...qualified<Use<Relation, Routine>>('table', ({ user }) => user),
    ...qualified<Use<Relation, Routine>>('specific', ({ used }) => specific(used)),
  }),
  view_table_usage: standardView(relationUses(userViews, 'rvfp'), { ...USING_VIEW, ...USED_TABLE }),
};
