import type { Expression } from '../bound/expression.ts';
import type { RangeColumn } from '../bound/query.ts';
import type { Oid } from '../types/datum.ts';

/** The names that a function's body can use beside columns. They bind to parameters. */
export interface Variables {
  /** The value of a dotted name such as `x`, `rec.field`, `label.x` or `rec.*`, if it is a variable's. */
  resolve(names: readonly string[], star: boolean, location: number | undefined): Expression | undefined;
  /** The value of `$number`. */
  positional(number: number, location: number | undefined): Expression | undefined;
  /** What wins when a name is a column's too. */
  readonly onConflict: 'error' | 'variable' | 'column';
}

/** What a statement's surroundings add to the catalog. */
export interface BindEnvironment {
  /** The declared types of `$1` and on; 0 or `unknown` leaves one to be inferred. */
  readonly parameterTypes?: readonly Oid[];
  /** The statement may use more parameters than were declared. */
  readonly inferParameters?: boolean;
  readonly variables?: Variables;
  /** The relations that `Execution.rowSets` will supply. */
  readonly rowSets?: ReadonlyMap<string, readonly RangeColumn[]>;
}
