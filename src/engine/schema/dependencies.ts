/**
 * Dependencies are not stored: they follow from what an object says, so they cannot go stale. DROP walks them backwards,
 * and pg_depend lists them. The types are pg_depend's:
 *
 *   normal      the dependent goes only with CASCADE
 *   auto        it goes silently, and may also be dropped alone; autoExtension is the same for DEPENDS ON EXTENSION
 *   internal    it is part of the other, and cannot be dropped alone; extension is the same for an extension's members
 *   partition   a partition's copy of an index, a constraint or a trigger: it goes with its parent or with its table
 */

import { LANGUAGE } from '../facts/oids.ts';
import type { Oid } from '../types/datum.ts';
import type { AuxiliaryObject } from './auxiliary-objects.ts';
import type { Catalog } from './catalog.ts';
import { FIRST_UNPINNED_OID } from './mention-index.ts';
import type { ObjectKind, SchemaObject } from './object.ts';
import { KIND_NOUNS } from './object-nouns.ts';
import type { Column, Constraint, Index, KeyPart, Relation, Table, Trigger } from './relation.ts';
import type { OperatorClass, Routine, Type } from './signature.ts';
import { ancestorsOf } from './table-info.ts';
import { OWN_RELATION, referencesOf } from './tree-references.ts';

/** An object, one of a relation's columns, that column's default, or a view's query (its `_RETURN` rule). */
export interface Address {
  readonly kind: ObjectKind;
  readonly oid: Oid;
  readonly attnum?: number;
  readonly part?: 'default' | 'query';
}

export type DependencyType =
  'normal' | 'auto' | 'autoExtension' | 'internal' | 'extension' | 'partitionPrimary' | 'partitionSecondary';

export interface Dependency {
  readonly from: Address;
  readonly on: Address;
  readonly type: DependencyType;
}

export const OBJECT_KINDS = Object.keys(KIND_NOUNS) as ObjectKind[];

export const PUBLIC_SCHEMA = 2200;

/** Part of the system itself. It cannot be dropped, so nothing is said to depend on it. */
export const isPinned = (oid: Oid): boolean => oid < FIRST_UNPINNED_OID && oid !== PUBLIC_SCHEMA;

export const addressKey = ({ kind, oid, attnum = 0, part }: Address): string => `${kind} ${oid} ${attnum} ${part}`;

class Collector {
  constructor(
    readonly catalog: Catalog,
    readonly from: Address,
    readonly found: Dependency[] = [],
  ) {}

  within(part: Pick<Address, 'attnum' | 'part'>): Collector {
    return new Collector(this.catalog, { ...this.from, ...part }, this.found);
  }

  /** pg_depend repeats a dependency that separate clauses of one object share. */
  separately(): Collector {
    return this.within({});
  }

  add(type: DependencyType, kind: ObjectKind, oid: Oid | undefined, attnum?: number): void {
    if (!oid || isPinned(oid)) return;
    const { from } = this;
    const repeats = (other: Dependency) =>
      other.from === from && other.type === type && other.on.oid === oid && other.on.attnum === attnum;
    if (!this.found.some(repeats)) this.found.push({ from, type, on: attnum ? { kind, oid, attnum } : { kind, oid } });
  }

  uses(kind: ObjectKind, ...oids: readonly (Oid | undefined)[]): void {
    for (const oid of oids) this.add('normal', kind, oid);
  }

  /** On the columns, or on the whole table if there are none. */
  columns(type: DependencyType, table: Oid, attnums: readonly number[]): void {
    for (const attnum of attnums.length > 0 ? attnums : [undefined]) this.add(type, 'relation', table, attnum);
  }

  partitionOf(kind: ObjectKind, parent: Oid | undefined, table: Oid): void {
    if (!parent) return;
    this.add('partitionPrimary', kind, parent);
    this.add('partitionSecondary', 'relation', table);
  }

  tree(tree: object | undefined, table?: Oid, ownColumns: DependencyType = 'normal'): void {
    const references = tree ? referencesOf(tree) : [];
    for (const { kind, oid, attnum } of references) {
      if (oid === OWN_RELATION) this.add(ownColumns, kind, table, attnum);
      else if (kind === 'type' && attnum)
        this.add('normal', 'relation', this.catalog.find(kind, oid)?.relation, attnum);
      else if (attnum || !references.some((other) => other.oid === oid && other.attnum)) {
        this.add('normal', kind, oid, attnum);
      }
    }
  }
}

function collectColumn(collector: Collector, relation: Relation, column: Column): void {
  const { attnum } = column;
  if (column.dropped) return;
  const own = collector.within({ attnum });
  own.uses('type', column.type);
  own.uses('collation', column.collation);
  if (!column.default) return;
  const ofDefault = collector.within({ attnum, part: 'default' });
  ofDefault.add(column.generated ? 'internal' : 'auto', 'relation', relation.oid, attnum);
  ofDefault.tree(column.default.expression, relation.oid);
}

function collectKeyPart(collector: Collector, { collation, operatorClass }: KeyPart): void {
  collector.uses('collation', collation);
  collector.uses('operatorClass', operatorClass);
}

function collectTable(collector: Collector, table: Table): void {
  for (const parent of table.parents) collector.add(table.partitionBound ? 'auto' : 'normal', 'relation', parent);
  collector.uses('type', table.ofType);
  collector.uses('foreignServer', table.foreign?.server);
  for (const part of table.partitionKey?.parts ?? []) {
    collectKeyPart(collector, part);
    collector.tree(part.expression);
    for (const { oid, attnum } of referencesOf(part.expression)) {
      if (oid === OWN_RELATION) collector.within({ attnum }).add('internal', 'relation', table.oid);
    }
  }
}

function collectIndex(collector: Collector, index: Index): void {
  const plain = index.keys.flatMap(({ expression }) => (expression.kind === 'column' ? [expression.attnum] : []));
  if (index.constraint) collector.add('internal', 'constraint', index.constraint);
  else collector.columns('auto', index.table, [...plain, ...index.included]);
  collector.partitionOf('relation', index.parent, index.table);
  for (const key of index.keys) {
    collectKeyPart(collector, key);
    if (key.expression.kind !== 'column') collector.tree(key.expression, index.table, 'auto');
  }
  collector.separately().tree(index.predicate, index.table, 'auto');
}

function collectRelation(collector: Collector, relation: Relation): void {
  collector.uses('accessMethod', relation.accessMethod);
  if (relation.form === 'index') {
    collectIndex(collector, relation);
    return;
  }
  if (relation.form === 'composite') collector.add('internal', 'type', relation.rowType);
  else collector.uses('namespace', relation.namespace);
  for (const column of relation.columns) collectColumn(collector, relation, column);
  collector.uses('foreignServer', relation.server);
  if (relation.form === 'table') collectTable(collector, relation);
  if (relation.form === 'sequence' && relation.ownedBy) {
    const { identity, table, attnum } = relation.ownedBy;
    collector.add(identity ? 'internal' : 'auto', 'relation', table, attnum);
  }
  if (relation.form === 'view' || relation.form === 'materializedView') {
    const ofQuery = collector.within({ part: 'query' });
    ofQuery.add('internal', 'relation', relation.oid);
    ofQuery.tree(relation.query);
  }
}

function collectReferencedPartitions(collector: Collector, table: Oid): void {
  for (const child of collector.catalog.linked('relation', 'parent', table)) {
    if (child.form !== 'table' || !child.partitionBound) continue;
    collector.found.push({ from: collector.from, type: 'normal', on: { kind: 'relation', oid: child.oid } });
    collectReferencedPartitions(collector, child.oid);
  }
}

function collectConstraint(collector: Collector, constraint: Constraint): void {
  const { subject } = constraint;
  if (constraint.onDomain) collector.add('auto', 'type', subject);
  else collector.columns('auto', subject, constraint.attnums);
  collector.partitionOf('constraint', constraint.parent, subject);
  if (constraint.form === 'check') collector.tree(constraint.expression, subject);
  if (constraint.form === 'trigger') {
    const trigger = collector.catalog
      .linked('trigger', 'subject', subject)
      .find((t) => t.constraint === constraint.oid);
    collector.add('internal', 'trigger', trigger?.oid);
  }
  if (constraint.form === 'primaryKey' || constraint.form === 'unique' || constraint.form === 'exclusion') {
    const index = collector.catalog.find('relation', constraint.index);
    for (const attnum of index?.form === 'index' ? index.included : []) collector.columns('auto', subject, [attnum]);
  }
  if (constraint.form !== 'foreignKey') return;
  collector.columns('normal', constraint.referencedTable, constraint.referencedAttnums);
  collector.uses('relation', constraint.index);
  collector.uses('operator', ...constraint.equalityOperators);
  if (!constraint.parent) collectReferencedPartitions(collector, constraint.referencedTable);
}

function collectTrigger(collector: Collector, trigger: Trigger): void {
  collector.uses('routine', trigger.routine);
  collector.add('auto', 'relation', trigger.table);
  collector.add('auto', 'relation', trigger.constraintFrom);
  collector.partitionOf('trigger', trigger.parent, trigger.table);
  for (const attnum of trigger.updateAttnums) collector.add('normal', 'relation', trigger.table, attnum);
  collector.separately().tree(trigger.when, trigger.table);
}

function collectType(collector: Collector, type: Type): void {
  const { catalog } = collector;
  if (type.element && catalog.find('type', type.element)?.array === type.oid) {
    collector.add('internal', 'type', type.element);
    return;
  }
  if (type.relation && catalog.find('relation', type.relation)?.form !== 'composite') {
    collector.add('internal', 'relation', type.relation);
    return;
  }
  const { domain, range } = type;
  collector.uses('namespace', type.namespace);
  collector.uses('routine', type.input, type.output, type.receive, type.send, type.modifierInput, type.modifierOutput);
  collector.uses('routine', type.analyze, type.subscript, range?.canonical, range?.difference);
  collector.uses('type', type.element, domain?.base, range?.subtype);
  collector.uses('collation', type.collation, range?.collation);
  collector.uses('operatorClass', range?.operatorClass);
  collector.add('internal', 'type', type.rangeType);
  collector.tree(domain?.default);
}

export const isRangeConstructor = ({ language, source }: Routine): boolean =>
  language === LANGUAGE.internal && /^(multi)?range_constructor\d$/.test(source);

function collectRoutine(collector: Collector, routine: Routine): void {
  const { aggregate, parameters = [] } = routine;
  collector.uses('namespace', routine.namespace);
  collector.uses('language', routine.language);
  collector.uses('type', routine.resultType, ...routine.argumentTypes, ...parameters.map(({ type }) => type));
  collector.uses('routine', routine.support);
  if (isRangeConstructor(routine)) collector.add('internal', 'type', routine.resultType);
  for (const parameter of parameters) collector.tree(parameter.default);
  collector.tree(routine.body);
  if (!aggregate) return;
  const { transition, final, combine, serialize, deserialize, moving } = aggregate;
  collector.uses('routine', transition, final, combine, serialize, deserialize);
  collector.uses('routine', moving?.transition, moving?.inverse, moving?.final);
  collector.uses('operator', aggregate.sortOperator);
}

function collectOperatorClass(collector: Collector, operatorClass: OperatorClass): void {
  collector.uses('namespace', operatorClass.namespace);
  collector.uses('type', operatorClass.inputType, operatorClass.keyType);
  collector.add('auto', 'operatorFamily', operatorClass.family);
  const family = collector.catalog.find('operatorFamily', operatorClass.family);
  for (const member of family?.operators ?? []) {
    if (member.operatorClass === operatorClass.oid) collector.uses('operator', member.operator);
  }
  for (const member of family?.routines ?? []) {
    if (member.operatorClass === operatorClass.oid) collector.uses('routine', member.routine);
  }
}

function collectAuxiliary(collector: Collector, object: AuxiliaryObject): void {
  if ('namespace' in object) collector.uses('namespace', object.namespace);
  switch (object.kind) {
    case 'conversion':
    case 'eventTrigger':
      collector.uses('routine', object.routine);
      break;
    case 'defaultPrivileges':
      collector.add('auto', 'namespace', object.schema);
      break;
    case 'foreignDataWrapper':
      collector.uses('routine', object.handler, object.validator);
      break;
    case 'foreignServer':
      collector.uses('foreignDataWrapper', object.wrapper);
      break;
    case 'userMapping':
      collector.uses('foreignServer', object.server);
      break;
    case 'largeObject':
    case 'parameter':
    case 'publication':
    case 'subscription':
      break;
    case 'transform':
      collector.uses('language', object.language);
      collector.uses('type', object.type);
      collector.uses('routine', object.fromSql, object.toSql);
      break;
    case 'publicationMember':
      collector.add('auto', 'publication', object.publication);
      collector.add('auto', 'relation', object.table);
      collector.add('auto', 'namespace', object.schema);
      for (const attnum of object.attnums ?? []) collector.add('normal', 'relation', object.table, attnum);
      collector.separately().tree(object.filter, object.table);
      break;
    case 'statistics':
      collector.columns('auto', object.table, object.attnums);
      collector.tree(object.expressions, object.table, 'auto');
      break;
    case 'textSearchConfiguration':
      collector.uses('textSearchParser', object.parser);
      collector.uses('textSearchDictionary', ...object.mappings.flatMap(({ dictionaries }) => dictionaries));
      break;
    case 'textSearchDictionary':
      collector.uses('textSearchTemplate', object.template);
      break;
    case 'textSearchParser':
      collector.uses('routine', object.start, object.token, object.end, object.headline, object.tokenTypes);
      break;
    case 'textSearchTemplate':
      collector.uses('routine', object.init, object.lexize);
      break;
  }
}

function collect(collector: Collector, object: SchemaObject): void {
  switch (object.kind) {
    case 'relation':
      collectRelation(collector, object);
      break;
    case 'constraint':
      collectConstraint(collector, object);
      break;
    case 'trigger':
      collectTrigger(collector, object);
      break;
    case 'type':
      collectType(collector, object);
      break;
    case 'routine':
      collectRoutine(collector, object);
      break;
    case 'operatorClass':
      collectOperatorClass(collector, object);
      break;
    case 'rule':
      collector.add('auto', 'relation', object.table);
      collector.separately().tree(object.condition, object.table);
      collector.tree(object.actions, object.table);
      break;
    case 'policy':
      collector.add('auto', 'relation', object.table);
      collector.tree(object.using, object.table);
      collector.separately().tree(object.check, object.table);
      break;
    case 'operator':
      collector.uses('namespace', object.namespace);
      collector.uses('type', object.left, object.right, object.resultType);
      collector.uses('routine', object.routine, object.restrictEstimator, object.joinEstimator);
      break;
    case 'cast': {
      const routine = collector.catalog.find('routine', object.routine);
      const type = routine && isRangeConstructor(routine) ? 'internal' : 'normal';
      collector.add(type, 'type', object.target);
      collector.add(type, 'type', object.source);
      collector.add(type, 'routine', object.routine);
      break;
    }
    case 'operatorFamily':
      collector.uses('namespace', object.namespace);
      collector.add('auto', 'accessMethod', object.accessMethod);
      break;
    case 'collation':
      collector.uses('namespace', object.namespace);
      break;
    case 'extension':
      collector.uses('namespace', object.schema);
      collector.uses('extension', ...(object.requires ?? []));
      break;
    case 'accessMethod':
      collector.uses('routine', object.handler);
      break;
    case 'language':
      collector.uses('routine', object.handler, object.inlineHandler, object.validator);
      break;
    case 'database':
    case 'namespace':
    case 'role':
    case 'tablespace':
      break;
    default:
      collectAuxiliary(collector, object);
  }
}

/** What the object and its parts depend on, without pinned objects. */
export function dependenciesOf(catalog: Catalog, object: SchemaObject): Dependency[] {
  const collector = new Collector(catalog, { kind: object.kind, oid: object.oid });
  collect(collector, object);
  collector.add('extension', 'extension', object.extension);
  for (const extension of object.neededExtensions ?? []) collector.add('autoExtension', 'extension', extension);
  return collector.found;
}

/** A few dependents do not hold the object's OID, but reach it through another object. */
export function possibleDependents(catalog: Catalog, object: SchemaObject): SchemaObject[] {
  if (object.oid < FIRST_UNPINNED_OID) return OBJECT_KINDS.flatMap((kind): SchemaObject[] => catalog.userObjects(kind));
  const direct = catalog.mentioning(object.oid);
  switch (object.kind) {
    case 'relation': {
      const above = object.form === 'table' && object.partitionBound ? ancestorsOf(catalog, object) : [];
      const keys = above.flatMap(({ oid }) => catalog.linked('constraint', 'references', oid));
      return [...direct, ...keys, ...catalog.mentioning(object.rowType)];
    }
    case 'trigger':
      return object.constraint ? [...direct, catalog.get('constraint', object.constraint)] : direct;
    case 'operator':
    case 'routine':
      return [...direct, ...catalog.userObjects('operatorClass')];
    default:
      return direct;
  }
}

/** What depends on a column; or on an object, which for a relation includes its columns. */
export function dependentsOf(catalog: Catalog, { kind, oid, attnum, part }: Address): Dependency[] {
  const object = part ? undefined : catalog.find(kind, oid);
  return [...new Set(object && possibleDependents(catalog, object))]
    .sort((left, right) => left.oid - right.oid)
    .flatMap((candidate) => dependenciesOf(catalog, candidate))
    .filter(({ on }) => on.oid === oid && (!attnum || on.attnum === attnum));
}
