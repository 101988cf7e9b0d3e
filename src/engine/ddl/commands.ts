import type { Command, Commands } from '../runtime/statement.ts';
import { alterDefaultPrivileges, grantOrRevoke } from './access/grant.ts';
import { grantOrRevokeRoles } from './access/membership.ts';
import { alterDatabaseSettings, alterRole, alterRoleSettings, createRole } from './access/role.ts';
import { dropOwned, dropRoles, reassignOwned } from './access/role-holdings.ts';
import { alterTable } from './alter-table/alter-table.ts';
import { createCast } from './cast.ts';
import { refreshCollationVersion } from './collation.ts';
import { tagFor } from './command-tags.ts';
import { commentOn, securityLabel } from './comment.ts';
import { alterDatabase, createDatabase, dropDatabase, refreshDatabaseCollation } from './database.ts';
import { define } from './define.ts';
import { dropStatement } from './drop-statement.ts';
import { alterEventTrigger, createEventTrigger } from './event-trigger/definition.ts';
import { isOnExemptObject, withEventTriggers } from './event-trigger/firing.ts';
import { alterDependsOnExtension, alterExtensionContents, createExtension, updateExtension } from './extension.ts';
import * as foreignData from './foreign-data.ts';
import { createAccessMethod, createConversion, createLanguage, createTransform } from './handlers.ts';
import { createIndex } from './index/create-index.ts';
import { cluster, reindex } from './index/maintenance.ts';
import { alterOperator } from './operator.ts';
import { alterOperatorFamily, createOperatorClass, createOperatorFamily } from './operator-class.ts';
import { alterOwner } from './owner.ts';
import { alterPolicy, createPolicy } from './policy.ts';
import { alterPublication, createPublication } from './publication.ts';
import { rename } from './rename.ts';
import { createRule } from './rule.ts';
import { createSchema } from './schema.ts';
import { SchemaChange } from './schema-change.ts';
import { alterSequence, createSequence } from './sequence.ts';
import { setSchema } from './set-schema.ts';
import { alterStatistics, createStatistics } from './statistics.ts';
import { alterSubscription, createSubscription, dropSubscription } from './subscription.ts';
import { createTable } from './table/create-table.ts';
import { createTableAs, refreshMaterializedView, tagOfCreateAs } from './table/create-table-as.ts';
import { truncate } from './table/truncate.ts';
import { alterTablespace, createTablespace, dropTablespace, moveAll } from './tablespace.ts';
import { alterConfiguration, alterDictionary } from './text-search.ts';
import { createTrigger } from './trigger.ts';
import { alterBaseType } from './type/base-type.ts';
import { createComposite } from './type/composite.ts';
import { alterDomain, createDomain } from './type/domain.ts';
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
      const command = typeof tag === 'string' ? tag : tag(statement);
      const definition = SchemaChange.run(session, (change) => define(change, statement), topLevel);
      yield* isOnExemptObject(statement as object) ? definition : withEventTriggers(session, command, definition);
      return { command };
    },
  };
}

export const ddlCommands: Commands = {
  AlterCollationStmt: defining('ALTER COLLATION', refreshCollationVersion),
  AlterDatabaseRefreshCollStmt: defining('ALTER DATABASE', refreshDatabaseCollation),
  AlterDatabaseSetStmt: defining('ALTER DATABASE', alterDatabaseSettings),
  AlterDatabaseStmt: defining('ALTER DATABASE', alterDatabase),
  AlterDefaultPrivilegesStmt: defining('ALTER DEFAULT PRIVILEGES', alterDefaultPrivileges),
  AlterDomainStmt: defining('ALTER DOMAIN', alterDomain),
  AlterEnumStmt: defining('ALTER TYPE', alterEnum),
  AlterEventTrigStmt: defining('ALTER EVENT TRIGGER', alterEventTrigger),
  AlterExtensionContentsStmt: defining('ALTER EXTENSION', alterExtensionContents),
  AlterExtensionStmt: defining('ALTER EXTENSION', updateExtension),
  AlterFdwStmt: defining('ALTER FOREIGN DATA WRAPPER', foreignData.alterWrapper),
  AlterForeignServerStmt: defining('ALTER SERVER', foreignData.alterForeignServer),
  AlterObjectDependsStmt: defining(({ objectType }) => tagFor('ALTER', objectType), alterDependsOnExtension),
  AlterObjectSchemaStmt: defining(({ objectType }) => tagFor('ALTER', objectType), setSchema),
  AlterOperatorStmt: defining('ALTER OPERATOR', alterOperator),
  AlterOpFamilyStmt: defining('ALTER OPERATOR FAMILY', alterOperatorFamily),
  AlterOwnerStmt: defining(({ objectType }) => tagFor('ALTER', objectType), alterOwner),
  AlterPolicyStmt: defining('ALTER POLICY', alterPolicy),
  AlterPublicationStmt: defining('ALTER PUBLICATION', alterPublication),
  AlterRoleSetStmt: defining('ALTER ROLE', alterRoleSettings),
  AlterRoleStmt: defining('ALTER ROLE', alterRole),
  AlterSeqStmt: defining('ALTER SEQUENCE', alterSequence),
  AlterStatsStmt: defining('ALTER STATISTICS', alterStatistics),
  AlterSubscriptionStmt: defining('ALTER SUBSCRIPTION', alterSubscription),
  AlterTableMoveAllStmt: defining(({ objtype }) => tagFor('ALTER', objtype), moveAll),
  AlterTableSpaceOptionsStmt: defining('ALTER TABLESPACE', alterTablespace),
  AlterTableStmt: defining(({ objtype }) => tagFor('ALTER', objtype), alterTable),
  AlterTSConfigurationStmt: defining('ALTER TEXT SEARCH CONFIGURATION', alterConfiguration),
  AlterTSDictionaryStmt: defining('ALTER TEXT SEARCH DICTIONARY', alterDictionary),
  AlterTypeStmt: defining('ALTER TYPE', alterBaseType),
  AlterUserMappingStmt: defining('ALTER USER MAPPING', foreignData.alterUserMapping),
  ClusterStmt: defining('CLUSTER', cluster),
  CommentStmt: defining('COMMENT', commentOn),
  CompositeTypeStmt: defining('CREATE TYPE', createComposite),
  CreateAmStmt: defining('CREATE ACCESS METHOD', createAccessMethod),
  CreateCastStmt: defining('CREATE CAST', createCast),
  CreateConversionStmt: defining('CREATE CONVERSION', createConversion),
  CreatedbStmt: defining('CREATE DATABASE', createDatabase),
  CreateDomainStmt: defining('CREATE DOMAIN', createDomain),
  CreateEnumStmt: defining('CREATE TYPE', createEnum),
  CreateEventTrigStmt: defining('CREATE EVENT TRIGGER', createEventTrigger),
  CreateExtensionStmt: defining('CREATE EXTENSION', createExtension),
  CreateFdwStmt: defining('CREATE FOREIGN DATA WRAPPER', foreignData.createWrapper),
  CreateForeignServerStmt: defining('CREATE SERVER', foreignData.createForeignServer),
  CreateForeignTableStmt: defining('CREATE FOREIGN TABLE', foreignData.createForeignTable),
  CreateOpClassStmt: defining('CREATE OPERATOR CLASS', createOperatorClass),
  CreateOpFamilyStmt: defining('CREATE OPERATOR FAMILY', createOperatorFamily),
  CreatePLangStmt: defining('CREATE LANGUAGE', createLanguage),
  CreatePolicyStmt: defining('CREATE POLICY', createPolicy),
  CreatePublicationStmt: defining('CREATE PUBLICATION', createPublication),
  CreateRangeStmt: defining('CREATE TYPE', createRange),
  CreateRoleStmt: defining('CREATE ROLE', createRole),
  CreateSchemaStmt: defining('CREATE SCHEMA', createSchema),
  CreateSeqStmt: defining('CREATE SEQUENCE', createSequence),
  CreateStatsStmt: defining('CREATE STATISTICS', createStatistics),
  CreateStmt: defining('CREATE TABLE', createTable),
  CreateSubscriptionStmt: defining('CREATE SUBSCRIPTION', createSubscription),
  CreateTableAsStmt: {
    run: (statement, context) =>
      withEventTriggers(context.session, tagOfCreateAs(statement), createTableAs(statement, context)),
  },
  CreateTableSpaceStmt: defining('CREATE TABLESPACE', createTablespace),
  CreateTransformStmt: defining('CREATE TRANSFORM', createTransform),
  CreateTrigStmt: defining('CREATE TRIGGER', createTrigger),
  CreateUserMappingStmt: defining('CREATE USER MAPPING', foreignData.createUserMapping),
  DefineStmt: defining(({ kind }) => tagFor('CREATE', kind), define),
  DropdbStmt: defining('DROP DATABASE', dropDatabase),
  DropOwnedStmt: defining('DROP OWNED', dropOwned),
  DropRoleStmt: defining('DROP ROLE', dropRoles),
  DropStmt: defining(({ removeType }) => tagFor('DROP', removeType), dropStatement),
  DropSubscriptionStmt: defining('DROP SUBSCRIPTION', dropSubscription),
  DropTableSpaceStmt: defining('DROP TABLESPACE', dropTablespace),
  DropUserMappingStmt: defining('DROP USER MAPPING', foreignData.dropUserMapping),
  GrantRoleStmt: defining(({ is_grant }) => (is_grant ? 'GRANT ROLE' : 'REVOKE ROLE'), grantOrRevokeRoles),
  GrantStmt: defining(({ is_grant }) => (is_grant ? 'GRANT' : 'REVOKE'), grantOrRevoke),
  ImportForeignSchemaStmt: defining('IMPORT FOREIGN SCHEMA', foreignData.importForeignSchema),
  IndexStmt: defining('CREATE INDEX', createIndex),
  ReassignOwnedStmt: defining('REASSIGN OWNED', reassignOwned),
  RefreshMatViewStmt: defining('REFRESH MATERIALIZED VIEW', refreshMaterializedView),
  ReindexStmt: defining('REINDEX', reindex),
  RenameStmt: defining(
    ({ renameType, relationType }) => tagFor('ALTER', renameType === 'OBJECT_COLUMN' ? relationType : renameType),
    rename,
  ),
  RuleStmt: defining('CREATE RULE', createRule),
  SecLabelStmt: defining('SECURITY LABEL', securityLabel),
  TruncateStmt: {
    *run(statement, { session }) {
      yield* truncate(session, statement);
      return { command: 'TRUNCATE TABLE' };
    },
  },
  VacuumStmt: defining(({ is_vacuumcmd }) => (is_vacuumcmd ? 'VACUUM' : 'ANALYZE'), vacuum),
  ViewStmt: defining('CREATE VIEW', createView),
};
