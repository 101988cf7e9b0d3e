/** Finds tables and columns among the names in sight, and explains a miss. */
import { columnOf } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { findInPath } from '../schema/search-path.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import type { NameItem, Scope } from './scope.ts';

const inSight = (level: Scope, item: NameItem) => !item.lateralOnly || level.lateralActive;

function invalidReference(name: string, detail: string, location: number | undefined, hint?: string): PgError {
  return new PgError('undefined_table', `invalid reference to FROM-clause entry for table "${name}"`, {
    detail,
    hint,
    location,
  });
}

function requireLateralAllowed(item: NameItem, location: number | undefined): void {
  if (item.lateralOnly !== 'forbidden') return;
  throw new PgError('invalid_column_reference', `invalid reference to FROM-clause entry for table "${item.name}"`, {
    detail: 'The combining JOIN type must be INNER or LEFT for a LATERAL reference.',
    location,
  });
}

/** `names` is a table's name or alias, perhaps with its schema and database. */
export function findItem(scope: Scope, names: readonly string[], location: number | undefined): NameItem | undefined {
  const relation =
    names.length > 1 ? findInPath(scope.session, 'relation', names, { missingOk: true, location }) : undefined;
  if (names.length > 1 && !relation) return undefined;
  for (const level of scope.levels()) {
    const [item, rival] = level.items.filter(
      (candidate) =>
        candidate.nameVisible &&
        inSight(level, candidate) &&
        (relation ? candidate.relation === relation.oid : candidate.name === names[0]),
    );
    if (rival) throw new PgError('ambiguous_alias', `table reference "${names.at(-1)}" is ambiguous`, { location });
    if (!item) continue;
    requireLateralAllowed(item, location);
    return item;
  }
  return undefined;
}

export function missingItem(scope: Scope, names: readonly string[], location: number | undefined): PgError {
  const name = names.at(-1) ?? '';
  const everyItem = scope.levels().flatMap((level) => level.everyItem);
  const item = everyItem.find((candidate) => candidate.name === name || candidate.hiddenName === name);
  if (!item) return new PgError('undefined_table', `missing FROM-clause entry for table "${name}"`, { location });
  const detail = `There is an entry for table "${item.name}", but it cannot be referenced from this part of the query.`;
  if (item.name === name) return invalidReference(name, detail, location);
  const hint = `Perhaps you meant to reference the table alias "${item.name}".`;
  return new PgError('undefined_table', `invalid reference to FROM-clause entry for table "${name}"`, {
    hint,
    location,
  });
}

const ambiguous = (name: string, location: number | undefined) =>
  new PgError('ambiguous_column', `column reference "${name}" is ambiguous`, { location });

function requireSystemColumnAllowed(scope: Scope, name: string, location: number | undefined): void {
  const messages: Partial<Record<Scope['place'], string>> = {
    check: `system column "${name}" reference in check constraint is invalid`,
    generated: `cannot use system column "${name}" in column generation expression`,
    mergeWhen: `cannot use system column "${name}" in MERGE WHEN condition`,
  };
  const message = name === 'tableoid' ? undefined : messages[scope.place];
  if (message) throw new PgError('invalid_column_reference', message, { location });
}

export function findColumnIn(
  scope: Scope,
  item: NameItem,
  name: string,
  location: number | undefined,
): Expression | undefined {
  let found: Expression | undefined;
  for (const column of item.columns) {
    if (column.name !== name) continue;
    if (found) throw ambiguous(name, location);
    found = column.expression;
  }
  if (found) return { ...found, location };
  const system = SYSTEM_COLUMNS.find((column) => column.name === name);
  if (!system || item.systemColumnsOf === undefined) return undefined;
  requireSystemColumnAllowed(scope, name, location);
  return { ...columnOf(item.systemColumnsOf, system.attnum, system), location };
}

export function findColumnAtLevel(
  scope: Scope,
  level: Scope,
  name: string,
  location: number | undefined,
): Expression | undefined {
  let found: Expression | undefined;
  for (const item of level.items) {
    const column = item.columnsVisible && inSight(level, item) ? findColumnIn(scope, item, name, location) : undefined;
    if (!column) continue;
    if (found) throw ambiguous(name, location);
    requireLateralAllowed(item, location);
    found = column;
  }
  return found;
}

export function findColumn(scope: Scope, name: string, location: number | undefined): Expression | undefined {
  for (let level: Scope | undefined = scope; level; level = level.parent) {
    const column = findColumnAtLevel(scope, level, name, location);
    if (column) return column;
  }
  return undefined;
}

function editDistance(from: string, to: string): number {
  let costs = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (const [row, letter] of [...from].entries()) {
    const next = [row + 1];
    for (const [index, other] of [...to].entries()) {
      next.push(Math.min(costs[index] + (letter === other ? 0 : 1), costs[index + 1] + 1, next[index] + 1));
    }
    costs = next;
  }
  return costs[costs.length - 1];
}

const MAXIMUM_SUGGESTION_DISTANCE = 3;

export function missingColumn(
  scope: Scope,
  table: string | undefined,
  name: string,
  location: number | undefined,
): PgError {
  const message = table === undefined ? `column "${name}" does not exist` : `column ${table}.${name} does not exist`;
  const similar = scope
    .levels()
    .flatMap((level) => level.everyItem)
    .filter((item) => item.range !== undefined)
    .flatMap((item) =>
      item.columns.map((column) => {
        const own = editDistance(column.name, name);
        const distance =
          own > name.length / 2 ? Infinity : own + (table === undefined ? 0 : editDistance(item.name, table));
        return { table: item.name, name: column.name, distance };
      }),
    );
  const least = Math.min(MAXIMUM_SUGGESTION_DISTANCE, ...similar.map(({ distance }) => distance));
  const closest = similar.filter(({ distance }) => distance === least);
  if (least === 0) {
    const detail = `There is a column named "${name}" in table "${closest[0].table}", but it cannot be referenced from this part of the query.`;
    return new PgError('undefined_column', message, { detail, location });
  }
  const suggestions = closest.map((column) => `the column "${column.table}.${column.name}"`).join(' or ');
  const hint =
    closest.length === 1 || closest.length === 2 ? `Perhaps you meant to reference ${suggestions}.` : undefined;
  return new PgError('undefined_column', message, { hint, location });
}
