import type { JsonTableColumn as ColumnNode, JsonTable, JsonTablePathSpec, Node } from 'libpg-query';
import { nodesOf } from '../../../sql/index.ts';
import { constant, typed } from '../../bound/build.ts';
import type { Expression } from '../../bound/expression.ts';
import type { JsonTableColumn, JsonTableLevel, JsonTableOptions } from '../../bound/json-syntax.ts';
import { PgError, required } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { baseType, elementTypeOf, isRowType } from '../../schema/type-info.ts';
import type { Oid, RecordField } from '../../types/datum.ts';
import type { JsonPath } from '../../types/json/path.ts';
import { parseJsonPath } from '../../types/json/path-parser.ts';
import { quoteJson } from '../../types/json/writer.ts';
import type { BoundFromItem } from '../from-relation.ts';
import type { Scope } from '../scope.ts';
import { bindTableFunction } from '../table-function.ts';
import { bindDocument, isJsonType, returningType } from './formats.ts';
import { bindExtraction, bindPassing, bindPath, fallbackKind } from './query-functions.ts';

function pathOf(scope: Scope, { string }: JsonTablePathSpec = {}): JsonPath {
  const path = bindPath(scope, string);
  return required(path.kind === 'constant' ? (path.value as JsonPath) : undefined, 'a constant path');
}

function holdsJson({ catalog }: Scope, given: Oid): boolean {
  const type = baseType(catalog, given);
  return isJsonType(type) || isRowType(catalog, type) || elementTypeOf(catalog, type) !== undefined;
}

class ColumnsBinder {
  private readonly names = new Set<string>();
  private unnamedPaths = 0;

  constructor(
    private readonly scope: Scope,
    private readonly args: Expression[],
  ) {}

  level(path: JsonTablePathSpec | undefined, nodes: readonly Node[] | undefined): JsonTableLevel {
    const pathName = this.claim(path?.name ?? `json_table_path_${this.unnamedPaths++}`, path?.name_location);
    const written = nodesOf(nodes, 'JsonTableColumn');
    const [, second] = written.filter(({ coltype }) => coltype === 'JTC_FOR_ORDINALITY');
    if (second)
      throw new PgError('syntax_error', 'only one FOR ORDINALITY column is allowed', { location: second.location });
    return { path: pathOf(this.scope, path), pathName, columns: written.map((column) => this.column(column)) };
  }

  private claim(name: string, location?: number): string {
    if (this.names.has(name))
      throw new PgError('duplicate_alias', `duplicate JSON_TABLE column or path name: ${name}`, { location });
    this.names.add(name);
    return name;
  }

  private column(node: ColumnNode): JsonTableColumn {
    const { scope } = this;
    if (node.coltype === 'JTC_NESTED') return { kind: 'nested', ...this.level(node.pathspec, node.columns) };
    const name = this.claim(node.name ?? '', node.location);
    if (node.coltype === 'JTC_FOR_ORDINALITY') return { kind: 'ordinality', name };
    const returning = required(
      returningType(scope, { typeName: node.typeName, returning: { format: node.format } }, true),
      'a column type',
    );
    const isFormatted =
      node.coltype === 'JTC_FORMATTED' ||
      node.wrapper !== 'JSW_UNSPEC' ||
      node.quotes !== 'JS_QUOTES_UNSPEC' ||
      holdsJson(scope, returning.type);
    const form = node.coltype === 'JTC_EXISTS' ? 'exists' : isFormatted ? 'query' : 'value';
    const path = node.pathspec ? pathOf(scope, node.pathspec) : parseJsonPath(`$.${quoteJson(name)}`);
    return { kind: 'extracted', name, path, extraction: bindExtraction(scope, form, returning, node, this.args) };
  }
}

function fieldsOf({ columns }: JsonTableLevel): RecordField[] {
  const own = columns
    .filter((column) => column.kind !== 'nested')
    .map((column) => ({
      name: column.name,
      ...(column.kind === 'extracted' ? column.extraction.returning : typed(TYPE.int4)),
    }));
  return [...own, ...columns.filter((column) => column.kind === 'nested').flatMap(fieldsOf)];
}

export function bindJsonTable(scope: Scope, node: JsonTable): BoundFromItem {
  const onError = node.on_error ? fallbackKind(node.on_error) : 'empty array';
  if (onError !== 'error' && onError !== 'empty array') {
    throw new PgError('syntax_error', 'invalid ON ERROR behavior', {
      detail: 'Only EMPTY [ ARRAY ] or ERROR is allowed in the top-level ON ERROR clause.',
      location: node.on_error?.location,
    });
  }
  return bindTableFunction(scope, 'json_table', node, () => {
    const document = bindDocument(scope, node.context_item, TYPE.jsonb);
    const { variables, values } = bindPassing(scope, node.passing);
    const args = [document, constant(pathOf(scope, node.pathspec), TYPE.jsonpath), ...values];
    const level = new ColumnsBinder(scope, args).level(node.pathspec, node.columns);
    const options: JsonTableOptions = {
      ...level,
      variables,
      failsOnError: onError === 'error',
      fields: fieldsOf(level),
    };
    return { name: 'sql_json_table', args, options };
  });
}
