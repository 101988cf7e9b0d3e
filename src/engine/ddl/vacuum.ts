/** Storage frees dead rows and keeps its statistics by itself, so VACUUM and ANALYZE check their arguments and lock. */

import { type DefElem, nodesOf, stringsOf, type VacuumRelation, type VacuumStmt } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { requireLocalRows } from '../schema/foreign-table.ts';
import { hasPrivilege, isOwner } from '../schema/privileges.ts';
import type { Relation } from '../schema/relation.ts';
import { lookupRelation } from '../schema/search-path.ts';
import { descendantsOf, findColumn, indexesOf } from '../schema/table-info.ts';
import { lastOptionsByName, optionFlag, optionInteger, optionText } from './parse-nodes.ts';
import { relationKindOf } from './relation-kinds.ts';
import type { SchemaChange } from './schema-change.ts';

const ANALYZE_OPTIONS = ['verbose', 'skip_locked', 'buffer_usage_limit'];
const VACUUM_OPTIONS = [
  ...ANALYZE_OPTIONS,
  ...['analyze', 'freeze', 'full', 'disable_page_skipping', 'index_cleanup', 'process_main', 'process_toast'],
  ...['truncate', 'parallel', 'skip_database_stats', 'only_database_stats'],
];
const KILOBYTES: Readonly<Record<string, number>> = {
  '': 1,
  B: 1 / 1024,
  kB: 1,
  MB: 1024,
  GB: 1024 ** 2,
  TB: 1024 ** 3,
};

function checkBufferLimit(option: DefElem): boolean {
  const [, digits, unit = ''] = /^\s*(\d+(?:\.\d+)?)\s*(\w*)\s*$/.exec(optionText(option)) ?? [];
  const size = Number(digits) * KILOBYTES[unit];
  if (size === 0 || (size >= 128 && size <= 16 * 1024 ** 2)) return true;
  throw new PgError('invalid_parameter_value', 'BUFFER_USAGE_LIMIT option must be 0 or between 128 kB and 16777216 kB');
}

function isOn(option: DefElem): boolean {
  if (option.defname === 'buffer_usage_limit') return checkBufferLimit(option);
  if (option.defname === 'index_cleanup' && option.arg && optionText(option).toLowerCase() === 'auto') return true;
  if (option.defname !== 'parallel') return optionFlag(option);
  const workers = option.arg ? optionInteger(option) : -1;
  if (workers >= 0 && workers <= 1024) return workers > 0;
  throw new PgError('syntax_error', 'parallel workers for vacuum must be between 0 and 1024', {
    location: option.location,
  });
}

function readOptions(statement: VacuumStmt, command: string): ReadonlyMap<string, boolean> {
  const known = statement.is_vacuumcmd ? VACUUM_OPTIONS : ANALYZE_OPTIONS;
  const options = new Map(statement.is_vacuumcmd ? [] : [['analyze', true]]);
  for (const [name, option] of lastOptionsByName(statement.options)) {
    if (!known.includes(name)) {
      throw new PgError('syntax_error', `unrecognized ${command} option "${name}"`, { location: option.location });
    }
    options.set(name, isOn(option));
  }
  return options;
}

function checkCombination(options: ReadonlyMap<string, boolean>, targets: readonly VacuumRelation[]): void {
  const [full, analyze, statisticsOnly] = ['full', 'analyze', 'only_database_stats'].map((name) => options.get(name));
  const others = ['analyze', 'freeze', 'full', 'skip_locked', 'disable_page_skipping', 'skip_database_stats'];
  const conflicts = [
    [full && options.get('parallel'), 'VACUUM FULL cannot be performed in parallel'],
    [full && !analyze && options.has('buffer_usage_limit'), 'BUFFER_USAGE_LIMIT cannot be specified for VACUUM FULL'],
    [
      !analyze && targets.some(({ va_cols }) => va_cols),
      'ANALYZE option must be specified when a column list is provided',
    ],
    [full && options.get('disable_page_skipping'), 'VACUUM option DISABLE_PAGE_SKIPPING cannot be used with FULL'],
    [full && options.get('process_toast') === false, 'PROCESS_TOAST required with VACUUM FULL'],
    [statisticsOnly && targets.length > 0, 'ONLY_DATABASE_STATS cannot be specified with a list of tables'],
    [
      statisticsOnly && others.some((name) => options.get(name)),
      'ONLY_DATABASE_STATS cannot be specified with other VACUUM options',
    ],
  ] as const;
  const [, message] = conflicts.find(([applies]) => applies) ?? [];
  if (message) throw new PgError('feature_not_supported', message);
}

function checkColumns(relation: Relation, names: readonly string[]): void {
  for (const [position, name] of names.entries()) {
    const subject = `column "${name}" of relation "${relation.name}"`;
    if (!findColumn(relation, name)) throw new PgError('undefined_column', `${subject} does not exist`);
    if (names.indexOf(name) < position) throw new PgError('duplicate_column', `${subject} appears more than once`);
  }
}

function mayMaintain(session: Session, relation: Relation): boolean {
  const { catalog, currentUser } = session;
  return (
    isOwner(session, catalog.get('database', session.database)) || hasPrivilege(catalog, currentUser, relation, 'm')
  );
}

/** What is measured replaces what a dump has stated. */
function forgetStated({ catalog }: Session, table: Relation, analyzes: boolean): void {
  for (const relation of [catalog.get('relation', table.oid), ...indexesOf(catalog, table.oid)]) {
    const columns = relation.columns.map((column) =>
      analyzes && column.statedStatistics ? { ...column, statedStatistics: undefined } : column,
    );
    if (relation.statedSize || columns.some((column, position) => column !== relation.columns[position]))
      catalog.put({ ...relation, columns, statedSize: undefined });
  }
}

/** For the statistics views, and for `reltuples`. */
function noteMaintenance(
  session: Session,
  table: Relation,
  statement: VacuumStmt,
  options: ReadonlyMap<string, boolean>,
): void {
  forgetStated(session, table, !!options.get('analyze'));
  if (table.form !== 'materializedView' && (table.form !== 'table' || table.partitionKey || table.foreign)) return;
  const { activity, rowCount } = session.storage.heap(table);
  if (statement.is_vacuumcmd) activity.noteMaintenance('vacuums', session.statementStart, rowCount);
  if (options.get('analyze')) activity.noteMaintenance('analyses', session.statementStart, rowCount);
}

export function vacuum(change: SchemaChange, statement: VacuumStmt): void {
  const { session, catalog } = change;
  const verb = statement.is_vacuumcmd ? 'vacuum' : 'analyze';
  const options = readOptions(statement, verb.toUpperCase());
  const targets = nodesOf(statement.rels, 'VacuumRelation');
  checkCombination(options, targets);
  if (statement.is_vacuumcmd) session.requireOwnTransaction('VACUUM', change.topLevel);
  const warn = (message: string) => session.notice(message, { severity: 'WARNING' });
  for (const relation of targets.length === 0 && !options.get('only_database_stats')
    ? catalog.userObjects('relation')
    : []) {
    if (mayMaintain(session, relation)) noteMaintenance(session, relation, statement, options);
  }
  const named = targets.map((target) => ({ target, relation: lookupRelation(session, target.relation ?? {}) }));
  for (const { target, relation } of named) {
    const children =
      relation.form === 'table' ? descendantsOf(catalog, relation) : catalog.linked('relation', 'parent', relation.oid);
    const below = target.relation?.inh ? children : [];
    if (statement.is_vacuumcmd && !target.relation?.inh && relationKindOf(catalog, relation) === 'p') {
      warn(`VACUUM ONLY of partitioned table "${relation.name}" has no effect`);
    }
    for (const member of [relation, ...below]) {
      if (!mayMaintain(session, member)) warn(`permission denied to ${verb} "${member.name}", skipping it`);
      else if (options.get('analyze') && relationKindOf(catalog, member) === 'f') requireLocalRows(catalog, member);
      else if (!'rpm'.includes(relationKindOf(catalog, member))) {
        warn(`skipping "${member.name}" --- cannot ${verb} non-tables or special system tables`);
      } else {
        if (!options.get('skip_locked'))
          change.lock(member.oid, options.get('full') ? 'accessExclusive' : 'shareUpdateExclusive');
        checkColumns(member, stringsOf(target.va_cols));
        if (member.formerParts && !options.get('skip_locked')) change.update(member, { formerParts: undefined });
        noteMaintenance(session, member, statement, options);
      }
    }
  }
}
