/** The operators and functions that take json and jsonb apart. */
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { ArrayValue, Datum } from '../../types/datum.ts';
import { indexOfStep } from '../../types/json/value.ts';
import { type FunctionFamily, returningSet } from '../implementation.ts';
import type { Flavor } from './flavor.ts';

/** What to say of a scalar, and of the wrong container. */
type Complaints = readonly [scalar: string, container: string];

export const cannotCall = (name: string, container: string): Complaints => [
  `cannot call ${name} on a scalar`,
  `cannot call ${name} on ${container}`,
];

export function requireKind<Node>(
  flavor: Flavor<Node>,
  node: Node,
  wanted: 'array' | 'object',
  complaints: Complaints,
): Node {
  const kind = flavor.kindOf(node);
  if (kind === wanted) return node;
  throw new PgError('invalid_parameter_value', complaints[kind === 'array' || kind === 'object' ? 1 : 0]);
}

function follow<Node>(flavor: Flavor<Node>, root: Node, path: readonly Datum[]): Node | undefined {
  let node: Node | undefined = root;
  for (const step of path) {
    if (node === undefined || typeof step !== 'string') return undefined;
    const index: number | undefined = flavor.kindOf(node) === 'array' ? indexOfStep(step) : undefined;
    node = index === undefined ? flavor.member(node, step) : flavor.items(node).at(index);
  }
  return node;
}

/** Each of these exists once with a JSON result and once, with the suffix `_text`, with a text result. */
function extractors<Node>(flavor: Flavor<Node>, suffix: string, present: (node: Node) => Datum): FunctionFamily {
  const { name, open } = flavor;
  const found = (node: Node | undefined) => (node === undefined ? null : present(node));
  const notAnArray: Complaints =
    name === 'json'
      ? cannotCall(`json_array_elements${suffix}`, 'a non-array')
      : ['cannot extract elements from a scalar', 'cannot extract elements from an object'];
  const nonObject = `cannot call jsonb_each${suffix} on a non-object`;
  const notAnObject: Complaints =
    name === 'json'
      ? ['cannot deconstruct a scalar', 'cannot deconstruct an array as an object']
      : [nonObject, nonObject];
  return {
    [`${name}_object_field${suffix}`]: (document: Datum, key: string) => found(flavor.member(open(document), key)),
    [`${name}_extract_path${suffix}`]: (document: Datum, path: ArrayValue) =>
      found(follow(flavor, open(document), path.elements)),
    [`${name}_array_element${suffix}`](document: Datum, index: number) {
      const node = open(document);
      // A jsonb scalar is stored as an array of one, and that shows here.
      const isScalar = name === 'jsonb' && !['array', 'object'].includes(flavor.kindOf(node));
      return found((isScalar ? [node] : flavor.items(node)).at(index));
    },
    [`${name}_array_elements${suffix}`]: returningSet(
      () => (document: Datum) => flavor.items(requireKind(flavor, open(document), 'array', notAnArray)).map(present),
    ),
    [`${name}_each${suffix}`]: returningSet(
      ({ resultFields: fields }) =>
        (document: Datum) =>
          flavor
            .entries(requireKind(flavor, open(document), 'object', notAnObject))
            .map(([key, value]) => ({ type: TYPE.record, values: [key, present(value)], fields })),
    ),
  };
}

const NO_LENGTH: Complaints = ['cannot get array length of a scalar', 'cannot get array length of a non-array'];

export function accessFunctions<Node>(flavor: Flavor<Node>): FunctionFamily {
  const { name, open } = flavor;
  return {
    ...extractors(flavor, '', flavor.close),
    ...extractors(flavor, '_text', flavor.text),
    [`${name}_typeof`]: (document: Datum) => flavor.kindOf(open(document)),
    [`${name}_array_length`]: (document: Datum) =>
      flavor.items(requireKind(flavor, open(document), 'array', NO_LENGTH)).length,
    [`${name}_object_keys`]: returningSet(
      () => (document: Datum) =>
        flavor
          .entries(requireKind(flavor, open(document), 'object', cannotCall(`${name}_object_keys`, 'an array')))
          .map(([key]) => key),
    ),
  };
}
