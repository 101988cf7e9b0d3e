/** The default parser: it cuts a document into words, numbers, addresses and markup. */

/** In the order of their ids, from 1. */
export const TOKEN_DESCRIPTIONS = {
  asciiword: 'Word, all ASCII',
  word: 'Word, all letters',
  numword: 'Word, letters and digits',
  email: 'Email address',
  url: 'URL',
  host: 'Host',
  sfloat: 'Scientific notation',
  version: 'Version number',
  hword_numpart: 'Hyphenated word part, letters and digits',
  hword_part: 'Hyphenated word part, all letters',
  hword_asciipart: 'Hyphenated word part, all ASCII',
  blank: 'Space symbols',
  tag: 'XML tag',
  protocol: 'Protocol head',
  numhword: 'Hyphenated word, letters and digits',
  asciihword: 'Hyphenated word, all ASCII',
  hword: 'Hyphenated word, all letters',
  url_path: 'URL path',
  file: 'File or path name',
  float: 'Decimal notation',
  int: 'Signed integer',
  uint: 'Unsigned integer',
  entity: 'XML entity',
};

export type TokenType = keyof typeof TOKEN_DESCRIPTIONS;

export const TOKEN_TYPES = Object.keys(TOKEN_DESCRIPTIONS) as readonly TokenType[];

export const tokenId = (type: TokenType): number => TOKEN_TYPES.indexOf(type) + 1;

export interface SearchToken {
  readonly type: TokenType;
  readonly text: string;
  /** The tokens that follow repeat it in parts. */
  readonly compound?: boolean;
}

const HOST = String.raw`[a-zA-Z\d]+(?:[-_.][a-zA-Z\d]+)*\.[a-zA-Z]{2,}(?![a-zA-Z\d])(?::\d+)?`;
const FILE_STEP = String.raw`(?:\/(?:\.\.(?!\S)|\.\.?(?=\/)|[.~]?\w[-\w]*)|\.\w[-\w]*)`;

/** The first that matches wins. `letters` are those beyond ASCII, as they stand in a character class. */
function rulesFor(letters: string) {
  const letter = `[a-zA-Z${letters}]`;
  const word = String.raw`\d*${letter}[a-zA-Z\d${letters}]*`;
  return (
    [
      [
        'tag',
        String.raw`<(?:\/?[a-zA-Z_:]|![dD]|\?x)(?:"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|[-\w\s#=/:.&?%~])*>|<!--[^]*?-->`,
      ],
      ['entity', String.raw`&(?:[a-zA-Z_:][-\w:.]*|#\d+|#[xX][\da-fA-F]+);`],
      ['protocol', String.raw`[a-zA-Z]+:\/\/`],
      ['sfloat', String.raw`[-+]?\d+(?:\.\d+)?[eE][-+]?\d+`],
      ['email', String.raw`[a-zA-Z\d]+(?:[-_.][a-zA-Z\d]+)*@${HOST}`],
      ['version', String.raw`\d+(?:\.\d+){2,}`],
      ['float', String.raw`[-+]?\d+\.\d+(?!\d|\.\d)`],
      ['url', String.raw`(${HOST})(\/[!#-;=?-\[\]_a-z~]+)`],
      ['host', HOST],
      [
        'file',
        String.raw`(?:\d*[a-zA-Z][a-zA-Z\d]*|\d+(?=\/)|~[-\w]*|\.\.?(?=\/)|(?=\/))${FILE_STEP}+|~\w[-\w]*|\.\.(?![^\s/])`,
      ],
      ['hword', `${word}(?:-${word})+`],
      ['word', word],
      ['int', String.raw`(?<!${letter}-\w*${letter}\w*)[-+]\d+(?!\d|\.\d)`],
      ['uint', String.raw`\d+`],
      ['blank', String.raw`[^][^-+&<\/\da-zA-Z${letters}]*`],
    ] as const
  ).map(([type, pattern]) => ({ type, pattern: new RegExp(pattern, 'uy') }));
}

const UNICODE_RULES = rulesFor(String.raw`\p{L}\p{M}`);
const PLAIN_RULES = rulesFor(String.raw`\P{ASCII}`);

function byCharacters(text: string, ascii: TokenType, letters: TokenType, digits: TokenType): SearchToken {
  return { type: /\d/.test(text) ? digits : /^[-a-zA-Z]+$/.test(text) ? ascii : letters, text };
}

function tokensOfMatch(type: TokenType, [text, host, path]: RegExpExecArray): SearchToken[] {
  if (type === 'word') return [byCharacters(text, 'asciiword', 'word', 'numword')];
  if (type === 'url') {
    return [
      { type, text, compound: true },
      { type: 'host', text: host },
      { type: 'url_path', text: path },
    ];
  }
  if (type !== 'hword') return [{ type, text }];
  const parts = text
    .split(/(-)/)
    .map(
      (part): SearchToken =>
        part === '-'
          ? { type: 'blank', text: part }
          : byCharacters(part, 'hword_asciipart', 'hword_part', 'hword_numpart'),
    );
  return [{ ...byCharacters(text, 'asciihword', 'hword', 'numhword'), compound: true }, ...parts];
}

/** What a script or style element holds is not text. */
function codeAfter(tag: string, rest: string): string {
  const [, name] = /^<(script|style)[\s>]/i.exec(tag) ?? [];
  return name ? rest.split(new RegExp(`</${name}`, 'i'), 1)[0] : '';
}

export function* tokensOf(document: string, hasPlainLocale: boolean): Iterable<SearchToken> {
  for (let position = 0; position < document.length; ) {
    for (const { type, pattern } of hasPlainLocale ? PLAIN_RULES : UNICODE_RULES) {
      pattern.lastIndex = position;
      const match = pattern.exec(document);
      if (!match) continue;
      position += match[0].length;
      yield* tokensOfMatch(type, match);
      const code = type === 'tag' ? codeAfter(match[0], document.slice(position)) : '';
      if (code) yield { type: 'blank', text: code };
      position += code.length;
      break;
    }
  }
}
