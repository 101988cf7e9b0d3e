/** The DECLARE section of a block. */

import { nodeAs, nodesOf } from '../../sql/index.ts';
import { resolveCollation } from '../binder/collation.ts';
import { resolveTypeName } from '../binder/type-name.ts';
import { typed, typeOf } from '../bound/build.ts';
import type { Typed } from '../bound/expression.ts';
import { rangeVarOf } from '../ddl/parse-nodes.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { lookupRelation } from '../schema/search-path.ts';
import { findColumn } from '../schema/table-info.ts';
import { elementTypeOf, fieldsOf, typedAs } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import { reportExtraCheck } from './extra-checks.ts';
import type { Fragment } from './fragment.ts';
import { isDeclaredInBlock, resolveName, type Variable } from './names.ts';
import type { Parser } from './parser.ts';

export interface Declaration {
  readonly variable: Variable;
  readonly initial?: Fragment;
  /** For CONTEXT. */
  readonly place: string;
}

const TYPE_ENDS = [';', 'collate', 'not', '=', ':=', 'default', ',', ')'];
const CAST_PREFIX = 'SELECT CAST(NULL AS ';

function copiedType(parser: Parser, names: readonly string[]): Typed {
  const { session } = parser;
  const found = resolveName(parser.names, names);
  if (found?.rest.length === 0) return typeOf(found.variable);
  const ownField =
    found && findColumn({ columns: fieldsOf(session.catalog, found.variable.type) ?? [] }, found.rest.join('.'));
  if (ownField) return typeOf(ownField);
  if (names.length === 1) throw new PgError('undefined_object', `variable "${names[0]}" does not exist`);
  const relation = lookupRelation(session, rangeVarOf(names.slice(0, -1)));
  const column = findColumn(relation, names[names.length - 1]);
  if (column) return typeOf(column);
  throw new PgError('undefined_column', `column "${names.at(-1)}" of relation "${relation.name}" does not exist`);
}

function rowType({ session }: Parser, names: readonly string[]): Typed {
  const { name, rowType: type } = lookupRelation(session, rangeVarOf(names));
  if (type === 0) throw new PgError('wrong_object_type', `relation "${name}" does not have a composite type`);
  return typed(type);
}

function withArrayBounds({ tokens, session }: Parser, element: Typed): Typed {
  let isArray = tokens.accept('array') !== undefined;
  for (; tokens.accept('['); tokens.expect(']')) {
    isArray = true;
    if (tokens.current.kind === 'number') tokens.next();
  }
  if (!isArray || elementTypeOf(session.catalog, element.type) !== undefined) return element;
  const { array } = session.catalog.get('type', element.type);
  if (array !== 0) return { ...element, type: array };
  throw new PgError('undefined_object', `could not find array type for data type ${formatType(session, element.type)}`);
}

function namedType(parser: Parser): Typed {
  const { tokens, session } = parser;
  const { position, current } = tokens;
  tokens.skipTo(TYPE_ENDS);
  if (tokens.position === position) throw tokens.syntaxError('missing data type declaration');
  const node = parser.parse(`${CAST_PREFIX}${tokens.textFrom(position)})`, current.start - CAST_PREFIX.length);
  const [target] = nodesOf(nodeAs(node, 'SelectStmt')?.targetList, 'ResTarget');
  try {
    const { type, typmod } = resolveTypeName(session, nodeAs(target.val, 'TypeCast')?.typeName ?? {});
    return typedAs(session.catalog, type, typmod);
  } catch (error) {
    if (error instanceof PgError)
      Object.assign(error.fields, { location: undefined, ...tokens.placeOf(current.start) });
    throw error;
  }
}

function readType(parser: Parser): Typed {
  const { tokens } = parser;
  const names = tokens.dottedNameAhead();
  const end = 2 * names.length - 1;
  const source = names.length > 0 && tokens.peek(end) === '%' ? tokens.peek(end + 1) : undefined;
  if (source !== 'type' && source !== 'rowtype') return namedType(parser);
  tokens.position += end + 2;
  return withArrayBounds(parser, source === 'type' ? copiedType(parser, names) : rowType(parser, names));
}

function readVariableType(parser: Parser, name: string): Typed {
  const { tokens, session, program } = parser;
  const as = readType(parser);
  const typeName = () => formatType(session, as.type);
  if (session.catalog.get('type', as.type).form === 'pseudo' && as.type !== TYPE.record) {
    throw new PgError('feature_not_supported', `variable "${name}" has pseudo-type ${typeName()}`);
  }
  if (!tokens.accept('collate'))
    return as.collation !== 0 && program.collation !== 0 ? { ...as, collation: program.collation } : as;
  const oid = resolveCollation(session, tokens.dottedName());
  if (as.collation === 0) throw tokens.error('datatype_mismatch', `collations are not supported by type ${typeName()}`);
  return { ...as, collation: oid };
}

function readNewName(parser: Parser): string {
  const { tokens, names } = parser;
  const name = tokens.nameAt();
  if (name === undefined) throw tokens.syntaxError();
  if (isDeclaredInBlock(names, name)) throw tokens.syntaxError('duplicate declaration');
  if (parser.validates && resolveName(names, [name])) {
    const message = `variable "${name}" shadows a previously defined variable`;
    reportExtraCheck(
      parser.session,
      'shadowed_variables',
      'duplicate_alias',
      message,
      tokens.placeOf(tokens.current.start),
    );
  }
  return tokens.name();
}

function declareAlias(parser: Parser, name: string): void {
  const { tokens } = parser;
  tokens.expect('alias', 'for');
  const { current } = tokens;
  const names = tokens.dottedName();
  const found = resolveName(parser.names, names);
  if (!found) throw tokens.error('undefined_object', `variable "${names.join('.')}" does not exist`, current);
  parser.addName(name, found.variable);
}

function declareCursor(parser: Parser, name: string): Variable {
  const { tokens } = parser;
  const refusesScroll = tokens.accept('no') !== undefined;
  const scroll = tokens.accept('scroll') ? !refusesScroll : undefined;
  tokens.expect('cursor');
  const cursor = parser.inScope('block', name, () => {
    const parameters: Variable[] = [];
    if (tokens.accept('(')) {
      do {
        const parameter = readNewName(parser);
        parameters.push(parser.declare(parameter, readVariableType(parser, parameter)));
      } while (tokens.accept(','));
      tokens.expect(')');
    }
    if (!tokens.accept('is', 'for')) throw tokens.syntaxError();
    return { parameters, scroll, query: parser.query(';') };
  });
  return parser.declare(name, typed(TYPE.refcursor), { cursor });
}

function declareVariable(parser: Parser, name: string): Omit<Declaration, 'place'> {
  const { tokens } = parser;
  const constant = tokens.accept('constant') !== undefined;
  const as = readVariableType(parser, name);
  const { current } = tokens;
  const notNull = tokens.accept('not') !== undefined;
  if (notNull) tokens.expect('null');
  const initial = tokens.accept(':=', '=', 'default') && parser.expression(';');
  if (notNull && !initial) {
    throw tokens.error(
      'null_value_not_allowed',
      `variable "${name}" must have a default value, since it's declared NOT NULL`,
      current,
    );
  }
  return { variable: parser.declare(name, as, { constant, notNull }), initial };
}

/** Everything from DECLARE up to BEGIN. */
export function readDeclarations(parser: Parser): Declaration[] {
  const { tokens } = parser;
  const declarations: Declaration[] = [];
  if (tokens.peek() !== 'declare') return declarations;
  while (tokens.peek() !== 'begin') {
    if (tokens.accept('declare')) continue;
    if (tokens.peek() === '<<')
      throw tokens.error('syntax_error', 'block label must be placed before DECLARE, not after');
    const place = `line ${tokens.line} during statement block local variable initialization`;
    const name = readNewName(parser);
    if (tokens.peek() === 'alias') declareAlias(parser, name);
    else if (['cursor', 'scroll', 'no'].includes(tokens.peek()))
      declarations.push({ variable: declareCursor(parser, name), place });
    else declarations.push({ ...declareVariable(parser, name), place });
    tokens.expect(';');
  }
  return declarations;
}
