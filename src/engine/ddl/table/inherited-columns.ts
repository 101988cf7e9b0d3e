/** Lays out a new table's columns: its parents' first, with those of one name merged, and then its own. */
import { sameExpression } from '../../bound/equal.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Column, Table } from '../../schema/relation.ts';
import { liveColumns } from '../../schema/table-info.ts';
import { formatType } from '../../types/format-type.ts';
import { checkColumnCount, checkDistinctNames, newColumn } from '../new-relation.ts';
import { mapExpression } from '../stored-expression.ts';
import type { ColumnDraft, DefaultSource } from './column-definition.ts';

const STORAGE_NAMES: Readonly<Record<string, string>> = { p: 'PLAIN', e: 'EXTERNAL', x: 'EXTENDED', m: 'MAIN' };
const COMPRESSION_NAMES: Readonly<Record<string, string>> = { p: 'pglz', l: 'lz4' };

function checkCompatible(session: Session, prior: Column, next: Column, inherited: boolean): void {
  const { catalog } = session;
  const subject = `column "${next.name}"`;
  const compare = (aspect: string, describe: (column: Column) => string | undefined) => {
    const [left, right] = [describe(prior), describe(next)];
    if (left === undefined || right === undefined || left === right) return;
    const message = `${inherited ? 'inherited ' : ''}${subject} has a ${aspect} conflict`;
    const condition = aspect === 'collation' ? 'collation_mismatch' : 'datatype_mismatch';
    throw new PgError(condition, message, { detail: `${left} versus ${right}` });
  };
  compare('type', ({ type, typmod }) => formatType(session, type, typmod));
  compare('collation', ({ collation }) => `"${catalog.find('collation', collation)?.name}"`);
  if (inherited || next.storage) {
    compare('storage parameter', ({ storage, type }) => STORAGE_NAMES[storage ?? catalog.get('type', type).storage]);
  }
  compare('compression method', ({ compression = '' }) => COMPRESSION_NAMES[compression]);
}

function mergeDefaults(prior: DefaultSource | undefined, next: DefaultSource | undefined): DefaultSource | undefined {
  if (prior?.kind !== 'copied' || next?.kind !== 'copied') return prior ?? next;
  const columns = [...prior.relation.columns, ...next.relation.columns].map((column, position) => ({
    ...column,
    attnum: position + 1,
  }));
  return sameExpression(prior.expression, mapExpression(next.expression, next.relation, { columns }))
    ? prior
    : { kind: 'conflicting' };
}

function inheritedDraft(parent: Table, source: Column, isPartition: boolean): ColumnDraft {
  const { dimensions, generated, storage, compression } = source;
  const identity = isPartition ? source.identity : undefined;
  const inheritance = { local: false, inheritCount: 1 };
  return {
    column: { ...newColumn(0, source), ...inheritance, dimensions, generated, storage, compression, identity },
    default: source.default && { kind: 'copied', expression: source.default.expression, relation: parent },
  };
}

function mergeParents(session: Session, parents: readonly Table[], isPartition: boolean): ColumnDraft[] {
  const drafts = new Map<string, ColumnDraft>();
  for (const parent of parents) {
    for (const source of liveColumns(parent)) {
      const next = inheritedDraft(parent, source, isPartition);
      const prior = drafts.get(source.name);
      drafts.set(source.name, next);
      if (!prior) continue;
      session.notice(`merging multiple inherited definitions of column "${source.name}"`);
      checkCompatible(session, prior.column, next.column, true);
      if (prior.column.generated !== source.generated) {
        throw new PgError('datatype_mismatch', `inherited column "${source.name}" has a generation conflict`);
      }
      const compression = prior.column.compression ?? source.compression;
      const column = { ...prior.column, compression, inheritCount: prior.column.inheritCount + 1 };
      drafts.set(source.name, { column, default: mergeDefaults(prior.default, next.default) });
    }
  }
  return [...drafts.values()];
}

function checkGeneration(inherited: Column, { column, default: source }: ColumnDraft): void {
  const { name } = column;
  const refuse = (message: string, hint?: string) => new PgError('invalid_column_definition', message, { hint });
  if (!inherited.generated) {
    if (!column.generated) return;
    const hint = 'A child table column cannot be generated unless its parent column is.';
    throw refuse(`child column "${name}" specifies generation expression`, hint);
  }
  if (source && !column.generated)
    throw refuse(`column "${name}" inherits from generated column but specifies default`);
  if (column.identity) throw refuse(`column "${name}" inherits from generated column but specifies identity`);
  if (column.generated && column.generated !== inherited.generated) {
    throw refuse(`column "${name}" inherits from generated column of different kind`);
  }
}

/** Applies `name WITH OPTIONS ...` entries to the columns that a type or a partitioned table gives. */
export function applyColumnOptions(given: readonly ColumnDraft[], entries: readonly ColumnDraft[]): ColumnDraft[] {
  checkDistinctNames(entries.map(({ column }) => column));
  const drafts = [...given];
  for (const entry of entries) {
    const position = drafts.findIndex(({ column }) => column.name === entry.column.name);
    if (position < 0) throw new PgError('undefined_column', `column "${entry.column.name}" does not exist`);
    checkGeneration(drafts[position].column, entry);
    drafts[position] = { ...drafts[position], default: entry.default ?? drafts[position].default };
  }
  return drafts;
}

function mergeOwn(session: Session, inherited: ColumnDraft[], own: readonly ColumnDraft[]): ColumnDraft[] {
  const drafts = [...inherited];
  for (const [ownPosition, draft] of own.entries()) {
    const { name, identity, comment } = draft.column;
    const position = inherited.findIndex(({ column }) => column.name === name);
    if (position < 0) {
      drafts.push(draft);
      continue;
    }
    const prior = inherited[position];
    if (position === ownPosition) session.notice(`merging column "${name}" with inherited definition`);
    else {
      const detail = 'User-specified column moved to the position of the inherited column.';
      session.notice(`moving and merging column "${name}" with inherited definition`, { detail });
    }
    checkCompatible(session, prior.column, draft.column, false);
    checkGeneration(prior.column, draft);
    const compression = prior.column.compression ?? draft.column.compression;
    const column = { ...prior.column, identity, comment, compression, local: true };
    drafts[position] = { column, default: draft.default ?? prior.default, sequence: draft.sequence };
  }
  return drafts;
}

export function layOutColumns(
  session: Session,
  parents: readonly Table[],
  own: readonly ColumnDraft[],
  isPartition: boolean,
): ColumnDraft[] {
  checkColumnCount(own.length);
  checkDistinctNames(own.map(({ column }) => column));
  const inherited = mergeParents(session, parents, isPartition);
  const drafts = isPartition ? applyColumnOptions(inherited, own) : mergeOwn(session, inherited, own);
  const conflicted = drafts.find((draft) => draft.default?.kind === 'conflicting')?.column;
  if (!conflicted) return drafts;
  const [what, remedy] = conflicted.generated
    ? ['generation expressions', 'generation expression']
    : ['default values', 'default'];
  throw new PgError('invalid_column_definition', `column "${conflicted.name}" inherits conflicting ${what}`, {
    hint: `To resolve the conflict, specify a ${remedy} explicitly.`,
  });
}
