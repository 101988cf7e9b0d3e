import type { Node } from 'libpg-query';
import type { Expression } from '../bound/expression.ts';
import { operandsOf } from '../bound/operands.ts';

function leftmost(locations: readonly (number | undefined)[]): number | undefined {
  const known = locations.filter((location) => location !== undefined).filter((location) => location >= 0);
  return known.length > 0 ? Math.min(...known) : undefined;
}

/** Where an expression's text begins; an operator's own location is in its middle. */
export function startOf(expression: Expression | undefined): number | undefined {
  if (!expression) return undefined;
  return leftmost([expression.location, startOf(operandsOf(expression)[0])]);
}

export function startOfNode(node: Node | undefined): number | undefined {
  const [body]: { location?: number; lexpr?: Node; arg?: Node; node?: Node; testexpr?: Node }[] = Object.values(
    node ?? {},
  );
  if (!body) return undefined;
  return leftmost([body.location, startOfNode(body.lexpr ?? body.arg ?? body.node ?? body.testexpr)]);
}
