const PREFIX_LENGTH = 7;
/** Stands for every character beyond ASCII, and ends the prefix. */
const OTHER = 128;

/**
 * A number that orders texts by their first characters, as code points do, unless the numbers are equal. Most
 * comparisons of a sort then read one array and not two scattered strings.
 */
export function prefixRank(text: string): number {
  let rank = 0;
  let end = text.length;
  for (let position = 0; position < PREFIX_LENGTH; position++) {
    const unit = position < end ? Math.min(text.charCodeAt(position), OTHER) : 0;
    if (unit === OTHER) end = position;
    rank = rank * (OTHER + 1) + unit;
  }
  return rank;
}
