/** The statements that enforce a foreign key. They are SQL, so that rules, triggers and defaults apply as to any other. */
import type { Session } from '../runtime/session.ts';
import { quoteIdentifier } from '../schema/names.ts';
import type { Column, ForeignKey, Table } from '../schema/relation.ts';
import { fullName, namespaceName } from '../schema/search-path.ts';
import { getTable } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';

/** One end of a foreign key. */
export interface KeySide {
  readonly table: Table;
  readonly columns: readonly Column[];
}

interface Operand {
  readonly text: string;
  readonly type: Oid;
}

function sideOf(session: Session, oid: Oid, attnums: readonly number[]): KeySide {
  const table = getTable(session.catalog, oid);
  return { table, columns: attnums.map((attnum) => table.columns[attnum - 1]) };
}

const columnsOf = ({ columns }: KeySide, prefix = ''): Operand[] =>
  columns.map(({ name, type }) => ({ text: prefix + quoteIdentifier(name), type }));

const parametersOf = ({ columns }: KeySide, after = 0): Operand[] =>
  columns.map(({ type }, position) => ({ text: `$${after + position + 1}`, type }));

const lastOf = (operands: readonly Operand[]): string => operands[operands.length - 1].text;

export class ForeignKeyQueries {
  readonly referencing: KeySide;
  readonly referenced: KeySide;

  constructor(
    private readonly session: Session,
    private readonly key: ForeignKey,
  ) {
    this.referencing = sideOf(session, key.subject, key.attnums);
    this.referenced = sideOf(session, key.referencedTable, key.referencedAttnums);
  }

  /** Gives a row if the key in the parameters, which have the types of `side`, is present in the referenced table. */
  findReferenced(side: KeySide): string {
    const parameters = parametersOf(side);
    if (!this.key.period) return this.lockReferenced('1', 'x', parameters);
    const periods = this.lockReferenced(`${lastOf(columnsOf(this.referenced))} AS r`, 'x', parameters);
    return `SELECT 1 FROM (${periods}) x1 HAVING ${lastOf(parameters)} OPERATOR(pg_catalog.<@) pg_catalog.range_agg(x1.r)`;
  }

  /** Gives a row if something needs the referenced key in the parameters. */
  findReferencing(): string {
    const parameters = parametersOf(this.referenced);
    const own = columnsOf(this.referencing);
    const conditions = [this.matches(parameters, own)];
    if (this.key.period) {
      const lost = `(x.${lastOf(own)} OPERATOR(pg_catalog.*) ${lastOf(parameters)})`;
      conditions.push(`NOT ${this.isCovered(lost, parameters)}`);
    }
    return `SELECT 1 FROM ${this.from(this.referencing)} x WHERE ${conditions.join(' AND ')} FOR KEY SHARE OF x`;
  }

  deleteReferencing(): string {
    const condition = this.matches(parametersOf(this.referenced), columnsOf(this.referencing));
    return `DELETE FROM ${this.from(this.referencing)} WHERE ${condition}`;
  }

  /** The parameters are the new key, then the old one. */
  cascadeUpdate(): string {
    const own = columnsOf(this.referencing);
    const assignments = own.map(({ text }, position) => `${text} = $${position + 1}`);
    const condition = this.matches(parametersOf(this.referenced, own.length), own);
    return `UPDATE ${this.from(this.referencing)} SET ${assignments.join(', ')} WHERE ${condition}`;
  }

  resetReferencing(value: 'NULL' | 'DEFAULT', attnums: readonly number[]): string {
    const { columns } = this.referencing.table;
    const assignments = attnums.map((attnum) => `${quoteIdentifier(columns[attnum - 1].name)} = ${value}`);
    const condition = this.matches(parametersOf(this.referenced), columnsOf(this.referencing));
    return `UPDATE ${this.from(this.referencing)} SET ${assignments.join(', ')} WHERE ${condition}`;
  }

  /** Gives the key of the first referencing row that breaks a constraint without PERIOD. */
  findOrphan(): string {
    const own = columnsOf(this.referencing, 'fk.');
    const present = own.map(({ text }) => `${text} IS NOT NULL`).join(this.key.match === 'full' ? ' OR ' : ' AND ');
    const match = this.matches(columnsOf(this.referenced, 'pk.'), own);
    const satisfied = `EXISTS (SELECT 1 FROM ${this.from(this.referenced)} pk WHERE ${match})`;
    const list = own.map(({ text }) => text).join(', ');
    return `SELECT ${list} FROM ${this.from(this.referencing)} fk WHERE (${present}) AND NOT ${satisfied} LIMIT 1`;
  }

  private isCovered(period: string, key: readonly Operand[]): string {
    const periods = this.lockReferenced(`y.${lastOf(columnsOf(this.referenced))} AS r`, 'y', key);
    return `coalesce(${period} OPERATOR(pg_catalog.<@) (SELECT pg_catalog.range_agg(r) FROM (${periods}) y2), false)`;
  }

  private lockReferenced(list: string, alias: string, key: readonly Operand[]): string {
    const condition = this.matches(columnsOf(this.referenced, `${alias}.`), key);
    return `SELECT ${list} FROM ${this.from(this.referenced)} ${alias} WHERE ${condition} FOR KEY SHARE OF ${alias}`;
  }

  private from({ table }: KeySide): string {
    return `${table.partitionKey ? '' : 'ONLY '}${fullName(this.session, table)}`;
  }

  private matches(referenced: readonly Operand[], referencing: readonly Operand[]): string {
    const { session } = this;
    const comparisons = this.key.equalityOperators.map((oid, position) => {
      const { namespace, name, left, right } = session.catalog.get('operator', oid);
      const operator = `OPERATOR(${quoteIdentifier(namespaceName(session, namespace))}.${name})`;
      return `${this.cast(referenced[position], left)} ${operator} ${this.cast(referencing[position], right)}`;
    });
    return comparisons.join(' AND ');
  }

  private cast({ text, type }: Operand, wanted: Oid): string {
    return type === wanted ? text : `${text}::${fullName(this.session, this.session.catalog.get('type', wanted))}`;
  }
}
