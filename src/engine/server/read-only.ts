import type { Node, NodeTag } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { findRelation } from '../schema/search-path.ts';

/** Every other command that is not a query changes the schema. Those that run queries leave the check to them. */
const HARMLESS: ReadonlySet<string> = new Set<NodeTag>([
  'AlterSystemStmt',
  'CallStmt',
  'CheckPointStmt',
  'ClosePortalStmt',
  'ClusterStmt',
  'ConstraintsSetStmt',
  'DeallocateStmt',
  'DeclareCursorStmt',
  'DiscardStmt',
  'DoStmt',
  'ExecuteStmt',
  'ExplainStmt',
  'FetchStmt',
  'ListenStmt',
  'LoadStmt',
  'LockStmt',
  'NotifyStmt',
  'PrepareStmt',
  'ReindexStmt',
  'TransactionStmt',
  'UnlistenStmt',
  'VacuumStmt',
  'VariableSetStmt',
  'VariableShowStmt',
]);

const ODD_NAMES: Partial<Record<string, string>> = {
  CreateStmt: 'CREATE TABLE',
  IndexStmt: 'CREATE INDEX',
  ViewStmt: 'CREATE VIEW',
  RuleStmt: 'CREATE RULE',
  CreateSeqStmt: 'CREATE SEQUENCE',
  CreateTrigStmt: 'CREATE TRIGGER',
  CreatedbStmt: 'CREATE DATABASE',
  DropdbStmt: 'DROP DATABASE',
  TruncateStmt: 'TRUNCATE TABLE',
  CopyStmt: 'COPY FROM',
};

export function readOnlyViolation(command: string): PgError {
  return new PgError('read_only_sql_transaction', `cannot execute ${command} in a read-only transaction`);
}

/** The statement's name in words, for messages. */
export function commandName(node: Node): string {
  if ('DropStmt' in node) return `DROP ${node.DropStmt.removeType?.replace('OBJECT_', '').replaceAll('_', ' ')}`;
  const [tag] = Object.keys(node);
  return (
    ODD_NAMES[tag] ??
    tag
      .replace(/Stmt$/, '')
      .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
      .toUpperCase()
  );
}

export function requireAllowedWhenReadOnly(session: Session, node: Node): void {
  if (HARMLESS.has(Object.keys(node)[0])) return;
  if ('CopyStmt' in node) {
    const { is_from: isFrom, relation } = node.CopyStmt;
    if (!isFrom || !relation || findRelation(session, relation, false)?.persistence === 'temporary') return;
  }
  throw readOnlyViolation(commandName(node));
}
