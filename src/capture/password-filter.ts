// Takes passwords out of traffic before it is stored. They are found by where they stand, not by their value: a
// password is often a word such as "postgres", and replacing that everywhere would wreck the capture.
import { nextToken, type Token } from '../sql/scan.ts';
import type { BackendMessage, FrontendMessage, NoticeFields } from '../wire/messages.ts';
import { decodeText, encodeText } from '../wire/text.ts';
import type { CaptureEvent } from './events.ts';

const MASK = 'redacted';
const SUSPECT = /password|SCRAM-SHA-256\$|md5[\da-f]{32}|:\/\/[^\s/@]*:/i;
const NOTICE = /"(?:Error|Notice)Response"/;
const STORED_HASH = /SCRAM-SHA-256\$\d+:[\w+/=]+\$[\w+/=]+:[\w+/=]+|\bmd5[\da-f]{32}\b/g;
const URL_PASSWORD = /(:\/\/[^\s/@:'"]*:)([^\s/'"]+)(?=@)/g;
const URL_PARAMETER = /([?&](?:ssl)?password=)([^\s&'"]+)/gi;
/** A libpq connection string, or a catalog's array of options. */
const KEYWORD_LIST = /^\s*(?:\{"?\w+=|(?:\w+\s*=\s*(?:'(?:\\.|[^'\\])*'|[^\s']+)\s+)*(?:ssl)?password\s*=)/i;
const KEYWORD_PASSWORD =
  /((?:^|[\s{,"])(?:ssl)?password\s*=\s*)((?<="\w+=)(?:\\.|[^"\\])+|'(?:\\.|[^'\\])*'|(?<=[{,]\w+=)[^,}]+|\S+)/gi;
/** Dynamic SQL whose password comes from a later literal: `format('... PASSWORD %L', 'x')`, or a concatenation. */
const AWAITS_PASSWORD = /\b(?:role|user)\b.*\bpassword\s+(?:'?%(?:\d+\$)?[Ls]|'?$)/is;
const ROLE_STATEMENT = /\b(?:create|alter)\s+(?:role|user|group)\b/i;
const PROSE_FIELDS = ['M', 'D', 'H', 'W', 'q'];
const MAX_NESTING = 8;
const MAX_REMEMBERED = 1000;

export class PasswordFilter {
  /** Passwords that were taken out of SQL, and that an error about that SQL may quote. */
  readonly #seen = new Set<string>();

  /** A quick test on an event's stored form, so that nearly all traffic skips the rest. */
  mayAppearIn(line: string): boolean {
    return SUSPECT.test(line) || (this.#seen.size > 0 && NOTICE.test(line));
  }

  removeFrom(event: CaptureEvent): CaptureEvent {
    switch (event.kind) {
      case 'setup':
        return { ...event, sql: this.#fromSql(event.sql) };
      case 'open':
        return {
          ...event,
          parameters: event.parameters.map(([name, value]) => [name, /password/i.test(name) ? MASK : value]),
        };
      case 'send':
        return { ...event, messages: event.messages.map((message) => this.#fromRequest(message)) };
      case 'receive':
        return { ...event, messages: event.messages.map((message) => this.#fromAnswer(message)) };
      case 'cancel':
      case 'close':
        return event;
    }
  }

  #fromRequest(message: FrontendMessage): FrontendMessage {
    switch (message.kind) {
      case 'Query':
      case 'Parse':
        return { ...message, sql: this.#fromSql(message.sql) };
      case 'Bind':
        return { ...message, values: message.values.map((value) => value && this.#fromBytes(value)) };
      case 'CopyData':
        return { ...message, data: this.#fromBytes(message.data) };
      case 'Raw':
        return { ...message, body: encodeText(this.#fromSql(decodeText(message.body))) };
      default:
        return message;
    }
  }

  #fromAnswer(message: BackendMessage): BackendMessage {
    switch (message.kind) {
      case 'DataRow':
        return { ...message, values: message.values.map((value) => value && this.#fromBytes(value)) };
      case 'CopyData':
        return { ...message, data: this.#fromBytes(message.data) };
      case 'ErrorResponse':
      case 'NoticeResponse':
        return { ...message, fields: this.#fromNotice(message.fields) };
      default:
        return message;
    }
  }

  #fromNotice(fields: NoticeFields): NoticeFields {
    const cleaned = { ...fields };
    for (const code of PROSE_FIELDS) {
      let text = fields[code];
      if (text === undefined) continue;
      for (const password of this.#seen) text = text.replaceAll(password, MASK);
      cleaned[code] = this.#fromValue(text, 0);
    }
    return cleaned;
  }

  /** A value with a zero byte is binary, and changing its length would corrupt it. */
  #fromBytes(bytes: Buffer): Buffer {
    return bytes.includes(0) ? bytes : encodeText(this.#fromValue(decodeText(bytes), 0));
  }

  /** A value may be a connection string, a stored hash, or SQL in its turn. */
  #fromValue(text: string, depth: number): string {
    if (!SUSPECT.test(text)) return text;
    const mask = (_: string, before: string, password: string) => before + this.#remember(password);
    const masked = text.replace(STORED_HASH, MASK).replace(URL_PASSWORD, mask).replace(URL_PARAMETER, mask);
    if (KEYWORD_LIST.test(masked)) return masked.replace(KEYWORD_PASSWORD, mask);
    return depth < MAX_NESTING ? this.#fromSql(masked, depth + 1) : masked;
  }

  #fromSql(sql: string, depth = 0): string {
    if (!SUSPECT.test(sql)) return sql;
    let result = '';
    let copiedTo = 0;
    let followsKeyword = false;
    let isDynamic = false;
    for (let token = nextToken(sql, 0); token; token = nextToken(sql, token.end)) {
      const { opening, contents, closing, quote } = unquote(token);
      const isString = token.kind === 'string' || token.kind === 'dollar-string';
      // A password in double quotes is a common slip. It fails, but it is still the password.
      const isPassword = isString
        ? followsKeyword || isDynamic
        : followsKeyword && token.kind === 'quoted-name' && ROLE_STATEMENT.test(sql);
      const isPlaceholder = /^(?:%(?:\d+\$)?s|['\s;]*)$/.test(contents) || (token.unterminated && depth > 0);
      let replacement = contents;
      if (isPassword && !isPlaceholder) replacement = this.#remember(contents);
      else if (opening !== '') replacement = this.#fromValue(contents, depth);
      if (replacement !== contents) {
        result += sql.slice(copiedTo, token.start) + opening + quote(replacement) + closing;
        copiedTo = token.end;
      }
      isDynamic = token.text !== ';' && (isDynamic || (isString && AWAITS_PASSWORD.test(contents)));
      if (token.kind !== 'comment' && !isString) followsKeyword = /^"?(?:ssl)?password"?$/i.test(token.text);
    }
    return result + sql.slice(copiedTo);
  }

  #remember(password: string): string {
    if (this.#seen.size >= MAX_REMEMBERED) this.#seen.delete(this.#seen.values().next().value ?? '');
    this.#seen.add(password);
    return MASK;
  }
}

const unchanged = (text: string) => text;

/** A token's text between its delimiters, and how to put other text there. Other tokens have no opening. */
function unquote({ kind, text, unterminated }: Token) {
  if (kind === 'comment') return { opening: text.slice(0, 2), contents: text.slice(2), closing: '', quote: unchanged };
  if (kind === 'dollar-string') {
    const opening = text.slice(0, text.indexOf('$', 1) + 1);
    const closing = unterminated ? '' : opening;
    return { opening, contents: text.slice(opening.length, text.length - closing.length), closing, quote: unchanged };
  }
  if (kind !== 'string' && kind !== 'quoted-name')
    return { opening: '', contents: text, closing: '', quote: unchanged };
  const mark = kind === 'string' ? "'" : '"';
  const opening = text.slice(0, text.indexOf(mark) + 1);
  const closing = unterminated ? '' : mark;
  const inside = text.slice(opening.length, text.length - closing.length);
  const doubled = /^e/i.test(opening) ? inside.replace(/\\./gs, (pair) => (pair === "\\'" ? "''" : pair)) : inside;
  const quote = (contents: string) => contents.replaceAll(mark, mark + mark);
  return { opening, contents: doubled.replaceAll(mark + mark, mark), closing, quote };
}
