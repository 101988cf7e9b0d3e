/**
 * PostgreSQL has objects that the engine has no use for, but that tools list, count and join on: a table's TOAST table
 * and its index, the triggers that enforce a constraint, and a foreign key's copy for each referenced partition. They
 * are implied by the real objects, and never stored. The OID of each says which object implies it.
 */

import { OWN_ROW } from '../bound/expression.ts';
import { ACCESS_METHOD, TYPE } from '../facts/oids.ts';
import type { Oid } from '../types/datum.ts';
import type { Catalog } from './catalog.ts';
import type { ObjectKind, SchemaObject } from './object.ts';
import { FIRST_IMPLIED_OID, TEMPORARY_SCHEMA_PREFIX } from './object-base.ts';
import type { Column, Constraint, ForeignKey, Index, Relation, SystemRelation, Table, Trigger } from './relation.ts';
import { ancestorsOf, childrenOf, constraintsOf, findColumn, indexesOf, liveColumns } from './table-info.ts';

const TOAST_SCHEMA: Oid = 99;

const SLOTS = { toastTable: 0, toastIndex: 1, onDelete: 2, onUpdate: 3, checkInsert: 4, checkUpdate: 5 } as const;
const SLOT_COUNT = 8;
/** Copies of foreign keys are numbered from here as they are first listed, since each takes two OIDs to name. */
const FIRST_COPY_OID = FIRST_IMPLIED_OID;
const FIRST_SLOT_OID = 2 ** 30;

const slotOid = (source: Oid, slot: keyof typeof SLOTS): Oid => FIRST_SLOT_OID + source * SLOT_COUNT + SLOTS[slot];
const sourceOf = (oid: Oid): Oid => Math.floor((oid - FIRST_SLOT_OID) / SLOT_COUNT);

const TOAST_THRESHOLD = 2032;
const ROW_HEADER = 24;
const BYTES_PER_CHARACTER = 4;

/** The most bytes that a value takes in PostgreSQL. */
function maximumWidth(catalog: Catalog, { type, typmod }: Column): number {
  const { length } = catalog.get('type', type);
  if (length > 0) return length;
  if (typmod < 0) return Infinity;
  if (type === TYPE.varchar || type === TYPE.bpchar) return (typmod - 4) * BYTES_PER_CHARACTER + 4;
  if (type === TYPE.numeric) return 8 + 2 * Math.floor((((typmod - 4) >> 16) + 6) / 4);
  return type === TYPE.bit || type === TYPE.varbit ? Math.ceil(typmod / 8) + 8 : Infinity;
}

export function hasToastTable(catalog: Catalog, relation: Relation): boolean {
  const isStored =
    relation.form === 'table' ? !relation.partitionKey && !relation.foreign : relation.form === 'materializedView';
  if (!isStored) return false;
  const columns = liveColumns(relation).filter(({ generated }) => generated !== 'virtual');
  return (
    columns.some((column) => (column.storage ?? catalog.get('type', column.type).storage) !== 'p') &&
    columns.reduce((width, column) => width + maximumWidth(catalog, column), ROW_HEADER) > TOAST_THRESHOLD
  );
}

export function toastTableOid(catalog: Catalog, relation: Relation): Oid {
  if (relation.form === 'system') return relation.toastTable ?? 0;
  return hasToastTable(catalog, relation) ? slotOid(relation.oid, 'toastTable') : 0;
}

const TOAST_COLUMNS: readonly Column[] = Object.entries({
  chunk_id: TYPE.oid,
  chunk_seq: TYPE.int4,
  chunk_data: TYPE.bytea,
}).map(([name, type], index) => ({
  name,
  type,
  attnum: index + 1,
  typmod: -1,
  collation: 0,
  notNull: false,
  dimensions: 0,
  local: true,
  inheritCount: 0,
  storage: 'p',
}));

const OID_OPS = 1981;
const INT4_OPS = 1978;

function toastSchemaOf(catalog: Catalog, { persistence, namespace }: Relation): Oid {
  if (persistence !== 'temporary') return TOAST_SCHEMA;
  const name = catalog.get('namespace', namespace).name.replace(TEMPORARY_SCHEMA_PREFIX, 'pg_toast_temp_');
  return catalog.named('namespace', name)[0]?.oid ?? TOAST_SCHEMA;
}

function describeToast(catalog: Catalog, relation: Relation): Relation[] {
  const oid = toastTableOid(catalog, relation);
  if (oid < FIRST_SLOT_OID) return [];
  const { owner, persistence, tablespace, toastOptions: options } = relation;
  const name = `pg_toast_${relation.oid}`;
  const common = {
    kind: 'relation',
    namespace: toastSchemaOf(catalog, relation),
    owner,
    persistence,
    tablespace,
    rowType: 0,
  } as const;
  const table: SystemRelation = {
    ...common,
    form: 'system',
    relkind: 't',
    oid,
    name,
    shared: false,
    columns: TOAST_COLUMNS,
    options,
  };
  const keys = [OID_OPS, INT4_OPS].map((operatorClass, position) => {
    const { attnum, type, typmod, collation } = TOAST_COLUMNS[position];
    const expression = { kind: 'column', range: OWN_ROW, attnum, type, typmod, collation } as const;
    return { expression, collation, operatorClass, descending: false, nullsFirst: false };
  });
  const index: Index = {
    ...common,
    form: 'index',
    oid: slotOid(relation.oid, 'toastIndex'),
    name: `${name}_index`,
    columns: TOAST_COLUMNS.slice(0, keys.length),
    storage: 0,
    table: oid,
    accessMethod: ACCESS_METHOD.btree,
    keys,
    included: [],
    unique: true,
    nullsNotDistinct: false,
    primary: true,
    immediate: true,
    valid: true,
  };
  return [table, index];
}

const toastRelations = new WeakMap<Relation, readonly Relation[]>();

/** The TOAST table and its index, or nothing. */
export function toastRelationsOf(catalog: Catalog, relation: Relation): readonly Relation[] {
  if (!('storage' in relation) || relation.form === 'index') return [];
  const relations = toastRelations.get(relation) ?? describeToast(catalog, relation);
  toastRelations.set(relation, relations);
  return relations;
}

/** The table whose long values a TOAST table would hold. */
export const toastedTableOid = (toastTable: Oid): Oid => sourceOf(toastTable);

const copyOids = new Map<string, Oid>();
const copiedKeys: { readonly key: Oid; readonly partition: Oid }[] = [];

function copyOid(key: ForeignKey, partition: Table): Oid {
  const pair = `${key.oid} ${partition.oid}`;
  if (!copyOids.has(pair))
    copyOids.set(pair, FIRST_COPY_OID + copiedKeys.push({ key: key.oid, partition: partition.oid }) - 1);
  return copyOids.get(pair) ?? 0;
}

function describeCopies(catalog: Catalog, key: ForeignKey): ForeignKey[] {
  const copies: ForeignKey[] = [];
  const addCopies = (parent: ForeignKey): void => {
    const { columns } = catalog.get('relation', parent.referencedTable);
    const names = parent.referencedAttnums.map((attnum) => columns[attnum - 1].name);
    for (const partition of childrenOf(catalog, parent.referencedTable).filter(
      ({ partitionBound }) => partitionBound,
    )) {
      const copy = {
        ...parent,
        oid: copyOid(key, partition),
        name: key.copyNames?.[partition.oid] ?? `${key.name}_${copies.length + 1}`,
        comment: undefined,
        parent: parent.oid,
        local: false,
        inheritCount: 1,
        noInherit: false,
        referencedTable: partition.oid,
        referencedAttnums: names.map((name) => findColumn(partition, name)?.attnum ?? 0),
        index: indexesOf(catalog, partition.oid).find((index) => index.parent === parent.index)?.oid ?? 0,
      };
      copies.push(copy);
      addCopies(copy);
    }
  };
  addCopies(key);
  return copies;
}

const NO_COPIES: ReadonlyMap<Oid, ForeignKey> = new Map();

/** For a foreign key that refers to a partitioned table: by partition, at every level, the copy that refers to it. */
function copiesOf(catalog: Catalog, key: Constraint | undefined): ReadonlyMap<Oid, ForeignKey> {
  if (
    key?.form !== 'foreignKey' ||
    key.parent ||
    catalog.linked('relation', 'parent', key.referencedTable).length === 0
  )
    return NO_COPIES;
  return catalog.derive(key, () => new Map(describeCopies(catalog, key).map((copy) => [copy.referencedTable, copy])));
}

export const referencedPartitionCopies = (catalog: Catalog, key: Constraint): ForeignKey[] => [
  ...copiesOf(catalog, key).values(),
];

/** The foreign keys whose `confrelid` is the table. */
function keysReferringTo(catalog: Catalog, table: Table): ForeignKey[] {
  const above = table.partitionBound ? ancestorsOf(catalog, table) : [];
  const copies = above
    .flatMap(({ oid }) => catalog.linked('constraint', 'references', oid))
    .flatMap((key) => copiesOf(catalog, key).get(table.oid) ?? []);
  const own = catalog.linked('constraint', 'references', table.oid).filter((key) => key.form === 'foreignKey');
  return [...own.filter(({ parent }) => !parent), ...copies];
}

type TriggerSlot = 'onDelete' | 'onUpdate' | 'checkInsert' | 'checkUpdate';

function internalTrigger(
  catalog: Catalog,
  table: Table,
  constraint: Constraint,
  slot: TriggerSlot,
  routineName: string,
) {
  const oid = slotOid(constraint.oid, slot);
  const parent = constraint.parent && table.partitionBound ? slotOid(constraint.parent, slot) : undefined;
  const [routine] = catalog.named('routine', routineName);
  return {
    kind: 'trigger',
    oid,
    table: table.oid,
    routine: routine.oid,
    args: [],
    timing: 'after',
    forEachRow: true,
    updateAttnums: [],
    enabled: table.constraintTriggers ?? 'O',
    constraint: constraint.oid,
    parent,
  } as const;
}

function actionTriggers(catalog: Catalog, table: Table, key: ForeignKey): Trigger[] {
  return (
    [
      ['onDelete', 'delete'],
      ['onUpdate', 'update'],
    ] as const
  ).map(([slot, event]) => {
    const trigger = internalTrigger(
      catalog,
      table,
      key,
      slot,
      `RI_FKey_${key[slot].toLowerCase()}_${event.slice(0, 3)}`,
    );
    return { ...trigger, name: `RI_ConstraintTrigger_a_${trigger.oid}`, events: [event], constraintFrom: key.subject };
  });
}

function checkTriggers(catalog: Catalog, table: Table, constraint: Constraint): Trigger[] {
  if (constraint.form === 'foreignKey') {
    return (
      [
        ['checkInsert', 'insert'],
        ['checkUpdate', 'update'],
      ] as const
    ).map(([slot, event]) => {
      const trigger = internalTrigger(catalog, table, constraint, slot, `RI_FKey_check_${event.slice(0, 3)}`);
      return {
        ...trigger,
        name: `RI_ConstraintTrigger_c_${trigger.oid}`,
        events: [event],
        constraintFrom: constraint.referencedTable,
      };
    });
  }
  if (!constraint.deferrable || constraint.form === 'trigger') return [];
  const trigger = internalTrigger(catalog, table, constraint, 'checkInsert', 'unique_key_recheck');
  const name = `${constraint.form === 'primaryKey' ? 'PK' : 'Unique'}_ConstraintTrigger_${trigger.oid}`;
  return [{ ...trigger, name, events: ['insert', 'update'], parent: undefined }];
}

function describeTriggers(catalog: Catalog, table: Table): Trigger[] {
  const isEnforced = ({ enforced }: Constraint) => enforced;
  return [
    ...keysReferringTo(catalog, table)
      .filter(isEnforced)
      .flatMap((key) => actionTriggers(catalog, table, key)),
    ...constraintsOf(catalog, table.oid)
      .filter(isEnforced)
      .flatMap((constraint) => checkTriggers(catalog, table, constraint)),
  ].sort((left, right) => left.oid - right.oid);
}

export function internalTriggersOf(catalog: Catalog, oid: Oid): readonly Trigger[] {
  const table = catalog.find('relation', oid);
  if (table?.form !== 'table') return [];
  const known = catalog.derive(describeTriggers, () => new Map<Oid, Trigger[]>());
  const triggers = known.get(oid) ?? describeTriggers(catalog, table);
  known.set(oid, triggers);
  return triggers;
}

function candidatesFor(catalog: Catalog, kind: ObjectKind, oid: Oid): readonly SchemaObject[] {
  if (kind === 'constraint') {
    const { key = 0, partition = 0 } = copiedKeys[oid - FIRST_COPY_OID] ?? {};
    const copy = copiesOf(catalog, catalog.find('constraint', key)).get(partition);
    return copy ? [copy] : [];
  }
  if (oid < FIRST_SLOT_OID) return [];
  if (kind === 'relation') {
    const relation = catalog.find('relation', sourceOf(oid));
    return relation ? toastRelationsOf(catalog, relation) : [];
  }
  const constraint = kind === 'trigger' ? catalog.find('constraint', sourceOf(oid)) : undefined;
  if (!constraint) return [];
  const tables =
    constraint.form === 'foreignKey' ? [constraint.subject, constraint.referencedTable] : [constraint.subject];
  return tables.flatMap((table) => internalTriggersOf(catalog, table));
}

export const findImplied = (catalog: Catalog, kind: ObjectKind, oid: Oid): SchemaObject | undefined =>
  candidatesFor(catalog, kind, oid).find((object) => object.oid === oid);

export function impliedRelationsNamed(catalog: Catalog, name: string): Relation[] {
  const toasted = catalog.find('relation', Number(/^pg_toast_(\d+)(_index)?$/.exec(name)?.[1] ?? 0));
  return toasted ? toastRelationsOf(catalog, toasted).filter((relation) => relation.name === name) : [];
}

/** The constraint whose timing a trigger follows. Of a foreign key's actions, only NO ACTION can wait. */
export function deferringConstraint(catalog: Catalog, { routine, constraint }: Trigger): Constraint | undefined {
  const actsAtOnce = /^RI_FKey_(cascade|restrict|set)/.test(catalog.get('routine', routine).name);
  return actsAtOnce ? undefined : catalog.find('constraint', constraint ?? 0);
}
