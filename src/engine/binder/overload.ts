/** Chooses among functions or operators of one name, by the steps of the manual's chapter on type conversion. */
import { TYPE } from '../facts/oids.ts';
import type { Catalog } from '../schema/catalog.ts';
import { baseType } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { canCoerce } from './cast-path.ts';
import { solvePolymorphism } from './polymorphism.ts';

export interface Candidate {
  /** The declared type for each argument as written. */
  readonly types: readonly Oid[];
}

const STRING_CATEGORY = 'S';

function accepts(catalog: Catalog, { types }: Candidate, actual: readonly Oid[]): boolean {
  return (
    actual.every((type, index) => canCoerce(catalog, type, types[index], 'implicit')) &&
    solvePolymorphism(catalog, types, actual) !== undefined
  );
}

/** Keeps the candidates for which most of the typed arguments pass the test. */
function keepBest<C extends Candidate>(
  candidates: readonly C[],
  actual: readonly Oid[],
  test: (declared: Oid, given: Oid) => boolean,
): C[] {
  const scores = candidates.map(
    ({ types }) => actual.filter((given, index) => given !== TYPE.unknown && test(types[index], given)).length,
  );
  const best = Math.max(...scores);
  return candidates.filter((_, index) => scores[index] === best);
}

/** An untyped literal is taken for a string if any candidate allows that, or else for the one category on offer. */
function keepByLiteralCategory<C extends Candidate>(catalog: Catalog, candidates: C[], actual: readonly Oid[]): C[] {
  let kept = candidates;
  for (const [index, given] of actual.entries()) {
    if (given !== TYPE.unknown) continue;
    const declaredBy = ({ types }: C) => catalog.get('type', types[index]);
    const categories = new Set(candidates.map((candidate) => declaredBy(candidate).category));
    const [category] = categories.has(STRING_CATEGORY) ? [STRING_CATEGORY] : categories;
    if (category !== STRING_CATEGORY && categories.size > 1) return candidates;
    const hasPreferred = candidates.map(declaredBy).some((type) => type.category === category && type.preferred);
    kept = kept.filter((candidate) => {
      const type = declaredBy(candidate);
      return type.category === category && (type.preferred || !hasPreferred);
    });
  }
  return kept.length > 0 ? kept : candidates;
}

/** The best candidates: none if the arguments fit none, and several if the call is ambiguous. */
export function bestCandidates<C extends Candidate>(catalog: Catalog, all: readonly C[], written: readonly Oid[]): C[] {
  let candidates = all.filter((candidate) => accepts(catalog, candidate, written));
  if (candidates.length <= 1) return candidates;
  const actual = written.map((type) => baseType(catalog, type));
  candidates = keepBest(candidates, actual, (declared, given) => declared === given);
  candidates = keepBest(candidates, actual, (declared, given) => {
    const { preferred, category } = catalog.get('type', declared);
    return declared === given || (preferred && category === catalog.get('type', given).category);
  });
  if (candidates.length === 1 || !actual.includes(TYPE.unknown)) return candidates;
  candidates = keepByLiteralCategory(catalog, candidates, actual);

  const knownTypes = new Set(actual.filter((type) => type !== TYPE.unknown));
  if (candidates.length === 1 || knownTypes.size !== 1) return candidates;
  const [known] = knownTypes;
  const assumed = actual.map(() => known);
  const fitting = candidates.filter((candidate) => accepts(catalog, candidate, assumed));
  return fitting.length === 1 ? fitting : candidates;
}
