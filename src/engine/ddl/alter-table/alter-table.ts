/** ALTER TABLE, and the same actions on indexes, sequences, views, foreign tables and composite types. */

import { type AlterTableStmt, nodesOf, type ObjectType, type RangeVar } from '../../../sql/index.ts';
import { PgError, unsupported } from '../../errors.ts';
import type { LockMode } from '../../runtime/transaction.ts';
import { requireOwner } from '../../schema/privileges.ts';
import type { Relation } from '../../schema/relation.ts';
import { noteSubject } from '../event-trigger/command-record.ts';
import { findToAlter, requireUserRelation } from '../lookup.ts';
import { isRelationWord, requireCalled, requireKind } from '../relation-kinds.ts';
import type { SchemaChange } from '../schema-change.ts';
import { isOthersTemporary, requireIdle } from '../table/alterable.ts';
import { addColumnForms } from './add-column.ts';
import { addConstraintForms } from './add-constraint.ts';
import { Alteration, type Forms, wrongKind } from './alteration.ts';
import { attachPartitionForms } from './attach-partition.ts';
import { columnSettingForms } from './column-settings.ts';
import { columnTypeForms } from './column-type.ts';
import { columnValueForms } from './column-values.ts';
import { detachPartitionForms } from './detach-partition.ts';
import { dropColumnForms } from './drop-column.ts';
import { existingConstraintForms } from './existing-constraint.ts';
import { inheritanceForms } from './inheritance.ts';
import { switchForms } from './switches.ts';
import { tableSettingForms } from './table-settings.ts';

const FORMS: Forms = {
  ...addColumnForms,
  ...addConstraintForms,
  ...attachPartitionForms,
  ...columnSettingForms,
  ...columnTypeForms,
  ...columnValueForms,
  ...detachPartitionForms,
  ...dropColumnForms,
  ...existingConstraintForms,
  ...inheritanceForms,
  ...switchForms,
  ...tableSettingForms,
};

const LOCKS_BY_STRENGTH: readonly LockMode[] = ['shareUpdateExclusive', 'shareRowExclusive', 'accessExclusive'];

/** ALTER TABLE may name any relation but a composite type; the other statements only their own kind. */
export function findAlterTarget(
  change: SchemaChange,
  { relation: name, missing_ok: missingOk }: { relation?: RangeVar; missing_ok?: boolean },
  calledAs: ObjectType | undefined,
): Relation | undefined {
  const relation = findToAlter(change.session, name, missingOk);
  if (!relation) return undefined;
  requireOwner(change.session, relation);
  requireUserRelation(relation);
  if (calledAs !== 'OBJECT_TABLE' && isRelationWord(calledAs)) requireCalled(change.catalog, relation, calledAs);
  if (calledAs === 'OBJECT_TYPE' && relation.form !== 'composite')
    throw wrongKind(`"${relation.name}" is not a composite type`);
  if (calledAs !== 'OBJECT_TYPE' && relation.form === 'composite') {
    throw new PgError('wrong_object_type', `"${relation.name}" is a composite type`, {
      hint: 'Use ALTER TYPE instead.',
    });
  }
  return relation;
}

export function alterTable(change: SchemaChange, statement: AlterTableStmt): void {
  const relation = findAlterTarget(change, statement, statement.objtype);
  if (!relation) return;
  const actions = nodesOf(statement.cmds, 'AlterTableCmd').map((command) => {
    const form = command.subtype && FORMS[command.subtype];
    if (!form) throw unsupported(`the ALTER TABLE action ${command.subtype}`);
    const { lock = 'accessExclusive', pass = 'other' } = form;
    return {
      command,
      form,
      lock: typeof lock === 'string' ? lock : lock(command),
      pass: typeof pass === 'string' ? pass : pass(command),
    };
  });
  const lock =
    LOCKS_BY_STRENGTH.findLast((mode) => actions.some((action) => action.lock === mode)) ?? 'accessExclusive';
  change.lock(relation.oid, lock);
  if (isOthersTemporary(change.session, relation)) {
    throw new PgError('feature_not_supported', 'cannot alter temporary tables of other sessions');
  }
  requireIdle(change.session, relation, 'ALTER TABLE');
  noteSubject(change.session, relation);
  const alteration = new Alteration();
  const recurse = !!statement.relation?.inh;
  for (const { command, form, pass } of actions) {
    requireKind(
      change.catalog,
      relation,
      form.kinds,
      `ALTER action ${form.words} cannot be performed on relation "${relation.name}"`,
    );
    alteration.schedule(pass, () =>
      form.apply({ change, alteration, relation: change.current(relation), command, recurse, lock }),
    );
  }
  alteration.run();
}
