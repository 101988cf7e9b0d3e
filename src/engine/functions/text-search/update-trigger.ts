import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { TriggerCall } from '../../routines/trigger-call.ts';
import { isBinaryCoercible } from '../../schema/type-info.ts';
import type { Oid } from '../../types/datum.ts';
import { behaviourOf } from '../../types/registry.ts';
import { atSite, type Implementation } from '../implementation.ts';
import { analyzerOf } from './analysis.ts';
import { vectorOfTexts } from './vector-functions.ts';

const misuse = (problem: string) => new PgError('internal_error', `tsvector_update_trigger: ${problem}`);

/** The trigger's arguments are the tsvector column, the configuration or a column that holds it, and the text columns. */
export const updateTrigger = (configuredByColumn: boolean): Implementation =>
  atSite(({ session }) => (call?: TriggerCall) => {
    if (!call?.newRow || call.trigger.timing !== 'before')
      throw misuse('must be fired for each row before INSERT or UPDATE');
    const { trigger, relation, newRow } = call;
    const [target, setting, ...sources] = trigger.args;
    if (sources.length === 0) throw misuse('arguments must be tsvector_field, ts_config, text_field1, ...)');

    const indexOf = (name: string, role: string, type: Oid, typeName: string): number => {
      const column = relation.columns.find((candidate) => candidate.name === name && !candidate.dropped);
      if (!column) throw new PgError('undefined_column', `${role}column "${name}" does not exist`);
      if (isBinaryCoercible(session.catalog, column.type, type)) return column.attnum - 1;
      throw new PgError('datatype_mismatch', `column "${name}" is not of ${typeName} type`);
    };
    const targetIndex = indexOf(target, 'tsvector ', TYPE.tsvector, 'tsvector');
    if (!configuredByColumn && !setting.includes('.')) {
      throw new PgError(
        'invalid_parameter_value',
        `text search configuration name "${setting}" must be schema-qualified`,
      );
    }
    const configuration = configuredByColumn
      ? newRow[indexOf(setting, 'configuration ', TYPE.regconfig, 'regconfig')]
      : behaviourOf(session, TYPE.regconfig).parse(setting, -1);
    if (configuration === null)
      throw new PgError('null_value_not_allowed', `configuration column "${setting}" must not be null`);

    const indexes = sources.map((name) => indexOf(name, '', TYPE.text, 'a character'));
    if (call.event === 'update' && !indexes.some((index) => call.updated?.includes(index + 1))) return newRow;
    const texts = indexes.map((index) => newRow[index] ?? '');
    return newRow.with(
      targetIndex,
      vectorOfTexts({ session, analyze: analyzerOf(session, Number(configuration)) }, [texts.join(' ')]),
    );
  });
