import type { CharacterRules } from '../../types/text/collation.ts';
import { lowerCodePoint, upperCodePoint } from '../../types/text/letter-case.ts';
import { type CharacterTest, regexError } from './syntax.ts';

/** For each class, its ASCII members and its Unicode ones. */
const CLASSES = new Map<string, readonly [ascii: string, unicode?: string]>([
  ['alnum', ['A-Za-z0-9', '\\p{Alphabetic}\\p{Nd}']],
  ['alpha', ['A-Za-z', '\\p{Alphabetic}']],
  ['ascii', ['\\0-\\x7f']],
  ['blank', [' \\t']],
  ['cntrl', ['\\p{Cc}']],
  ['digit', ['0-9', '\\p{Nd}']],
  ['graph', ['!-~', '^\\p{White_Space}\\p{Cc}\\p{Cn}']],
  ['lower', ['a-z', '\\p{Lowercase}']],
  ['print', [' -~', '^\\p{Cc}\\p{Cn}']],
  ['punct', ['!-/:-@\\[-`{-~', '\\p{P}']],
  ['space', [' \\t-\\r', '\\p{White_Space}']],
  ['upper', ['A-Z', '\\p{Uppercase}']],
  ['word', ['\\w', '\\p{Alphabetic}\\p{Nd}_']],
  ['xdigit', ['0-9A-Fa-f']],
]);

export function characterClass(name: string, rules: CharacterRules): CharacterTest {
  const [ascii, unicode] = CLASSES.get(name) ?? [];
  if (ascii === undefined) throw regexError('invalid character class');
  let members = rules === 'ascii' ? ascii : (unicode ?? ascii);
  // Without full Unicode rules, the classes keep their POSIX meaning.
  if (rules === 'simple') members = name === 'punct' ? `${members}\\p{S}` : members.replace('\\p{Nd}', '0-9');
  const expression = new RegExp(`[${members}]`, 'u');
  return (codePoint) => expression.test(String.fromCodePoint(codePoint));
}

export function inEitherCase(test: CharacterTest, rules: CharacterRules): CharacterTest {
  return (codePoint) =>
    test(codePoint) || test(lowerCodePoint(codePoint, rules)) || test(upperCodePoint(codePoint, rules));
}

/** POSIX's names, for `[[.hyphen.]]`. Each run starts at the code beside it; a slash joins synonyms. */
const NAMED_RUNS: readonly (readonly [number, string])[] = [
  [0, 'NUL SOH STX ETX EOT ENQ ACK BEL/alert BS/backspace HT/tab LF/newline VT/vertical-tab FF/form-feed'],
  [13, 'CR/carriage-return SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC IS4/FS IS3/GS IS2/RS IS1/US space'],
  [33, 'exclamation-mark quotation-mark number-sign dollar-sign percent-sign ampersand apostrophe left-parenthesis'],
  [41, 'right-parenthesis asterisk plus-sign comma hyphen/hyphen-minus period/full-stop slash/solidus zero one two'],
  [51, 'three four five six seven eight nine colon semicolon less-than-sign equals-sign greater-than-sign'],
  [63, 'question-mark commercial-at'],
  [91, 'left-square-bracket backslash/reverse-solidus right-square-bracket circumflex/circumflex-accent'],
  [95, 'underscore/low-line grave-accent'],
  [123, 'left-brace/left-curly-bracket vertical-line right-brace/right-curly-bracket tilde DEL'],
];

export function collatingElement(name: string): number {
  if ([...name].length === 1) return name.codePointAt(0) ?? 0;
  for (const [first, names] of NAMED_RUNS) {
    const index = names.split(' ').findIndex((synonyms) => synonyms.split('/').includes(name));
    if (index >= 0) return first + index;
  }
  throw regexError('invalid collating element');
}
