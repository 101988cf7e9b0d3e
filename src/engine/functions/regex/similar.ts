import { PgError } from '../../errors.ts';
import { characterCount } from '../../types/text/characters.ts';

export function checkEscapeCharacter(escapeCharacter: string): void {
  if (characterCount(escapeCharacter) <= 1) return;
  throw new PgError('invalid_escape_sequence', 'invalid escape string', {
    hint: 'Escape string must be empty or one character.',
  });
}

const TRANSLATIONS = new Map([
  ['%', '.*'],
  ['_', '.'],
  ['(', '(?:'],
  ['\\', '\\\\'],
  ['.', '\\.'],
  ['^', '\\^'],
  ['$', '\\$'],
]);

/** Two escaped double quotes mark what SUBSTRING returns. The part before them is as short as it can be. */
const SEPARATORS = ['){1,1}?(', '){1,1}(?:'];

/** The regular expression for a pattern of SIMILAR TO. */
export function similarToRegex(pattern: string, escapeCharacter = '\\'): string {
  checkEscapeCharacter(escapeCharacter);
  let regex = '';
  let escaped = false;
  let separators = 0;
  let depth = 0;
  // What the outermost bracket expression holds so far. A closing bracket is literal as its first member.
  let members = '';
  for (const character of pattern) {
    if (escaped && character === '"' && depth === 0) {
      if (separators === SEPARATORS.length) {
        const message = 'SQL regular expression may not contain more than two escape-double-quote separators';
        throw new PgError('invalid_use_of_escape_character', message);
      }
      regex += SEPARATORS[separators++];
    } else if (escaped) {
      regex += `\\${character}`;
      members += `\\${character}`;
    } else if (character === escapeCharacter) {
      escaped = true;
      continue;
    } else if (depth > 0) {
      regex += character === '\\' ? '\\\\' : character;
      if (character === '[') depth++;
      else if (character === ']' && members !== '' && members !== '^') depth--;
      members += character;
    } else {
      regex += TRANSLATIONS.get(character) ?? character;
      depth = character === '[' ? 1 : 0;
      members = '';
    }
    escaped = false;
  }
  return `^(?:${regex})$`;
}
