import type { Node, SelectStmt, SubLink } from 'libpg-query';
import { nodesOf, stringsOf } from '../../sql/index.ts';

/** A weak name, such as a cast's type, gives way to a strong one from inside. */
interface Suggestion {
  readonly name: string;
  readonly weak?: boolean;
}

const FIXED_NAMES: Readonly<Record<string, string>> = {
  A_ArrayExpr: 'array',
  RowExpr: 'row',
  CoalesceExpr: 'coalesce',
  GroupingFunc: 'grouping',
  MergeSupportFunc: 'merge_action',
  JsonParseExpr: 'json',
  JsonScalarExpr: 'json_scalar',
  JsonSerializeExpr: 'json_serialize',
  JsonObjectConstructor: 'json_object',
  JsonArrayConstructor: 'json_array',
  JsonArrayQueryConstructor: 'json_array',
  JsonObjectAgg: 'json_objectagg',
  JsonArrayAgg: 'json_arrayagg',
  XmlSerialize: 'xmlserialize',
};

/** `SVFOP_CURRENT_TIME_N` is `current_time`. */
export const sqlValueName = (operation = ''): string => operation.replace(/^SVFOP_|_N$/g, '').toLowerCase();

/** `IS_XMLROOT` is `xmlroot`. IS DOCUMENT has no name. */
export const xmlConstructName = (operation = 'IS_XMLCONCAT'): string | undefined =>
  /XML.*/.exec(operation)?.[0].toLowerCase();

const lastName = (nodes: readonly Node[] | undefined) => stringsOf(nodes?.filter((node) => 'String' in node)).at(-1);

function firstColumnName(select: SelectStmt): string | undefined {
  if (select.larg) return firstColumnName(select.larg);
  if (select.valuesLists) return 'column1';
  const [target] = nodesOf(select.targetList, 'ResTarget');
  return target && (target.name ?? columnNameOf(target.val));
}

function subqueryName({ subLinkType, subselect }: SubLink): string | undefined {
  if (subLinkType === 'EXISTS_SUBLINK') return 'exists';
  if (subLinkType === 'ARRAY_SUBLINK') return 'array';
  return subLinkType === 'EXPR_SUBLINK' && subselect && 'SelectStmt' in subselect
    ? firstColumnName(subselect.SelectStmt)
    : undefined;
}

function ownName(node: Node): string | undefined {
  if ('ColumnRef' in node) return lastName(node.ColumnRef.fields);
  if ('A_Indirection' in node) return lastName(node.A_Indirection.indirection);
  if ('FuncCall' in node) return lastName(node.FuncCall.funcname);
  if ('A_Expr' in node) return node.A_Expr.kind === 'AEXPR_NULLIF' ? 'nullif' : undefined;
  if ('SubLink' in node) return subqueryName(node.SubLink);
  if ('MinMaxExpr' in node) return node.MinMaxExpr.op === 'IS_LEAST' ? 'least' : 'greatest';
  if ('SQLValueFunction' in node) return sqlValueName(node.SQLValueFunction.op);
  if ('JsonFuncExpr' in node) return node.JsonFuncExpr.op?.replace(/_OP$/, '').toLowerCase();
  if ('XmlExpr' in node) return xmlConstructName(node.XmlExpr.op);
  return FIXED_NAMES[Object.keys(node)[0]];
}

function suggest(node: Node | undefined): Suggestion | undefined {
  if (!node) return undefined;
  const name = ownName(node);
  if (name !== undefined) return { name };
  if ('A_Indirection' in node) return suggest(node.A_Indirection.arg);
  if ('CollateClause' in node) return suggest(node.CollateClause.arg);
  const unlessInside = (inner: Node | undefined, fallback = ''): Suggestion => {
    const suggestion = suggest(inner);
    return suggestion && !suggestion.weak ? suggestion : { name: fallback, weak: true };
  };
  if ('TypeCast' in node) return unlessInside(node.TypeCast.arg, lastName(node.TypeCast.typeName?.names));
  return 'CaseExpr' in node ? unlessInside(node.CaseExpr.defresult, 'case') : undefined;
}

/** The name that an expression suggests for its column, if any. */
export const suggestedName = (node: Node | undefined): string | undefined => suggest(node)?.name;

export const columnNameOf = (node: Node | undefined): string => suggestedName(node) ?? '?column?';
