import type { Session } from '../runtime/session.ts';
import type { Task } from '../runtime/task.ts';
import type { Address } from '../schema/dependencies.ts';
import type { SchemaObject } from '../schema/object.ts';
import type { Relation } from '../schema/relation.ts';
import type { OperatorFamily } from '../schema/signature.ts';
import type { Oid } from '../types/datum.ts';
import { DropPlan } from './drop-plan.ts';
import { currentCommand, type DroppedObject } from './event-trigger/command-record.ts';
import { identify } from './identify.ts';
import { newColumn } from './new-relation.ts';
import { SchemaChange } from './schema-change.ts';
import { requireIdle } from './table/alterable.ts';

export interface DropOptions {
  readonly cascade: boolean;
  /** Without the notice that lists what CASCADE reaches. */
  readonly quiet?: boolean;
}

/** The relation whose users must not see the object go. */
function relationOf(object: SchemaObject): Oid | undefined {
  if (object.kind === 'constraint') return object.onDomain ? undefined : object.subject;
  if (object.kind === 'relation' && object.form === 'table' && object.partitionBound) return object.parents[0];
  return 'table' in object ? object.table : undefined;
}

function removeColumn(change: SchemaChange, relation: Relation, attnum: number): void {
  const { type, typmod, local, inheritCount } = relation.columns[attnum - 1];
  // Stored rows still hold the values, so the column keeps its type, even one that is dropped later.
  const stored = { name: `........pg.dropped.${attnum}........`, type, typmod, collation: 0 };
  const dropped = { ...newColumn(attnum, stored), local, inheritCount, dropped: true };
  change.update(relation, { columns: relation.columns.with(attnum - 1, dropped) });
}

type FamilyMember = OperatorFamily['operators' | 'routines'][number];

function removeFamilyMembers(change: SchemaChange, goes: (member: FamilyMember) => boolean): void {
  for (const family of change.catalog.userObjects('operatorFamily')) {
    if (![...family.operators, ...family.routines].some(goes)) continue;
    const stays = (member: FamilyMember) => !goes(member);
    change.update(family, { operators: family.operators.filter(stays), routines: family.routines.filter(stays) });
  }
}

function noteLoss(change: SchemaChange, holder: Oid, part: NonNullable<Relation['formerParts']>[number]): void {
  const relation = change.catalog.find('relation', holder);
  const { formerParts = [] } = relation ?? {};
  if (relation && !formerParts.includes(part)) change.update(relation, { formerParts: [...formerParts, part] });
}

function noteLosses(change: SchemaChange, object: SchemaObject): void {
  if (object.kind === 'trigger' || object.kind === 'rule') noteLoss(change, object.table, object.kind);
  if (object.kind === 'relation' && object.form === 'index') noteLoss(change, object.table, 'index');
  if (object.kind === 'constraint' && object.form === 'foreignKey' && object.enforced) {
    for (const table of [object.subject, object.referencedTable]) noteLoss(change, table, 'trigger');
  }
}

function removeObject(change: SchemaChange, object: SchemaObject): void {
  const { session, catalog } = change;
  const { oid } = object;
  if (object.kind === 'relation') {
    requireIdle(session, object, object.form === 'index' ? 'DROP INDEX' : 'DROP TABLE');
    if ('storage' in object) session.storage.drop(object.storage);
  }
  if (object.kind === 'operator') {
    for (const other of catalog.userObjects('operator')) {
      if (other.commutator === oid) change.update(other, { commutator: 0 });
      if (other.negator === oid) change.update(other, { negator: 0 });
    }
  }
  if (object.kind === 'operator' || object.kind === 'routine' || object.kind === 'operatorClass') {
    removeFamilyMembers(change, (member) =>
      [member.operatorClass, 'operator' in member ? member.operator : member.routine].includes(oid),
    );
  }
  noteLosses(change, object);
  catalog.remove(object);
}

function remove(change: SchemaChange, { kind, oid, attnum, part }: Address): void {
  const object = change.catalog.get(kind, oid);
  if (object.kind !== 'relation' || !attnum) removeObject(change, object);
  else if (part) change.updateColumn(object, attnum, { default: undefined });
  else removeColumn(change, object, attnum);
}

function reportOf({ session }: SchemaChange, plan: DropPlan, address: Address): DroppedObject {
  const identity = identify(session, address);
  return {
    ...identity,
    ...plan.originOf(address),
    name: address.attnum ? null : identity.name,
    schema: identity.type === 'rule' ? null : identity.schema,
    temporary: identity.schema === 'pg_temp',
  };
}

/** Drops the objects, and what depends on them as far as the options allow. The caller has checked ownership. */
export function dropAddresses(change: SchemaChange, named: readonly Address[], { cascade, quiet }: DropOptions): void {
  const plan = new DropPlan(
    change.session,
    named.map(({ kind, oid, attnum, part }) => ({ kind, oid, attnum, part })),
  );
  const { addresses } = plan;
  if (!cascade) plan.requireNoCascade();
  for (const { kind, oid } of addresses) {
    const object = change.catalog.get(kind, oid);
    const above = relationOf(object);
    if (above) change.lock(above, kind === 'statistics' ? 'shareUpdateExclusive' : 'accessExclusive');
    if (kind === 'relation') change.lock(oid, 'accessExclusive');
    if (object.kind === 'constraint' && object.form === 'foreignKey')
      change.lock(object.referencedTable, 'accessExclusive');
  }
  if (!quiet) plan.announceCascade();
  if (!quiet)
    currentCommand(change.session)?.dropped.push(...plan.reported.map((address) => reportOf(change, plan, address)));
  for (const address of addresses) remove(change, address);
}

export function dropObjects(session: Session, objects: readonly Address[], options: DropOptions): Task<void> {
  return SchemaChange.run(session, (change) => dropAddresses(change, objects, options));
}
