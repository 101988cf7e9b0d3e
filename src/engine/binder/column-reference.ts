import type { ColumnRef } from 'libpg-query';
import { stringsOf } from '../../sql/index.ts';
import { placeholder } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { PgError } from '../errors.ts';
import { bindAttributeCall } from './call.ts';
import { findColumn, findColumnIn, findItem, missingColumn, missingItem } from './name-lookup.ts';
import { requireColumnsAllowed } from './place.ts';
import type { Scope } from './scope.ts';

export interface DottedName {
  /** Without the final star. */
  readonly names: readonly string[];
  readonly star: boolean;
  readonly location: number | undefined;
}

const MAXIMUM_DOTTED_NAMES = 4;

export function dottedNameOf({ fields = [], location }: ColumnRef): DottedName {
  const star = 'A_Star' in fields[fields.length - 1];
  return { names: stringsOf(star ? fields.slice(0, -1) : fields), star, location };
}

function findInQuery(scope: Scope, { names, star, location }: DottedName): Expression | undefined {
  const name = names[names.length - 1];
  const column = !star && names.length === 1 ? findColumn(scope, name, location) : undefined;
  if (column) return column;
  const isWholeRow = star || names.length === 1;
  const item = findItem(scope, isWholeRow ? names : names.slice(0, -1), location);
  if (!item) return undefined;
  const wholeRow = { ...item.wholeRow, location };
  return isWholeRow
    ? wholeRow
    : (findColumnIn(scope, item, name, location) ?? bindAttributeCall(scope, name, wholeRow, location));
}

/** Settles a name that may be both a function's variable and something in the query. */
export function preferVariable<T>(
  scope: Scope,
  name: DottedName,
  inQuery: () => T | undefined,
): { variable?: Expression; found?: T } {
  const { variables } = scope.binding.environment;
  const { names, star, location } = name;
  if (variables?.onConflict === 'variable') {
    const variable = variables.resolve(names, star, location);
    return variable ? { variable } : { found: inQuery() };
  }
  const found = inQuery();
  if (!variables || (found && variables.onConflict === 'column')) return { found };
  if (!found) return { variable: variables.resolve(names, star, location) };
  if (!isVariable(scope, name)) return { found };
  throw new PgError(
    'ambiguous_column',
    `column reference "${[...names, ...(star ? ['*'] : [])].join('.')}" is ambiguous`,
    {
      detail: 'It could refer to either a PL/pgSQL variable or a table column.',
      location,
    },
  );
}

/** A record variable that lacks the field is no rival to a table of the same name that has it. */
function isVariable(scope: Scope, { names, star, location }: DottedName): boolean {
  try {
    return scope.binding.environment.variables?.resolve(names, star, location) !== undefined;
  } catch (error) {
    if (error instanceof PgError) return false;
    throw error;
  }
}

export function bindColumnReference(scope: Scope, node: ColumnRef): Expression {
  const name = dottedNameOf(node);
  const { names, star, location } = name;
  requireColumnsAllowed(scope.place, location);
  const { domainValue } = scope.binding;
  if (domainValue && !star && names.join('.') === 'value') return { ...placeholder(domainValue), location };
  const isTooLong = names.length + Number(star) > MAXIMUM_DOTTED_NAMES;
  const { variable, found } = preferVariable(scope, name, () => (isTooLong ? undefined : findInQuery(scope, name)));
  const resolved = variable ?? found;
  if (resolved) return resolved;

  if (isTooLong) {
    throw new PgError('syntax_error', `improper qualified name (too many dotted names): ${names.join('.')}`, {
      location,
    });
  }
  const table = star ? names : names.slice(0, -1);
  if (table.length > 0 && !findItem(scope, table, location)) throw missingItem(scope, table, location);
  throw missingColumn(scope, table.at(-1), names[names.length - 1], location);
}
