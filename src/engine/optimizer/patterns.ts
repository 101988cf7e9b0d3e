/** What a constant pattern says about the texts that it matches. Tools find tables so, and applications search by prefix. */
import { constant, typed } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import { COLLATION, TYPE } from '../facts/oids.ts';
import { type Comparison, type ComparisonName, keyDomain, unlabelled } from '../plan/equality.ts';
import type { Catalog } from '../schema/catalog.ts';
import { FIRST_USER_OID } from '../schema/object-base.ts';

interface Start {
  readonly text: string;
  /** Nothing may follow it. */
  readonly isWhole: boolean;
}

function startOfLike(pattern: string): Start | undefined {
  const [literal] = /^(?:[^%_\\]|\\.)*/s.exec(pattern) ?? [''];
  return { text: literal.replace(/\\(.)/gs, '$1'), isWhole: literal === pattern };
}

function startOfRegex(pattern: string): Start | undefined {
  const word = /^\^(?:\((\w+)\)|(\w+))\$$/.exec(pattern);
  return word ? { text: word[1] ?? word[2], isWhole: true } : undefined;
}

const STARTS: Readonly<Record<string, typeof startOfLike | undefined>> = { '~~': startOfLike, '~': startOfRegex };
/** Below this, the next code unit is also the next character. */
const LAST_PLAIN_UNIT = 0xd7ff;

/** Comparisons that hold wherever the condition does. */
export function patternComparisons(catalog: Catalog, condition: Expression): Comparison[] {
  if (condition.kind !== 'operator' || condition.operator >= FIRST_USER_OID || condition.args.length !== 2) return [];
  const [left, pattern] = [condition.args[0], unlabelled(catalog, condition.args[1])];
  if (pattern.kind !== 'constant' || typeof pattern.value !== 'string') return [];
  if (keyDomain(catalog, left.type) !== TYPE.text) return [];
  const start = STARTS[catalog.get('operator', condition.operator).name]?.(pattern.value);
  if (!start?.text || !catalog.find('collation', condition.inputCollation)?.deterministic) return [];
  const compared = (name: ComparisonName, text: string, collation: number): Comparison => ({
    name,
    left,
    right: constant(text, TYPE.text),
    domain: typed(TYPE.text, -1, collation),
  });
  const { text, isWhole } = start;
  if (isWhole) return [compared('=', text, condition.inputCollation)];
  const last = text.charCodeAt(text.length - 1);
  const next = text.slice(0, -1) + String.fromCharCode(last + 1);
  return [compared('>=', text, COLLATION.C), ...(last < LAST_PLAIN_UNIT ? [compared('<', next, COLLATION.C)] : [])];
}
