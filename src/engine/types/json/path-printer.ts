/** The canonical text of a jsonpath. */
import { formatNumeric } from '../numbers/numeric-text.ts';
import type { Accessor, JsonPath, PathNode } from './path.ts';
import { isJsonNumber } from './value.ts';
import { formatJson, quoteJson } from './writer.ts';

const TIGHTEST = 6;

function precedenceOf(node: PathNode): number {
  switch (node.kind) {
    case 'logic':
      return node.operator === '||' ? 0 : 1;
    case 'comparison':
      return 2;
    case 'arithmetic':
      return node.operator === '+' || node.operator === '-' ? 3 : 4;
    case 'sign':
      return 5;
    case 'access':
      return precedenceOf(node.subject);
    default:
      return TIGHTEST;
  }
}

function printLevels(first: number, last: number): string {
  const level = (depth: number) => (depth === Infinity ? 'last' : depth);
  if (first === 0 && last === Infinity) return '';
  return first === last ? `{${level(first)}}` : `{${level(first)} to ${level(last)}}`;
}

function printAccessor(accessor: Accessor): string {
  switch (accessor.kind) {
    case 'member':
      return `.${quoteJson(accessor.key)}`;
    case 'anyMember':
      return '.*';
    case 'anyElement':
      return '[*]';
    case 'elements':
      return `[${accessor.subscripts.map(({ from, to }) => (to ? `${print(from)} to ${print(to)}` : print(from)))}]`;
    case 'descendants':
      return `.**${printLevels(accessor.first, accessor.last)}`;
    case 'filter':
      return `?(${print(accessor.condition)})`;
    case 'method':
      return `.${accessor.name}(${accessor.template === undefined ? accessor.numbers.map(formatNumeric) : quoteJson(accessor.template)})`;
  }
}

/** `enclose` puts an operator in parentheses; other nodes need none. */
function print(node: PathNode, enclose = false): string {
  const enclosed = (text: string) => (enclose ? `(${text})` : text);
  const operand = (inner: PathNode) => print(inner, precedenceOf(inner) <= precedenceOf(node));
  switch (node.kind) {
    case 'literal':
      return formatJson(node.value);
    case 'root':
      return '$';
    case 'current':
      return '@';
    case 'last':
      return 'last';
    case 'variable':
      return `$${quoteJson(node.name)}`;
    case 'sign':
      return enclosed(node.operator + operand(node.operand));
    case 'logic':
    case 'comparison':
    case 'arithmetic':
      return enclosed(`${operand(node.left)} ${node.operator} ${operand(node.right)}`);
    case 'likeRegex':
      return enclosed(
        `${operand(node.operand)} like_regex ${quoteJson(node.pattern)}${node.flags && ` flag "${node.flags}"`}`,
      );
    case 'not':
      return `!(${print(node.operand)})`;
    case 'isUnknown':
      return `(${print(node.operand)}) is unknown`;
    case 'exists':
      return `exists (${print(node.operand)})`;
    case 'access': {
      const { subject, accessors } = node;
      const isNumber = subject.kind === 'literal' && isJsonNumber(subject.value);
      return (isNumber ? `(${print(subject)})` : print(subject, enclose)) + accessors.map(printAccessor).join('');
    }
  }
}

export const formatJsonPath = ({ strict, root }: JsonPath): string => (strict ? 'strict ' : '') + print(root, true);
