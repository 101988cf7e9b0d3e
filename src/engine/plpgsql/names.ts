/** The variables and labels in sight at one point of a body: a list from the latest declaration outwards. */
import type { Typed } from '../bound/expression.ts';
import type { Fragment } from './fragment.ts';

export interface BoundCursor {
  readonly query: Fragment;
  readonly parameters: readonly Variable[];
  readonly scroll: boolean | undefined;
}

export interface Variable extends Typed {
  /** Its place among a frame's values, and its number as a parameter of the body's SQL. */
  readonly slot: number;
  readonly name: string;
  /** Of type `record`, of a composite type, or of a domain over one. */
  readonly isRow: boolean;
  readonly isDomain: boolean;
  readonly constant?: boolean;
  readonly notNull?: boolean;
  readonly cursor?: BoundCursor;
}

/** Every block and loop starts with a label entry, named or not. */
export type Names =
  | { readonly kind: 'variable'; readonly name: string; readonly variable: Variable; readonly outer: Names | undefined }
  | { readonly kind: 'block' | 'loop'; readonly name: string | undefined; readonly outer: Names | undefined };

export interface Resolution {
  readonly variable: Variable;
  /** The parts of the name that follow the variable's. */
  readonly rest: readonly string[];
}

export function* entriesOf(names: Names | undefined): Iterable<Names> {
  for (let entry = names; entry; entry = entry.outer) yield entry;
}

/** `a.b` is a field of the row variable `a`, or else the variable `b` of the block `a`, whichever is nearer. */
export function resolveName(
  names: Names | undefined,
  parts: readonly string[],
  needsRow = false,
): Resolution | undefined {
  const match = (entry: Names, position: number): Resolution | undefined => {
    if (entry.kind !== 'variable' || entry.name !== parts[position]) return undefined;
    const rest = parts.slice(position + 1);
    return entry.variable.isRow || (rest.length === 0 && !needsRow) ? { variable: entry.variable, rest } : undefined;
  };
  let qualified: Resolution | undefined;
  for (const entry of entriesOf(names)) {
    const plain = match(entry, 0);
    if (plain) return plain;
    if (entry.kind === 'variable') qualified ??= match(entry, 1);
    else if (qualified && entry.name === parts[0]) return qualified;
    else qualified = undefined;
  }
  return undefined;
}

export function isDeclaredInBlock(names: Names | undefined, name: string): boolean {
  for (const entry of entriesOf(names)) {
    if (entry.kind !== 'variable') break;
    if (entry.name === name) return true;
  }
  return false;
}
