import type { ColumnDef, Node, RangeFunction as RangeFunctionNode } from 'libpg-query';
import { itemsOf, nodesOf, stringNodes, stringsOf } from '../../sql/index.ts';
import { columnOf, constant, typed, typeOf } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { FunctionRange, RangeColumn, RangeFunction } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { fieldsOf, isPolymorphic, typedAs } from '../schema/type-info.ts';
import type { RecordField } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { requireNoNestedSet } from './call.ts';
import { withKnownType } from './coerce.ts';
import { requireCollatable, resolveCollation } from './collation.ts';
import { columnNameOf } from './column-name.ts';
import type { BoundFromItem } from './from-relation.ts';
import { rangeBase, rangeItem, wholeRowOf } from './name-items.ts';
import { recordFieldsOf } from './record-fields.ts';
import { outputParameters } from './routine-match.ts';
import type { Scope } from './scope.ts';
import { resolveTypeName } from './type-name.ts';

interface WrittenFunction {
  readonly call: Node;
  readonly definitions: readonly ColumnDef[];
}

/** `unnest(a, b)` stands for one `unnest` of each array. */
function writtenFunctions(node: Node): WrittenFunction[] {
  const [call, list] = itemsOf(node);
  const definitions = nodesOf(itemsOf(list), 'ColumnDef');
  const { funcname, args = [], func_variadic } = 'FuncCall' in call ? call.FuncCall : {};
  if (args.length < 2 || stringsOf(funcname).join() !== 'unnest' || func_variadic || definitions.length > 0) {
    return [{ call, definitions }];
  }
  return args.map((arg) => ({
    call: { FuncCall: { funcname: stringNodes(['pg_catalog', 'unnest']), args: [arg] } },
    definitions,
  }));
}

function defineField(
  scope: Scope,
  { colname: name = '', typeName = {}, collClause, location }: ColumnDef,
): RecordField {
  const { session } = scope;
  if (typeName.setof)
    throw new PgError('invalid_table_definition', `column "${name}" cannot be declared SETOF`, { location });
  const { type, typmod } = resolveTypeName(session, typeName);
  if (scope.catalog.get('type', type).form === 'pseudo' && type !== TYPE.record && type !== TYPE._record) {
    throw new PgError('invalid_table_definition', `column "${name}" has pseudo-type ${formatType(session, type)}`);
  }
  if (!collClause) return { name, ...typedAs(scope.catalog, type, typmod) };
  requireCollatable(session, type, collClause.location);
  return {
    name,
    type,
    typmod,
    collation: resolveCollation(session, stringsOf(collClause.collname), collClause.location),
  };
}

function withDefinitions(scope: Scope, call: Expression, definitions: readonly ColumnDef[]): RangeFunction {
  const misuse = (problem: string) =>
    new PgError('syntax_error', `a column definition list is ${problem}`, { location: definitions[0].location });
  if (fieldsOf(scope.catalog, call.type)) throw misuse('redundant for a function returning a named composite type');
  if (call.type !== TYPE.record) throw misuse('only allowed for functions returning "record"');
  if (call.kind === 'call' && call.resultFields) throw misuse('redundant for a function with OUT parameters');
  const resultFields = definitions.map((definition) => defineField(scope, definition));
  const repeated = resultFields.find(
    ({ name }, index) => resultFields.findIndex((field) => field.name === name) < index,
  );
  if (repeated) throw new PgError('duplicate_column', `column name "${repeated.name}" specified more than once`);
  const fields = resultFields.map((field, index) => ({ ...field, attnum: index + 1 }));
  return { call: call.kind === 'call' ? { ...call, resultFields } : call, fields, defined: true };
}

function bindFunction(scope: Scope, { call: node, definitions }: WrittenFunction): RangeFunction {
  const setCallBefore = scope.lastSetCall;
  const call = withKnownType(scope.session, scope.bindAt('fromFunction', node));
  if (scope.lastSetCall !== call) requireNoNestedSet(scope, setCallBefore);
  scope.lastSetCall = setCallBefore;
  if (definitions.length > 0) return withDefinitions(scope, call, definitions);
  const fields = recordFieldsOf(scope, call)?.flatMap((field, index) =>
    field.dropped ? [] : { name: field.name, ...typeOf(field), attnum: index + 1 },
  );
  if (isPolymorphic(call.type)) {
    const problem = `has unsupported return type ${formatType(scope.session, call.type)}`;
    throw new PgError('datatype_mismatch', `function "${columnNameOf(node)}" in FROM ${problem}`, {
      location: call.location,
    });
  }
  if (fields || call.type !== TYPE.record) return { call, fields, defined: false };
  throw new PgError('syntax_error', 'a column definition list is required for functions returning "record"', {
    location: call.location,
  });
}

function withOuterDefinitions(
  written: readonly WrittenFunction[],
  node: RangeFunctionNode,
): readonly WrittenFunction[] {
  const definitions = nodesOf(node.coldeflist, 'ColumnDef');
  if (definitions.length === 0) return written;
  const misuse = (message: string) => new PgError('syntax_error', message, { location: definitions[0].location });
  if (written.length > 1) {
    const subject = node.is_rowsfrom ? 'ROWS FROM() with multiple functions' : 'UNNEST() with multiple arguments';
    throw misuse(`${subject} cannot have a column definition list`);
  }
  if (written[0].definitions.length > 0)
    throw misuse('multiple column definition lists are not allowed for the same function');
  if (node.ordinality) throw misuse('WITH ORDINALITY cannot be used with a column definition list');
  return [{ ...written[0], definitions }];
}

/** One function without ordinality gives its own result as the whole row, be that a scalar or a composite. */
function wholeRowOfFunctions(scope: Scope, { id, columns, functions, ordinality }: FunctionRange): Expression {
  const [{ call, fields }] = functions;
  if (functions.length > 1 || ordinality) return wholeRowOf(id, columns);
  if (!fields) return columnOf(id, 1, columns[0]);
  const declared = fieldsOf(scope.catalog, call.type);
  if (!declared || declared.length === fields.length)
    return wholeRowOf(id, columns, declared ? call.type : TYPE.record);
  // The range has no place for the type's dropped columns, but the type's values do.
  const args = declared.map((_, position) => {
    const index = fields.findIndex(({ attnum }) => attnum === position + 1);
    return index < 0 ? constant(null, TYPE.int4) : columnOf(id, index + 1, columns[index]);
  });
  return { kind: 'row', args, names: declared.map(({ name }) => name), syntax: 'implicitCast', ...typed(call.type) };
}

export function bindFunctionItem(scope: Scope, node: RangeFunctionNode): BoundFromItem {
  const { alias, ordinality = false, lateral = false } = node;
  const written = withOuterDefinitions(node.functions?.flatMap(writtenFunctions) ?? [], node);
  scope.lateralActive = true;
  const functions = written.map((item) => bindFunction(scope, item));
  scope.lateralActive = false;

  const columns = functions.flatMap(({ call, fields }, index): RangeColumn[] => {
    if (fields) return fields.map((field) => ({ name: field.name, ...typeOf(field) }));
    const [output] = call.kind === 'call' ? outputParameters(scope.catalog.get('routine', call.routine)) : [];
    const name =
      output?.name ?? (functions.length === 1 ? alias?.aliasname : undefined) ?? columnNameOf(written[index].call);
    return [{ name, ...typeOf(call) }];
  });
  if (ordinality) columns.push({ name: 'ordinality', ...typed(TYPE.int8) });
  const base = rangeBase(scope, columnNameOf(written[0].call), columns, alias);
  const item = scope.addRange({ kind: 'function', ...base, functions, ordinality, lateral });
  return { item, names: [rangeItem(scope, item, { wholeRow: wholeRowOfFunctions(scope, item) })] };
}
