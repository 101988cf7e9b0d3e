/** The catalogs hold no rows, so a write to one becomes a SELECT that calls a function for each row that it finds. */

import { BOOLEAN, columnOf, constant, FALSE, selectOf, typed, typeOf } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { WHOLE_ROW } from '../bound/expression.ts';
import type { Delete, Modification, Select, Update } from '../bound/query.ts';
import { PgError, unsupported } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { isSuperuser, permissionDenied } from '../schema/privileges.ts';
import type { Relation, SystemRelation } from '../schema/relation.ts';
import type { Oid } from '../types/datum.ts';
import { VERBS } from './updatable-view.ts';

/** The options of the intrinsic `edit_catalog`. Its arguments are the old row, and then the columns' new values. */
export interface CatalogEdit {
  readonly relation: Oid;
  /** Absent for DELETE. */
  readonly attnums?: readonly number[];
}

function selectCalling(query: Update | Delete, name: string, expression: Expression): Select {
  const select = selectOf(query.id, [query.target, ...query.from], [{ name, expression }]);
  return { ...select, with: query.with, where: query.where };
}

/** As if by a rule, it is a SET for each row, and gives the new values. */
function settingsUpdate(session: Session, query: Update, relation: Relation): Select {
  const [{ oid: routine }] = session.catalog.named('routine', 'set_config');
  const [name, setting] = relation.columns.map((column) => columnOf(query.target.id, column.attnum, column));
  const value = query.assignments.find(({ attnum }) => attnum === setting.attnum)?.value ?? setting;
  return selectCalling(query, 'set_config', {
    kind: 'call',
    syntax: 'call',
    routine,
    args: [name, value.kind === 'default' ? constant(null, setting) : value, FALSE],
    inputCollation: setting.collation,
    returnsSet: false,
    variadicArray: false,
    ...typeOf(setting),
  });
}

export function catalogWrite(session: Session, query: Modification, relation: SystemRelation): Select {
  const command = query.kind.toUpperCase();
  const changesSettings = relation.name === 'pg_settings' && query.kind === 'update';
  if (relation.relkind === 'v' && !changesSettings) {
    throw new PgError('object_not_in_prerequisite_state', `cannot ${VERBS[query.kind]} view "${relation.name}"`);
  }
  if (relation.relkind !== 'v' && !isSuperuser(session.catalog, session.currentUser)) throw permissionDenied(relation);
  if (query.returning) throw unsupported(`${command} RETURNING on ${relation.name}`);
  if (query.kind !== 'update' && query.kind !== 'delete') throw unsupported(`${command} on a system catalog`);
  if (changesSettings) return settingsUpdate(session, query, relation);
  const assignments = query.kind === 'update' ? query.assignments : undefined;
  const options: CatalogEdit = { relation: relation.oid, attnums: assignments?.map(({ attnum }) => attnum) };
  const args = [
    columnOf(query.target.id, WHOLE_ROW, typed(relation.rowType)),
    ...(assignments ?? []).map(({ value }) => (value.kind === 'default' ? constant(null, value) : value)),
  ];
  return selectCalling(query, 'edited', {
    kind: 'intrinsic',
    name: 'edit_catalog',
    args,
    volatility: 'v',
    options,
    ...BOOLEAN,
  });
}
