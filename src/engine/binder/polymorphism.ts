/**
 * Polymorphic parameters come in two families. All `anyelement` parameters and their kin must agree on one element type
 * exactly; the `anycompatible` ones are converted to a common type.
 */
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import { baseType, elementTypeOf } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { findCommonType } from './common-type.ts';

type Family = 'exact' | 'compatible';
type Role = 'element' | 'nonArray' | 'enum' | 'array' | 'range' | 'multirange';

const ROLES = new Map<Oid, readonly [Family, Role]>([
  [TYPE.anyelement, ['exact', 'element']],
  [TYPE.anynonarray, ['exact', 'nonArray']],
  [TYPE.anyenum, ['exact', 'enum']],
  [TYPE.anyarray, ['exact', 'array']],
  [TYPE.anyrange, ['exact', 'range']],
  [TYPE.anymultirange, ['exact', 'multirange']],
  [TYPE.anycompatible, ['compatible', 'element']],
  [TYPE.anycompatiblenonarray, ['compatible', 'nonArray']],
  [TYPE.anycompatiblearray, ['compatible', 'array']],
  [TYPE.anycompatiblerange, ['compatible', 'range']],
  [TYPE.anycompatiblemultirange, ['compatible', 'multirange']],
]);

interface Solution {
  element?: Oid;
  array?: Oid;
  range?: Oid;
}

export type PolymorphicSolution = Readonly<Record<Family, Solution>>;

function solveFamily(catalog: Catalog, family: Family, uses: readonly (readonly [Role, Oid])[]): Solution | undefined {
  const solution: Solution = {};
  const elements: Oid[] = [];
  for (const [role, actual] of uses) {
    if (actual === TYPE.unknown) continue;
    const base = catalog.get('type', baseType(catalog, actual));
    if (role === 'array') {
      // Statistics columns are of the type anyarray itself, and say nothing of their elements.
      if (actual === TYPE.anyarray && family === 'exact') return { array: actual };
      const element = elementTypeOf(catalog, base.oid);
      if (family === 'exact') solution.array ??= base.oid;
      if (element === undefined || (solution.array ?? base.oid) !== base.oid) return undefined;
      elements.push(element);
    } else if (role === 'range' || role === 'multirange') {
      const range = role === 'range' ? base : catalog.find('type', base.rangeType ?? 0);
      solution.range ??= range?.oid;
      if (!range?.range || solution.range !== range.oid) return undefined;
      elements.push(range.range.subtype);
    } else {
      elements.push(actual);
    }
  }
  const needs = (wanted: Role) => uses.some(([role]) => role === wanted);
  if (elements.length === 0) {
    if (needs('enum')) return undefined;
    return family === 'compatible' ? { element: TYPE.text } : solution;
  }
  const element = family === 'exact' ? elements[0] : findCommonType(catalog, elements);
  if (element === undefined || (family === 'exact' && elements.some((other) => other !== element))) return undefined;
  if (solution.range && catalog.get('type', solution.range).range?.subtype !== element) return undefined;
  if (needs('nonArray') && elementTypeOf(catalog, baseType(catalog, element)) !== undefined) return undefined;
  if (needs('enum') && catalog.get('type', element).form !== 'enum') return undefined;
  return { ...solution, element };
}

const NOT_POLYMORPHIC: PolymorphicSolution = { exact: {}, compatible: {} };

/** Undefined if the arguments do not fit the parameters, or each other. */
export function solvePolymorphism(
  catalog: Catalog,
  declared: readonly Oid[],
  actual: readonly Oid[],
): PolymorphicSolution | undefined {
  if (!declared.some((type) => ROLES.has(type))) return NOT_POLYMORPHIC;
  const [exact, compatible] = (['exact', 'compatible'] as const).map((family) => {
    const uses = actual.flatMap((type, index) => {
      const role = ROLES.get(declared[index]);
      return role?.[0] === family ? [[role[1], type] as const] : [];
    });
    return solveFamily(catalog, family, uses);
  });
  return exact && compatible && { exact, compatible };
}

export function arrayTypeOf(session: Session, element: Oid, location?: number): Oid {
  const { array } = session.catalog.get('type', element);
  if (array !== 0) return array;
  throw new PgError('undefined_object', `could not find array type for data type ${formatType(session, element)}`, {
    location,
  });
}

/** What a declared type, polymorphic or not, is in one call. */
export function concreteType(session: Session, solution: PolymorphicSolution, declared: Oid): Oid {
  const [family, role] = ROLES.get(declared) ?? [];
  // Only an input function, such as array_in, has a polymorphic result and no such parameter.
  if (!family || solution === NOT_POLYMORPHIC) return declared;
  const { element, array, range } = solution[family];
  if (role === 'array' && array) return array;
  const undetermined = (name: string) =>
    new PgError('datatype_mismatch', `could not determine polymorphic type${name} because input has type unknown`);
  if (element === undefined) {
    if (!array) throw undetermined('');
    throw new PgError('datatype_mismatch', 'cannot determine element type of "anyarray" argument');
  }
  if (role === 'array') return arrayTypeOf(session, element);
  if (role !== 'range' && role !== 'multirange') return element;
  const definition = range && session.catalog.get('type', range).range;
  if (!range || !definition) throw undetermined(` ${session.catalog.get('type', declared).name}`);
  return role === 'range' ? range : definition.multirange;
}
