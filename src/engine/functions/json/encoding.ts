/** From SQL values to JSON, as to_json and to_jsonb do it. A builder makes either text or a tree. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import { immediateCall } from '../../runtime/immediate-call.ts';
import type { Session } from '../../runtime/session.ts';
import { FIRST_USER_OID } from '../../schema/object-base.ts';
import { castName } from '../../schema/signature.ts';
import { baseType, elementTypeOf, isRowType } from '../../schema/type-info.ts';
import { foldDimensions } from '../../types/array/shape.ts';
import { formatDate, formatJsonTimestamp } from '../../types/datetime/output.ts';
import { ISO_STYLE, sessionZone } from '../../types/datetime/settings.ts';
import type { ArrayValue, Datum, Int64, Oid, RecordValue } from '../../types/datum.ts';
import { parseJsonTree } from '../../types/json/reader.ts';
import { type Jsonb, type JsonValue, objectOf } from '../../types/json/value.ts';
import { formatJson, quoteJson } from '../../types/json/writer.ts';
import { parseNumeric } from '../../types/numbers/numeric-text.ts';
import { byLayout, fieldValue } from '../../types/record/layout.ts';
import { behaviourOf } from '../../types/registry.ts';

export interface JsonBuilder<Node> {
  tree(value: JsonValue): Node;
  text(json: string): Node;
  number(digits: string): Node;
  array(items: Node[]): Node;
  object(entries: (readonly [string, Node])[]): Node;
}

export function textBuilder(comma = ',', colon = ':'): JsonBuilder<string> {
  return {
    tree: (value) => formatJson(value),
    text: (json) => json,
    number: (digits) => digits,
    array: (items) => `[${items.join(comma)}]`,
    object: (entries) => `{${entries.map(([key, value]) => quoteJson(key) + colon + value).join(comma)}}`,
  };
}

export const TEXT_BUILDER = textBuilder();

export const TREE_BUILDER: JsonBuilder<JsonValue> = {
  tree: (value) => value,
  text: (json) => parseJsonTree(json),
  number: (digits) => parseNumeric(digits),
  array: (items) => items,
  object: objectOf,
};

const NUMBER_TYPES: ReadonlySet<Oid> = new Set([
  TYPE.int2,
  TYPE.int4,
  TYPE.int8,
  TYPE.float4,
  TYPE.float8,
  TYPE.numeric,
]);

/** Dates and times take their ISO form, whatever DateStyle says. */
export function scalarText(session: Session, type: Oid): (value: never) => string {
  if (type === TYPE.bool) return String;
  if (type === TYPE.date) return (days: number) => formatDate(days, ISO_STYLE);
  if (type === TYPE.timestamp) return (timestamp: Int64) => formatJsonTimestamp(timestamp);
  if (type === TYPE.timestamptz) return (instant: Int64) => formatJsonTimestamp(instant, sessionZone(session));
  return behaviourOf(session, type).format;
}

function castToJson({ catalog }: Session, type: Oid): Oid | undefined {
  return (type >= FIRST_USER_OID && catalog.named('cast', castName(type, TYPE.json))[0]?.routine) || undefined;
}

export function isStructured({ catalog }: Session, type: Oid): boolean {
  return (
    isRowType(catalog, type) || type === TYPE.anyarray || elementTypeOf(catalog, baseType(catalog, type)) !== undefined
  );
}

function arrayEncoder<Node>(session: Session, builder: JsonBuilder<Node>, outer: JsonBuilder<Node>) {
  let known: { readonly type: Oid; readonly encode: (value: Datum) => Node } | undefined;
  return ({ elementType, dimensions, elements }: ArrayValue): Node => {
    if (known?.type !== elementType) known = { type: elementType, encode: jsonEncoder(session, elementType, builder) };
    return foldDimensions(dimensions, elements.map(known.encode), builder.array, outer.array);
  };
}

function recordEncoder<Node>(session: Session, builder: JsonBuilder<Node>, outer: JsonBuilder<Node>) {
  const fieldsOf = byLayout(session.catalog, (fields) =>
    fields.map((field) => ({ ...field, encode: jsonEncoder(session, field.type, builder) })),
  );
  return (record: RecordValue) =>
    outer.object(fieldsOf(record).map((field) => [field.name, field.encode(fieldValue(record, field))]));
}

function valueEncoder<Node>(
  session: Session,
  type: Oid,
  builder: JsonBuilder<Node>,
  outer: JsonBuilder<Node>,
): (value: never) => Node {
  if (type === TYPE.bool) return builder.tree;
  if (type === TYPE.json) return builder.text;
  if (type === TYPE.jsonb) return ({ root }: Jsonb) => builder.tree(root);
  if (isStructured(session, type))
    return (isRowType(session.catalog, type) ? recordEncoder : arrayEncoder)(session, builder, outer);
  const cast = castToJson(session, type);
  if (cast) {
    const convert = immediateCall(session, cast, [type]);
    return (value: Datum) => builder.text(String(convert(value)));
  }
  const format = scalarText(session, type);
  if (!NUMBER_TYPES.has(type)) return (value) => builder.tree(format(value));
  return (value) => {
    const text = format(value);
    return /[NI]/.test(text) ? builder.tree(text) : builder.number(text);
  };
}

/** `outer` builds the outermost array or object. */
export function jsonEncoder<Node>(
  session: Session,
  type: Oid,
  builder: JsonBuilder<Node>,
  outer = builder,
): (value: Datum) => Node {
  const encode = valueEncoder(session, baseType(session.catalog, type), builder, outer);
  return (value) => (value === null ? builder.tree(null) : encode(value as never));
}

export function keyEncoder(session: Session, given: Oid): (key: Datum) => string {
  const type = baseType(session.catalog, given);
  if (type !== TYPE.json && type !== TYPE.jsonb && !isStructured(session, type) && !castToJson(session, type)) {
    return scalarText(session, type) as (key: Datum) => string;
  }
  return () => {
    throw new PgError('invalid_parameter_value', 'key value must be scalar, not array, composite, or json');
  };
}
