import type { Typed } from '../bound/expression.ts';
import { ACCESS_METHOD, TYPE } from '../facts/oids.ts';
import type { Oid } from '../types/datum.ts';
import type { Catalog } from './catalog.ts';
import type { Column } from './relation.ts';
import { castName, type OperatorClass, type OperatorFamily } from './signature.ts';

/** The type under all domains. */
export function baseType(catalog: Catalog, type: Oid): Oid {
  const { domain } = catalog.get('type', type);
  return domain ? baseType(catalog, domain.base) : type;
}

export function baseTypeAndModifier(catalog: Catalog, type: Oid, typmod: number): { type: Oid; typmod: number } {
  const { domain } = catalog.get('type', type);
  return domain ? baseTypeAndModifier(catalog, domain.base, domain.typmod) : { type, typmod };
}

/** The element type of a true array, not looking through domains. */
export function elementTypeOf(catalog: Catalog, type: Oid): Oid | undefined {
  const { element, length } = catalog.get('type', type);
  return element !== 0 && length === -1 ? element : undefined;
}

/** A value of the type, with its default collation. */
export function typedAs(catalog: Catalog, type: Oid, typmod = -1): Typed {
  return { type, typmod, collation: catalog.get('type', type).collation };
}

/** The columns of a composite type or of a domain over one, dropped ones included. */
export function fieldsOf(catalog: Catalog, type: Oid): readonly Column[] | undefined {
  const { relation } = catalog.get('type', baseType(catalog, type));
  return relation === 0 ? undefined : catalog.get('relation', relation).columns;
}

export function isRowType(catalog: Catalog, type: Oid): boolean {
  return type === TYPE.record || catalog.get('type', baseType(catalog, type)).form === 'composite';
}

const POLYMORPHIC_TYPES: ReadonlySet<Oid> = new Set([
  TYPE.anyelement,
  TYPE.anyarray,
  TYPE.anynonarray,
  TYPE.anyenum,
  TYPE.anyrange,
  TYPE.anymultirange,
  TYPE.anycompatible,
  TYPE.anycompatiblearray,
  TYPE.anycompatiblenonarray,
  TYPE.anycompatiblerange,
  TYPE.anycompatiblemultirange,
]);

export const isPolymorphic = (type: Oid): boolean => POLYMORPHIC_TYPES.has(type);

/** Whether a value of `source` is, as it is, a value of `target`. */
export function isBinaryCoercible(catalog: Catalog, source: Oid, target: Oid): boolean {
  if (source === target || target === TYPE.any || target === TYPE.anyelement || target === TYPE.anycompatible)
    return true;
  const base = catalog.get('type', baseType(catalog, source));
  const element = elementTypeOf(catalog, base.oid);
  switch (target) {
    case base.oid:
      return true;
    case TYPE.anyarray:
    case TYPE.anycompatiblearray:
      return element !== undefined;
    case TYPE.anynonarray:
    case TYPE.anycompatiblenonarray:
      return element === undefined;
    case TYPE.anyenum:
      return base.form === 'enum';
    case TYPE.anyrange:
    case TYPE.anycompatiblerange:
      return base.form === 'range';
    case TYPE.anymultirange:
    case TYPE.anycompatiblemultirange:
      return base.form === 'multirange';
    case TYPE.record:
      return base.form === 'composite';
    case TYPE._record:
      return element !== undefined && isRowType(catalog, element);
    default: {
      const [cast] = catalog.named('cast', castName(base.oid, target));
      return cast?.method === 'binary' && cast.context === 'implicit';
    }
  }
}

/** The type's own default class, or else the one of a type that it is binary-coercible to. */
export function defaultOperatorClass(catalog: Catalog, type: Oid, accessMethod: Oid): OperatorClass | undefined {
  const base = baseType(catalog, type);
  const isCandidate = (candidate: OperatorClass) => candidate.isDefault && candidate.accessMethod === accessMethod;
  const exact = catalog.linked('operatorClass', 'inputType', base).find(isCandidate);
  if (exact) return exact;
  return catalog.derive(`default operator class ${base} ${accessMethod}`, () => {
    const usable = catalog
      .all('operatorClass')
      .filter((candidate) => isCandidate(candidate) && isBinaryCoercible(catalog, base, candidate.inputType));
    const { category } = catalog.get('type', base);
    const preferred = usable.filter(({ inputType }) => {
      const input = catalog.get('type', inputType);
      return input.preferred && input.category === category;
    });
    const best = preferred.length > 0 ? preferred : usable;
    return best.length === 1 ? best[0] : undefined;
  });
}

export const BTREE_STRATEGY = { '<': 1, '<=': 2, '=': 3, '>=': 4, '>': 5 } as const;

export function familyOperator(family: OperatorFamily, left: Oid, right: Oid, strategy: number): Oid | undefined {
  return family.operators.find(
    (member) => member.left === left && member.right === right && member.strategy === strategy,
  )?.operator;
}

/** The types inside an array or a composite, whose operators the container's rely on. */
function partTypesOf(catalog: Catalog, type: Oid): Oid[] {
  const element = elementTypeOf(catalog, baseType(catalog, type));
  if (element !== undefined) return [element];
  return fieldsOf(catalog, type)?.flatMap((field) => (field.dropped ? [] : field.type)) ?? [];
}

/** The operators that sorting and grouping use for a type, where it has them. */
export function defaultOperators(catalog: Catalog, type: Oid): { less?: Oid; equal?: Oid; greater?: Oid } {
  const parts = partTypesOf(catalog, type).map((part) => defaultOperators(catalog, part));
  if (parts.some((part) => part.equal === undefined)) return {};
  const operatorOf = (accessMethod: Oid, strategy: number) => {
    const found = defaultOperatorClass(catalog, type, accessMethod);
    return (
      found && familyOperator(catalog.get('operatorFamily', found.family), found.inputType, found.inputType, strategy)
    );
  };
  const equal = operatorOf(ACCESS_METHOD.btree, BTREE_STRATEGY['=']) ?? operatorOf(ACCESS_METHOD.hash, 1);
  if (parts.some((part) => part.less === undefined)) return { equal };
  return {
    equal,
    less: operatorOf(ACCESS_METHOD.btree, BTREE_STRATEGY['<']),
    greater: operatorOf(ACCESS_METHOD.btree, BTREE_STRATEGY['>']),
  };
}

export interface BtreeMeaning {
  readonly family: OperatorFamily;
  readonly strategy: number;
  readonly left: Oid;
  readonly right: Oid;
}

/** Which comparison the operator is, in each B-tree family that holds it. */
export function btreeMeanings(catalog: Catalog, operator: Oid): BtreeMeaning[] {
  return catalog.linked('operatorFamily', 'member', operator).flatMap((family) => {
    const member = family.operators.find((candidate) => candidate.operator === operator);
    if (!member || family.accessMethod !== ACCESS_METHOD.btree) return [];
    return { family, strategy: member.strategy, left: member.left, right: member.right };
  });
}
