import { type CreateTrigStmt, nodesOf, stringsOf } from '../../sql/index.ts';
import { type Expression, OLD_ROW, OWN_ROW } from '../bound/expression.ts';
import { attnumsOf } from '../bound/walk.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { requirePrivilege } from '../schema/privileges.ts';
import type { Relation, Table, Trigger, TriggerConstraint } from '../schema/relation.ts';
import { lookupRelation } from '../schema/search-path.ts';
import { childrenOf, findColumn } from '../schema/table-info.ts';
import { newConstraint, requireFreeConstraintName } from './constraint/new-constraint.ts';
import { requireUserRelation } from './lookup.ts';
import { relationKindOf, requireKind } from './relation-kinds.ts';
import { lookupFunction } from './routine-lookup.ts';
import type { SchemaChange } from './schema-change.ts';
import { asCondition, bindStored, mapAttnum, mapExpression } from './stored-expression.ts';

/** The grammar's bits. */
const EVENT_BITS = { insert: 4, delete: 8, update: 16, truncate: 32 } as const;
const TIMINGS: Readonly<Record<number, Trigger['timing']>> = { 0: 'after', 2: 'before', 64: 'instead' };

type Firing = Pick<Trigger, 'timing' | 'events' | 'forEachRow'>;
type Deferral = Pick<TriggerConstraint, 'deferrable' | 'initiallyDeferred'>;

const notSupported = (message: string, detail?: string) => new PgError('feature_not_supported', message, { detail });
const invalid = (message: string, detail?: string) => new PgError('invalid_object_definition', message, { detail });

function checkRelation(
  { catalog }: Session,
  table: Relation,
  { timing, events, forEachRow }: Firing,
  statement: CreateTrigStmt,
) {
  requireKind(catalog, table, 'rpvf', `relation "${table.name}" cannot have triggers`);
  const kind = relationKindOf(catalog, table);
  const [noun, plural] =
    kind === 'v' ? ['view', 'Views'] : kind === 'f' ? ['foreign table', 'Foreign tables'] : ['table', 'Tables'];
  const refuse = (what: string) =>
    new PgError('wrong_object_type', `"${table.name}" is a ${noun}`, { detail: `${plural} cannot have ${what}.` });
  if (kind !== 'v' && timing === 'instead') throw refuse('INSTEAD OF triggers');
  if (kind === 'p' && forEachRow && statement.transitionRels) {
    throw notSupported(
      `"${table.name}" is a partitioned table`,
      'ROW triggers with transition tables are not supported on partitioned tables.',
    );
  }
  if (kind === 'v' && timing !== 'instead' && forEachRow) throw refuse('row-level BEFORE or AFTER triggers');
  if (kind === 'v' && events.includes('truncate')) throw refuse('TRUNCATE triggers');
  if (kind === 'f' && statement.isconstraint) throw refuse('constraint triggers');
  requireUserRelation(table);
}

function checkFiring({ timing, events, forEachRow }: Firing, statement: CreateTrigStmt): void {
  if (forEachRow && events.includes('truncate')) throw notSupported('TRUNCATE FOR EACH ROW triggers are not supported');
  if (timing !== 'instead') return;
  if (!forEachRow) throw notSupported('INSTEAD OF triggers must be FOR EACH ROW');
  if (statement.whenClause) throw notSupported('INSTEAD OF triggers cannot have WHEN conditions');
  if (statement.columns) throw notSupported('INSTEAD OF triggers cannot have column lists');
}

function checkTransitionTables(
  table: Relation,
  { timing, events, forEachRow }: Firing,
  statement: CreateTrigStmt,
): void {
  if (table.form !== 'table' || table.foreign) {
    throw new PgError(
      'wrong_object_type',
      `"${table.name}" is a ${table.form === 'table' ? 'foreign table' : 'view'}`,
      {
        detail: 'Triggers on views and foreign tables cannot have transition tables.',
      },
    );
  }
  if (forEachRow && table.parents.length > 0) {
    const where = table.partitionBound ? 'partitions' : 'inheritance children';
    throw notSupported(`ROW triggers with transition tables are not supported on ${where}`);
  }
  if (timing !== 'after') throw invalid('transition table name can only be specified for an AFTER trigger');
  if (events.includes('truncate')) throw notSupported('TRUNCATE triggers with transition tables are not supported');
  if (events.length > 1)
    throw notSupported('transition tables cannot be specified for triggers with more than one event');
  if (statement.columns) throw notSupported('transition tables cannot be specified for triggers with column lists');
}

function readTransitionTables(table: Relation, firing: Firing, statement: CreateTrigStmt) {
  const names: { oldTable?: string; newTable?: string } = {};
  for (const { name, isNew, isTable } of nodesOf(statement.transitionRels, 'TriggerTransition')) {
    if (!isTable) throw notSupported('ROW variable naming in the REFERENCING clause is not supported');
    checkTransitionTables(table, firing, statement);
    const [field, word, event] = isNew
      ? (['newTable', 'NEW', 'insert'] as const)
      : (['oldTable', 'OLD', 'delete'] as const);
    if (firing.events[0] !== event && firing.events[0] !== 'update') {
      throw invalid(`${word} TABLE can only be specified for ${isNew ? 'an INSERT' : 'a DELETE'} or UPDATE trigger`);
    }
    if (names[field]) throw invalid(`${word} TABLE cannot be specified multiple times`);
    names[field] = name;
  }
  if (names.oldTable && names.oldTable === names.newTable)
    throw invalid('OLD TABLE name and NEW TABLE name cannot be the same');
  return names;
}

function bindWhen(
  session: Session,
  table: Relation,
  { timing, events, forEachRow }: Firing,
  statement: CreateTrigStmt,
): Expression | undefined {
  if (!statement.whenClause) return undefined;
  const when = asCondition(session, bindStored(session, statement.whenClause, 'triggerWhen', table), 'WHEN');
  const [old, fresh] = [OLD_ROW, OWN_ROW].map((range) => [...attnumsOf(when, range)]);
  if (!forEachRow && old.length + fresh.length > 0)
    throw invalid("statement trigger's WHEN condition cannot reference column values");
  if (old.length > 0 && events.includes('insert'))
    throw invalid("INSERT trigger's WHEN condition cannot reference OLD values");
  if (fresh.length > 0 && events.includes('delete'))
    throw invalid("DELETE trigger's WHEN condition cannot reference NEW values");
  if (timing !== 'before') return when;
  if (fresh.some((attnum) => attnum < 0))
    throw notSupported("BEFORE trigger's WHEN condition cannot reference NEW system columns");
  const generated = table.columns.find(
    (column) => column.generated && (fresh.includes(0) || fresh.includes(column.attnum)),
  );
  if (!generated) return when;
  throw invalid(
    "BEFORE trigger's WHEN condition cannot reference NEW generated columns",
    `Column "${generated.name}" is a generated column.`,
  );
}

function updateAttnums(table: Relation, names: readonly string[]): number[] {
  return names.map((name, position) => {
    const column = findColumn(table, name);
    if (!column) throw new PgError('undefined_column', `column "${name}" of relation "${table.name}" does not exist`);
    if (names.indexOf(name) < position)
      throw new PgError('duplicate_column', `column "${name}" specified more than once`);
    return column.attnum;
  });
}

const findTrigger = ({ catalog }: SchemaChange, table: Relation, name: string | undefined): Trigger | undefined =>
  catalog.linked('trigger', 'subject', table.oid).find((trigger) => trigger.name === name);

function storeTrigger(
  change: SchemaChange,
  table: Relation,
  trigger: Omit<Trigger, 'oid'>,
  deferral: Deferral | undefined,
  replace: boolean,
) {
  const { catalog } = change;
  const existing = findTrigger(change, table, trigger.name);
  const taken = (problem: string) =>
    new PgError('duplicate_object', `trigger "${trigger.name}" for relation "${table.name}" ${problem}`);
  if (existing && !replace) throw taken('already exists');
  if (existing?.parent && !trigger.parent) throw taken('is an internal or a child trigger');
  if (existing?.constraint) throw taken('is a constraint trigger');
  if (deferral) requireFreeConstraintName(catalog, table, trigger.name);
  const constraint =
    deferral &&
    catalog.put<TriggerConstraint>({
      ...newConstraint(catalog, table.oid, trigger.name, []),
      ...deferral,
      form: 'trigger',
      noInherit: true,
    });
  const stored = catalog.put<Trigger>({
    ...trigger,
    oid: existing?.oid ?? catalog.newOid(),
    constraint: constraint?.oid,
    comment: existing?.comment,
  });
  if (table.form !== 'table' || !table.partitionKey) return;
  for (const partition of childrenOf(catalog, table.oid)) inheritTrigger(change, stored, partition, replace);
}

/** Each partition has a copy of its table's row-level triggers. */
export function inheritTrigger(change: SchemaChange, trigger: Trigger, partition: Table, replace = false): void {
  if (!trigger.forEachRow) return;
  change.lock(partition.oid, 'shareRowExclusive');
  const parent = change.table(trigger.table);
  const constraint = change.catalog.find('constraint', trigger.constraint ?? 0);
  const copy = {
    ...trigger,
    table: partition.oid,
    parent: trigger.oid,
    updateAttnums: trigger.updateAttnums.map((attnum) => mapAttnum(attnum, parent, partition)),
    when: trigger.when && mapExpression(trigger.when, parent, partition),
  };
  storeTrigger(
    change,
    partition,
    copy,
    constraint && { deferrable: constraint.deferrable, initiallyDeferred: constraint.initiallyDeferred },
    replace,
  );
}

export function createTrigger(change: SchemaChange, statement: CreateTrigStmt): void {
  const { session } = change;
  const table = lookupRelation(session, statement.relation ?? {});
  change.lock(table.oid, 'shareRowExclusive');
  const events = (['insert', 'delete', 'update', 'truncate'] as const).filter(
    (event) => (statement.events ?? 0) & EVENT_BITS[event],
  );
  const firing = { timing: TIMINGS[statement.timing ?? 0], events, forEachRow: !!statement.row };
  checkRelation(session, table, firing, statement);
  const other = statement.constrrel && lookupRelation(session, statement.constrrel);
  for (const relation of other ? [table, other] : [table]) requirePrivilege(session, relation, 't');
  checkFiring(firing, statement);
  const transitionTables = readTransitionTables(table, firing, statement);
  const when = bindWhen(session, table, firing, statement);
  const names = stringsOf(statement.funcname);
  const routine = lookupFunction(session, names, []);
  requirePrivilege(session, routine, 'X');
  if (routine.resultType !== TYPE.trigger) throw invalid(`function ${names.join('.')} must return type trigger`);
  const trigger: Omit<Trigger, 'oid'> = {
    ...{ kind: 'trigger', name: statement.trigname ?? '', table: table.oid, enabled: 'O' },
    ...firing,
    ...transitionTables,
    when,
    routine: routine.oid,
    args: stringsOf(statement.args),
    updateAttnums: updateAttnums(table, stringsOf(statement.columns)),
    constraintFrom: other?.oid,
  };
  const deferral = { deferrable: !!statement.deferrable, initiallyDeferred: !!statement.initdeferred };
  storeTrigger(change, table, trigger, statement.isconstraint ? deferral : undefined, !!statement.replace);
}
