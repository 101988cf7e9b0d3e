import { PgError } from '../../errors.ts';
import type { Column, Relation } from '../../schema/relation.ts';
import { liveColumns } from '../../schema/table-info.ts';
import type { ColumnChoice } from './options.ts';

interface Named {
  readonly name: string;
  readonly generated?: Column['generated'];
}

function pick<T extends Named>(columns: readonly T[], names: readonly string[], relation: Relation | undefined): T[] {
  return names.map((name, position) => {
    const column = columns.find((candidate) => candidate.name === name);
    if (!column) {
      throw new PgError(
        'undefined_column',
        `column "${name}" ${relation ? `of relation "${relation.name}" ` : ''}does not exist`,
      );
    }
    if (column.generated) {
      throw new PgError('invalid_column_reference', `column "${name}" is a generated column`, {
        detail: 'Generated columns cannot be used in COPY.',
      });
    }
    if (names.indexOf(name) < position)
      throw new PgError('duplicate_column', `column "${name}" specified more than once`);
    return column;
  });
}

/** Those that the statement lists, or else all that are not generated. */
export function copiedColumns(relation: Relation, names: readonly string[]): Column[] {
  const columns = liveColumns(relation);
  return names.length > 0 ? pick(columns, names, relation) : columns.filter(({ generated }) => !generated);
}

/** For each copied column, whether an option such as FORCE_QUOTE names it. */
export function chosenColumns(
  option: string,
  choice: ColumnChoice | undefined,
  copied: readonly Named[],
  relation?: Relation,
): boolean[] {
  if (choice === undefined || choice === 'all') return copied.map(() => choice === 'all');
  const absent = pick<Named>(relation ? liveColumns(relation) : copied, choice, relation).find(
    (column) => !copied.some(({ name }) => name === column.name),
  );
  if (absent) throw new PgError('invalid_column_reference', `${option} column "${absent.name}" not referenced by COPY`);
  return copied.map(({ name }) => choice.includes(name));
}
