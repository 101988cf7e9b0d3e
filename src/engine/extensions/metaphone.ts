/** Lawrence Philips's first Metaphone: the consonant sounds of an English word. */
import { PgError } from '../errors.ts';

const LONGEST = 255;

/** At each letter the first rule that matches gives the code. `0` stands for TH. */
const RULES = (
  [
    ['^AE', 'E'],
    ['^[GKP]N', 'N'],
    ['^WR', 'R'],
    ['^WH', 'H'],
    ['^W[AEIOU]', 'W'],
    ['^X', 'S'],
    ['^[AEIOU]', undefined],
    [String.raw`([^C])(?<=\1\1)|[AEIOU]|[^A-Z]`, ''],
    ['(?<=M)B', ''],
    ['CI(?=A)', 'X'],
    ['(?<=S)C[EIY]', ''],
    ['C[EIY]', 'S'],
    ['(?<=S)CH|CH(?=R)', 'K'],
    ['CH', 'X'],
    ['C', 'K'],
    ['DG(?=[EIY])', 'J'],
    ['D', 'T'],
    ['(?<=[BDH]..|H...)G(?=H)', ''],
    ['GH', 'F'],
    ['G(?=N(?![A-Z])|NED)|(?<=G)G(?=[EIY])', ''],
    ['G(?=[EIY])', 'J'],
    ['G', 'K'],
    ['(?<![CGPST])H(?=[AEIOU])', 'H'],
    ['H|(?<=C)K|[WY](?![AEIOU])', ''],
    ['P(?=H)|V', 'F'],
    ['Q', 'K'],
    ['[ST](?=I[AO])|SH|SCH(?=W)', 'X'],
    ['TH(?=M)', 'T'],
    ['TH', '0'],
    ['X', 'KS'],
    ['Z', 'S'],
    ['.', undefined],
  ] as const
).map(([pattern, code]) => ({ pattern: new RegExp(pattern, 'ys'), code }));

export function metaphone(text: string, length: number): string {
  if (text === '') return '';
  const tooLong = Buffer.byteLength(text) > LONGEST ? 'argument' : length > LONGEST && 'output';
  if (tooLong)
    throw new PgError('invalid_parameter_value', `${tooLong} exceeds the maximum length of ${LONGEST} bytes`);
  if (length <= 0) throw new PgError('zero_length_character_string', 'output cannot be empty string');
  const word = text.replace(/^[^a-z]+/i, '').replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  let codes = '';
  for (let position = 0; position < word.length && codes.length < length; ) {
    for (const { pattern, code } of RULES) {
      pattern.lastIndex = position;
      const [letters] = pattern.exec(word) ?? [];
      if (!letters) continue;
      codes += code ?? letters;
      position += letters.length;
      break;
    }
  }
  return codes.slice(0, length);
}
