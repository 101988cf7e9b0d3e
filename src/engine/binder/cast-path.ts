/** Which conversions exist between two types. */
import { TYPE } from '../facts/oids.ts';
import type { Catalog } from '../schema/catalog.ts';
import { castName } from '../schema/signature.ts';
import { ancestorsOf } from '../schema/table-info.ts';
import { baseType, elementTypeOf, isPolymorphic, isRowType } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';

/** Each allows all the casts of those before it. PL/pgSQL's assignments fall back on the text form. */
export type CastContext = 'implicit' | 'assignment' | 'plpgsql' | 'explicit';

const LENIENCY: Record<CastContext, number> = { implicit: 0, assignment: 1, plpgsql: 2, explicit: 3 };

export type CastPath =
  { readonly kind: 'function'; readonly routine: Oid } | { readonly kind: 'binary' | 'text' | 'array' };

const isString = (catalog: Catalog, type: Oid) => catalog.get('type', type).category === 'S';

function impliedPath(catalog: Catalog, source: Oid, target: Oid, context: CastContext): CastPath | undefined {
  const sourceElement = elementTypeOf(catalog, source);
  const targetElement =
    target === TYPE.oidvector || target === TYPE.int2vector ? undefined : elementTypeOf(catalog, target);
  if (sourceElement && targetElement && findCastPath(catalog, sourceElement, targetElement, context)) {
    return { kind: 'array' };
  }
  if (context !== 'implicit' && isString(catalog, target)) return { kind: 'text' };
  return context === 'explicit' && isString(catalog, source) ? { kind: 'text' } : undefined;
}

export function findCastPath(catalog: Catalog, from: Oid, to: Oid, context: CastContext): CastPath | undefined {
  const source = baseType(catalog, from);
  const target = baseType(catalog, to);
  if (source === target) return { kind: 'binary' };
  const [cast] = catalog.named('cast', castName(source, target));
  if (cast && LENIENCY[context] >= LENIENCY[cast.context]) {
    return cast.method === 'function' ? { kind: 'function', routine: cast.routine } : { kind: cast.method };
  }
  const implied = cast ? undefined : impliedPath(catalog, source, target, context);
  return implied ?? (context === 'plpgsql' ? { kind: 'text' } : undefined);
}

/** Whether `source` is the row type of a table that inherits from `target`'s table, or that is declared OF it. */
function isRowSubtype(catalog: Catalog, source: Oid, target: Oid): boolean {
  const table = catalog.find('relation', catalog.get('type', baseType(catalog, source)).relation);
  if (table?.form !== 'table') return false;
  return table.ofType === target || ancestorsOf(catalog, table).some((ancestor) => ancestor.rowType === target);
}

/** A polymorphic target passes here; whether a call's arguments agree with each other is checked apart. */
export function canCoerce(catalog: Catalog, source: Oid, target: Oid, context: CastContext): boolean {
  if (source === target) return true;
  if (source === TYPE.internal || target === TYPE.internal) return false;
  if (source === TYPE.unknown || target === TYPE.any || isPolymorphic(target)) return true;
  if (findCastPath(catalog, source, target, context)) return true;
  if (source === TYPE.record) return isRowType(catalog, target);
  if (target === TYPE.record) return isRowType(catalog, source);
  if (target === TYPE._record) return isRowType(catalog, elementTypeOf(catalog, source) ?? TYPE.unknown);
  return isRowSubtype(catalog, source, target);
}
