/**
 * Delta debugging: the fewest items, in their order, for which `holds` is still true. It removes ever smaller runs of
 * items, and ends when no single one can go. Later items go first, since they tend to depend on earlier ones.
 */
export async function shrink<Item>(
  items: readonly Item[],
  holds: (items: readonly Item[]) => Promise<boolean>,
): Promise<readonly Item[]> {
  let kept = items;
  for (let size = kept.length; kept.length > 0; size = Math.ceil(Math.min(size, kept.length) / 2)) {
    const before = kept.length;
    for (let end = kept.length; end > 0; end -= size) {
      const without = [...kept.slice(0, Math.max(0, end - size)), ...kept.slice(end)];
      if (await holds(without)) kept = without;
    }
    if (size > 1 || kept.length < before) continue;
    // Some go only together, such as a statement and the one that undoes it.
    const smaller = await withoutSomePair(kept, holds);
    if (!smaller) break;
    kept = smaller;
  }
  return kept;
}

const MAX_FOR_PAIRS = 8;

async function withoutSomePair<Item>(items: readonly Item[], holds: (items: readonly Item[]) => Promise<boolean>) {
  for (let first = 0; items.length > 2 && items.length <= MAX_FOR_PAIRS && first < items.length; first++) {
    for (let second = first + 1; second < items.length; second++) {
      const without = items.filter((_, index) => index !== first && index !== second);
      if (await holds(without)) return without;
    }
  }
  return undefined;
}
