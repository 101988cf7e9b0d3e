// Where each constant and parameter stands in its statement. The place says what a value can be: 16385 is an OID in
// `attrelid = 16385`, and just a number in `price = 16385`.
import type { A_Expr, InsertStmt, Node, RangeVar, SelectStmt } from '../sql/nodes.ts';
import { findNodes, lastName, nameParts } from '../sql/walk.ts';
import { parseLeniently } from './parse-leniently.ts';

export interface Site {
  /** The column that the value is compared with or stored in. */
  readonly column?: string;
  /** The function that it is an argument of. */
  readonly function?: string;
  readonly isTypedAsOid?: boolean;
  /** The statement reads the catalog, and the value is not plainly about something else. */
  readonly isInCatalogQuery: boolean;
  readonly tables: readonly string[];
}

export interface Sites {
  /** By the constant's offset in bytes. */
  readonly constants: Map<number, Site>;
  /** By the parameter's number, from 1. */
  readonly parameters: Map<number, Site>;
}

const MAX_DEPTH = 400;
const OID_FUNCTIONS =
  /^(pg_(get|stat_get|partition|relation|total|table|index|indexes|database|tablespace|sequence|identify|describe|collation|column_is|has)_\w+|pg_\w+_is_visible|has_\w+_privilege|\w+_description|format_type|lo_\w+|acldefault|row_security_active)$/;
const NOT_OID_COLUMNS = /^(relpages|reltuples|\w+typmod|seq(start|increment|max|min|cache)|\w+_value|setting|xmin)$/;
const DATABASE_SITES = /^(datname|\w*catalog(_name)?|current_database|pg_database_size|has_database_privilege)$/;
const USER_SITES =
  /^(rolname|usename|\w*owner|grantee|grantor|current_user|pg_get_userbyid|pg_has_role|has_\w+_privilege|regrole)$/;

export function holdsOid(site: Site): boolean {
  if (site.isTypedAsOid) return true;
  return site.function !== undefined && OID_FUNCTIONS.test(site.function) ? true : site.isInCatalogQuery;
}

/** Which of the login's names the value would be. They are often the same word, so the place must tell. */
export function namedKind(site: Site): 'database' | 'user' | undefined {
  const place = site.function ?? site.column ?? '';
  if (DATABASE_SITES.test(place)) return 'database';
  return USER_SITES.test(place) && (site.isInCatalogQuery || place !== site.column || place === 'current_user')
    ? 'user'
    : undefined;
}

export function findSites(sql: string): Sites {
  const finder = new SiteFinder();
  for (const { node } of parseLeniently(sql)) finder.statement(node);
  return finder.sites;
}

function columnOf(node: Node | undefined): string[] {
  if (!node) return [];
  if ('ColumnRef' in node) return nameParts(node.ColumnRef.fields);
  if ('TypeCast' in node) return columnOf(node.TypeCast.arg);
  if ('SQLValueFunction' in node)
    return [node.SQLValueFunction.op === 'SVFOP_CURRENT_CATALOG' ? 'datname' : 'current_user'];
  if (!('FuncCall' in node)) return [];
  const name = lastName(node.FuncCall.funcname);
  return name === 'lower' || name === 'upper' ? columnOf(node.FuncCall.args?.[0]) : [name];
}

class SiteFinder {
  readonly sites: Sites = { constants: new Map(), parameters: new Map() };
  #plain: Site = { isInCatalogQuery: false, tables: [] };
  #userAliases: readonly (string | undefined)[] = [];
  #depth = 0;

  statement(node: Node): void {
    const [body]: { relation?: RangeVar }[] = Object.values<object>(node);
    const relations = [...findNodes(node, 'RangeVar'), ...(body.relation ? [body.relation] : [])];
    const common = findNodes(node, 'CommonTableExpr').map(({ ctename }) => ctename);
    const isCatalog = (relation: { relname?: string; schemaname?: string }) =>
      relation.relname?.startsWith('pg_') || relation.schemaname === 'information_schema';
    this.#userAliases = relations
      .filter((each) => !isCatalog(each) && !common.includes(each.relname))
      .map((each) => each.alias?.aliasname ?? each.relname);
    // pg_dump prepares its catalog queries in SQL, and passes OIDs to EXECUTE.
    const isInCatalogQuery = relations.some(isCatalog) || 'ExecuteStmt' in node;
    this.#plain = { isInCatalogQuery, tables: relations.map(({ relname = '' }) => relname) };
    this.#visit(node, this.#plain);
  }

  #visit(value: unknown, site: Site): void {
    if (typeof value !== 'object' || value === null || this.#depth > MAX_DEPTH) return;
    this.#depth++;
    if (!this.#visitNode(value as Node, site)) for (const child of Object.values(value)) this.#visit(child, site);
    this.#depth--;
  }

  #visitNode(node: Node, site: Site): boolean {
    if ('A_Const' in node) this.sites.constants.set(node.A_Const.location ?? 0, site);
    else if ('ParamRef' in node) this.#parameter(node.ParamRef.number ?? 0, site);
    else if ('TypeCast' in node) {
      const type = lastName(node.TypeCast.typeName?.names);
      const cast = { ...site, isTypedAsOid: site.isTypedAsOid || /^(oid|oidvector|reg[a-z]+)$/.test(type) };
      this.#visit(node.TypeCast.arg, type === 'regrole' ? { ...cast, function: type } : cast);
    } else if ('FuncCall' in node) {
      const name = lastName(node.FuncCall.funcname);
      const isTransparent = /^(unnest|lower|upper|string_to_array)$/.test(name);
      this.#visit(node.FuncCall, isTransparent ? site : { ...this.#plain, function: name });
    } else if ('A_Expr' in node) this.#comparison(node.A_Expr, site);
    else if ('SelectStmt' in node) this.#select(node.SelectStmt);
    else if ('InsertStmt' in node) this.#insert(node.InsertStmt);
    else if ('ResTarget' in node) this.#visit(node.ResTarget.val, { ...site, column: node.ResTarget.name });
    else return false;
    return true;
  }

  #parameter(number: number, site: Site): void {
    const earlier = this.sites.parameters.get(number);
    if (!earlier || (!holdsOid(earlier) && (holdsOid(site) || !earlier.column)))
      this.sites.parameters.set(number, site);
  }

  #comparison({ lexpr, rexpr }: A_Expr, site: Site): void {
    this.#visit(lexpr, this.#beside(rexpr) ?? site);
    this.#visit(rexpr, this.#beside(lexpr) ?? site);
  }

  #beside(other: Node | undefined): Site | undefined {
    const [column, qualifier] = columnOf(other).reverse();
    if (column === undefined) return undefined;
    const isAboutUsersData =
      NOT_OID_COLUMNS.test(column) || (qualifier !== undefined && this.#userAliases.includes(qualifier));
    return {
      ...this.#plain,
      column,
      isInCatalogQuery: this.#plain.isInCatalogQuery && !isAboutUsersData,
      isTypedAsOid: column === 'tableoid',
    };
  }

  #select({ limitCount, limitOffset, targetList = [], ...rest }: SelectStmt): void {
    const unrelated = { ...this.#plain, isInCatalogQuery: false };
    this.#visit([limitCount, limitOffset], unrelated);
    for (const target of targetList) {
      const value = 'ResTarget' in target ? target.ResTarget.val : undefined;
      // A bare constant in the outermost select list only comes back as it went.
      const isEcho = this.#depth === 1 && value !== undefined && 'A_Const' in value;
      this.#visit(value, isEcho ? unrelated : this.#plain);
    }
    this.#visit(rest, this.#plain);
  }

  #insert({ cols = [], selectStmt, ...rest }: InsertStmt): void {
    const rows = selectStmt && 'SelectStmt' in selectStmt ? selectStmt.SelectStmt.valuesLists : undefined;
    for (const row of rows ?? []) {
      for (const [index, value] of ('List' in row ? (row.List.items ?? []) : []).entries()) {
        const target = cols[index];
        this.#visit(value, {
          ...this.#plain,
          column: target && 'ResTarget' in target ? target.ResTarget.name : undefined,
        });
      }
    }
    this.#visit([rows ? undefined : selectStmt, rest], this.#plain);
  }
}
