/** Which bytes form a character in each encoding with characters of several bytes, assigned or not. */

const HIGH = String.raw`[\xa1-\xfe]`;
const KANA = String.raw`[\xa1-\xdf]`;
const EUC_JAPANESE = String.raw`\x8e${KANA}|\x8f?${HIGH}{2}`;
const SHIFT_JIS = String.raw`${KANA}|[\x81-\x9f\xe0-\xfc][\x40-\x7e\x80-\xfc]`;
const ANY_PAIR = String.raw`(?!\x8d )[\x80-\xff][^\0]`;

const BEYOND_ASCII: Readonly<Record<string, string | undefined>> = {
  BIG5: ANY_PAIR,
  EUC_CN: `${HIGH}{2}`,
  EUC_JIS_2004: EUC_JAPANESE,
  EUC_JP: EUC_JAPANESE,
  EUC_KR: `${HIGH}{2}`,
  EUC_TW: String.raw`\x8e[\xa1-\xa7]${HIGH}{2}|[\x80-\x8d\x90-\xff]${HIGH}`,
  GB18030: String.raw`(?:[\x81-\xfe]\d){2}|[\x81-\xfe][\x40-\x7e\x80-\xfe]`,
  GBK: ANY_PAIR,
  JOHAB: String.raw`\x8f${HIGH}{2}|[\x80-\x8e\x90-\xff]${HIGH}`,
  MULE_INTERNAL: String.raw`[\x81-\x8d][\x80-\xff]|[\x90-\x9b][\x80-\xff]{2}|[\x9c\x9d][\x80-\xff]{3}|[\x80\x8e\x8f\x9e-\xff]`,
  SHIFT_JIS_2004: SHIFT_JIS,
  SJIS: SHIFT_JIS,
  UHC: ANY_PAIR,
};

/** Matches one character after another, in bytes that are read as Latin-1. */
export function sequencePattern(encoding: string): RegExp {
  return new RegExp(String.raw`[\x01-\x7f]|${BEYOND_ASCII[encoding] ?? String.raw`[\x80-\xff]`}`, 'gy');
}
