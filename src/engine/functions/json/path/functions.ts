/** The jsonb_path functions, and the operators `@?` and `@@`. */
import { PgError } from '../../../errors.ts';
import type { Datum } from '../../../types/datum.ts';
import type { JsonPath } from '../../../types/json/path.ts';
import { EMPTY_OBJECT, isJsonObject, type Jsonb, type JsonValue, memberOf } from '../../../types/json/value.ts';
import { atSite, type CallSite, type FunctionFamily, returningSet } from '../../implementation.ts';
import { attempt } from '../attempt.ts';
import { PathEvaluation } from './evaluation.ts';
import { type Item, jsonOf } from './item.ts';

/** A silent evaluation keeps what it found before an error. */
function collect(evaluation: PathEvaluation, silent: boolean): JsonValue[] {
  const found: Item[] = [];
  if (silent) attempt(() => evaluation.items(found));
  else evaluation.items(found);
  return found.map(jsonOf);
}

function exists(evaluation: PathEvaluation, silent: boolean): Datum {
  const result = silent ? attempt(() => evaluation.exists()) : evaluation.exists();
  return result instanceof PgError ? null : result;
}

function match(evaluation: PathEvaluation, silent: boolean): Datum {
  const values = collect(evaluation, silent);
  if (values.length === 1 && (values[0] === null || typeof values[0] === 'boolean')) return values[0];
  if (silent) return null;
  throw new PgError('singleton_sql_json_item_required', 'single boolean result is expected');
}

function first(evaluation: PathEvaluation, silent: boolean): Jsonb | null {
  const [root] = collect(evaluation, silent);
  return root === undefined ? null : { root };
}

/** The operators have neither variables nor the last argument, and are silent. */
const evaluating =
  <Result>(usesZone: boolean, finish: (evaluation: PathEvaluation, silent: boolean) => Result) =>
  ({ session }: CallSite) =>
  (document: Jsonb, path: JsonPath, { root: variables }: Jsonb = { root: EMPTY_OBJECT }, silent = true) => {
    if (!isJsonObject(variables)) {
      throw new PgError('invalid_parameter_value', '"vars" argument is not an object', {
        detail: 'Jsonpath parameters should be encoded as key-value pairs of "vars" object.',
      });
    }
    const variable = (name: string) => memberOf(variables, name);
    return finish(new PathEvaluation({ session, usesZone, variable }, path, document.root), silent);
  };

function functionsWith(suffix: '' | '_tz'): FunctionFamily {
  const usesZone = suffix === '_tz';
  return {
    [`jsonb_path_exists${suffix}`]: atSite(evaluating(usesZone, exists)),
    [`jsonb_path_match${suffix}`]: atSite(evaluating(usesZone, match)),
    [`jsonb_path_query_first${suffix}`]: atSite(evaluating(usesZone, first)),
    [`jsonb_path_query_array${suffix}`]: atSite(evaluating(usesZone, (...args) => ({ root: collect(...args) }))),
    [`jsonb_path_query${suffix}`]: returningSet(
      evaluating(usesZone, (...args) => collect(...args).map((root) => ({ root }))),
    ),
  };
}

export const pathFunctions: FunctionFamily = {
  ...functionsWith(''),
  ...functionsWith('_tz'),
  jsonb_path_exists_opr: atSite(evaluating(false, exists)),
  jsonb_path_match_opr: atSite(evaluating(false, match)),
};
