import { PgError } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { EnumLabel } from '../schema/signature.ts';
import type { TypeBehaviour, TypeFamily, TypeSite } from './behaviour.ts';
import type { Oid } from './datum.ts';
import { formatType } from './format-type.ts';
import { decodeUtf8 } from './text/characters.ts';

/** A label that this transaction added to an existing type could vanish in a rollback, while an index still holds it. */
export function usableLabel(session: Session, type: Oid, { oid, label }: EnumLabel): Oid {
  const committed = session.catalog.findCommitted('type', type);
  if (committed?.kind !== 'type' || committed.labels?.some((known) => known.oid === oid)) return oid;
  throw new PgError(
    'unsafe_new_enum_value_usage',
    `unsafe use of new value "${label}" of enum type ${formatType(session, type)}`,
    { hint: 'New enum values must be committed before they can be used.' },
  );
}

function enumType({ session, type }: TypeSite): TypeBehaviour<Oid> {
  const { labels = [] } = session.catalog.get('type', type);
  const byText = new Map(labels.map((label) => [label.label, label]));
  const byOid = new Map(labels.map((label) => [label.oid, label]));
  const labelOf = (oid: Oid): EnumLabel => {
    // Another session may add a label while a statement of this one runs.
    const label = byOid.get(oid) ?? session.catalog.get('type', type).labels?.find((added) => added.oid === oid);
    if (!label) throw new PgError('invalid_binary_representation', `invalid internal value for enum: ${oid}`);
    return label;
  };
  const parse = (text: string): Oid => {
    const label = byText.get(text);
    if (label) return usableLabel(session, type, label);
    throw new PgError(
      'invalid_text_representation',
      `invalid input value for enum ${formatType(session, type)}: "${text}"`,
    );
  };
  return {
    parse,
    format: (oid) => labelOf(oid).label,
    receive: (bytes) => parse(decodeUtf8(bytes)),
    send: (oid) => Buffer.from(labelOf(oid).label),
    compare: (left, right) => (left === right ? 0 : Math.sign(labelOf(left).sortOrder - labelOf(right).sortOrder)),
    hashKey: (oid) => oid,
  };
}

export const enumTypes: TypeFamily = { anyenum: enumType };
