/** The rows of JSON_TABLE. A nested path is outer-joined to its parent's row; sibling paths follow one another. */
import type { JsonTableLevel, JsonTableOptions } from '../../bound/json-syntax.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { type Datum, listToArray, type Row } from '../../types/datum.ts';
import type { Jsonb, JsonValue } from '../../types/json/value.ts';
import { atSite } from '../implementation.ts';
import { attempt } from './attempt.ts';
import { environmentFrom, extractor } from './extraction.ts';
import { type PathEnvironment, PathEvaluation } from './path/evaluation.ts';
import { jsonOf } from './path/item.ts';

interface Level {
  readonly width: number;
  rows(parent: JsonValue, environment: PathEnvironment, args: readonly Datum[]): Row[];
}

const nulls = (levels: readonly Level[]): Row => levels.flatMap(({ width }) => new Array(width).fill(null));

function compileLevel(session: Session, { path, columns }: JsonTableLevel, failsOnError: boolean): Level {
  const own = columns
    .filter((column) => column.kind !== 'nested')
    .map((column) =>
      column.kind === 'extracted'
        ? { path: column.path, extract: extractor(session, column.extraction, column.name) }
        : undefined,
    );
  const nested = columns
    .filter((column) => column.kind === 'nested')
    .map((level) => compileLevel(session, level, failsOnError));
  return {
    width: own.length + nulls(nested).length,
    rows(parent, environment, args) {
      const items = attempt(() => new PathEvaluation(environment, path, parent).items().map(jsonOf));
      if (items instanceof PgError) {
        if (failsOnError) throw items;
        return [];
      }
      return items.flatMap((item, index) => {
        const values = own.map((column) =>
          column ? column.extract(new PathEvaluation(environment, column.path, item), args) : index + 1,
        );
        const joined = nested.flatMap((level, position) =>
          level
            .rows(item, environment, args)
            .map((row) => [...nulls(nested.slice(0, position)), ...row, ...nulls(nested.slice(position + 1))]),
        );
        return (joined.length > 0 ? joined : [nulls(nested)]).map((rest) => [...values, ...rest]);
      });
    },
  };
}

export const jsonTable = atSite((site) => {
  const options = site.options as JsonTableOptions;
  const level = compileLevel(site.session, options, options.failsOnError);
  const environmentOf = environmentFrom(site, options.variables);
  return (...args: Datum[]) => {
    const document = args[0] as Jsonb | null;
    const rows = document ? level.rows(document.root, environmentOf(args), args) : [];
    return listToArray(
      TYPE.record,
      rows.map((values) => ({ type: TYPE.record, values, fields: options.fields })),
    );
  };
});
