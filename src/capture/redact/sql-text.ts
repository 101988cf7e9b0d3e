// Redacts the literals and comments of SQL. It works on tokens, so that SQL which does not parse, and the bodies of
// functions, are covered too. A literal stays only where its place shows that it is a name, a unit or a setting.
import { nextToken, type Token } from '../../sql/scan.ts';
import { readsOnlyCatalogs } from './catalog-query.ts';
import type { TextRedactor } from './text-values.ts';

/** Functions and the arguments, counted from 0, that name something. */
const NAMING_ARGUMENTS: readonly (readonly [RegExp, readonly number[]])[] = [
  [/^(?:nextval|currval|setval|current_setting|date_trunc|date_part|extract|timezone|to_reg\w+)$/, [0]],
  [
    /^(?:to_char|to_date|to_timestamp|to_number|encode|decode|digest|convert_from|convert_to|obj_description|setweight)$/,
    [1],
  ],
  [/^(?:pg_get_\w+|pg_\w+_size|has_\w+_privilege)$/, [0, 1, 2]],
  [/^(?:set_config|pg_notify)$/, [0]],
];
const TEXT_SEARCH_FUNCTION = /^(?:\w*to_tsquery|to_tsvector|ts_headline)$/;
const BEFORE_NAME = /^(?:zone|escape|uescape|collate|language|interval)$/;
const BEFORE_BODY = /^(?:as|do|execute|plpgsql)$/;
const SETTINGS_STATEMENT = /^(?:set|reset|show|copy|load|vacuum|analyze)$/;
const DEFINITION_STATEMENT = /^(?:create|alter)$/;
const MAX_NESTING = 8;

export interface RedactedSql {
  readonly sql: string;
  /** Whether it only reads system catalogs. Its literals and parameters are then names and OIDs, and stay. */
  readonly isCatalogQuery: boolean;
  /** The parameters, counted from 0, that stand where a literal would stay. */
  readonly keptParameters: readonly number[];
}

export function redactSql(sql: string, redactor: TextRedactor, depth = 0): RedactedSql {
  let result = '';
  let copiedTo = 0;
  let isCatalogQuery = true;
  const keptParameters: number[] = [];
  for (const tokens of statementsOf(sql)) {
    const statement = new Statement(tokens.filter((token) => token.kind !== 'comment'));
    isCatalogQuery &&= statement.readsOnlyCatalogs;
    keptParameters.push(...statement.keptParameters());
    let index = 0;
    for (const token of tokens) {
      const replacement =
        token.kind === 'comment'
          ? redactor.value(token.text)
          : replace(token, statement.roleOf(index++), redactor, depth);
      result += sql.slice(copiedTo, token.start) + replacement;
      copiedTo = token.end;
    }
  }
  return { sql: result + sql.slice(copiedTo), isCatalogQuery, keptParameters };
}

/** One statement's tokens at a time, since a snapshot can be far too long to scan whole. */
function* statementsOf(sql: string): Generator<Token[]> {
  let tokens: Token[] = [];
  for (let token = nextToken(sql, 0); token; token = nextToken(sql, token.end)) {
    tokens.push(token);
    if (token.text !== ';') continue;
    yield tokens;
    tokens = [];
  }
  if (tokens.length > 0) yield tokens;
}

type Role = 'kept' | 'value' | 'code';

function replace(token: Token, role: Role, redactor: TextRedactor, depth: number): string {
  const { text, kind } = token;
  if (role === 'kept') return text;
  if (kind === 'number') return /^0[xob]/i.test(text) ? text : redactor.number(text.replaceAll('_', ''));
  const mark = kind === 'string' ? "'" : text.slice(0, text.indexOf('$', 1) + 1);
  const opening = text.slice(0, text.indexOf(mark) + mark.length);
  const closing = token.unterminated ? '' : mark;
  const inside = text.slice(opening.length, text.length - closing.length);
  if (/^b/i.test(opening)) return text;
  if (/^x/i.test(opening)) return opening + redactor.value(`\\x${inside}`).slice(2) + closing;
  if (role === 'value' || depth >= MAX_NESTING) return opening + redactor.value(inside) + closing;
  if (kind === 'dollar-string') return opening + redactSql(inside, redactor, depth + 1).sql + closing;
  return opening + redactSql(inside.replaceAll("''", "'"), redactor, depth + 1).sql.replaceAll("'", "''") + closing;
}

interface Call {
  readonly name: string;
  readonly argument: number;
}

class Statement {
  readonly readsOnlyCatalogs: boolean;
  /** Each token's text in lower case, and the innermost call that it stands in. */
  readonly #words: readonly string[];
  readonly #calls: readonly (Call | undefined)[];
  /** Where values begin in a statement that otherwise holds sizes, bounds and options. */
  readonly #valuesFrom: number;

  constructor(private readonly tokens: readonly Token[]) {
    this.#words = tokens.map(({ kind, text }) => (kind === 'quoted-name' ? text.slice(1, -1) : text.toLowerCase()));
    this.#calls = enclosingCalls(this.#words);
    this.readsOnlyCatalogs = readsOnlyCatalogs(tokens, this.#words, (index) => this.#calls[index]?.name ?? '');
    const query = this.#words.findIndex(
      (word, index) => word === 'select' || (word === 'values' && this.#words[index - 1] !== 'for'),
    );
    this.#valuesFrom = query < 0 ? tokens.length : query;
  }

  keptParameters(): number[] {
    const stays = (index: number) => this.readsOnlyCatalogs || this.#isName(index) || this.#isStructuralNumber(index);
    return this.tokens.flatMap(({ kind, text }, index) =>
      kind === 'parameter' && stays(index) ? [Number(text.slice(1)) - 1] : [],
    );
  }

  roleOf(index: number): Role {
    const { kind } = this.tokens[index];
    if (this.readsOnlyCatalogs) return 'kept';
    if (kind === 'number') return this.#isStructuralNumber(index) ? 'kept' : 'value';
    if (kind !== 'string' && kind !== 'dollar-string') return 'kept';
    if (this.#isCode(index)) return 'code';
    return this.#isName(index) || this.#isSetting(index) ? 'kept' : 'value';
  }

  #isCode(index: number): boolean {
    const call = this.#calls[index];
    if (call?.name === 'format' && call.argument === 0) return this.#words[index - 3] === 'execute';
    return BEFORE_BODY.test(this.#words[index - 1] ?? '') && this.#words[0] !== 'copy';
  }

  #isStructuralNumber(index: number): boolean {
    const before = this.#words[index - 1] ?? '';
    if (
      /^(?:limit|offset|fetch|forward|first|next)$/.test(before) ||
      /^(?:varchar|varying|char|character|bit|numeric|vector)$/.test(this.#calls[index]?.name ?? '')
    ) {
      return true;
    }
    return this.#isSetting(index) || (DEFINITION_STATEMENT.test(this.#words[0]) && index < this.#valuesFrom);
  }

  #isName(index: number): boolean {
    const words = this.#words;
    if (BEFORE_NAME.test(words[index - 1] ?? '') || (words[index - 2] === 'errcode' && words[index - 1] === '='))
      return true;
    const type = words[index + 2] === 'pg_catalog' ? words[index + 4] : words[index + 2];
    if ((words[index + 1] === '::' || words[index + 1] === 'as') && /^(?:reg[a-z]+|interval)$/.test(type ?? ''))
      return true;
    const call = this.#calls[index];
    if (!call) return false;
    if (TEXT_SEARCH_FUNCTION.test(call.name)) return call.argument === 0 && words[index + 1] === ',';
    if (call.name === 'set_config' && call.argument === 1) return !words[index - 2].includes('.');
    return NAMING_ARGUMENTS.some(([name, positions]) => name.test(call.name) && positions.includes(call.argument));
  }

  /** A setting with a dot in its name is the application's own, and may hold anything. */
  #isSetting(index: number): boolean {
    const [first] = this.#words;
    if (first === 'copy')
      return /^(?:delimiter|null|quote|escape|encoding|format|default|as)$/.test(this.#words[index - 1]);
    return SETTINGS_STATEMENT.test(first) && !this.#words.slice(0, index).some((word) => word.includes('.'));
  }
}

function enclosingCalls(words: readonly string[]): (Call | undefined)[] {
  const open: Call[] = [];
  return words.map((word, index) => {
    const current = open.at(-1);
    if (word === '(') open.push({ name: words[index - 1] ?? '', argument: 0 });
    else if (word === ')') open.pop();
    else if (word === ',' && current) open[open.length - 1] = { ...current, argument: current.argument + 1 };
    return open.at(-1);
  });
}
