/** The default parser: it cuts a document into words, numbers, addresses and markup. */

/** In the order of their ids, from 1. */
export const TOKEN_TYPES = [
  ...([
    'asciiword',
    'word',
    'numword',
    'email',
    'url',
    'host',
    'sfloat',
    'version',
    'hword_numpart',
    'hword_part',
  ] as const),
  ...(['hword_asciipart', 'blank', 'tag', 'protocol', 'numhword', 'asciihword', 'hword', 'url_path', 'file'] as const),
  ...(['float', 'int', 'uint', 'entity'] as const),
];

export type TokenType = (typeof TOKEN_TYPES)[number];

export interface SearchToken {
  readonly type: TokenType;
  readonly text: string;
  /** The tokens that follow repeat it in parts. */
  readonly compound?: boolean;
}

const LETTER = String.raw`[a-zA-Z\p{L}\p{M}]`;
const WORD = String.raw`\d*${LETTER}[\d\p{L}\p{M}]*`;
const HOST = String.raw`[a-zA-Z\d]+(?:[-_.][a-zA-Z\d]+)*\.[a-zA-Z]{2,}(?![a-zA-Z\d])(?::\d+)?`;
const FILE_STEP = String.raw`(?:\/(?:\.\.?(?=\/)|[.~]?\w[-\w]*)|\.\w[-\w]*)`;

/** The first that matches wins. */
const RULES = (
  [
    ['tag', String.raw`<(?:\/?[a-zA-Z_:]|![dD]|\?x)(?:"[^"]*"|'[^']*'|[-\w\s#=/:.&?%~])*>|<!--[^]*?-->`],
    ['entity', String.raw`&(?:[a-zA-Z_:][-\w:.]*|#\d+|#[xX][\da-fA-F]+);`],
    ['protocol', String.raw`[a-zA-Z]+:\/\/`],
    ['sfloat', String.raw`[-+]?\d+(?:\.\d+)?[eE][-+]?\d+`],
    ['email', String.raw`[a-zA-Z\d]+(?:[-_.][a-zA-Z\d]+)*@${HOST}`],
    ['version', String.raw`\d+(?:\.\d+){2,}`],
    ['float', String.raw`[-+]?\d+\.\d+(?!\d|\.\d)`],
    ['url', String.raw`(${HOST})(\/[!#-;=?-\[\]_a-z~]+)`],
    ['host', HOST],
    ['file', String.raw`(?:\d*[a-zA-Z][a-zA-Z\d]*|~[-\w]*|(?<!\S)\.\.?(?=\/)|(?=\/))${FILE_STEP}+`],
    ['hword', `${WORD}(?:-${WORD})+`],
    ['word', WORD],
    ['int', String.raw`(?<!\p{L}-\w*\p{L}\w*)[-+]\d+(?!\d|\.\d)`],
    ['uint', String.raw`\d+`],
    ['blank', String.raw`[^][^-+&<\/\d\p{L}]*`],
  ] as const
).map(([type, pattern]) => ({ type, pattern: new RegExp(pattern, 'uy') }));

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

export function* tokensOf(document: string): Iterable<SearchToken> {
  for (let position = 0; position < document.length; ) {
    for (const { type, pattern } of RULES) {
      pattern.lastIndex = position;
      const match = pattern.exec(document);
      if (!match) continue;
      position += match[0].length;
      yield* tokensOfMatch(type, match);
      break;
    }
  }
}
