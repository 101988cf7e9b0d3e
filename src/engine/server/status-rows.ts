/** The rows of pg_settings, pg_cursors, pg_prepared_statements and pg_locks, in the order of their columns. */

import { TYPE } from '../facts/oids.ts';
import type { LockStatus } from '../runtime/cluster.ts';
import type { Session } from '../runtime/session.ts';
import { builtinObjects } from '../schema/builtin-objects.ts';
import { lockModeName } from '../transaction/waiter.ts';
import type { Oid } from '../types/datum.ts';
import { listToArray, type Row } from '../types/datum.ts';
import { formatSignificant } from '../types/numbers/float-text.ts';
import { engineSession } from './engine-session.ts';
import type { SettingDefinition } from './settings/definitions.ts';
import { type SettingValue, textValue, unitlessText } from './settings/values.ts';

function bootValue({ name, compiled, initial, type }: SettingDefinition): string | null {
  const text = compiled === undefined || name.startsWith('server_version') ? (initial ?? null) : compiled;
  return text !== null && type === 'real' ? formatSignificant(Number(text), 6) : text;
}

/** Only a current value is dressed up, as an octal file mode or as `(disabled)`. */
function resetValue(definition: SettingDefinition, reset: SettingValue): string | null {
  if (definition.name === 'archive_command') return bootValue(definition);
  if (definition.initial === undefined && reset.text === '') return null;
  return unitlessText({ ...definition, name: '' }, reset);
}

export function settingRows(session: Session): Row[] {
  return engineSession(session)
    .settings.listed()
    .map(({ definition, current, reset, resetSource }) => {
      const { name, unit = null, category = null, context, type, minimum, maximum, choices } = definition;
      const bounds = [minimum, maximum].map((bound) =>
        bound === undefined ? null : unitlessText({ ...definition, name: '' }, textValue('', bound)),
      );
      const source =
        name.startsWith('transaction_') && type !== 'integer'
          ? 'override'
          : current === reset
            ? resetSource
            : 'session';
      const enumValues = choices ? listToArray(TYPE.text, choices) : null;
      // The engine has none of PostgreSQL's prose, so a setting's category stands in for its description.
      const description = [category, null];
      return [
        name,
        unitlessText(definition, current),
        unit,
        category,
        ...description,
        context,
        type,
        source,
        ...bounds,
        enumValues,
        bootValue(definition),
        resetValue(definition, reset),
        null,
        null,
        false,
      ];
    });
}

export function cursorRows(session: Session): Row[] {
  return engineSession(session)
    .cursors.listed()
    .map(({ name, text, holdable, binary, scrollable, created }) => [
      name,
      text,
      holdable,
      binary,
      scrollable,
      created,
    ]);
}

export function preparedStatementRows(session: Session): Row[] {
  return [...engineSession(session).statements.byName.values()].map((named) => {
    const { name, text, created, parameterTypes, columns, fromSql, executions } = named;
    const resultTypes = columns
      ? listToArray(
          TYPE.regtype,
          columns.map(({ type }) => type),
        )
      : null;
    // Every run uses the generic plan.
    return [name, text, created, listToArray(TYPE.regtype, parameterTypes), resultTypes, fromSql, executions, 0];
  });
}

function targetColumns({ target }: LockStatus): Row {
  switch (target.kind) {
    case 'relation':
      return [
        isSharedCatalog(target.relation) ? 0 : target.database,
        target.relation,
        null,
        null,
        null,
        null,
        null,
        null,
        null,
      ];
    case 'transactionid':
      return [null, null, null, null, null, target.xid, null, null, null];
    case 'object':
      return [target.database, null, null, null, null, null, 0, 0, 0];
    case 'advisory':
      return [target.database, null, null, null, null, null, target.high, target.low, target.form];
  }
}

export function lockRows(session: Session): Row[] {
  return session.cluster.locks().map((status) => {
    const { target, processId, mode, granted } = status;
    return [
      target.kind,
      ...targetColumns(status),
      `${processId}/1`,
      processId,
      lockModeName(mode),
      granted,
      false,
      null,
    ];
  });
}

function isSharedCatalog(oid: Oid): boolean {
  const relation = builtinObjects('relation').byOid.get(oid);
  return relation !== undefined && 'shared' in relation && relation.shared;
}
