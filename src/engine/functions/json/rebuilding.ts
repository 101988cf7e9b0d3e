import type { Datum } from '../../types/datum.ts';
import type { FunctionFamily } from '../implementation.ts';
import type { JsonBuilder } from './encoding.ts';
import type { Flavor } from './flavor.ts';

interface Changes {
  readonly dropsNullMembers?: boolean;
  readonly dropsNullItems?: boolean;
  string?(text: string): string;
}

/** A changed copy of a document. Of json text, it keeps the order of keys but not the spacing. */
export function rebuild<Node>(
  flavor: Flavor<Node>,
  builder: JsonBuilder<Node>,
  document: Datum,
  changes: Changes,
): Datum {
  const stays = (node: Node, dropsNulls?: boolean) => !dropsNulls || flavor.kindOf(node) !== 'null';
  const copy = (node: Node): Node => {
    switch (flavor.kindOf(node)) {
      case 'object':
        return builder.object(
          flavor
            .entries(node)
            .filter(([, value]) => stays(value, changes.dropsNullMembers))
            .map(([key, value]) => [key, copy(value)]),
        );
      case 'array':
        return builder.array(
          flavor
            .items(node)
            .filter((item) => stays(item, changes.dropsNullItems))
            .map(copy),
        );
      case 'string': {
        const text = flavor.text(node) ?? '';
        return builder.tree(changes.string?.(text) ?? text);
      }
      default:
        return node;
    }
  };
  return flavor.close(copy(flavor.open(document)));
}

export function stripNullsFunction<Node>(flavor: Flavor<Node>, builder: JsonBuilder<Node>): FunctionFamily {
  return {
    [`${flavor.name}_strip_nulls`]: (document: Datum, dropsNullItems = false) =>
      rebuild(flavor, builder, document, { dropsNullMembers: true, dropsNullItems }),
  };
}
