/** Validates `WITH (name = value)`. The values are kept as written; only a view's and `server` change any behaviour. */

import { type DefElem, type Node, nodesOf } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import type { Options } from '../schema/object-base.ts';
import { optionFlag, optionText } from './parse-nodes.ts';

type Parameter =
  | { readonly kind: 'boolean' | 'text' }
  | { readonly kind: 'integer' | 'floating point'; readonly minimum: number; readonly maximum: number }
  | { readonly kind: 'enum'; readonly values: readonly string[] };

export type ParameterSet = Readonly<Record<string, Parameter>>;

const INT_MAX = 2 ** 31 - 1;
const FLAG: Parameter = { kind: 'boolean' };
const integer = (minimum: number, maximum = INT_MAX): Parameter => ({ kind: 'integer', minimum, maximum });
const real = (minimum: number, maximum = Number.MAX_VALUE): Parameter => ({ kind: 'floating point', minimum, maximum });
const oneOf = (...values: string[]): Parameter => ({ kind: 'enum', values });
const fillfactor = integer(10, 100);

const TOAST: ParameterSet = {
  autovacuum_enabled: FLAG,
  autovacuum_vacuum_threshold: integer(0),
  autovacuum_vacuum_max_threshold: integer(-1),
  autovacuum_vacuum_insert_threshold: integer(-1),
  autovacuum_vacuum_cost_limit: integer(1, 10_000),
  autovacuum_vacuum_cost_delay: real(0, 100),
  autovacuum_vacuum_scale_factor: real(0, 100),
  autovacuum_vacuum_insert_scale_factor: real(0, 100),
  autovacuum_freeze_min_age: integer(0, 1e9),
  autovacuum_freeze_max_age: integer(100_000, 2e9),
  autovacuum_freeze_table_age: integer(0, 2e9),
  autovacuum_multixact_freeze_min_age: integer(0, 1e9),
  autovacuum_multixact_freeze_max_age: integer(10_000, 2e9),
  autovacuum_multixact_freeze_table_age: integer(0, 2e9),
  log_autovacuum_min_duration: integer(-1),
  vacuum_index_cleanup: oneOf('auto', 'on', 'off', 'true', 'false', 'yes', 'no', '1', '0'),
  vacuum_truncate: FLAG,
  vacuum_max_eager_freeze_failure_rate: real(0, 1),
};

export const PARAMETERS = {
  toast: TOAST,
  table: {
    ...TOAST,
    fillfactor,
    autovacuum_analyze_threshold: integer(0),
    autovacuum_analyze_scale_factor: real(0, 100),
    parallel_workers: integer(0, 1024),
    toast_tuple_target: integer(128, 8160),
    user_catalog_table: FLAG,
    server: { kind: 'text' },
  },
  view: { check_option: oneOf('local', 'cascaded'), security_barrier: FLAG, security_invoker: FLAG },
  column: { n_distinct: real(-1), n_distinct_inherited: real(-1) },
  tablespace: {
    seq_page_cost: real(0),
    random_page_cost: real(0),
    effective_io_concurrency: integer(0, 1000),
    maintenance_io_concurrency: integer(0, 1000),
  },
} as const satisfies Record<string, ParameterSet>;

/** By access method. */
export const INDEX_PARAMETERS: Readonly<Record<string, ParameterSet>> = {
  btree: { fillfactor, deduplicate_items: FLAG, vacuum_cleanup_index_scale_factor: real(0, 1e10) },
  hash: { fillfactor },
  gist: { fillfactor, buffering: oneOf('auto', 'on', 'off') },
  spgist: { fillfactor },
  gin: { fastupdate: FLAG, gin_pending_list_limit: integer(64) },
  brin: { pages_per_range: integer(1, 131_072), autosummarize: FLAG },
  hnsw: { m: integer(2, 100), ef_construction: integer(4, 1000) },
  ivfflat: { lists: integer(1, 32_768) },
};

export function operatorClassParameters(method: string, operatorClass: string): ParameterSet | undefined {
  if (operatorClass.endsWith('_bloom_ops')) {
    return { n_distinct_per_range: real(-1, INT_MAX), false_positive_rate: real(0.0001, 0.25) };
  }
  if (operatorClass.endsWith('_minmax_multi_ops')) return { values_per_range: integer(8, 256) };
  const hasSignature = /^(tsvector_ops|gist_(trgm|hstore|ltree|_ltree|_intbig)_ops)$/.test(operatorClass);
  return method === 'gist' && hasSignature ? { siglen: integer(1, 2024) } : undefined;
}

const invalid = (message: string, detail?: string) => new PgError('invalid_parameter_value', message, { detail });

export function parseFlag(text: string): boolean | undefined {
  if (/^(t|tr|tru|true|y|ye|yes|on|1)$/i.test(text)) return true;
  return /^(f|fa|fal|fals|false|n|no|of|off|0)$/i.test(text) ? false : undefined;
}

function checkValue(name: string, text: string, parameter: Parameter): void {
  const malformed = (detail?: string) =>
    invalid(`invalid value for ${parameter.kind} option "${name}": ${text}`, detail);
  if (parameter.kind === 'boolean' && parseFlag(text) === undefined) throw malformed();
  if (parameter.kind === 'enum' && !parameter.values.includes(text.toLowerCase())) {
    throw malformed(`Valid values are ${parameter.values.map((value) => `"${value}"`).join(', ')}.`);
  }
  if (parameter.kind !== 'integer' && parameter.kind !== 'floating point') return;
  const isInteger = parameter.kind === 'integer';
  const value = isInteger ? Math.round(Number(text)) : Number(text);
  if (text.trim() === '' || Number.isNaN(value) || (isInteger && Math.abs(value) > INT_MAX)) throw malformed();
  if (value >= parameter.minimum && value <= parameter.maximum) return;
  const [low, high] = [parameter.minimum, parameter.maximum].map((bound) => bound.toFixed(isInteger ? 0 : 6));
  throw invalid(`value ${text} out of bounds for option "${name}"`, `Valid values are between "${low}" and "${high}".`);
}

const nameOf = (option: string): string => option.slice(0, option.indexOf('='));

export function checkParameters(options: Options | undefined, parameters: ParameterSet): void {
  const seen = new Set<string>();
  for (const option of options ?? []) {
    const name = nameOf(option);
    if (!Object.hasOwn(parameters, name)) throw invalid(`unrecognized parameter "${name}"`);
    if (seen.has(name)) throw invalid(`parameter "${name}" specified more than once`);
    seen.add(name);
    checkValue(name, option.slice(name.length + 1), parameters[name]);
  }
}

export interface ParameterEdit {
  readonly reset?: boolean;
  /** The prefixes that may be written, as in `toast.name`. */
  readonly prefixes?: readonly string[];
  /** Edits only the parameters with this prefix. */
  readonly prefix?: string;
}

function textOf(option: DefElem): string {
  const name = option.defname ?? '';
  if (name.includes('=')) throw invalid(`invalid option name "${name}": must not contain "="`);
  return `${name}=${option.arg ? optionText(option) : 'true'}`;
}

/** Sets or resets parameters in a list, without checking their values. */
export function editParameters(
  old: Options | undefined,
  nodes: readonly Node[] | undefined,
  { reset, prefixes = [], prefix }: ParameterEdit = {},
): Options | undefined {
  const given = nodesOf(nodes, 'DefElem');
  for (const { arg, defnamespace } of given) {
    if (reset && arg) throw new PgError('syntax_error', 'RESET must not include values for parameters');
    if (!reset && defnamespace && !prefixes.includes(defnamespace)) {
      throw invalid(`unrecognized parameter namespace "${defnamespace}"`);
    }
  }
  const own = given.filter(({ defnamespace }) => defnamespace === prefix);
  const kept = (old ?? []).filter((option) => !own.some(({ defname }) => defname === nameOf(option)));
  const options = reset ? kept : [...kept, ...own.map(textOf)];
  return options.length > 0 ? options : undefined;
}

/** A new table may still say `oids = false`. */
export function withoutOids(nodes: readonly Node[] | undefined): Node[] {
  return (nodes ?? []).filter((node) => {
    if (!('DefElem' in node) || node.DefElem.defname !== 'oids' || node.DefElem.defnamespace) return true;
    if (optionFlag(node.DefElem))
      throw new PgError('feature_not_supported', 'tables declared WITH OIDS are not supported');
    return false;
  });
}

export interface TableParameters {
  readonly options?: Options;
  readonly toastOptions?: Options;
}

export function editTableParameters(
  old: TableParameters,
  nodes: readonly Node[] | undefined,
  { partitioned = false, reset = false } = {},
): TableParameters {
  const prefixes = ['toast'];
  const options = editParameters(old.options, nodes, { reset, prefixes });
  const toastOptions = editParameters(old.toastOptions, nodes, { reset, prefixes, prefix: 'toast' });
  if (partitioned && options) {
    throw new PgError('wrong_object_type', 'cannot specify storage parameters for a partitioned table', {
      hint: 'Specify storage parameters for its leaf partitions instead.',
    });
  }
  checkParameters(options, PARAMETERS.table);
  checkParameters(toastOptions, PARAMETERS.toast);
  return { options, toastOptions };
}
