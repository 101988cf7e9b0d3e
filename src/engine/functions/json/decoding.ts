/** From JSON to a value of any SQL type: objects become rows, arrays become arrays, and the rest goes through text. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { baseTypeAndModifier, elementTypeOf, isRowType } from '../../schema/type-info.ts';
import { checkDimensionCount, emptyArray } from '../../types/array/shape.ts';
import type { ArrayValue, Datum, Oid, RecordValue } from '../../types/datum.ts';
import { domainCheck } from '../../types/domain-check.ts';
import { byLayout, fieldValue } from '../../types/record/layout.ts';
import { behaviourOf } from '../../types/registry.ts';
import { cannotCall, requireKind } from './access.ts';
import type { Flavor } from './flavor.ts';

/** A missing node gives null. `key` names it in errors. A row's `old` value supplies the fields that the node lacks. */
export type Decoder<Node> = (node: Node | undefined, key?: string, old?: Datum) => Datum;

function expectedArray(key: string | undefined, indexes: readonly number[]): PgError {
  const element = `the array element ${indexes.map((index) => `[${index}]`).join('')}`;
  const ofKey = key === undefined ? '' : ` of key "${key}"`;
  const hint = indexes.length > 0 ? `See ${element}${ofKey}.` : key && `See the value${ofKey}.`;
  return new PgError('invalid_text_representation', 'expected JSON array', { hint });
}

/** The first elements decide the number of dimensions; what is nested deeper is an element. */
function arrayDecoder<Node>(session: Session, flavor: Flavor<Node>, elementType: Oid, typmod: number) {
  const decodeElement = jsonDecoder(session, flavor, elementType, typmod);
  return (root: Node, key?: string): ArrayValue => {
    const lengths: number[] = [];
    for (let node: Node | undefined = root; node !== undefined && flavor.kindOf(node) === 'array'; ) {
      const items = flavor.items(node);
      lengths.push(items.length);
      node = items.at(0);
    }
    const elements: Datum[] = [];
    const collect = (node: Node, indexes: readonly number[]) => {
      if (flavor.kindOf(node) !== 'array') throw expectedArray(key, indexes);
      const items = flavor.items(node);
      items.forEach((item, index) => {
        if (indexes.length + 1 < lengths.length) collect(item, [...indexes, index]);
        else elements.push(decodeElement(item));
      });
      if (items.length === lengths[indexes.length]) return;
      throw new PgError('invalid_text_representation', 'malformed JSON array', {
        detail: 'Multidimensional arrays must have sub-arrays with matching dimensions.',
      });
    };
    collect(root, []);
    checkDimensionCount(lengths.length);
    if (elements.length === 0) return emptyArray(elementType);
    return { elementType, dimensions: lengths.map((length) => ({ lower: 1, length })), elements };
  };
}

/** `shape` is the old row, or without one a row of that type with no values. */
export function rowDecoder<Node>(session: Session, flavor: Flavor<Node>) {
  const fieldsOf = byLayout(session.catalog, (fields) =>
    fields.map((field) => ({ ...field, decode: jsonDecoder(session, flavor, field.type, field.typmod) })),
  );
  return (node: Node, shape: RecordValue, hasOld: boolean): RecordValue => {
    const members = new Map(
      flavor.entries(requireKind(flavor, node, 'object', cannotCall('populate_composite', 'an array'))),
    );
    const values: Datum[] = [];
    for (const field of fieldsOf(shape)) {
      while (values.length < field.index) values.push(null);
      const old = fieldValue(shape, field);
      values.push(hasOld && !members.has(field.name) ? old : field.decode(members.get(field.name), field.name, old));
    }
    return { ...shape, values };
  };
}

function structureDecoder<Node>(session: Session, flavor: Flavor<Node>, type: Oid, typmod: number) {
  const element = elementTypeOf(session.catalog, type);
  if (element !== undefined) return arrayDecoder(session, flavor, element, typmod);
  if (!isRowType(session.catalog, type)) return undefined;
  const decode = rowDecoder(session, flavor);
  return (node: Node, _key?: string, old?: Datum) =>
    decode(node, (old as RecordValue | null) ?? { type, values: [] }, Boolean(old));
}

export function jsonDecoder<Node>(
  session: Session,
  flavor: Flavor<Node>,
  declared: Oid,
  declaredTypmod: number,
): Decoder<Node> {
  const { type, typmod } = baseTypeAndModifier(session.catalog, declared, declaredTypmod);
  const check = domainCheck(session, declared);
  const { parse } = behaviourOf(session, type);
  const decodeStructure = structureDecoder(session, flavor, type, typmod);
  const keepsQuotes = type === TYPE.json || type === TYPE.jsonb;
  return (node, key, old) => {
    if (node === undefined || flavor.kindOf(node) === 'null') return check(null);
    if (decodeStructure && flavor.kindOf(node) !== 'string') return check(decodeStructure(node, key, old));
    return check(parse(keepsQuotes ? flavor.format(node) : (flavor.text(node) ?? ''), typmod));
  };
}
