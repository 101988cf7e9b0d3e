/** The body of a SQL function, as one call site sees it. */
import { bindQuery, isQueryNode } from '../binder/bind.ts';
import type { BindEnvironment } from '../binder/environment.ts';
import { fieldOf, targetsOfQuery } from '../binder/record-fields.ts';
import { inputParameters } from '../binder/routine-match.ts';
import { type Expression, OWN_ROW } from '../bound/expression.ts';
import type { Query } from '../bound/query.ts';
import { replaceColumns } from '../bound/walk.ts';
import { TYPE } from '../facts/oids.ts';
import type { CallSite } from '../functions/implementation.ts';
import type { StatementSource } from '../runtime/statement.ts';
import type { Routine } from '../schema/signature.ts';
import { fieldsOf } from '../schema/type-info.ts';
import { argumentTypesAt, parseInternal, pointInto, soleExpression, typedAtSite, writingCommand } from './body.ts';
import { resultExpression } from './sql-result.ts';

/** The parameters by number, by name, and by the routine's name and theirs. A column of the same name wins. */
export function parameterEnvironment(routine: Routine, site: CallSite): BindEnvironment {
  const names = inputParameters(routine).map(({ name }) => name);
  const parameterTypes = argumentTypesAt(routine, site);
  const parameter = (index: number, location: number | undefined): Expression | undefined =>
    index in names
      ? { kind: 'parameter', index, name: names[index], location, ...typedAtSite(site, parameterTypes[index]) }
      : undefined;
  const byName = ([name, field, ...rest]: readonly string[], location: number | undefined) => {
    const value = name === undefined || rest.length > 0 ? undefined : parameter(names.indexOf(name), location);
    if (!value || field === undefined) return value;
    const column = fieldsOf(site.session.catalog, value.type)?.find((other) => other.name === field && !other.dropped);
    return column && fieldOf(value, column, column.attnum, location);
  };
  return {
    parameterTypes,
    variables: {
      onConflict: 'column',
      positional: (number, location) => parameter(number - 1, location),
      resolve: (parts, _star, location) =>
        (parts[0] === routine.name && byName(parts.slice(1), location)) || byName(parts, location),
    },
  };
}

export class SqlSource {
  readonly environment: BindEnvironment;
  readonly statements: readonly StatementSource[];

  constructor(
    private readonly routine: Routine,
    private readonly site: CallSite,
  ) {
    const environment = parameterEnvironment(routine, site);
    this.environment = environment;
    this.statements =
      routine.body?.statements.map((query) => ({ kind: 'bound', query })) ??
      parseInternal(site.session, routine.source).map(({ node }) => ({
        kind: 'parsed',
        node,
        text: routine.source,
        environment,
      }));
  }

  /** Undefined for a statement that is not a query. */
  bind(statement: StatementSource | undefined): Query | undefined {
    if (statement?.kind !== 'parsed') return statement?.query;
    if (!isQueryNode(statement.node) || writingCommand(statement.node) === 'SELECT INTO') return undefined;
    try {
      return bindQuery(this.site.session, statement.node, this.environment).query;
    } catch (error) {
      throw pointInto(error, this.routine.source);
    }
  }

  /** The result, over a row of the last statement. */
  result(last: Query | undefined): Expression {
    const targets = last && (last.kind === 'select' || last.returning) ? targetsOfQuery(last) : undefined;
    return resultExpression(this.routine, this.site, targets);
  }

  /** The result over the parameters, if the whole body is one expression. */
  asExpression(): Expression | undefined {
    const { statements, routine, site } = this;
    const [only] = statements;
    if (statements.length !== 1 || routine.returnsSet || site.resultType === TYPE.void) return undefined;
    if (only.kind === 'parsed' && (!('SelectStmt' in only.node) || only.node.SelectStmt.fromClause)) return undefined;
    const query = this.bind(only);
    const value = query && soleExpression(query);
    // A row's fields may be converted one by one, which would compute it once for each.
    if (!value || (value.kind === 'row' && site.resultType !== value.type)) return undefined;
    return replaceColumns(this.result(query), OWN_ROW, () => value);
  }
}
