import type { Command, Commands } from '../runtime/statement.ts';
import { alterDefaultPrivileges, grantOrRevoke } from './access/grant.ts';
import { tagFor } from './command-tags.ts';
import { alterDatabase, createDatabase, dropDatabase } from './database.ts';
import { dropStatement } from './drop-statement.ts';
import { createIndex } from './index/create-index.ts';
import { alterOperatorFamily, createOperatorClass, createOperatorFamily } from './operator-class.ts';
import { SchemaChange } from './schema-change.ts';
import { alterSequence, createSequence } from './sequence.ts';
import { alterStatistics, createStatistics } from './statistics.ts';
import { createTable } from './table/create-table.ts';
import { createTableAs, refreshMaterializedView } from './table/create-table-as.ts';
import { truncate } from './table/truncate.ts';
import { createTrigger } from './trigger.ts';
import { createComposite } from './type/composite.ts';
import { alterEnum, createEnum } from './type/enum.ts';
import { createRange } from './type/range.ts';
import { vacuum } from './vacuum.ts';
import { createView } from './view.ts';

function defining<Statement>(
  tag: string | ((statement: Statement) => string),
  define: (change: SchemaChange, statement: Statement) => void,
): Command<Statement> {
  return {
    *run(statement, { session, topLevel }) {
      yield* SchemaChange.run(session, (change) => define(change, statement), topLevel);
      return { command: typeof tag === 'string' ? tag : tag(statement) };
    },
  };
}

export const ddlCommands: Commands = {
  AlterDatabaseStmt: defining('ALTER DATABASE', alterDatabase),
  AlterDefaultPrivilegesStmt: defining('ALTER DEFAULT PRIVILEGES', alterDefaultPrivileges),
  AlterEnumStmt: defining('ALTER TYPE', alterEnum),
  AlterOpFamilyStmt: defining('ALTER OPERATOR FAMILY', alterOperatorFamily),
  AlterSeqStmt: defining('ALTER SEQUENCE', alterSequence),
  AlterStatsStmt: defining('ALTER STATISTICS', alterStatistics),
  CompositeTypeStmt: defining('CREATE TYPE', createComposite),
  CreatedbStmt: defining('CREATE DATABASE', createDatabase),
  CreateEnumStmt: defining('CREATE TYPE', createEnum),
  CreateOpClassStmt: defining('CREATE OPERATOR CLASS', createOperatorClass),
  CreateOpFamilyStmt: defining('CREATE OPERATOR FAMILY', createOperatorFamily),
  CreateRangeStmt: defining('CREATE TYPE', createRange),
  CreateSeqStmt: defining('CREATE SEQUENCE', createSequence),
  CreateStatsStmt: defining('CREATE STATISTICS', createStatistics),
  CreateStmt: defining('CREATE TABLE', createTable),
  CreateTableAsStmt: { run: createTableAs },
  CreateTrigStmt: defining('CREATE TRIGGER', createTrigger),
  DropdbStmt: defining('DROP DATABASE', dropDatabase),
  DropStmt: defining(({ removeType }) => tagFor('DROP', removeType), dropStatement),
  GrantStmt: defining(({ is_grant }) => (is_grant ? 'GRANT' : 'REVOKE'), grantOrRevoke),
  IndexStmt: defining('CREATE INDEX', createIndex),
  RefreshMatViewStmt: defining('REFRESH MATERIALIZED VIEW', refreshMaterializedView),
  TruncateStmt: {
    *run(statement, { session }) {
      yield* truncate(session, statement);
      return { command: 'TRUNCATE TABLE' };
    },
  },
  VacuumStmt: defining(({ is_vacuumcmd }) => (is_vacuumcmd ? 'VACUUM' : 'ANALYZE'), vacuum),
  ViewStmt: defining('CREATE VIEW', createView),
};
