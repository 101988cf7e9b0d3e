/** Reads one column of CREATE TABLE or ADD COLUMN, and sorts its clauses into the table's constraints. */

import {
  type CollateClause,
  type ColumnDef,
  type Constraint as ConstraintNode,
  type Node,
  nodesOf,
  stringNodes,
  stringsOf,
  type TypeName,
} from '../../../sql/index.ts';
import { requireCollatable, resolveCollation } from '../../binder/collation.ts';
import { resolveTypeName } from '../../binder/type-name.ts';
import type { Expression, Typed } from '../../bound/expression.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import type { Column, Relation, Sequence } from '../../schema/relation.ts';
import type { Oid } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import type { NotNullRequest } from '../constraint/not-null.ts';
import { newColumn } from '../new-relation.ts';

export type DefaultSource =
  | { readonly kind: 'written'; readonly node: Node }
  | { readonly kind: 'serial' }
  /** From a parent or from LIKE, over the columns of `relation`. */
  | { readonly kind: 'copied'; readonly expression: Expression; readonly relation: Relation }
  /** Two parents disagree. */
  | { readonly kind: 'conflicting' };

export interface ColumnDraft {
  /** Without its number, its default and its NOT NULL flag. */
  readonly column: Column;
  readonly default?: DefaultSource;
  /** The sequence to make for a serial or identity column. */
  readonly sequence?: { readonly options?: readonly Node[]; readonly like?: Sequence };
  /** Only options for a column that comes from a type or from a partitioned table. */
  readonly optionsOnly?: boolean;
}

export interface TableTraits {
  readonly name: string;
  readonly partitioned: boolean;
  readonly foreign: boolean;
  readonly typed: boolean;
  readonly partition: boolean;
}

const SERIAL_TYPES = new Map<string, Oid>([
  ['smallserial', TYPE.int2],
  ['serial2', TYPE.int2],
  ['serial', TYPE.int4],
  ['serial4', TYPE.int4],
  ['bigserial', TYPE.int8],
  ['serial8', TYPE.int8],
]);

const NOT_ON_FOREIGN_TABLES: Readonly<Record<string, string>> = {
  CONSTR_PRIMARY: 'primary key',
  CONSTR_UNIQUE: 'unique',
  CONSTR_EXCLUSION: 'exclusion',
  CONSTR_FOREIGN: 'foreign key',
};

const STORAGE_LETTERS: Readonly<Record<string, string>> = { plain: 'p', external: 'e', extended: 'x', main: 'm' };

const syntaxError = (message: string, { location }: ConstraintNode) =>
  new PgError('syntax_error', message, { location });
const notSupported = (message: string, location?: number) =>
  new PgError('feature_not_supported', message, { location });

const partitionedNoInherit = () => notSupported('not-null constraints on partitioned tables cannot be NO INHERIT');

/** A table's constraints as written, by the way that each is carried out. */
export class ConstraintClauses {
  readonly checks: ConstraintNode[] = [];
  readonly notNulls: NotNullRequest[] = [];
  readonly indexes: ConstraintNode[] = [];
  readonly foreignKeys: ConstraintNode[] = [];

  constructor(readonly table: TableTraits) {}

  add(node: ConstraintNode): void {
    const { contype = '', conname: name, is_no_inherit: noInherit } = node;
    if (this.table.foreign && contype in NOT_ON_FOREIGN_TABLES) {
      throw notSupported(
        `${NOT_ON_FOREIGN_TABLES[contype]} constraints are not supported on foreign tables`,
        node.location,
      );
    }
    if (contype === 'CONSTR_CHECK') this.checks.push(node);
    else if (contype === 'CONSTR_FOREIGN') this.foreignKeys.push(node);
    else if (contype !== 'CONSTR_NOTNULL') this.indexes.push(node);
    else if (noInherit && this.table.partitioned) throw partitionedNoInherit();
    else this.notNulls.push({ column: stringsOf(node.keys)[0], name, noInherit, notValid: node.skip_validation });
  }
}

const ATTRIBUTES: Readonly<Record<string, { words: string; group: string; fields: ConstraintNode }>> = {
  CONSTR_ATTR_DEFERRABLE: { words: 'DEFERRABLE', group: 'DEFERRABLE/NOT DEFERRABLE', fields: { deferrable: true } },
  CONSTR_ATTR_NOT_DEFERRABLE: {
    words: 'NOT DEFERRABLE',
    group: 'DEFERRABLE/NOT DEFERRABLE',
    fields: { deferrable: false },
  },
  CONSTR_ATTR_DEFERRED: {
    words: 'INITIALLY DEFERRED',
    group: 'INITIALLY IMMEDIATE/DEFERRED',
    fields: { initdeferred: true },
  },
  CONSTR_ATTR_IMMEDIATE: {
    words: 'INITIALLY IMMEDIATE',
    group: 'INITIALLY IMMEDIATE/DEFERRED',
    fields: { initdeferred: false },
  },
  CONSTR_ATTR_ENFORCED: { words: 'ENFORCED', group: 'ENFORCED/NOT ENFORCED', fields: { is_enforced: true } },
  CONSTR_ATTR_NOT_ENFORCED: {
    words: 'NOT ENFORCED',
    group: 'ENFORCED/NOT ENFORCED',
    fields: { is_enforced: false, initially_valid: false },
  },
};

/** In a column's list, DEFERRABLE and its kin are entries of their own, which belong to the constraint before them. */
function foldAttributes(nodes: readonly ConstraintNode[]): ConstraintNode[] {
  const folded: ConstraintNode[] = [];
  let groups = new Set<string>();
  for (const node of nodes) {
    const attribute = ATTRIBUTES[node.contype ?? ''];
    if (!attribute) {
      folded.push(node);
      groups = new Set();
      continue;
    }
    const owner = folded.pop();
    const takers =
      'is_enforced' in attribute.fields ? ['CONSTR_CHECK', 'CONSTR_FOREIGN'] : Object.keys(NOT_ON_FOREIGN_TABLES);
    if (!takers.includes(owner?.contype ?? '')) throw syntaxError(`misplaced ${attribute.words} clause`, node);
    if (groups.has(attribute.group)) throw syntaxError(`multiple ${attribute.group} clauses not allowed`, node);
    groups.add(attribute.group);
    const merged = { ...owner, ...attribute.fields };
    if (merged.initdeferred && merged.deferrable === false) {
      throw syntaxError('constraint declared INITIALLY DEFERRED must be DEFERRABLE', node);
    }
    folded.push(merged.initdeferred ? { ...merged, deferrable: true } : merged);
  }
  return folded;
}

export function collationFor(session: Session, type: Oid, clause: CollateClause | undefined): Oid {
  const { collation } = session.catalog.get('type', type);
  if (!clause) return collation;
  const named = resolveCollation(session, stringsOf(clause.collname), clause.location);
  requireCollatable(session, type, clause.location);
  return named;
}

export function resolveColumnType(session: Session, definition: ColumnDef): Typed & { dimensions: number } {
  const { typeName = {} } = definition;
  const { type, typmod } = resolveTypeName(session, typeName);
  if (typeName.setof)
    throw new PgError('invalid_table_definition', `column "${definition.colname}" cannot be declared SETOF`);
  const collation = collationFor(session, type, definition.collClause);
  return { type, typmod, collation, dimensions: typeName.arrayBounds?.length ?? 0 };
}

/** Absent for the type's own. */
export function storageFor(session: Session, type: Oid, name: string | undefined): string | undefined {
  if (name === undefined || name.toLowerCase() === 'default') return undefined;
  const letter = STORAGE_LETTERS[name.toLowerCase()];
  if (!letter) throw new PgError('invalid_parameter_value', `invalid storage type "${name}"`);
  if (letter === 'p' || session.catalog.get('type', type).storage !== 'p') return letter;
  throw notSupported(`column data type ${formatType(session, type)} can only have storage PLAIN`);
}

/** As pg_attribute.attcompression has it. */
export function compressionFor(session: Session, type: Oid, name: string | undefined): string | undefined {
  if (name === undefined || name === 'default') return undefined;
  if (session.catalog.get('type', type).storage === 'p') {
    throw notSupported(`column data type ${formatType(session, type)} does not support compression`);
  }
  if (name === 'pglz' || name === 'lz4') return name[0];
  throw new PgError('invalid_parameter_value', `invalid compression method "${name}"`);
}

function serialTypeOf(typeName: TypeName | undefined): Oid | undefined {
  const names = stringsOf(typeName?.names);
  const type = names.length === 1 && !typeName?.pct_type ? SERIAL_TYPES.get(names[0]) : undefined;
  if (type && typeName?.arrayBounds) throw notSupported('array of serial is not implemented', typeName.location);
  return type;
}

const VALUE_CLAUSES: Readonly<Record<string, { rank: number; one: string; several: string }>> = {
  CONSTR_DEFAULT: { rank: 0, one: 'default', several: 'default values specified' },
  CONSTR_IDENTITY: { rank: 1, one: 'identity', several: 'identity specifications' },
  CONSTR_GENERATED: { rank: 2, one: 'generation expression', several: 'generation clauses specified' },
};

/** The one clause that says where the column's values come from. */
function valueClauseOf(
  nodes: readonly ConstraintNode[],
  table: TableTraits,
  subject: string,
): ConstraintNode | undefined {
  const [first, second] = nodes.filter(({ contype = '' }) => contype in VALUE_CLAUSES);
  if (first?.contype === 'CONSTR_IDENTITY' && (table.typed || table.partition)) {
    throw notSupported(`identity columns are not supported on ${table.typed ? 'typed tables' : 'partitions'}`);
  }
  if (first?.contype === 'CONSTR_GENERATED' && table.typed)
    throw notSupported('generated columns are not supported on typed tables');
  if (!second) return first;
  const [low, high] = [first, second].map(({ contype = '' }) => VALUE_CLAUSES[contype]).sort((a, b) => a.rank - b.rank);
  const problem = low === high ? `multiple ${low.several}` : `both ${low.one} and ${high.one} specified`;
  throw syntaxError(`${problem} for ${subject}`, second);
}

function readNullability(
  nodes: readonly ConstraintNode[],
  column: string,
  implied: boolean,
  clauses: ConstraintClauses,
) {
  const written = nodes.filter(({ contype }) => contype === 'CONSTR_NOTNULL');
  const nullable = nodes.find(({ contype }) => contype === 'CONSTR_NULL');
  if (nullable && (implied || written.length > 0)) {
    throw syntaxError(
      `conflicting NULL/NOT NULL declarations for column "${column}" of table "${clauses.table.name}"`,
      nullable,
    );
  }
  for (const node of written) {
    if (node.is_no_inherit && clauses.table.partitioned) throw partitionedNoInherit();
    if (node.is_no_inherit ? implied : written[0].is_no_inherit) {
      throw syntaxError(`conflicting NO INHERIT declarations for not-null constraints on column "${column}"`, node);
    }
    clauses.add({ ...node, keys: stringNodes([column]) });
  }
  if (implied && written.length === 0) clauses.notNulls.push({ column });
}

function readColumn(session: Session, definition: ColumnDef, serialType: Oid | undefined): Column {
  const name = definition.colname ?? '';
  if (!definition.typeName) return newColumn(0, { name, type: 0, typmod: -1, collation: 0 });
  const { dimensions, ...typed } = serialType
    ? {
        type: serialType,
        typmod: -1,
        collation: collationFor(session, serialType, definition.collClause),
        dimensions: 0,
      }
    : resolveColumnType(session, definition);
  const storage = storageFor(session, typed.type, definition.storage_name);
  const compression = compressionFor(session, typed.type, definition.compression);
  return { ...newColumn(0, { name, ...typed }), dimensions, storage, compression };
}

export function readColumnDefinition(session: Session, definition: ColumnDef, clauses: ConstraintClauses): ColumnDraft {
  const serialType = serialTypeOf(definition.typeName);
  const column = readColumn(session, definition, serialType);
  const nodes = foldAttributes(nodesOf(definition.constraints, 'Constraint'));
  const withSerial: ConstraintNode[] = serialType ? [...nodes, { contype: 'CONSTR_DEFAULT' }] : nodes;
  const value = valueClauseOf(withSerial, clauses.table, `column "${column.name}" of table "${clauses.table.name}"`);
  const isIdentity = value?.contype === 'CONSTR_IDENTITY';
  const isKey = nodes.some(({ contype }) => contype === 'CONSTR_PRIMARY');
  readNullability(nodes, column.name, !!serialType || isIdentity || isKey, clauses);
  const keys = stringNodes([column.name]);
  for (const node of nodes) {
    if (node.contype === 'CONSTR_CHECK') clauses.add(node);
    if (node.contype === 'CONSTR_FOREIGN') clauses.add({ ...node, fk_attrs: keys });
    if (node.contype === 'CONSTR_PRIMARY' || node.contype === 'CONSTR_UNIQUE') clauses.add({ ...node, keys });
  }
  if (serialType) return { column, default: { kind: 'serial' }, sequence: {} };
  if (isIdentity) {
    const identity = value.generated_when === 'a' ? 'always' : 'byDefault';
    return { column: { ...column, identity }, sequence: { options: value.options } };
  }
  const kind = value?.generated_kind === 's' ? 'stored' : 'virtual';
  return {
    column: value?.contype === 'CONSTR_GENERATED' ? { ...column, generated: kind } : column,
    default: value?.raw_expr && { kind: 'written', node: value.raw_expr },
    optionsOnly: !definition.typeName,
  };
}

export function traitsOf(relation: Relation): TableTraits {
  const table = relation.form === 'table' ? relation : undefined;
  return {
    name: relation.name,
    partitioned: !!table?.partitionKey,
    foreign: !!table?.foreign,
    typed: !!table?.ofType,
    partition: !!table?.partitionBound,
  };
}
