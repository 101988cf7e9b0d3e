/** The forms that set something about a relation as a whole. */

import { type AlterTableCmd, itemsOf, nodesOf } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import type { LockMode } from '../../runtime/transaction.ts';
import type { Index, Table } from '../../schema/relation.ts';
import { indexesOf } from '../../schema/table-info.ts';
import { tableFields } from '../../writes/row-description.ts';
import { constraintsOfForm } from '../constraint/new-constraint.ts';
import { editServerOptions, serverOf } from '../foreign-data.ts';
import { checkIndexParameters } from '../index/access-methods.ts';
import { markClustered } from '../index/maintenance.ts';
import { lookupIndexOf, lookupRole } from '../lookup.ts';
import { chooseTableAccessMethod, chooseTablespace } from '../new-relation.ts';
import { changeRelationOwner } from '../owner.ts';
import { unwrap } from '../parse-nodes.ts';
import { relationKindOf } from '../relation-kinds.ts';
import { REWRITE_REASON } from '../row-work.ts';
import { ownedSequences } from '../sequence.ts';
import { editParameters, editTableParameters } from '../storage-parameters.ts';
import { plainAttnum } from '../stored-expression.ts';
import { checkViewOptions } from '../view.ts';
import { type Action, type Forms, wrongKind } from './alteration.ts';

const EXCLUSIVE_PARAMETERS = [
  ...['user_catalog_table', 'check_option', 'security_barrier', 'security_invoker'],
  ...['buffering', 'fastupdate', 'gin_pending_list_limit', 'pages_per_range', 'autosummarize'],
];

function parameterLock({ def }: AlterTableCmd): LockMode {
  const isExclusive = nodesOf(itemsOf(def), 'DefElem').some(({ defname = '' }) =>
    EXCLUSIVE_PARAMETERS.includes(defname),
  );
  return isExclusive ? 'accessExclusive' : 'shareUpdateExclusive';
}

function editRelationParameters({ change, relation, command }: Action): void {
  const { session, catalog } = change;
  const nodes = itemsOf(command.def);
  const reset = command.subtype === 'AT_ResetRelOptions';
  if (nodesOf(nodes, 'DefElem').some(({ defname }) => defname === 'server') && relation.form === 'table') {
    throw new PgError('feature_not_supported', "a table's server cannot be changed");
  }
  if (relation.form !== 'view' && relation.form !== 'index') {
    change.update(
      relation,
      editTableParameters(relation, nodes, { reset, partitioned: relationKindOf(catalog, relation) === 'p' }),
    );
    return;
  }
  const options = editParameters(relation.options, nodes, { reset, prefixes: ['toast'] });
  if (relation.form === 'view') checkViewOptions(session, relation.query, options);
  else checkIndexParameters(catalog, catalog.get('accessMethod', relation.accessMethod), options);
  change.update(relation, { options });
}

function once({ alteration }: Action, setting: string, words: string): void {
  if (!alteration.claim(setting))
    throw new PgError(setting === 'tablespace' ? 'syntax_error' : 'feature_not_supported', `cannot ${words}`);
}

/** A logged table must not depend on rows that a crash may lose. */
function checkKeysAllow({ change, relation }: Action, logged: boolean): void {
  const { catalog } = change;
  const others = logged
    ? constraintsOfForm(catalog, relation.oid, 'foreignKey').map((key) => ({ key, oid: key.referencedTable }))
    : catalog.linked('constraint', 'references', relation.oid).map((key) => ({ key, oid: key.subject }));
  for (const { key, oid } of others) {
    const other = change.table(oid);
    if (oid === relation.oid || (other.persistence === 'permanent') === logged) continue;
    const [wanted, opposite] = logged ? ['logged', 'unlogged'] : ['unlogged', 'logged'];
    const message = `could not change table "${relation.name}" to ${wanted} because it references ${opposite} table "${other.name}"`;
    throw new PgError('invalid_table_definition', message, {
      ...tableFields(change.session, relation),
      constraint: key.name,
    });
  }
}

function setPersistence(action: Action): void {
  const { change, relation, command } = action;
  const persistence = command.subtype === 'AT_SetLogged' ? 'permanent' : 'unlogged';
  if (relation.persistence === 'temporary') {
    const message = `cannot change logged status of table "${relation.name}" because it is temporary`;
    throw new PgError('invalid_table_definition', message, tableFields(change.session, relation));
  }
  if (relation.persistence === persistence) return;
  once(action, 'persistence', 'change persistence setting twice');
  if (change.catalog.named('publicationMember', '').some(({ table }) => table === relation.oid)) {
    const message = `cannot change table "${relation.name}" to unlogged because it is part of a publication`;
    throw new PgError('object_not_in_prerequisite_state', message, {
      detail: 'Unlogged relations cannot be replicated.',
    });
  }
  checkKeysAllow(action, persistence === 'permanent');
  if (relation.form === 'table') change.rows.rewrite(relation, REWRITE_REASON.persistence);
  for (const member of [
    relation,
    ...indexesOf(change.catalog, relation.oid),
    ...ownedSequences(change, relation.oid),
  ]) {
    change.update(member, { persistence });
  }
}

function setAccessMethod(action: Action): void {
  const { change, relation, command } = action;
  const isCleared = !command.name && relationKindOf(change.catalog, relation) === 'p';
  const accessMethod = isCleared ? undefined : chooseTableAccessMethod(change.session, command.name);
  if (accessMethod === relation.accessMethod) return;
  once(action, 'access method', 'have multiple SET ACCESS METHOD subcommands');
  if (relation.form === 'table') change.rows.rewrite(relation, REWRITE_REASON.accessMethod);
  change.update(relation, { accessMethod });
}

function identityIndex({ change, relation }: Action, name: string | undefined): Index {
  const index = lookupIndexOf(change.catalog, relation, name);
  const cannotUse = (kind: string) => `cannot use ${kind} index "${index.name}" as replica identity`;
  if (index.table !== relation.oid) throw wrongKind(`"${index.name}" is not an index for table "${relation.name}"`);
  if (!index.unique) throw wrongKind(cannotUse('non-unique'));
  const columns = index.keys.map(({ expression }) => relation.columns[(plainAttnum(expression) ?? 0) - 1]);
  const flaw =
    (!index.immediate && 'non-immediate') ||
    (!columns.every(Boolean) && 'expression') ||
    (index.predicate && 'partial');
  if (flaw) throw new PgError('feature_not_supported', cannotUse(flaw));
  const nullable = columns.find(({ notNull }) => !notNull);
  if (nullable)
    throw wrongKind(
      `index "${index.name}" cannot be used as replica identity because column "${nullable.name}" is nullable`,
    );
  return index;
}

function setReplicaIdentity(action: Action<Table>): void {
  const { change, relation, command } = action;
  const { identity_type: kind, name } = unwrap(command.def, 'ReplicaIdentityStmt');
  const chosen = kind === 'i' ? identityIndex(action, name) : undefined;
  for (const index of indexesOf(change.catalog, relation.oid))
    change.update(index, { replicaIdentity: index.oid === chosen?.oid });
  change.update(relation, { replicaIdentity: kind as Table['replicaIdentity'] });
}

export const tableSettingForms: Forms = {
  AT_ChangeOwner: {
    words: 'OWNER TO',
    kinds: 'rpfvmiISc',
    apply: ({ change, relation, command }) =>
      changeRelationOwner(change, relation, lookupRole(change.session, command.newowner).oid),
  },
  AT_ClusterOn: {
    words: 'CLUSTER ON',
    kinds: 'rpm',
    lock: 'shareUpdateExclusive',
    apply: ({ change, relation, command }) =>
      markClustered(change, relation, lookupIndexOf(change.catalog, relation, command.name)),
  },
  AT_DropCluster: {
    words: 'SET WITHOUT CLUSTER',
    kinds: 'rpm',
    lock: 'shareUpdateExclusive',
    apply: ({ change, relation }) => markClustered(change, relation, undefined),
  },
  // No table has OIDs, so there are none to remove.
  AT_DropOids: { words: 'SET WITHOUT OIDS', kinds: 'rpf', apply() {} },
  AT_SetLogged: { words: 'SET LOGGED', kinds: 'rS', apply: setPersistence },
  AT_SetUnLogged: { words: 'SET UNLOGGED', kinds: 'rS', apply: setPersistence },
  AT_SetAccessMethod: { words: 'SET ACCESS METHOD', kinds: 'rpm', apply: setAccessMethod },
  AT_SetTableSpace: {
    words: 'SET TABLESPACE',
    kinds: 'rpmiI',
    apply(action) {
      const { change, relation, command } = action;
      once(action, 'tablespace', 'have multiple SET TABLESPACE subcommands');
      change.update(relation, { tablespace: chooseTablespace(change.session, command.name) });
    },
  },
  AT_SetRelOptions: { words: 'SET', kinds: 'rpvmi', lock: parameterLock, apply: editRelationParameters },
  AT_ResetRelOptions: { words: 'RESET', kinds: 'rpvmi', lock: parameterLock, apply: editRelationParameters },
  AT_ReplicaIdentity: { words: 'REPLICA IDENTITY', kinds: 'rpm', apply: setReplicaIdentity },
  AT_GenericOptions: {
    words: 'OPTIONS',
    kinds: 'f',
    apply({ change, relation, command }: Action<Table>) {
      const { foreign } = relation;
      change.update(relation, {
        foreign: foreign && {
          ...foreign,
          options: editServerOptions(
            change.session,
            serverOf(relation),
            'pg_foreign_table',
            foreign.options,
            itemsOf(command.def),
          ),
        },
      });
    },
  },
};
