import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import type { Table } from '../../schema/relation.ts';
import { dropAddresses } from '../drop.ts';
import { SchemaChange } from '../schema-change.ts';
import { referencingTables, replaceStorage } from './truncate.ts';

function emptyTables(change: SchemaChange, tables: readonly Table[]): void {
  for (const table of tables) {
    const other = referencingTables(change, table).find(({ onCommit }) => onCommit !== 'deleteRows');
    if (other) {
      throw new PgError('feature_not_supported', 'unsupported ON COMMIT and foreign key combination', {
        detail: `Table "${other.name}" references "${table.name}", but they do not have the same ON COMMIT setting.`,
      });
    }
    if (!table.partitionKey && change.session.storage.heap(table).rowCount > 0) replaceStorage(change, table);
  }
}

/** Carries out the ON COMMIT clauses of the session's temporary tables. */
export function* runOnCommitActions(session: Session): Task<void> {
  const { catalog } = session;
  const namespace = session.temporaryNamespace();
  const tables = catalog.derive(runOnCommitActions, () =>
    catalog
      .userObjects('relation')
      .filter((relation) => relation.form === 'table')
      .filter((table) => table.onCommit && table.namespace === namespace),
  );
  if (tables.length === 0) return;
  const withAction = (action: Table['onCommit']) => tables.filter(({ onCommit }) => onCommit === action);
  yield* SchemaChange.run(session, (change) => {
    emptyTables(change, withAction('deleteRows'));
    dropAddresses(change, withAction('drop'), { cascade: true, quiet: true });
  });
}
