/** Everything in pg_class, and the objects that hang on a table. One-letter codes are the catalog's own. */
import type { Expression } from '../bound/expression.ts';
import type { Query, Select } from '../bound/query.ts';
import type { Datum, Int64, Oid, RecordField } from '../types/datum.ts';
import type { AclItem, InNamespace, ObjectBase, Options } from './object-base.ts';

/** Names a heap, an index's entries or a sequence's state. A rewrite or a TRUNCATE takes a new one. */
export type StorageId = number;

/** What a dump or an UPDATE has put in pg_class, until the relation is next measured. */
export interface StatedSize {
  readonly pages?: number;
  readonly rows?: number;
  readonly visiblePages?: number;
  readonly frozenPages?: number;
}

/** Values by the names of pg_stats's columns. */
export type ColumnStatistics = Readonly<Record<string, Datum>>;

export interface Column extends RecordField {
  readonly attnum: number;
  readonly dropped?: boolean;
  readonly notNull: boolean;
  readonly dimensions: number;
  /** The default, or a generated column's expression. The OID is that of its row in pg_attrdef. */
  readonly default?: { readonly oid: Oid; readonly expression: Expression };
  readonly generated?: 'stored' | 'virtual';
  readonly identity?: 'always' | 'byDefault';
  /** What rows written before the column was added hold. */
  readonly missingValue?: Datum;
  readonly local: boolean;
  readonly inheritCount: number;
  readonly storage?: string;
  readonly compression?: string;
  readonly statisticsTarget?: number;
  /** From a dump, until the next ANALYZE: without and with the table's children. Null says that there are none. */
  readonly statedStatistics?: { readonly own?: ColumnStatistics | null; readonly inherited?: ColumnStatistics | null };
  readonly options?: Options;
  readonly foreignOptions?: Options;
  readonly acl?: readonly AclItem[];
  readonly comment?: string;
}

interface RelationBase extends InNamespace {
  readonly kind: 'relation';
  /** Column `attnum` is at `attnum - 1`; dropped columns keep their place. */
  readonly columns: readonly Column[];
  /** 0 for indexes and sequences. */
  readonly rowType: Oid;
  readonly persistence: 'permanent' | 'unlogged' | 'temporary';
  readonly options?: Options;
  readonly toastOptions?: Options;
  /** By attnum. */
  readonly systemColumnAcls?: Readonly<Record<number, readonly AclItem[] | undefined>>;
  /** The kinds of part that have been dropped since the last VACUUM. pg_class goes on saying that it has them. */
  readonly formerParts?: readonly ('index' | 'trigger' | 'rule')[];
  /** It lapses when the relation gets new storage. */
  readonly statedSize?: StatedSize & { readonly storage?: StorageId };
  /** The server that the option `server` names. */
  readonly server?: Oid;
  readonly tablespace?: Oid;
  readonly accessMethod?: Oid;
}

/** A key of an index or of a partitioned table. A plain column is a `column` expression over OWN_ROW. */
export interface KeyPart {
  readonly expression: Expression;
  readonly collation: Oid;
  readonly operatorClass: Oid;
}

export type RangeBoundValue = 'minvalue' | 'maxvalue' | { readonly value: Datum };

export type PartitionBound =
  | { readonly kind: 'default' }
  | { readonly kind: 'list'; readonly values: readonly Datum[] }
  | { readonly kind: 'range'; readonly from: readonly RangeBoundValue[]; readonly to: readonly RangeBoundValue[] }
  | { readonly kind: 'hash'; readonly modulus: number; readonly remainder: number };

export interface Table extends RelationBase {
  readonly form: 'table';
  /** Unused if the table is partitioned. */
  readonly storage: StorageId;
  /** Inheritance parents in order, or the one table that this is a partition of. Columns correspond by name. */
  readonly parents: readonly Oid[];
  readonly partitionKey?: { readonly strategy: 'list' | 'range' | 'hash'; readonly parts: readonly KeyPart[] };
  readonly partitionBound?: PartitionBound;
  readonly ofType?: Oid;
  readonly rowSecurity?: boolean;
  readonly forceRowSecurity?: boolean;
  /** When the table's foreign keys and deferrable unique keys are checked; DISABLE TRIGGER ALL turns them off. */
  readonly constraintTriggers?: FiringMode;
  readonly replicaIdentity: 'd' | 'n' | 'f' | 'i';
  readonly onCommit?: 'deleteRows' | 'drop';
  /** A foreign table is a definition only: it has no rows to read or write. */
  readonly foreign?: { readonly server: Oid; readonly options?: Options };
}

interface Defined {
  readonly query: Select;
  /** The OID of the `_RETURN` rule that the catalog shows. */
  readonly ruleOid: Oid;
}

export interface View extends RelationBase, Defined {
  readonly form: 'view';
}

export interface MaterializedView extends RelationBase, Defined {
  readonly form: 'materializedView';
  readonly storage: StorageId;
  readonly populated: boolean;
}

export interface IndexKey extends KeyPart {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  readonly options?: Options;
}

export interface Index extends RelationBase {
  readonly form: 'index';
  /** Unused on a partitioned table. */
  readonly storage: StorageId;
  readonly table: Oid;
  readonly accessMethod: Oid;
  readonly keys: readonly IndexKey[];
  /** The attnums of INCLUDE. */
  readonly included: readonly number[];
  readonly predicate?: Expression;
  readonly unique: boolean;
  readonly nullsNotDistinct: boolean;
  readonly primary: boolean;
  /** One operator for each key, for EXCLUDE and WITHOUT OVERLAPS. */
  readonly exclusionOperators?: readonly Oid[];
  /** False if its constraint is deferrable. */
  readonly immediate: boolean;
  readonly valid: boolean;
  /** The primary key, unique or exclusion constraint that it implements. */
  readonly constraint?: Oid;
  readonly clustered?: boolean;
  readonly replicaIdentity?: boolean;
  /** The partitioned table's index that this is attached to. */
  readonly parent?: Oid;
}

export interface Sequence extends RelationBase {
  readonly form: 'sequence';
  readonly storage: StorageId;
  readonly dataType: Oid;
  readonly start: Int64;
  readonly increment: Int64;
  readonly minimum: Int64;
  readonly maximum: Int64;
  readonly cache: Int64;
  readonly cycle: boolean;
  readonly ownedBy?: { readonly table: Oid; readonly attnum: number; readonly identity: boolean };
}

/** The columns of CREATE TYPE ... AS (...). */
export interface CompositeRelation extends RelationBase {
  readonly form: 'composite';
}

/** A table or view of pg_catalog or information_schema, whose rows are computed. */
export interface SystemRelation extends RelationBase {
  readonly form: 'system';
  /** `t` is a TOAST table, which is always empty. */
  readonly relkind: 'r' | 'v' | 't';
  readonly shared: boolean;
  readonly toastTable?: Oid;
}

export type Relation = Table | View | MaterializedView | Index | Sequence | CompositeRelation | SystemRelation;

export type ReferentialAction = 'noAction' | 'restrict' | 'cascade' | 'setNull' | 'setDefault';

interface ConstraintBase extends ObjectBase {
  readonly kind: 'constraint';
  /** The table, or the domain. */
  readonly subject: Oid;
  readonly onDomain?: boolean;
  readonly attnums: readonly number[];
  readonly deferrable: boolean;
  readonly initiallyDeferred: boolean;
  readonly validated: boolean;
  readonly enforced: boolean;
  readonly local: boolean;
  readonly inheritCount: number;
  readonly noInherit: boolean;
  /** The partitioned table's constraint that this is a copy of. */
  readonly parent?: Oid;
}

/** A domain's check reads its value as a placeholder. */
export interface CheckConstraint extends ConstraintBase {
  readonly form: 'check';
  readonly expression: Expression;
}

export interface NotNullConstraint extends ConstraintBase {
  readonly form: 'notNull';
}

export interface IndexConstraint extends ConstraintBase {
  readonly form: 'primaryKey' | 'unique' | 'exclusion';
  readonly index: Oid;
  readonly withoutOverlaps?: boolean;
}

/**
 * Each partition of the referencing table has a copy. The referenced side has none: a change to a partition is
 * checked against the keys that refer to it or to one of its ancestors.
 */
export interface ForeignKey extends ConstraintBase {
  readonly form: 'foreignKey';
  readonly referencedTable: Oid;
  readonly referencedAttnums: readonly number[];
  readonly index: Oid;
  /** For each column: referenced = referencing. */
  readonly equalityOperators: readonly Oid[];
  readonly match: 'simple' | 'full';
  readonly onUpdate: ReferentialAction;
  readonly onDelete: ReferentialAction;
  readonly deleteSetAttnums?: readonly number[];
  readonly period?: boolean;
  /** By referenced partition, the name under which the catalog lists the key once more. */
  readonly copyNames?: Readonly<Record<Oid, string>>;
}

export interface TriggerConstraint extends ConstraintBase {
  readonly form: 'trigger';
}

export type Constraint = CheckConstraint | NotNullConstraint | IndexConstraint | ForeignKey | TriggerConstraint;

/** Fires on origin, never, on a replica, or always. */
export type FiringMode = 'O' | 'D' | 'R' | 'A';

export interface Trigger extends ObjectBase {
  readonly kind: 'trigger';
  readonly table: Oid;
  readonly routine: Oid;
  readonly args: readonly string[];
  readonly timing: 'before' | 'after' | 'instead';
  readonly events: readonly ('insert' | 'update' | 'delete' | 'truncate')[];
  readonly forEachRow: boolean;
  readonly updateAttnums: readonly number[];
  readonly when?: Expression;
  readonly oldTable?: string;
  readonly newTable?: string;
  readonly enabled: FiringMode;
  readonly constraint?: Oid;
  readonly constraintFrom?: Oid;
  /** The partitioned table's trigger that this is a copy of. */
  readonly parent?: Oid;
}

export type RuleAction = Query | { readonly kind: 'notify'; readonly channel: string; readonly payload?: string };

export interface Rule extends ObjectBase {
  readonly kind: 'rule';
  readonly table: Oid;
  readonly event: 'insert' | 'update' | 'delete';
  readonly instead: boolean;
  readonly condition?: Expression;
  readonly actions: readonly RuleAction[];
  readonly enabled: FiringMode;
}

export interface Policy extends ObjectBase {
  readonly kind: 'policy';
  readonly table: Oid;
  readonly command: 'all' | 'select' | 'insert' | 'update' | 'delete';
  readonly permissive: boolean;
  readonly roles: readonly Oid[];
  readonly using?: Expression;
  readonly check?: Expression;
}
