import type { Node } from '../../sql/index.ts';
import type { PreparedStatement } from '../runtime/statement.ts';

export interface Statement extends PreparedStatement {
  /** Absent for a query that came already bound. */
  readonly node: Node | undefined;
  readonly text: string;
}

/** The only statements that a failed transaction block accepts. */
export function leavesTransaction(node: Node | undefined): boolean {
  if (!node || !('TransactionStmt' in node)) return false;
  const { kind } = node.TransactionStmt;
  return (
    kind === 'TRANS_STMT_COMMIT' ||
    kind === 'TRANS_STMT_ROLLBACK' ||
    kind === 'TRANS_STMT_ROLLBACK_TO' ||
    kind === 'TRANS_STMT_PREPARE'
  );
}
