/**
 * The actions of one ALTER TABLE do not run in the order written, but in passes, so that a statement can drop a
 * constraint and add it again, or add a column and index it. An action may leave steps for later passes.
 */
import type { AlterTableCmd, AlterTableType } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import type { LockMode } from '../../runtime/transaction.ts';
import type { Relation, Table } from '../../schema/relation.ts';
import type { SchemaChange } from '../schema-change.ts';
import { alterableDescendants } from '../table/alterable.ts';

const PASSES = [
  'prepare',
  'drop',
  'alterType',
  'rebuild',
  'addColumn',
  'setExpression',
  'addConstraint',
  'columnAttributes',
  'addIndex',
  'addOtherConstraint',
  'other',
] as const;

export type Pass = (typeof PASSES)[number];

export class Alteration {
  private readonly steps = new Map(PASSES.map((pass): [Pass, (() => void)[]] => [pass, []]));
  private readonly claims = new Set<string>();

  schedule(pass: Pass, step: () => void): void {
    this.steps.get(pass)?.push(step);
  }

  /** False if the statement has already done what the key stands for. */
  claim(key: string): boolean {
    return !this.claims.has(key) && !!this.claims.add(key);
  }

  run(): void {
    for (const steps of this.steps.values()) for (const step of steps) step();
  }
}

export interface Action<Target extends Relation = Relation> {
  readonly change: SchemaChange;
  readonly alteration: Alteration;
  /** As it is when the action's pass reaches it. */
  readonly relation: Target;
  readonly command: AlterTableCmd;
  /** False under ONLY. */
  readonly recurse: boolean;
  /** The statement's lock. */
  readonly lock: LockMode;
}

export interface Form {
  /** What an error calls it. */
  readonly words: string;
  /** The relkinds that it is for. */
  readonly kinds: string;
  /** ACCESS EXCLUSIVE unless given. */
  readonly lock?: LockMode | ((command: AlterTableCmd) => LockMode);
  /** `other` unless given. */
  readonly pass?: Pass | ((command: AlterTableCmd) => Pass);
  /** A method, so that a form whose kinds are all tables can take an action on a Table. */
  apply(action: Action): void;
}

export type Forms = Partial<Record<AlterTableType, Form>>;

/** Applies an action to the table, and then to each descendant unless ONLY was written. */
export function withDescendants<Target extends Relation>(apply: (action: Action<Target | Table>) => void) {
  return (action: Action<Target>): void => {
    const { change, relation, recurse, lock } = action;
    for (const member of [relation, ...(recurse ? alterableDescendants(change, relation, lock) : [])]) {
      apply({ ...action, relation: member });
    }
  };
}

export const cascades = ({ behavior }: { behavior?: AlterTableCmd['behavior'] }): boolean =>
  behavior === 'DROP_CASCADE';

export const WITHOUT_ONLY = 'Do not specify the ONLY keyword.';

export const invalidDefinition = (message: string, hint?: string): PgError =>
  new PgError('invalid_table_definition', message, { hint });

export const wrongKind = (message: string, detail?: string): PgError =>
  new PgError('wrong_object_type', message, { detail });

export const wrongState = (message: string, detail?: string): PgError =>
  new PgError('object_not_in_prerequisite_state', message, { detail });
