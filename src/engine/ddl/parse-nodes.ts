/** Readers for the parts of the parse tree that every definition uses. */

import {
  type DefElem,
  itemsOf,
  type Node,
  type NodeOf,
  type NodeTag,
  nodeAs,
  nodesOf,
  type RangeVar,
  stringNodes,
  stringsOf,
  type TypeName,
} from '../../sql/index.ts';
import { typeNameText } from '../binder/type-name.ts';
import { PgError, required } from '../errors.ts';
import { rangeVarNames } from '../schema/search-path.ts';

/** For a node that the grammar guarantees. */
export const unwrap = <Tag extends NodeTag>(node: Node | undefined, tag: Tag): NodeOf<Tag> =>
  required(nodeAs(node, tag), tag);

/** A name in any of the shapes that the grammar gives one. */
export function nameParts(node: Node | undefined): string[] {
  if (!node) return [];
  if ('String' in node) return [node.String.sval ?? ''];
  if ('TypeName' in node) return stringsOf(node.TypeName.names);
  if ('ObjectWithArgs' in node) return stringsOf(node.ObjectWithArgs.objname);
  if ('RangeVar' in node) return rangeVarNames(node.RangeVar);
  return stringsOf(itemsOf(node));
}

export function rangeVarOf(names: readonly string[]): RangeVar {
  if (names.length > 3) {
    throw new PgError('syntax_error', `improper relation name (too many dotted names): ${names.join('.')}`);
  }
  return { catalogname: names.at(-3), schemaname: names.at(-2), relname: names.at(-1), inh: true, relpersistence: 'p' };
}

export const typeNameOf = (names: readonly string[]): TypeName => ({ names: stringNodes(names), typemod: -1 });

/** The options of a statement by name. Naming one twice is an error. */
export function optionsByName(nodes: readonly Node[] | undefined): Map<string, DefElem> {
  const options = new Map<string, DefElem>();
  for (const option of nodesOf(nodes, 'DefElem')) {
    const name = option.defname ?? '';
    if (options.has(name)) {
      throw new PgError('syntax_error', 'conflicting or redundant options', { location: option.location });
    }
    options.set(name, option);
  }
  return options;
}

/** The same, where the last mention of an option counts. */
export const lastOptionsByName = (nodes: readonly Node[] | undefined): Map<string, DefElem> =>
  new Map(nodesOf(nodes, 'DefElem').map((option) => [option.defname ?? '', option]));

export function optionText({ defname, arg }: DefElem): string {
  if (!arg) throw new PgError('syntax_error', `${defname} requires a parameter`);
  if ('Integer' in arg) return String(arg.Integer.ival ?? 0);
  if ('Float' in arg) return arg.Float.fval ?? '0';
  if ('Boolean' in arg) return String(arg.Boolean.boolval ?? false);
  if ('TypeName' in arg) return typeNameText(arg.TypeName);
  return 'A_Star' in arg ? '*' : nameParts(arg).join('.');
}

/** An option without a value is true. */
export function optionFlag(option: DefElem): boolean {
  if (!option.arg) return true;
  const words = 'Integer' in option.arg ? ['1', '0'] : ['true', 'false', 'on', 'off'];
  const position = words.indexOf(optionText(option).toLowerCase());
  if (position < 0) throw new PgError('syntax_error', `${option.defname} requires a Boolean value`);
  return position % 2 === 0;
}

export function optionInteger({ defname, arg }: DefElem): number {
  if (!arg || !('Integer' in arg)) throw new PgError('syntax_error', `${defname} requires an integer value`);
  return arg.Integer.ival ?? 0;
}

export function optionNames({ defname, arg }: DefElem): string[] {
  if (!arg) throw new PgError('syntax_error', `${defname} requires a parameter`);
  const names = nameParts(arg);
  if (names.length === 0) throw new PgError('syntax_error', `argument of ${defname} must be a name`);
  return names;
}

export function optionTypeName({ defname, arg }: DefElem): TypeName {
  if (!arg) throw new PgError('syntax_error', `${defname} requires a parameter`);
  if ('TypeName' in arg) return arg.TypeName;
  if ('String' in arg) return typeNameOf(nameParts(arg));
  throw new PgError('syntax_error', `argument of ${defname} must be a type name`);
}

/** Reads an option if it was given. */
export function optional<T>(option: DefElem | undefined, read: (option: DefElem) => T): T | undefined {
  return option && read(option);
}
