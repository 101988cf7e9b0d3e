/** SQL/XML syntax. Each construct is bound to the intrinsic of its name. */

import type { Node, RangeTableFunc, XmlExpr, XmlSerialize } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import { typed } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type {
  XmlNameOptions,
  XmlParseOptions,
  XmlRootOptions,
  XmlSerializeOptions,
  XmlTableColumn,
  XmlTableOptions,
} from '../bound/xml-syntax.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { typedAs } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { derivedXmlName, givenXmlName } from '../types/xml/names.ts';
import { coerce, coerceArgument } from './coerce.ts';
import { columnNameOf, xmlConstructName } from './column-name.ts';
import type { BoundFromItem } from './from-relation.ts';
import type { Scope } from './scope.ts';
import { bindTableFunction } from './table-function.ts';
import { resolveTypeName } from './type-name.ts';

/** In the order of the grammar's codes; the last is for no clause. */
const STANDALONE_CLAUSES = ['yes', 'no', 'no value', undefined] as const;

const syntaxError = (message: string, location?: number) => new PgError('syntax_error', message, { location });

const constantOf = (node: Node) => required('A_Const' in node ? node.A_Const : undefined, 'a constant');

function bindNamedValues(scope: Scope, nodes: readonly Node[] | undefined, role: 'attribute' | 'element') {
  const names: string[] = [];
  const values = nodesOf(nodes, 'ResTarget').map(({ name, val, location }) => {
    const value = scope.bind(val);
    if (name === undefined && !(val && 'ColumnRef' in val))
      throw syntaxError(`unnamed XML ${role} value must be a column reference`, location);
    const xmlName = name === undefined ? derivedXmlName(columnNameOf(val)) : givenXmlName(name);
    if (role === 'attribute' && names.includes(xmlName))
      throw syntaxError(`XML attribute name "${xmlName}" appears more than once`, location);
    names.push(xmlName);
    return value;
  });
  return { names, values };
}

export function bindXmlExpression(scope: Scope, node: XmlExpr): Expression {
  const { op, args = [], location } = node;
  const name = xmlConstructName(op) ?? 'is_document';
  const construct = name.replace('_', ' ').toUpperCase();
  const bindAs = (type: Oid) => (arg: Node) => coerceArgument(scope.session, scope.bind(arg), type, construct);
  const intrinsic = (values: Expression[], options?: XmlNameOptions | XmlParseOptions | XmlRootOptions): Expression => {
    const result = typed(op === 'IS_DOCUMENT' ? TYPE.bool : TYPE.xml);
    return { kind: 'intrinsic', name, args: values, options, volatility: 'i', location, ...result };
  };
  switch (op) {
    case 'IS_XMLELEMENT':
    case 'IS_XMLFOREST':
    case 'IS_XMLPI': {
      const { names, values } = bindNamedValues(
        scope,
        node.named_args,
        op === 'IS_XMLFOREST' ? 'element' : 'attribute',
      );
      const content = op === 'IS_XMLPI' ? args.map(bindAs(TYPE.text)) : args.map((arg) => scope.bind(arg));
      return intrinsic([...values, ...content], { name: node.name && givenXmlName(node.name), argumentNames: names });
    }
    case 'IS_XMLPARSE':
      return intrinsic([bindAs(TYPE.text)(args[0])], {
        isDocument: node.xmloption !== 'XMLOPTION_CONTENT',
        preservesWhitespace: Boolean(constantOf(args[1]).boolval?.boolval),
      });
    case 'IS_XMLROOT':
      return intrinsic([bindAs(TYPE.xml)(args[0]), bindAs(TYPE.text)(args[1])], {
        standalone: STANDALONE_CLAUSES[constantOf(args[2]).ival?.ival ?? 0],
      });
    default:
      return intrinsic(args.map(bindAs(TYPE.xml)));
  }
}

export function bindXmlSerialize(scope: Scope, node: XmlSerialize): Expression {
  const { session, catalog } = scope;
  const { location } = node;
  const args = [coerceArgument(session, scope.bind(node.expr), TYPE.xml, 'XMLSERIALIZE')];
  const { type, typmod } = resolveTypeName(session, required(node.typeName, 'a type'));
  const options: XmlSerializeOptions = {
    isDocument: node.xmloption !== 'XMLOPTION_CONTENT',
    indents: node.indent,
    written: { type, typmod },
  };
  const text: Expression = {
    kind: 'intrinsic',
    name: 'xmlserialize',
    args,
    options,
    volatility: 'i',
    location,
    ...typedAs(catalog, TYPE.text),
  };
  const result = coerce(session, text, type, typmod, 'implicit');
  if (result) return result;
  throw new PgError('cannot_coerce', `cannot cast XMLSERIALIZE result to ${formatType(session, type)}`, { location });
}

function prefixesOf(namespaces: readonly Node[] | undefined): (string | null)[] {
  const prefixes: (string | null)[] = [];
  for (const { name = null, location } of nodesOf(namespaces, 'ResTarget')) {
    if (prefixes.includes(name))
      throw syntaxError(
        name ? `namespace name "${name}" is not unique` : 'only one default namespace is allowed',
        location,
      );
    prefixes.push(name);
  }
  return prefixes;
}

export function bindXmlTable(scope: Scope, node: RangeTableFunc): BoundFromItem {
  const { session, catalog } = scope;
  const bindAs = (arg: Node | undefined, type: Oid) => coerceArgument(session, scope.bind(arg), type, 'XMLTABLE');
  return bindTableFunction(scope, 'xmltable', node, () => {
    const uris = nodesOf(node.namespaces, 'ResTarget').map(({ val }) => bindAs(val, TYPE.text));
    const args = [bindAs(node.docexpr, TYPE.xml), bindAs(node.rowexpr, TYPE.text), ...uris];
    const add = (argument: Expression | undefined) => argument && args.push(argument) - 1;
    const fields: XmlTableColumn[] = [];
    for (const column of nodesOf(node.columns, 'RangeTableFuncCol')) {
      const { colname: name = '', typeName, colexpr, coldefexpr, location } = column;
      if (!typeName && fields.some(({ isOrdinality }) => isOrdinality))
        throw syntaxError('only one FOR ORDINALITY column is allowed', location);
      if (typeName?.setof)
        throw new PgError('invalid_table_definition', `column "${name}" cannot be declared SETOF`, { location });
      if (fields.some((field) => field.name === name))
        throw syntaxError(`column name "${name}" is not unique`, location);
      const { type, typmod } = typeName ? resolveTypeName(session, typeName) : typed(TYPE.int4);
      fields.push({
        name,
        ...typedAs(catalog, type, typmod),
        isOrdinality: !typeName,
        notNull: column.is_not_null ?? false,
        path: add(colexpr && bindAs(colexpr, TYPE.text)),
        fallback: add(coldefexpr && coerce(session, bindAs(coldefexpr, type), type, typmod, 'assignment')),
      });
    }
    const options: XmlTableOptions = { prefixes: prefixesOf(node.namespaces), fields };
    return { name: 'xmltable', args, options };
  });
}
