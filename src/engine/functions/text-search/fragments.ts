/** The headline with MaxFragments: several short stretches, those with the most matches first. */

export interface FragmentWord {
  readonly marked: boolean;
  /** It is fit to stand at an edge of a fragment. */
  readonly endsWell: boolean;
}

/** Indexes of words, both included. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
}

const lengthOf = ({ start, end }: Stretch): number => end - start + 1;

/** Cuts a cover into pieces of at most `most` words, each of which starts with a match. */
function* piecesOf(words: readonly FragmentWord[], cover: Stretch, most: number): Iterable<Stretch> {
  for (let start = cover.start; start <= cover.end; ) {
    while (start < cover.end && !words[start].marked) start++;
    let end = Math.min(cover.end, start + most - 1);
    while (end > start && !words[end].marked) end--;
    yield { start, end };
    start = end + 1;
  }
}

/** Adds words on both sides, up to `most` in all, but none that another fragment shows. */
function widened(words: readonly FragmentWord[], piece: Stretch, most: number, others: readonly Stretch[]): Stretch {
  const isFree = (index: number) =>
    index >= 0 && index < words.length && !others.some(({ start, end }) => index >= start && index <= end);
  const margin = Math.floor((most - lengthOf(piece)) / 2);
  let { start, end } = piece;
  while (piece.start - start < margin && isFree(start - 1)) start--;
  while (start < piece.start && !words[start].endsWell) start++;
  while (lengthOf({ start, end }) < most && isFree(end + 1)) end++;
  while (end > piece.end && !words[end].endsWell) end--;
  return { start, end };
}

/** In the order of the document. */
export function chooseFragments(
  words: readonly FragmentWord[],
  covers: readonly Stretch[],
  most: number,
  count: number,
): Stretch[] {
  const marksIn = ({ start, end }: Stretch) => words.slice(start, end + 1).filter(({ marked }) => marked).length;
  const pieces = covers
    .flatMap((cover) => [...piecesOf(words, cover, most)])
    .sort((left, right) => marksIn(right) - marksIn(left) || lengthOf(left) - lengthOf(right));
  const chosen: Stretch[] = [];
  for (const piece of pieces) {
    if (chosen.length === count) break;
    const overlaps = chosen.some(({ start, end }) => piece.start <= end && piece.end >= start);
    if (!overlaps) chosen.push(widened(words, piece, most, chosen));
  }
  return chosen.sort((left, right) => left.start - right.start);
}
