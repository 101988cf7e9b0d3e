import type { Node, TypeName } from 'libpg-query';
import { stringsOf } from '../../sql/index.ts';
import { atLocation, PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import { findInPath, findRelation } from '../schema/search-path.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import { findColumn } from '../schema/table-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { parseModifiers } from '../types/modifiers.ts';

export interface ResolvedType {
  readonly type: Oid;
  readonly typmod: number;
}

export function typeNameText(typeName: TypeName): string {
  return `${stringsOf(typeName.names).join('.')}${typeName.pct_type ? '%TYPE' : ''}${typeName.arrayBounds ? '[]' : ''}`;
}

function modifierText(node: Node, location: number | undefined): string {
  if ('A_Const' in node) {
    const { ival, fval, sval } = node.A_Const;
    const text = ival ? String(ival.ival ?? 0) : (fval?.fval ?? sval?.sval);
    if (text !== undefined) return text;
  }
  const names = 'ColumnRef' in node ? stringsOf(node.ColumnRef.fields) : [];
  if (names.length === 1) return names[0];
  throw new PgError('syntax_error', 'type modifiers must be simple constants or identifiers', { location });
}

function typeOfColumn(session: Session, typeName: TypeName, missingOk: boolean): Oid | undefined {
  const { location } = typeName;
  const names = stringsOf(typeName.names);
  if (names.length < 2 || names.length > 4) {
    const amount = names.length < 2 ? 'few' : 'many';
    throw new PgError('syntax_error', `improper %TYPE reference (too ${amount} dotted names): ${names.join('.')}`, {
      location,
    });
  }
  const [name, relname, schemaname, catalogname] = names.toReversed();
  const relation = findRelation(session, { catalogname, schemaname, relname }, missingOk);
  const column = relation && (findColumn(relation, name) ?? SYSTEM_COLUMNS.find((system) => system.name === name));
  if (column) {
    session.notice(`type reference ${typeNameText(typeName)} converted to ${formatType(session, column.type)}`);
    return column.type;
  }
  if (missingOk) return undefined;
  if (!relation) throw new PgError('undefined_table', `relation "${names.slice(-3, -1).join('.')}" does not exist`);
  throw new PgError('undefined_column', `column "${name}" of relation "${relname}" does not exist`, { location });
}

function namedType(session: Session, typeName: TypeName, missingOk: boolean): Oid | undefined {
  if (!typeName.names) return typeName.typeOid;
  if (typeName.pct_type) return typeOfColumn(session, typeName, missingOk);
  const type = findInPath(session, 'type', stringsOf(typeName.names), { missingOk, location: typeName.location });
  return (typeName.arrayBounds ? type?.array : type?.oid) || undefined;
}

/** Finds shell types too. With `missingOk`, a missing schema or table is no error either. */
export function findTypeName(session: Session, typeName: TypeName, missingOk = true): ResolvedType | undefined {
  const type = namedType(session, typeName, missingOk);
  if (type === undefined) return undefined;
  const { typmods, location } = typeName;
  if (!typmods) return { type, typmod: typeName.typemod ?? -1 };
  const { defined, modifierInput } = session.catalog.get('type', type);
  if (!defined || modifierInput === 0) {
    const problem = defined ? 'is not allowed for type' : 'cannot be specified for shell type';
    throw new PgError('syntax_error', `type modifier ${problem} "${typeNameText(typeName)}"`, { location });
  }
  const texts = typmods.map((node) => modifierText(node, location));
  return { type, typmod: atLocation(location, () => parseModifiers(session, type, texts)) };
}

export function resolveTypeName(session: Session, typeName: TypeName): ResolvedType {
  const resolved = findTypeName(session, typeName, false);
  if (resolved && session.catalog.get('type', resolved.type).defined) return resolved;
  throw new PgError(
    'undefined_object',
    `type "${typeNameText(typeName)}" ${resolved ? 'is only a shell' : 'does not exist'}`,
    {
      location: typeName.location,
    },
  );
}
