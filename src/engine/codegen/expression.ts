/** Expressions become statements, so that a branch or a subquery can stand anywhere within them. */
import { type Expression, type ExpressionOf, OWN_ROW, SYSTEM_ATTNUMS, WHOLE_ROW } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { isColumn, type Subplan } from '../plan/columns.ts';
import { allFieldsNull } from '../runtime/operators/composite-values.ts';
import {
  emitArrayComparison,
  emitCall,
  emitDistinct,
  emitExtremum,
  emitIntrinsic,
  emitNullIf,
  emitRowComparison,
} from './calls.ts';
import type { Compiler } from './compiler.ts';
import { emitCondition, emitTest } from './conditions.ts';
import {
  emitArray,
  emitArrayCast,
  emitDomainCast,
  emitField,
  emitFieldUpdate,
  emitRelabel,
  emitRow,
  emitRowCast,
  emitSubscript,
  emitTextCast,
} from './containers.ts';
import { NULL, notNull, nullable, type Scope, type Value } from './scope.ts';
import { emitSubplan } from './subplan.ts';
import { datumOf, strictly } from './values.ts';

export function emitExpression(compiler: Compiler, expression: Expression, scope: Scope): Value {
  const { code } = compiler;
  switch (expression.kind) {
    case 'constant':
      return expression.value === null ? NULL : notNull(code.slot(expression.value));
    case 'parameter':
      return nullable(code.constant(`execution.parameters[${expression.index}] ?? null`));
    case 'column':
      return isColumn(expression) ? scope.read(expression) : emitInputColumn(compiler, expression);
    case 'placeholder':
      return (
        scope.placeholder ?? emitInputColumn(compiler, { ...expression, kind: 'column', range: OWN_ROW, attnum: 1 })
      );
    case 'call':
    case 'operator':
      return emitCall(compiler, expression, scope);
    case 'intrinsic':
      return emitIntrinsic(compiler, expression, scope);
    case 'distinct':
      return emitDistinct(compiler, expression, scope);
    case 'nullIf':
      return emitNullIf(compiler, expression, scope);
    case 'arrayComparison':
      return emitArrayComparison(compiler, expression, scope);
    case 'rowComparison':
      return emitRowComparison(compiler, expression, scope);
    case 'extremum':
      return emitExtremum(compiler, expression, scope);
    case 'and':
    case 'or':
      return emitConnective(compiler, expression, scope);
    case 'not': {
      const operand = compiler.value(expression.operand, scope);
      return strictly(compiler, [operand], `!${operand.code}`);
    }
    case 'nullTest':
      return emitNullTest(compiler, expression, scope);
    case 'booleanTest': {
      const operand = compiler.value(expression.operand, scope);
      return notNull(code.constant(`${operand.code} ${expression.negated ? '!==' : '==='} ${expression.value}`));
    }
    case 'case':
      return emitCase(compiler, expression, scope);
    case 'coalesce':
      return emitCoalesce(compiler, expression, scope);
    case 'array':
      return emitArray(compiler, expression, scope);
    case 'row':
      return emitRow(compiler, expression, scope);
    case 'field':
      return emitField(compiler, expression, scope);
    case 'fieldUpdate':
      return emitFieldUpdate(compiler, expression, scope);
    case 'subscript':
      return emitSubscript(compiler, expression, scope);
    case 'relabel':
      return emitRelabel(compiler, expression, scope);
    case 'collate':
      return compiler.value(expression.operand, scope);
    case 'textCast':
      return emitTextCast(compiler, expression, scope);
    case 'arrayCast':
      return emitArrayCast(compiler, expression, scope);
    case 'rowCast':
      return emitRowCast(compiler, expression, scope);
    case 'domainCast':
      return emitDomainCast(compiler, expression, scope);
    case 'currentOf':
      throw new PgError('feature_not_supported', 'WHERE CURRENT OF is not supported for this table type');
    case 'subquery':
      return compiler.repeatedly(() => emitSubplan(compiler, expression as Subplan, scope));
    case 'aggregate':
    case 'grouping':
    case 'window':
    case 'default':
    case 'mergeAction':
      throw new Error(`an expression of the kind ${expression.kind} reached code generation`);
  }
}

const SYSTEM_COLUMN_NAMES = new Map<number, string>(
  Object.entries(SYSTEM_ATTNUMS).map(([name, attnum]) => [attnum, name]),
);

/** A column of a row that may be null, with the system columns as its properties. */
export function columnOfRow(row: string, attnum: number): string {
  if (attnum > 0) return `${row}?.[${attnum - 1}] ?? null`;
  return `${row} ? (${row}.${SYSTEM_COLUMN_NAMES.get(attnum)} ?? 0) : null`;
}

function emitInputColumn(compiler: Compiler, { range, attnum, type, fields }: ExpressionOf<'column'>): Value {
  const { code } = compiler;
  const row =
    compiler.kind === 'rowFunction' ? 'row' : compiler.hoist(`row ${range}`, `execution.inputRows[${range}]`, 'input');
  if (attnum !== WHOLE_ROW) return nullable(code.constant(columnOfRow(row, attnum)));
  const description = type === TYPE.record ? `, fields: ${code.slot(fields)}` : '';
  return nullable(code.constant(`${row} ? { type: ${code.slot(type)}, values: [...${row}]${description} } : null`));
}

function emitConnective(compiler: Compiler, { kind, args }: ExpressionOf<'and' | 'or'>, scope: Scope): Value {
  const { code } = compiler;
  const decisive = kind === 'or';
  const result = { code: code.variable(`${!decisive}`), nullable: false };
  code.escapable((leave) => {
    for (const argument of args) {
      const value = emitCondition(compiler, argument, scope);
      code.line(`if (${value.code} === ${decisive}) { ${result.code} = ${decisive}; ${leave} }`);
      if (value.nullable) code.line(`if (${value.code} === null) ${result.code} = null;`);
      result.nullable ||= value.nullable;
    }
  });
  return result;
}

function emitNullTest(
  compiler: Compiler,
  { operand, negated, fieldwise }: ExpressionOf<'nullTest'>,
  scope: Scope,
): Value {
  const { code } = compiler;
  const value = compiler.value(operand, scope).code;
  if (fieldwise) return notNull(code.constant(`${code.slot(allFieldsNull)}(session, ${value}, ${!negated})`));
  return notNull(code.constant(`${value} ${negated ? '!==' : '==='} null`));
}

function emitCase(compiler: Compiler, { operand, branches, otherwise }: ExpressionOf<'case'>, scope: Scope): Value {
  const { code } = compiler;
  const tested = operand ? scope.withPlaceholder(compiler.value(operand, scope)) : scope;
  const result = { code: code.variable('null'), nullable: false };
  const assign = (expression: Expression) => {
    const value = datumOf(compiler, expression, scope);
    code.line(`${result.code} = ${value.code};`);
    result.nullable ||= value.nullable;
  };
  code.escapable((leave) => {
    for (const branch of branches) {
      code.when(emitTest(compiler, branch.when, tested), () => {
        assign(branch.result);
        code.line(leave);
      });
    }
    assign(otherwise);
  });
  return result;
}

function emitCoalesce(compiler: Compiler, { args }: ExpressionOf<'coalesce'>, scope: Scope): Value {
  const { code } = compiler;
  const result = { code: code.variable('null'), nullable: true };
  code.escapable((leave) => {
    for (const argument of args) {
      const value = datumOf(compiler, argument, scope);
      code.line(`${result.code} = ${value.code}; if (${result.code} !== null) ${leave}`);
      result.nullable &&= value.nullable;
    }
  });
  return result;
}
