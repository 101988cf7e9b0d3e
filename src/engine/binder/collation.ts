import type { Expression, Typed } from '../bound/expression.ts';
import { operandsOf } from '../bound/operands.ts';
import { PgError } from '../errors.ts';
import { COLLATION, TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { findInPath } from '../schema/search-path.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { startOf } from './location.ts';

export const isCollatable = (catalog: Catalog, type: Oid): boolean => catalog.get('type', type).collation !== 0;

/** Whether its collation comes from a COLLATE clause. */
function hasExplicitCollation(expression: Expression): boolean {
  if (expression.kind === 'collate') return true;
  return expression.collation !== 0 && operandsOf(expression).some(hasExplicitCollation);
}

function mismatch(catalog: Catalog, strength: string, first: Expression, second: Expression): PgError {
  const [left, right] = [first, second].map(({ collation }) => catalog.get('collation', collation).name);
  return new PgError(
    'collation_mismatch',
    `collation mismatch between ${strength} collations "${left}" and "${right}"`,
    {
      location: second.kind === 'collate' ? second.location : startOf(second),
    },
  );
}

/** An explicit collation wins, then any that is not the default. 0 if no input has one, or if implicit ones conflict. */
export function commonCollation(catalog: Catalog, inputs: readonly Expression[], onConflict?: 'fail'): Oid {
  const collatable = inputs.filter((input) => input.collation !== 0 || isCollatable(catalog, input.type));
  const [first] = collatable;
  if (!first || collatable.every((input) => input.collation === first.collation)) return first?.collation ?? 0;

  const explicit = collatable.filter(hasExplicitCollation);
  const deciding = explicit.length > 0 ? explicit : collatable.filter((input) => input.collation !== COLLATION.default);
  const rival = deciding.find((input) => input.collation !== deciding[0].collation);
  if (!rival) return deciding[0].collation;
  if (explicit.length > 0) throw mismatch(catalog, 'explicit', deciding[0], rival);
  if (onConflict && rival.collation && deciding[0].collation) throw mismatch(catalog, 'implicit', deciding[0], rival);
  return 0;
}

/** The type and collation of a value computed from `inputs`. */
export function resultOf(catalog: Catalog, type: Oid, inputs: readonly Expression[], typmod = -1): Typed {
  const own = catalog.get('type', type).collation;
  if (own === 0 || !inputs.some((input) => isCollatable(catalog, input.type))) return { type, typmod, collation: own };
  return { type, typmod, collation: commonCollation(catalog, inputs) };
}

/** Sorting and grouping cannot go on with conflicting collations. */
export function requireCollation(catalog: Catalog, expression: Expression): void {
  if (expression.collation !== 0 || !isCollatable(catalog, expression.type)) return;
  const operands = operandsOf(expression);
  for (const operand of operands) requireCollation(catalog, operand);
  commonCollation(catalog, operands, 'fail');
}

export function resolveCollation(session: Session, names: readonly string[], location?: number): Oid {
  const collation = findInPath(session, 'collation', names, { location });
  if (collation) return collation.oid;
  throw new PgError('undefined_object', `collation "${names.join('.')}" for encoding "UTF8" does not exist`, {
    location,
  });
}

export function requireCollatable(session: Session, type: Oid, location?: number): void {
  if (type === TYPE.unknown || isCollatable(session.catalog, type)) return;
  throw new PgError('datatype_mismatch', `collations are not supported by type ${formatType(session, type)}`, {
    location,
  });
}
