import type { Oid } from '../types/datum.ts';
import type { Catalog } from './catalog.ts';
import type { Column, Constraint, Index, Relation, Table } from './relation.ts';

export const holdsRows = (table: Table): boolean => !table.partitionKey && !table.foreign;

export const liveColumns = (relation: Pick<Relation, 'columns'>): Column[] =>
  relation.columns.filter((column) => !column.dropped);

export const findColumn = (relation: Pick<Relation, 'columns'>, name: string): Column | undefined =>
  relation.columns.find((column) => column.name === name && !column.dropped);

/** For an OID that must be a table's. */
export function getTable(catalog: Catalog, oid: Oid): Table {
  const relation = catalog.get('relation', oid);
  if (relation.form !== 'table') throw new Error(`relation ${relation.name} is not a table`);
  return relation;
}

export function indexesOf(catalog: Catalog, table: Oid): Index[] {
  return catalog.linked('relation', 'subject', table).filter((relation) => relation.form === 'index');
}

/** Of a table or of a domain. */
export function constraintsOf(catalog: Catalog, subject: Oid): readonly Constraint[] {
  return catalog.linked('constraint', 'subject', subject);
}

/** Partitions, or the tables that inherit directly, by OID. */
export function childrenOf(catalog: Catalog, table: Oid): Table[] {
  return catalog.linked('relation', 'parent', table).filter((relation) => relation.form === 'table');
}

function closure(start: Table, next: (table: Table) => Table[]): Table[] {
  const found = new Map([[start.oid, start]]);
  for (const table of found.values()) for (const other of next(table)) found.set(other.oid, other);
  return [...found.values()].slice(1);
}

/** Breadth first, each once, without the table itself. */
export function descendantsOf(catalog: Catalog, table: Table): Table[] {
  return closure(table, ({ oid }) => childrenOf(catalog, oid));
}

/** Nearest first, without the table itself. */
export function ancestorsOf(catalog: Catalog, table: Table): Table[] {
  return closure(table, ({ parents }) => parents.map((parent) => getTable(catalog, parent)));
}

/** The value of one of a relation's `name=value` options. */
export function optionOf(relation: Relation, name: string): string | undefined {
  return relation.options?.find((option) => option.startsWith(`${name}=`))?.slice(name.length + 1);
}

export function isOptionOn(relation: Relation, name: string): boolean {
  return /^(t|y|on|1)/i.test(optionOf(relation, name) ?? '');
}
