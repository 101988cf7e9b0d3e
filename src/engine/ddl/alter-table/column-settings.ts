/** A column's physical settings, which are validated, kept and shown, and change nothing else. */

import { itemsOf, nodeAs } from '../../../sql/index.ts';
import { PgError } from '../../errors.ts';
import type { Column } from '../../schema/relation.ts';
import { indexesOf } from '../../schema/table-info.ts';
import { editServerOptions, serverOf } from '../foreign-data.ts';
import { lookupColumn } from '../lookup.ts';
import { nameParts } from '../parse-nodes.ts';
import { statisticsTarget } from '../statistics.ts';
import { checkParameters, editParameters, PARAMETERS } from '../storage-parameters.ts';
import { plainAttnum } from '../stored-expression.ts';
import { compressionFor, storageFor } from '../table/column-definition.ts';
import { type Action, type Forms, withDescendants } from './alteration.ts';

const notSupported = (message: string, hint?: string) => new PgError('feature_not_supported', message, { hint });

function statisticsColumn({ relation, command }: Action): Column {
  if (!command.name && relation.form !== 'index') throw notSupported('cannot refer to non-index column by number');
  const column = command.name ? lookupColumn(relation, command.name) : relation.columns[(command.num ?? 0) - 1];
  if (!column)
    throw new PgError('undefined_column', `column number ${command.num} of relation "${relation.name}" does not exist`);
  if (column.generated === 'virtual')
    throw notSupported(`cannot alter statistics on virtual generated column "${column.name}"`);
  if (relation.form !== 'index') return column;
  const key = relation.keys[column.attnum - 1];
  const subject = `column "${column.name}" of index "${relation.name}"`;
  if (!key) throw notSupported(`cannot alter statistics on included ${subject}`);
  if (!plainAttnum(key.expression)) return column;
  throw notSupported(
    `cannot alter statistics on non-expression ${subject}`,
    'Alter statistics on table column instead.',
  );
}

function setStatistics(action: Action): void {
  const { change, relation, command } = action;
  const target = statisticsTarget(change.session, command.def);
  change.updateColumn(relation, statisticsColumn(action).attnum, { statisticsTarget: target });
}

function editOptions({ change, relation, command }: Action): void {
  const column = lookupColumn(relation, command.name);
  // PostgreSQL sets this one itself, to a WAL position, and ignores it when a dump gives it back.
  const nodes = itemsOf(command.def).filter((node) => nodeAs(node, 'DefElem')?.defname !== 'pg_attver');
  const options = editParameters(column.options, nodes, {
    reset: command.subtype === 'AT_ResetOptions',
  });
  checkParameters(options, PARAMETERS.column);
  change.updateColumn(relation, column.attnum, { options });
}

/** Indexes store a plain column as their table does. */
function setLayout(
  { change, relation, command }: Action,
  layoutOf: (column: Column, word: string) => Partial<Column>,
): void {
  const column = lookupColumn(relation, command.name);
  const layout = layoutOf(column, nameParts(command.def)[0]);
  change.updateColumn(relation, column.attnum, layout);
  for (const index of indexesOf(change.catalog, relation.oid)) {
    const position = [...index.keys.map(({ expression }) => plainAttnum(expression)), ...index.included].indexOf(
      column.attnum,
    );
    if (position >= 0) change.updateColumn(index, position + 1, layout);
  }
}

const optionsForm = (words: string) =>
  ({ words, kinds: 'rpmf', lock: 'shareUpdateExclusive', apply: editOptions }) as const;

export const columnSettingForms: Forms = {
  AT_SetStatistics: {
    words: 'ALTER COLUMN ... SET STATISTICS',
    kinds: 'rpmiIf',
    lock: 'shareUpdateExclusive',
    apply: withDescendants(setStatistics),
  },
  AT_SetOptions: optionsForm('ALTER COLUMN ... SET'),
  AT_ResetOptions: optionsForm('ALTER COLUMN ... RESET'),
  AT_SetStorage: {
    words: 'ALTER COLUMN ... SET STORAGE',
    kinds: 'rpmf',
    apply: withDescendants((action) =>
      setLayout(action, ({ type }, word) => ({ storage: storageFor(action.change.session, type, word) })),
    ),
  },
  AT_SetCompression: {
    words: 'ALTER COLUMN ... SET COMPRESSION',
    kinds: 'rpm',
    apply: (action) =>
      setLayout(action, ({ type }, word) => ({ compression: compressionFor(action.change.session, type, word) })),
  },
  AT_AlterColumnGenericOptions: {
    words: 'ALTER COLUMN ... OPTIONS',
    kinds: 'f',
    apply({ change, relation, command }) {
      const { attnum, foreignOptions } = lookupColumn(relation, command.name);
      change.updateColumn(relation, attnum, {
        foreignOptions: editServerOptions(
          change.session,
          serverOf(relation),
          'pg_attribute',
          foreignOptions,
          itemsOf(command.def),
        ),
      });
    },
  },
};
