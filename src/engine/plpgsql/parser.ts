/**
 * PL/pgSQL is compiled in one pass, with no tree in between: each kind of statement has a function that reads it and
 * gives back the action that runs it. This is what those functions share: the tokens, the names in sight, and the
 * reading of expressions and of assignment targets.
 */
import { type Node, parseSql, SqlSyntaxError, type Token } from '../../sql/index.ts';
import type { Typed } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { isRowType } from '../schema/type-info.ts';
import { grammarError } from '../server/grammar-errors.ts';
import { withStandardStrings } from '../server/legacy-strings.ts';
import { EXPRESSION_PREFIX, Fragment } from './fragment.ts';
import type { Program, Statement } from './frame.ts';
import { type Names, resolveName, type Variable } from './names.ts';
import { Tokens } from './tokens.ts';
import type { Place } from './values.ts';

/** A statement as its reader gives it. `name` is what CONTEXT calls it. */
export interface Compiled extends Omit<Statement, 'place'> {
  readonly name: string;
}

export type StatementReader = (parser: Parser, label: string | undefined) => Compiled;

export type VariableTraits = Pick<Variable, 'constant' | 'notNull' | 'cursor'>;

const LIST_ENDS = ['end', 'else', 'elsif', 'elseif', 'when', 'exception', ''];

export class Parser {
  readonly tokens: Tokens;
  readonly session: Session;
  names: Names | undefined;

  constructor(
    readonly program: Program,
    source: string,
    private readonly readStatement: (parser: Parser) => Statement,
    /** True when the body is only being checked, for CREATE FUNCTION. */
    readonly validates: boolean,
  ) {
    this.tokens = new Tokens(withStandardStrings(program.session, source));
    this.session = program.session;
  }

  /** Statements, up to a keyword that can only end them. */
  statements(): Statement[] {
    const statements: Statement[] = [];
    while (!LIST_ENDS.includes(this.tokens.peek()) || this.atAssignment) statements.push(this.readStatement(this));
    return statements;
  }

  get atAssignment(): boolean {
    const { length } = this.tokens.dottedNameAhead();
    return length > 0 && [':=', '=', '['].includes(this.tokens.peek(2 * length - 1));
  }

  /** Reads with a block's or a loop's own names in sight. */
  inScope<T>(kind: 'block' | 'loop', label: string | undefined, read: () => T): T {
    const outer = this.names;
    this.names = { kind, name: label, outer };
    const result = read();
    this.names = outer;
    return result;
  }

  /** A variable that has no name in sight yet. */
  newVariable(name: string, { type, typmod, collation }: Typed, traits: VariableTraits = {}): Variable {
    const { catalog } = this.session;
    const { variables } = this.program;
    const isDomain = catalog.get('type', type).form === 'domain';
    const variable = {
      slot: variables.length,
      name,
      type,
      typmod,
      collation,
      isRow: isRowType(catalog, type),
      isDomain,
      ...traits,
    };
    variables.push(variable);
    return variable;
  }

  addName(name: string, variable: Variable): Variable {
    this.names = { kind: 'variable', name, variable, outer: this.names };
    return variable;
  }

  declare(name: string, as: Typed, traits?: VariableTraits): Variable {
    return this.addName(name, this.newVariable(name, as, traits));
  }

  /** An expression, up to one of the `stops`, which is not taken. */
  expression(...stops: string[]): Fragment {
    const { tokens } = this;
    const { position, current } = tokens;
    tokens.skipTo(stops);
    if (tokens.position === position) throw tokens.syntaxError('missing expression');
    return this.expressionOf(tokens.textFrom(position), current);
  }

  /** `start` is the token at which the text stands in the source. */
  expressionOf(written: string, start: Token, activity = `PL/pgSQL expression "${written}"`): Fragment {
    const text = EXPRESSION_PREFIX + written;
    const node = this.parse(text, start.start - EXPRESSION_PREFIX.length);
    const isPlain = 'SelectStmt' in node && !node.SelectStmt.intoClause && !node.SelectStmt.larg;
    if (!isPlain) throw this.tokens.error('syntax_error', 'syntax error in PL/pgSQL expression', start);
    return new Fragment(this.program, { names: this.names, node, text, activity }, true);
  }

  /** A whole SQL statement, up to one of the `stops`, which is not taken. */
  query(...stops: string[]): Fragment {
    const { tokens } = this;
    const { position, current } = tokens;
    tokens.skipTo(stops, 'statement');
    if (tokens.position === position) throw tokens.syntaxError('missing SQL statement');
    return this.queryOf(tokens.textFrom(position), current.start);
  }

  queryOf(text: string, start: number): Fragment {
    return new Fragment(
      this.program,
      { names: this.names, node: this.parse(text, start), text, activity: `SQL statement "${text}"` },
      false,
    );
  }

  /** `start` is the index in the source at which the text would begin. */
  parse(text: string, start: number): Node {
    try {
      return parseSql(text)[0].node;
    } catch (thrown) {
      if (!(thrown instanceof SqlSyntaxError)) throw thrown;
      const error = grammarError(thrown);
      const offset = [...text].slice(0, (thrown.position ?? 1) - 1).join('').length;
      Object.assign(error.fields, { position: undefined, ...this.tokens.placeOf(Math.max(0, start + offset)) });
      throw error;
    }
  }

  /** The variable that a dotted name begins with, and the rest of the name. */
  variable(): { variable: Variable; rest: readonly string[] } {
    const { current } = this.tokens;
    const parts = this.tokens.dottedName();
    const found = resolveName(this.names, parts);
    if (!found) throw this.tokens.error('syntax_error', `"${parts.join('.')}" is not a known variable`, current);
    return found;
  }

  requireAssignable({ constant, name }: Variable, at: Token): void {
    if (constant) throw this.tokens.error('error_in_assignment', `variable "${name}" is declared CONSTANT`, at);
  }

  place(): Place {
    const { current } = this.tokens;
    const { variable, rest } = this.variable();
    if (rest.length > 1) throw this.tokens.error('syntax_error', 'syntax error at or near "."', current);
    this.requireAssignable(variable, current);
    return { variable, field: rest[0] };
  }

  /** The target of INTO or of a loop. */
  places(): Place[] {
    const { tokens } = this;
    const places: Place[] = [];
    do {
      const { current } = tokens;
      const place = this.place();
      if (place.variable.isRow && place.field === undefined) {
        if (places.length > 0)
          throw tokens.error('syntax_error', `"${place.variable.name}" is not a scalar variable`, current);
        if (tokens.peek() === ',')
          throw tokens.error('syntax_error', 'record variable cannot be part of multiple-item INTO list', current);
      }
      places.push(place);
    } while (tokens.accept(','));
    return places;
  }

  cursorVariable(): Variable {
    const { current } = this.tokens;
    const { variable, rest } = this.variable();
    if (variable.type === TYPE.refcursor) return variable;
    const problem =
      variable.isRow || rest.length > 0
        ? 'cursor variable must be a simple variable'
        : `variable "${variable.name}" must be of type cursor or refcursor`;
    throw this.tokens.error('datatype_mismatch', problem, current);
  }

  /** The optional label after END. */
  endLabel(label: string | undefined): void {
    const { tokens } = this;
    const written = tokens.nameAt();
    if (written === undefined) return;
    if (label === undefined) throw tokens.error('syntax_error', `end label "${written}" specified for unlabeled block`);
    if (written !== label)
      throw tokens.error('syntax_error', `end label "${written}" differs from block's label "${label}"`);
    tokens.next();
  }
}
