import type { Datum } from '../../types/datum.ts';
import type { FunctionFamily } from '../implementation.ts';
import type { JsonBuilder } from './encoding.ts';
import type { Flavor } from './flavor.ts';

export function stripNullsFunction<Node>(flavor: Flavor<Node>, builder: JsonBuilder<Node>): FunctionFamily {
  const isPresent = (node: Node) => flavor.kindOf(node) !== 'null';
  const strip = (node: Node, inArrays: boolean): Node => {
    switch (flavor.kindOf(node)) {
      case 'object':
        return builder.object(
          flavor
            .entries(node)
            .filter(([, value]) => isPresent(value))
            .map(([key, value]) => [key, strip(value, inArrays)]),
        );
      case 'array':
        return builder.array(
          flavor
            .items(node)
            .filter((item) => !inArrays || isPresent(item))
            .map((item) => strip(item, inArrays)),
        );
      case 'string':
        return builder.tree(flavor.text(node));
      default:
        return node;
    }
  };
  return {
    [`${flavor.name}_strip_nulls`]: (document: Datum, inArrays = false) =>
      flavor.close(strip(flavor.open(document), inArrays)),
  };
}
