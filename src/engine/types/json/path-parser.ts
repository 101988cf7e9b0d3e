/**
 * Parses a jsonpath by precedence. Parentheses may hold a value or a predicate, so both share one ladder, and each
 * operator then checks that it got the kind of operand that it takes.
 */
import { PgError } from '../../errors.ts';
import type { Numeric } from '../datum.ts';
import { negateNumeric } from '../numbers/numeric.ts';
import { parseNumeric } from '../numbers/numeric-text.ts';
import { invalidSyntax } from '../text-input.ts';
import {
  type Accessor,
  type ArithmeticOperator,
  isPredicate,
  type JsonPath,
  type Method,
  type PathNode,
  type PathSubscript,
  PLAIN_METHODS,
  PRECISION_METHODS,
  type Predicate,
} from './path.ts';
import { compilePathRegex, normalizeRegexFlags } from './path-regex.ts';
import { type PathToken, pathSyntaxError, tokenizePath } from './path-tokens.ts';
import { isJsonNumber } from './value.ts';

const METHODS = [...PLAIN_METHODS, ...PRECISION_METHODS, 'decimal', 'datetime'] as const;
const CONSTANTS = new Map([
  ['null', null],
  ['true', true],
  ['false', false],
]);

class PathParser {
  private index = 0;
  private filterDepth = 0;
  private subscriptDepth = 0;

  constructor(private readonly tokens: readonly PathToken[]) {}

  parse(): JsonPath {
    const strict = this.take('strict', 'lax') === 'strict';
    const root = this.disjunction();
    if (this.next.kind !== 'end') this.fail();
    return { strict, root };
  }

  private get next(): PathToken {
    return this.tokens[this.index];
  }

  private fail(): never {
    throw pathSyntaxError('syntax error', this.next.text);
  }

  /** A symbol, or a keyword in any case. */
  private take<Text extends string>(...choices: Text[]): Text | undefined {
    const { kind, text } = this.next;
    const found =
      kind === 'symbol' || kind === 'word' ? choices.find((choice) => choice === text.toLowerCase()) : undefined;
    if (found) this.index++;
    return found;
  }

  private expect(text: string): void {
    if (!this.take(text)) this.fail();
  }

  private textOf(...kinds: PathToken['kind'][]): string {
    return kinds.includes(this.next.kind) ? this.tokens[this.index++].text : this.fail();
  }

  private predicate(node: PathNode): Predicate {
    return isPredicate(node) ? node : this.fail();
  }

  private value(node: PathNode): PathNode {
    return isPredicate(node) ? this.fail() : node;
  }

  private parenthesized(): PathNode {
    this.expect('(');
    const node = this.disjunction();
    this.expect(')');
    return node;
  }

  private logic(operator: '&&' | '||', operand: () => PathNode): PathNode {
    let left = operand();
    while (this.take(operator))
      left = { kind: 'logic', operator, left: this.predicate(left), right: this.predicate(operand()) };
    return left;
  }

  private disjunction(): PathNode {
    return this.logic('||', () => this.logic('&&', () => this.negation()));
  }

  private negation(): PathNode {
    if (!this.take('!')) return this.existence() ?? this.comparison();
    return { kind: 'not', operand: this.existence() ?? this.predicate(this.parenthesized()) };
  }

  private existence(): Predicate | undefined {
    return this.take('exists') && { kind: 'exists', operand: this.value(this.parenthesized()) };
  }

  private comparison(): PathNode {
    const left = this.sum();
    const operator = this.take('==', '!=', '<>', '<', '<=', '>', '>=', 'starts', 'like_regex');
    if (!operator) return left;
    this.value(left);
    if (operator === 'like_regex') return this.likeRegex(left);
    if (operator !== 'starts')
      return { kind: 'comparison', operator: operator === '<>' ? '!=' : operator, left, right: this.value(this.sum()) };
    this.expect('with');
    if (this.next.kind !== 'string' && this.next.kind !== 'variable') this.fail();
    return { kind: 'comparison', operator: 'starts with', left, right: this.primary() };
  }

  private likeRegex(operand: PathNode): Predicate {
    const pattern = this.textOf('string');
    const flags = normalizeRegexFlags(this.take('flag') ? this.textOf('string') : '');
    compilePathRegex(pattern, flags);
    return { kind: 'likeRegex', operand, pattern, flags };
  }

  private arithmetic(operators: ArithmeticOperator[], operand: () => PathNode): PathNode {
    let left = operand();
    for (let operator = this.take(...operators); operator; operator = this.take(...operators)) {
      left = { kind: 'arithmetic', operator, left: this.value(left), right: this.value(operand()) };
    }
    return left;
  }

  private sum(): PathNode {
    return this.arithmetic(['+', '-'], () => this.arithmetic(['*', '/', '%'], () => this.signed()));
  }

  private signed(): PathNode {
    const operator = this.take('+', '-');
    if (!operator) return this.accessed();
    const operand = this.value(this.signed());
    if (operand.kind !== 'literal' || !isJsonNumber(operand.value)) return { kind: 'sign', operator, operand };
    return operator === '+' ? operand : { kind: 'literal', value: negateNumeric(operand.value) };
  }

  private accessed(): PathNode {
    const subject = this.primary();
    if (isPredicate(subject) && this.take('is')) {
      this.expect('unknown');
      return { kind: 'isUnknown', operand: subject };
    }
    const accessors: Accessor[] = [];
    for (let accessor = this.accessor(); accessor; accessor = this.accessor()) accessors.push(accessor);
    if (accessors.length === 0) return subject;
    if (subject.kind === 'access') return { ...subject, accessors: [...subject.accessors, ...accessors] };
    return { kind: 'access', subject, accessors };
  }

  private primary(): PathNode {
    const { kind, text } = this.next;
    if (kind === 'string') return { kind: 'literal', value: this.textOf(kind) };
    if (kind === 'variable') return { kind, name: this.textOf(kind) };
    if (kind === 'integer' || kind === 'decimal') return { kind: 'literal', value: parseNumeric(this.textOf(kind)) };
    if (kind === 'word' && CONSTANTS.has(text))
      return { kind: 'literal', value: CONSTANTS.get(this.textOf(kind)) ?? null };
    if (this.take('$')) return { kind: 'root' };
    if (this.take('@')) {
      if (this.filterDepth === 0) throw new PgError('syntax_error', '@ is not allowed in root expressions');
      return { kind: 'current' };
    }
    if (!this.take('last')) return this.parenthesized();
    if (this.subscriptDepth === 0) throw new PgError('syntax_error', 'LAST is allowed only in array subscripts');
    return { kind: 'last' };
  }

  private accessor(): Accessor | undefined {
    if (this.take('[')) return this.elements();
    if (this.take('?')) {
      this.filterDepth++;
      const condition = this.predicate(this.parenthesized());
      this.filterDepth--;
      return { kind: 'filter', condition };
    }
    if (!this.take('.')) return undefined;
    if (this.take('*')) return { kind: 'anyMember' };
    if (this.take('**')) return this.descendants();
    const following = this.tokens[this.index + 1];
    const method = following?.kind === 'symbol' && following.text === '(' && this.take(...METHODS);
    return method ? this.method(method) : { kind: 'member', key: this.textOf('word', 'string') };
  }

  private elements(): Accessor {
    const subscripts: PathSubscript[] = [];
    if (!this.take('*')) {
      this.subscriptDepth++;
      do subscripts.push({ from: this.value(this.sum()), to: this.take('to') && this.value(this.sum()) });
      while (this.take(','));
      this.subscriptDepth--;
    }
    this.expect(']');
    return subscripts.length === 0 ? { kind: 'anyElement' } : { kind: 'elements', subscripts };
  }

  private descendants(): Accessor {
    if (!this.take('{')) return { kind: 'descendants', first: 0, last: Infinity };
    const level = () => (this.take('last') ? Infinity : Number(parseNumeric(this.textOf('integer')).digits));
    const first = level();
    const last = this.take('to') ? level() : first;
    this.expect('}');
    return { kind: 'descendants', first, last };
  }

  private method(name: Method['name']): Method {
    this.expect('(');
    const template = name === 'datetime' && this.next.kind === 'string' ? this.textOf('string') : undefined;
    const numbers: Numeric[] = [];
    if (name === 'decimal' && this.next.text !== ')') {
      do numbers.push(parseNumeric((this.take('+', '-') ?? '') + this.textOf('integer')));
      while (this.take(','));
    } else if (name.startsWith('time') && this.next.kind === 'integer')
      numbers.push(parseNumeric(this.textOf('integer')));
    this.expect(')');
    if (numbers.length <= 2) return { kind: 'method', name, numbers, template };
    throw new PgError('syntax_error', 'invalid input syntax for type jsonpath', {
      detail: '.decimal() can only have an optional precision[,scale].',
    });
  }
}

export function parseJsonPath(text: string): JsonPath {
  const tokens = tokenizePath(text);
  if (tokens.length === 1) throw invalidSyntax('jsonpath', text);
  return new PathParser(tokens).parse();
}
