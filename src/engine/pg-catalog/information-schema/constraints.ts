import { deparseExpression } from '../../deparse/deparse.ts';
import type { Session } from '../../runtime/session.ts';
import { isPinned } from '../../schema/dependencies.ts';
import type { Constraint, ForeignKey, Relation } from '../../schema/relation.ts';
import type { Routine } from '../../schema/signature.ts';
import { constraintsOf } from '../../schema/table-info.ts';
import { referencesOf } from '../../schema/tree-references.ts';
import { type Columns, type ItemSource, mappedKey, partsOf, type SystemTables, someOf } from '../system-table.ts';
import { constraintsOn, everyConstraint } from '../tables/constraint.ts';
import { isOthersTemporary } from '../views/relations.ts';
import {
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

interface Entry {
  readonly constraint: Constraint;
}

const subjectOf = ({ subject, onDomain }: Constraint, { catalog }: Session) =>
  catalog.get(onDomain ? 'type' : 'relation', subject);
const tableOf = ({ subject }: Constraint, { catalog }: Session) => catalog.get('relation', subject);
const nameOf = (constraint: Constraint, session: Session) => ({
  name: constraint.name,
  namespace: subjectOf(constraint, session).namespace,
});

const byName = { constraint_name: mappedKey(everyConstraint.items, 1, ({ name }) => name) };
const constraints: ItemSource<Constraint> = { ...everyConstraint, keys: byName };

const onTables = partsOf(reachable('rp'), 3, ({ oid }, session) => constraintsOn(session, oid));
const tableConstraints = someOf({ ...constraints, keys: { ...byName, ...onTables.keys } }, 1, (constraint, session) => {
  if (constraint.onDomain) return false;
  const table = tableOf(constraint, session);
  return (
    (table.form === 'system' || (table.form === 'table' && !table.foreign)) &&
    !isOthersTemporary(session, table.namespace)
  );
});

const NAMES = qualified<Constraint>('constraint', nameOf);
const ENTRY_NAMES = qualified<Entry>('constraint', ({ constraint }, session) => nameOf(constraint, session));

const TIMING: Columns<Constraint> = {
  is_deferrable: ({ deferrable }) => yesOrNo(deferrable),
  initially_deferred: ({ initiallyDeferred }) => yesOrNo(initiallyDeferred),
};

const TYPES: Partial<Record<Constraint['form'], string>> = {
  check: 'CHECK',
  notNull: 'CHECK',
  foreignKey: 'FOREIGN KEY',
  primaryKey: 'PRIMARY KEY',
  unique: 'UNIQUE',
};

const changeable = someOf(
  tableConstraints,
  1,
  (constraint, session) => constraint.form in TYPES && mayChangeTable(tableOf(constraint, session), session),
);

const table_constraints = standardView(changeable, {
  ...NAMES,
  ...qualified('table', tableOf),
  ...TIMING,
  constraint_type: ({ form }) => TYPES[form],
  enforced: ({ enforced }) => yesOrNo(enforced),
  nulls_distinct(constraint, { catalog }) {
    const index = constraint.form === 'unique' ? catalog.get('relation', constraint.index) : undefined;
    return index?.form === 'index' ? yesOrNo(!index.nullsNotDistinct) : null;
  },
});

const isKey = ({ form }: Constraint) => form === 'primaryKey' || form === 'unique' || form === 'foreignKey';

function positionInUniqueKey(key: ForeignKey, position: number, { catalog }: Session): number | undefined {
  const index = catalog.find('relation', key.index);
  const keys = index?.form === 'index' ? index.keys : [];
  return (
    keys.findIndex(
      ({ expression }) => expression.kind === 'column' && expression.attnum === key.referencedAttnums[position],
    ) + 1 || undefined
  );
}

const key_column_usage = standardView(
  partsOf(someOf(tableConstraints, 0.5, isKey), 1, (constraint, session) => {
    const table = tableOf(constraint, session);
    return constraint.attnums.flatMap((attnum, position) =>
      mayUseColumn(session, table, attnum) ? { constraint, table, attnum, position } : [],
    );
  }),
  {
    ...ENTRY_NAMES,
    ...qualified<{ table: Relation }>('table', ({ table }) => table),
    column_name: ({ table, attnum }) => table.columns[attnum - 1].name,
    ordinal_position: ({ position }) => position + 1,
    position_in_unique_constraint: ({ constraint, position }, session) =>
      constraint.form === 'foreignKey' ? positionInUniqueKey(constraint, position, session) : null,
  },
);

const ACTIONS = {
  noAction: 'NO ACTION',
  restrict: 'RESTRICT',
  cascade: 'CASCADE',
  setNull: 'SET NULL',
  setDefault: 'SET DEFAULT',
};

const foreignKeys = partsOf(changeable, 0.2, (key) => (key.form === 'foreignKey' ? [key] : []));

const referential_constraints = standardView(foreignKeys, {
  ...NAMES,
  ...qualified<ForeignKey>('unique_constraint', ({ referencedTable, index }, session) => {
    const unique = constraintsOf(session.catalog, referencedTable).find(
      (other) => other.form !== 'foreignKey' && 'index' in other && other.index === index,
    );
    return unique && nameOf(unique, session);
  }),
  match_option: ({ match }) => (match === 'full' ? 'FULL' : 'NONE'),
  update_rule: ({ onUpdate }) => ACTIONS[onUpdate],
  delete_rule: ({ onDelete }) => ACTIONS[onDelete],
});

/** A foreign key uses the table that it refers to. */
const usedTables = partsOf(constraints, 1, (constraint, session) => {
  if (constraint.onDomain || !(constraint.form in TYPES)) return [];
  const isForeign = constraint.form === 'foreignKey';
  const table = session.catalog.get('relation', isForeign ? constraint.referencedTable : constraint.subject);
  return owned(table, session)
    ? [{ constraint, table, attnums: isForeign ? constraint.referencedAttnums : constraint.attnums }]
    : [];
});

const USED_TABLE = { ...ENTRY_NAMES, ...qualified<{ table: Relation }>('table', ({ table }) => table) };

const constraint_column_usage = standardView(
  partsOf(usedTables, 1, (usage) =>
    usage.attnums.filter((attnum) => attnum > 0).map((attnum) => ({ ...usage, attnum })),
  ),
  { ...USED_TABLE, column_name: ({ table, attnum }) => table.columns[attnum - 1].name },
);

function checkClause(constraint: Constraint, session: Session): string {
  const table = constraint.onDomain ? undefined : tableOf(constraint, session);
  if (constraint.form === 'check') return deparseExpression(session, constraint.expression, { table });
  return `${table?.columns[constraint.attnums[0] - 1].name ?? 'VALUE'} IS NOT NULL`;
}

const check_constraints = standardView(
  someOf(
    constraints,
    0.5,
    (constraint, session) => TYPES[constraint.form] === 'CHECK' && owned(subjectOf(constraint, session), session),
  ),
  { ...NAMES, check_clause: checkClause },
);

const check_constraint_routine_usage = standardView(
  partsOf(constraints, 0.01, (constraint, session) =>
    (constraint.form === 'check' ? referencesOf(constraint.expression) : [])
      .flatMap(({ kind, oid }) =>
        kind === 'routine' && !isPinned(oid) ? { constraint, routine: session.catalog.get(kind, oid) } : [],
      )
      .filter(({ routine }) => owned(routine, session)),
  ),
  { ...ENTRY_NAMES, ...qualified<{ routine: Routine }>('specific', ({ routine }) => specific(routine)) },
);

const domain_constraints = standardView(
  someOf(
    constraints,
    0.05,
    (constraint, session) => Boolean(constraint.onDomain) && usable('U')(subjectOf(constraint, session), session),
  ),
  { ...NAMES, ...qualified('domain', subjectOf), ...TIMING },
);

export const constraintViews: SystemTables = {
  check_constraint_routine_usage,
  check_constraints,
  constraint_column_usage,
  constraint_table_usage: standardView(
    someOf(usedTables, 0.5, ({ constraint }) => isKey(constraint)),
    USED_TABLE,
  ),
  domain_constraints,
  key_column_usage,
  referential_constraints,
  table_constraints,
};
