import type { Session } from '../../runtime/session.ts';
import type { Statistics } from '../../schema/auxiliary-objects.ts';
import { displayName, fullName } from '../../schema/search-path.ts';
import { columnList, keyText } from './parts.ts';

const KIND_NAMES = [
  ['d', 'ndistinct'],
  ['f', 'dependencies'],
  ['m', 'mcv'],
] as const;

export function statisticsColumns(session: Session, statistics: Statistics): string {
  const table = session.catalog.get('relation', statistics.table);
  const columns = statistics.attnums.map((attnum) => columnList(table, [attnum]));
  return [...columns, ...statistics.expressions.map((expression) => keyText(session, table, expression, true))].join(
    ', ',
  );
}

export function statisticsDefinition(session: Session, statistics: Statistics): string {
  const kinds = KIND_NAMES.filter(([code]) => statistics.kinds.includes(code)).map(([, name]) => name);
  const namesKinds = kinds.length < KIND_NAMES.length && statistics.attnums.length + statistics.expressions.length > 1;
  const table = displayName(session, session.catalog.get('relation', statistics.table));
  const head = `CREATE STATISTICS ${fullName(session, statistics)}${namesKinds ? ` (${kinds.join(', ')})` : ''}`;
  return `${head} ON ${statisticsColumns(session, statistics)} FROM ${table}`;
}
