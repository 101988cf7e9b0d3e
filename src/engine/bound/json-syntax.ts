/** The `options` of the intrinsics that SQL/JSON syntax is bound to. */
import type { RecordField } from '../types/datum.ts';
import type { JsonPath } from '../types/json/path.ts';
import type { Typed } from './expression.ts';

/** Of `sql_json_object`, `sql_json_array`, `sql_json_parse` and `sql_json_is`. */
export interface JsonConstructorOptions {
  readonly absentOnNull?: boolean;
  readonly uniqueKeys?: boolean;
  readonly wanted?: 'object' | 'array' | 'scalar';
}

/** Of `sql_json_format`, which reads a value as JSON, and `sql_json_returning`, which wraps every constructor. */
export interface JsonFormatOptions {
  /** The FORMAT clause as it is printed, or the empty string. */
  readonly clause: string;
}

/** What ON EMPTY or ON ERROR says. A DEFAULT is one of the intrinsic's arguments. */
export type JsonFallback =
  | { readonly kind: 'null' | 'error' | 'true' | 'false' | 'unknown' | 'empty array' | 'empty object' }
  | { readonly kind: 'default'; readonly argument: number };

/** What JSON_EXISTS, JSON_QUERY, JSON_VALUE or a column of JSON_TABLE makes of a path's items. */
export interface JsonExtraction {
  readonly form: 'exists' | 'query' | 'value';
  readonly returning: Typed;
  readonly wrapper?: 'conditional' | 'unconditional';
  readonly omitQuotes: boolean;
  readonly onEmpty: JsonFallback;
  readonly onError: JsonFallback;
}

/** The arguments are the document, the path, the values of `variables`, and then the defaults. */
export const FIRST_VARIABLE = 2;

/** Of `sql_json_extract`. */
export interface JsonExtractOptions extends JsonExtraction {
  readonly variables: readonly string[];
}

export type JsonTableColumn =
  | { readonly kind: 'ordinality'; readonly name: string }
  | { readonly kind: 'extracted'; readonly name: string; readonly path: JsonPath; readonly extraction: JsonExtraction }
  | ({ readonly kind: 'nested' } & JsonTableLevel);

export interface JsonTableLevel {
  readonly path: JsonPath;
  readonly pathName: string;
  readonly columns: readonly JsonTableColumn[];
}

/** Of `sql_json_table`, which gives its rows as an array. A level's own columns come before those of its nested ones. */
export interface JsonTableOptions extends JsonTableLevel {
  readonly variables: readonly string[];
  readonly failsOnError: boolean;
  readonly fields: readonly RecordField[];
}
