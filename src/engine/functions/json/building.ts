/** Functions and aggregates that make json or jsonb out of SQL values. The two differ in spacing and in some errors. */
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import { baseType, elementTypeOf } from '../../schema/type-info.ts';
import type { ArrayValue, Datum, Oid } from '../../types/datum.ts';
import { duplicateKey } from '../../types/json/reader.ts';
import type { JsonValue } from '../../types/json/value.ts';
import { quoteJson } from '../../types/json/writer.ts';
import { aggregate, atSite, type CallSite, type FunctionFamily } from '../implementation.ts';
import {
  isStructured,
  type JsonBuilder,
  jsonEncoder,
  keyEncoder,
  TEXT_BUILDER,
  TREE_BUILDER,
  textBuilder,
} from './encoding.ts';

export interface Output<Node> {
  readonly name: 'json' | 'jsonb';
  /** For the values inside, and for the array or object that a function puts around them. */
  readonly inner: JsonBuilder<Node>;
  readonly outer: JsonBuilder<Node>;
  close(node: Node): Datum;
  /** What an aggregate does to an item that is a row or an array, and to its whole object. */
  onNewLine(item: Node): Node;
  padded(object: Node): Node;
}

export const JSON_OUTPUT: Output<string> = {
  name: 'json',
  inner: TEXT_BUILDER,
  outer: textBuilder(', ', ' : '),
  close: (text) => text,
  onNewLine: (item) => `\n ${item}`,
  padded: (object) => `{ ${object.slice(1, -1)} }`,
};

export const JSONB_OUTPUT: Output<JsonValue> = {
  name: 'jsonb',
  inner: TREE_BUILDER,
  outer: TREE_BUILDER,
  close: (root) => ({ root }),
  onNewLine: (item) => item,
  padded: (object) => object,
};

export interface BuildOptions {
  readonly absentOnNull?: boolean;
  readonly uniqueKeys?: boolean;
}

const nullKey = () => new PgError('null_value_not_allowed', 'null value not allowed for object key');

/** The members of one object, as they come. */
class Members<Node> {
  readonly entries: (readonly [string, Node])[] = [];
  private readonly keys = new Set<string>();

  constructor(
    private readonly output: Output<Node>,
    private readonly options: BuildOptions,
  ) {}

  add(key: string, value: Datum, encode: (value: Datum) => Node): void {
    if (this.options.uniqueKeys) {
      if (this.keys.has(key)) throw duplicateKey(this.output.name === 'json' ? quoteJson(key) : undefined);
      this.keys.add(key);
    }
    if (value !== null || !this.options.absentOnNull) this.entries.push([key, encode(value)]);
  }
}

type Build = (values: readonly Datum[]) => Datum;

/** The encoders of the arguments, of which the last stands for any further ones. */
function encodersOf<T>(types: readonly Oid[], create: (type: Oid) => T): (position: number) => T {
  const encoders = types.map(create);
  return (position) => encoders[Math.min(position, encoders.length - 1)];
}

export function arrayBuilder<Node>(
  session: Session,
  types: readonly Oid[],
  output: Output<Node>,
  options: BuildOptions = {},
): Build {
  const encoderAt = encodersOf(types, (type) => jsonEncoder(session, type, output.inner));
  return (values) => {
    const items = values.map((value, position) => encoderAt(position)(value));
    return output.close(
      output.outer.array(options.absentOnNull ? items.filter((_, position) => values[position] !== null) : items),
    );
  };
}

export function objectBuilder<Node>(
  session: Session,
  types: readonly Oid[],
  output: Output<Node>,
  options: BuildOptions = {},
): Build {
  const keyAt = encodersOf(types, (type) => keyEncoder(session, type));
  const encoderAt = encodersOf(types, (type) => jsonEncoder(session, type, output.inner));
  return (values) => {
    if (values.length % 2 !== 0) {
      throw new PgError('invalid_parameter_value', 'argument list must have even number of elements', {
        hint: `The arguments of ${output.name}_build_object() must consist of alternating keys and values.`,
      });
    }
    const members = new Members(output, options);
    for (let position = 0; position < values.length; position += 2) {
      if (values[position] === null) {
        throw output.name === 'json'
          ? nullKey()
          : new PgError('invalid_parameter_value', `argument ${position + 1}: key must not be null`);
      }
      members.add(keyAt(position)(values[position]), values[position + 1], encoderAt(position + 1));
    }
    return output.close(output.outer.object(members.entries));
  };
}

function variadic(create: (session: Session, types: readonly Oid[]) => Build) {
  return atSite(({ session, argumentTypes, variadicArray }: CallSite) => {
    const { catalog } = session;
    const element = variadicArray ? elementTypeOf(catalog, baseType(catalog, argumentTypes[0])) : undefined;
    const build = create(session, element === undefined ? argumentTypes : [element]);
    if (element === undefined) return (...values: Datum[]) => build(values);
    return (array: ArrayValue | null) => array && build(array.elements);
  });
}

const arrayAggregate = <Node>(output: Output<Node>, { absentOnNull }: BuildOptions) =>
  aggregate<Node[] | null>(({ session, argumentTypes: [type] }) => {
    const encode = jsonEncoder(session, type, output.inner);
    const structured = isStructured(session, type);
    return {
      skipsNulls: false,
      start: () => null,
      add(state, value: Datum) {
        const items = state ?? [];
        if (value === null && absentOnNull) return items;
        items.push(structured && value !== null && items.length > 0 ? output.onNewLine(encode(value)) : encode(value));
        return items;
      },
      finish: (items) => items && output.close(output.outer.array(items.slice())),
    };
  });

const objectAggregate = <Node>(output: Output<Node>, options: BuildOptions) =>
  aggregate<Members<Node> | null>(({ session, argumentTypes: [keyType, valueType] }) => {
    const encodeKey = keyEncoder(session, keyType);
    const encode = jsonEncoder(session, valueType, output.inner);
    return {
      skipsNulls: false,
      start: () => null,
      add(state, key: Datum, value: Datum) {
        if (key === null)
          throw output.name === 'json'
            ? nullKey()
            : new PgError('invalid_parameter_value', 'field name must not be null');
        const members = state ?? new Members(output, options);
        members.add(encodeKey(key), value, encode);
        return members;
      },
      finish: (members) => members && output.close(output.padded(output.outer.object(members.entries))),
    };
  });

function pairsOf(keys: ArrayValue, values?: ArrayValue): (readonly [Datum, Datum])[] {
  const fail = (message: string): never => {
    throw new PgError('array_subscript_error', message);
  };
  const { dimensions, elements } = keys;
  if (values) {
    if (dimensions.length > 1 || dimensions.length !== values.dimensions.length)
      fail('wrong number of array subscripts');
    if (elements.length !== values.elements.length) fail('mismatched array dimensions');
    return elements.map((key, index) => [key, values.elements[index]]);
  }
  if (dimensions.length > 2) fail('wrong number of array subscripts');
  if (dimensions.length === 2 && dimensions[1].length !== 2) fail('array must have two columns');
  if (elements.length % 2 !== 0) fail('array must have even number of elements');
  return Array.from({ length: elements.length / 2 }, (_, pair) => [elements[pair * 2], elements[pair * 2 + 1]]);
}

function objectOfTexts<Node>({ inner, outer, close }: Output<Node>, keys: ArrayValue, values?: ArrayValue): Datum {
  const entries = pairsOf(keys, values).map(([key, value]) => {
    if (key === null) throw nullKey();
    return [String(key), inner.tree(value as string | null)] as const;
  });
  return close(outer.object(entries));
}

function functionsOf<Node>(output: Output<Node>): FunctionFamily {
  const { name } = output;
  return {
    [`to_${name}`]: atSite(({ session, argumentTypes: [type] }) => {
      const encode = jsonEncoder(session, type, output.inner);
      return (value: Datum) => output.close(encode(value));
    }),
    [`${name}_build_array`]: variadic((session, types) => arrayBuilder(session, types, output)),
    [`${name}_build_object`]: variadic((session, types) => objectBuilder(session, types, output)),
    [`${name}_object`]: (keys: ArrayValue, values?: ArrayValue) => objectOfTexts(output, keys, values),
    [`${name}_agg`]: arrayAggregate(output, {}),
    [`${name}_agg_strict`]: arrayAggregate(output, { absentOnNull: true }),
    [`${name}_object_agg`]: objectAggregate(output, {}),
    [`${name}_object_agg_strict`]: objectAggregate(output, { absentOnNull: true }),
    [`${name}_object_agg_unique`]: objectAggregate(output, { uniqueKeys: true }),
    [`${name}_object_agg_unique_strict`]: objectAggregate(output, { absentOnNull: true, uniqueKeys: true }),
  };
}

const withLineFeeds = atSite(({ session, argumentTypes: [type] }) => {
  const compact = jsonEncoder(session, type, TEXT_BUILDER);
  const spread = jsonEncoder(session, type, TEXT_BUILDER, textBuilder(',\n '));
  return (value: Datum, pretty = false) => (pretty ? spread : compact)(value);
});

export const jsonBuildingFunctions: FunctionFamily = {
  ...functionsOf(JSON_OUTPUT),
  ...functionsOf(JSONB_OUTPUT),
  row_to_json: withLineFeeds,
  array_to_json: withLineFeeds,
};
