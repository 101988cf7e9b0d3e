/** The forms that say where a column's values come from: a default, a generation expression or an identity. */

import { type DefElem, itemsOf, nodeAs } from '../../../sql/index.ts';
import { PgError, required, unsupported } from '../../errors.ts';
import { findIdentitySequence } from '../../schema/identity-sequence.ts';
import type { Column, Relation, Table } from '../../schema/relation.ts';
import { childrenOf, constraintsOf } from '../../schema/table-info.ts';
import { findNotNull } from '../constraint/not-null.ts';
import { dropAddresses } from '../drop.ts';
import { lookupColumn } from '../lookup.ts';
import { optionInteger, optionsByName, unwrap } from '../parse-nodes.ts';
import { REWRITE_REASON } from '../row-work.ts';
import { changeSequence } from '../sequence.ts';
import { alterableDescendants } from '../table/alterable.ts';
import { bindDefault, createColumnSequence, storeDefault } from '../table/column-default.ts';
import { type Action, type Forms, invalidDefinition, WITHOUT_ONLY, withDescendants, wrongState } from './alteration.ts';

const subjectOf = (relation: Relation, column: Column) => `column "${column.name}" of relation "${relation.name}"`;

function setDefault({ change, relation, command }: Action): void {
  const column = lookupColumn(relation, command.name);
  if (column.identity || column.generated) {
    const instead = column.identity ? !command.def && 'DROP IDENTITY' : `${command.def ? 'SET' : 'DROP'} EXPRESSION`;
    throw new PgError(
      'syntax_error',
      `${subjectOf(relation, column)} is ${column.identity ? 'an identity' : 'a generated'} column`,
      {
        hint: instead ? `Use ALTER TABLE ... ALTER COLUMN ... ${instead} instead.` : undefined,
      },
    );
  }
  storeDefault(
    change,
    relation,
    column.attnum,
    command.def && bindDefault(change.session, relation, column, command.def),
  );
}

function setExpression({ change, relation, command }: Action<Table>): void {
  const column = lookupColumn(relation, command.name);
  if (!column.generated) throw wrongState(`${subjectOf(relation, column)} is not a generated column`);
  if (
    column.generated === 'virtual' &&
    constraintsOf(change.catalog, relation.oid).some(({ form }) => form === 'check')
  ) {
    const message =
      'ALTER TABLE / SET EXPRESSION is not supported for virtual generated columns in tables with check constraints';
    throw new PgError('feature_not_supported', message);
  }
  if (
    column.generated === 'virtual' &&
    change.catalog.named('publicationMember', '').some(({ table }) => table === relation.oid)
  )
    throw unsupported('SET EXPRESSION for a virtual generated column of a published table');
  if (column.generated === 'stored')
    change.rows.rewrite(relation, REWRITE_REASON.defaultValue).regenerated.add(column.attnum);
  storeDefault(
    change,
    relation,
    column.attnum,
    bindDefault(change.session, relation, column, required(command.def, 'expression')),
  );
  const referencing = change.catalog.linked('constraint', 'references', relation.oid);
  for (const { oid, validated } of [...constraintsOf(change.catalog, relation.oid), ...referencing]) {
    if (validated) change.rows.constraints.add(oid);
  }
}

/** Under IF EXISTS it says that the action is skipped, and otherwise fails. */
function skipOrFail({ change, command }: Action, message: string): void {
  if (!command.missing_ok) throw wrongState(message);
  change.session.notice(`${message}, skipping`);
}

function dropExpression(action: Action): void {
  const { change, relation, command } = action;
  const column = lookupColumn(relation, command.name);
  if (column.generated === 'virtual') {
    throw new PgError(
      'feature_not_supported',
      'ALTER TABLE / DROP EXPRESSION is not supported for virtual generated columns',
      {
        detail: `Column "${column.name}" of relation "${relation.name}" is a virtual generated column.`,
      },
    );
  }
  if (column.generated) change.updateColumn(relation, column.attnum, { generated: undefined, default: undefined });
  else skipOrFail(action, `${subjectOf(relation, column)} is not a generated column`);
}

/** Partitions share their table's identity; other children have none of it. */
function identityFamily({ change, relation, recurse }: Action, attempt: string): Relation[] {
  if (relation.form !== 'table') return [relation];
  if (relation.partitionKey && !recurse)
    throw invalidDefinition(`cannot ${attempt} only the partitioned table`, WITHOUT_ONLY);
  if (relation.partitionBound) throw invalidDefinition(`cannot ${attempt} a partition`);
  return [relation, ...(relation.partitionKey ? alterableDescendants(change, relation) : [])];
}

function setIdentityOf({ change, command }: Action, family: readonly Relation[], identity: Column['identity']): void {
  for (const member of family) change.updateColumn(member, lookupColumn(member, command.name).attnum, { identity });
}

function checkCanBeIdentity({ change, command }: Action, relation: Relation): void {
  const column = lookupColumn(relation, command.name);
  const subject = subjectOf(relation, column);
  const notNull = findNotNull(change.catalog, relation, column.name);
  if (!notNull) throw wrongState(`${subject} must be declared NOT NULL before identity can be added`);
  if (!notNull.validated)
    throw wrongState(`incompatible NOT VALID constraint "${notNull.name}" on relation "${relation.name}"`);
  if (column.identity) throw wrongState(`${subject} is already an identity column`);
  if (column.default) throw wrongState(`${subject} already has a default value`);
}

function addIdentity(action: Action): void {
  const { change, relation, command } = action;
  const { options, generated_when: when } = unwrap(command.def, 'Constraint');
  const column = lookupColumn(relation, command.name);
  const sequence = createColumnSequence(change, relation, { column, sequence: { options } });
  const family = identityFamily(action, 'add identity to a column of');
  for (const member of family) checkCanBeIdentity(action, member);
  setIdentityOf(action, family, when === 'a' ? 'always' : 'byDefault');
  change.update(sequence, { ownedBy: { table: relation.oid, attnum: column.attnum, identity: true } });
}

const identityKind = (option: DefElem): Column['identity'] =>
  String.fromCharCode(optionInteger(option)) === 'a' ? 'always' : 'byDefault';

function setIdentity(action: Action): void {
  const { change, relation, command } = action;
  const column = lookupColumn(relation, command.name);
  const family = identityFamily(action, 'change identity column of');
  const sequence = column.identity && findIdentitySequence(change.catalog, relation, column.name);
  if (!sequence) throw wrongState(`${subjectOf(relation, column)} is not an identity column`);
  const options = itemsOf(command.def);
  const generated = optionsByName(options).get('generated');
  const sequenceOptions = options.filter((option) => nodeAs(option, 'DefElem') !== generated);
  change.lock(sequence.oid, 'shareRowExclusive');
  if (sequenceOptions.length > 0) changeSequence(change, sequence, sequenceOptions);
  if (generated) setIdentityOf(action, family, identityKind(generated));
}

function dropIdentity(action: Action): void {
  const { change, relation, command } = action;
  const family = identityFamily(action, 'drop identity from a column of');
  const column = lookupColumn(relation, command.name);
  const sequence = column.identity && findIdentitySequence(change.catalog, relation, column.name);
  if (!sequence) {
    skipOrFail(action, `${subjectOf(relation, column)} is not an identity column`);
    return;
  }
  setIdentityOf(action, family, undefined);
  dropAddresses(change, [change.update(sequence, { ownedBy: undefined })], { cascade: false });
}

export const columnValueForms: Forms = {
  AT_ColumnDefault: {
    words: 'ALTER COLUMN ... SET DEFAULT',
    kinds: 'rpvf',
    pass: ({ def }) => (def ? 'addOtherConstraint' : 'drop'),
    apply: withDescendants(setDefault),
  },
  AT_SetExpression: {
    words: 'ALTER COLUMN ... SET EXPRESSION',
    kinds: 'rpf',
    pass: 'setExpression',
    apply: withDescendants<Table>(setExpression),
  },
  AT_DropExpression: {
    words: 'ALTER COLUMN ... DROP EXPRESSION',
    kinds: 'rpf',
    pass: 'drop',
    apply(action) {
      const { change, relation, command, recurse } = action;
      if (!recurse && childrenOf(change.catalog, relation.oid).length > 0) {
        throw new PgError('feature_not_supported', 'ALTER TABLE / DROP EXPRESSION must be applied to child tables too');
      }
      if (lookupColumn(relation, command.name).inheritCount > 0) {
        throw invalidDefinition('cannot drop generation expression from inherited column');
      }
      withDescendants<Relation>(dropExpression)(action);
    },
  },
  AT_AddIdentity: {
    words: 'ALTER COLUMN ... ADD IDENTITY',
    kinds: 'rpvf',
    pass: 'addOtherConstraint',
    apply: addIdentity,
  },
  AT_SetIdentity: { words: 'ALTER COLUMN ... SET', kinds: 'rpvf', apply: setIdentity },
  AT_DropIdentity: { words: 'ALTER COLUMN ... DROP IDENTITY', kinds: 'rpvf', pass: 'drop', apply: dropIdentity },
};
