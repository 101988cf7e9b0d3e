/**
 * Evaluates a path. Every node hands a sequence of items to a receiver, and each accessor maps one item to a sequence. In lax
 * mode an array stands for its elements where one value is wanted, a scalar stands for an array of one, and an accessor
 * that does not fit yields nothing; in strict mode that is an error. Inside a predicate, an error means "unknown".
 */
import { PgError } from '../../../errors.ts';
import type { Condition } from '../../../facts/sqlstates.ts';
import { fitsInt32 } from '../../../types/datetime/microseconds.ts';
import type { Numeric } from '../../../types/datum.ts';
import type {
  Accessor,
  ArithmeticOperator,
  ComparisonOperator,
  JsonPath,
  Method,
  PathNode,
  PathSubscript,
  Predicate,
} from '../../../types/json/path.ts';
import { compilePathRegex } from '../../../types/json/path-regex.ts';
import {
  entriesOf,
  isContainer,
  isJsonArray,
  isJsonNumber,
  isJsonObject,
  type JsonValue,
  memberOf,
  objectOf,
} from '../../../types/json/value.ts';
import {
  addNumerics,
  compareNumerics,
  divideNumerics,
  moduloNumerics,
  multiplyNumerics,
  negateNumeric,
  numericOf,
  subtractNumerics,
  truncateNumeric,
} from '../../../types/numbers/numeric.ts';
import { compareCodePoints } from '../../../types/text/characters.ts';
import { collatorOf } from '../../../types/text/collation.ts';
import type { Regex } from '../../regex/regex.ts';
import { attempt } from '../attempt.ts';
import { type Item, typeNameOf } from './item.ts';
import { applyMethod, onlyFor } from './methods.ts';
import { ObjectIds } from './object-ids.ts';
import { compareTemporals, isTemporal, type ZoneUse } from './temporal.ts';

export interface PathEnvironment extends ZoneUse {
  variable(name: string): Item | undefined;
}

interface Focus {
  /** What `@` and `last` stand for. */
  readonly current: Item;
  readonly last: number;
  /** An accessor that does not fit yields nothing: in lax mode, and after `.**`. */
  readonly forgiving: boolean;
}

type Truth = boolean | null;

/** Gives true to stop the evaluation, which then gives true as well. */
type Receiver = (item: Item) => boolean;

const ARITHMETIC: Readonly<Record<ArithmeticOperator, (left: Numeric, right: Numeric) => Numeric>> = {
  '+': addNumerics,
  '-': subtractNumerics,
  '*': multiplyNumerics,
  '/': divideNumerics,
  '%': moduloNumerics,
};

const COMPARISONS: Readonly<Record<ComparisonOperator, (order: number) => boolean>> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

const regexes = new WeakMap<Predicate, Regex>();

function takesArrays(accessor: Accessor): boolean {
  if (accessor.kind === 'method') return accessor.name === 'type' || accessor.name === 'size';
  return accessor.kind === 'anyElement' || accessor.kind === 'elements' || accessor.kind === 'descendants';
}

function misfit({ forgiving }: Focus, condition: Condition, message: string): Item[] {
  if (forgiving) return [];
  throw new PgError(condition, message);
}

function* descendants(item: Item, first: number, last: number, level = 0): Iterable<Item> {
  if (level >= first || (first === Infinity && last === Infinity && level > 0 && !isContainer(item))) yield item;
  if (level >= last || !isContainer(item)) return;
  for (const child of isJsonArray(item) ? item : item.values) yield* descendants(child, first, last, level + 1);
}

export class PathEvaluation {
  private readonly lax: boolean;
  private readonly start: Focus;
  private objectIds: ObjectIds | undefined;

  constructor(
    private readonly environment: PathEnvironment,
    private readonly path: JsonPath,
    private readonly root: JsonValue,
  ) {
    this.lax = !path.strict;
    this.start = { current: root, last: -1, forgiving: this.lax };
  }

  /** Appends to `found`, which so keeps what came before an error. */
  items(found: Item[] = []): Item[] {
    return this.collect(this.path.root, this.start, found);
  }

  /** Strict mode looks at every item, so as not to miss an error. Lax mode even passes over what a sign cannot take. */
  exists(node = this.path.root, focus = this.start): boolean {
    if (!this.lax) return this.collect(node, focus).length > 0;
    if (node.kind === 'sign') return this.operands(node.operand, focus).some(isJsonNumber);
    return this.evaluate(node, focus, () => true);
  }

  private collect(node: PathNode, focus: Focus, found: Item[] = []): Item[] {
    this.evaluate(node, focus, (item) => {
      found.push(item);
      return false;
    });
    return found;
  }

  private evaluate(node: PathNode, focus: Focus, receive: Receiver): boolean {
    if (node.kind === 'access') {
      return this.evaluate(node.subject, focus, (item) => this.follow(item, node.accessors, 0, focus, receive));
    }
    if (node.kind !== 'sign') return receive(this.single(node, focus));
    return this.operands(node.operand, focus).some((item) => {
      if (isJsonNumber(item)) return receive(node.operator === '-' ? negateNumeric(item) : item);
      throw new PgError(
        'sql_json_number_not_found',
        `operand of unary jsonpath operator ${node.operator} is not a numeric value`,
      );
    });
  }

  private single(node: Exclude<PathNode, { kind: 'access' | 'sign' }>, focus: Focus): Item {
    switch (node.kind) {
      case 'literal':
        return node.value;
      case 'root':
        return this.root;
      case 'current':
        return focus.current;
      case 'last':
        return numericOf(focus.last);
      case 'variable': {
        const value = this.environment.variable(node.name);
        if (value === undefined)
          throw new PgError('undefined_object', `could not find jsonpath variable "${node.name}"`);
        return value;
      }
      case 'arithmetic': {
        const [left, right] = [this.operands(node.left, focus), this.operands(node.right, focus)].map((items, side) => {
          if (items.length === 1 && isJsonNumber(items[0])) return items[0];
          const message = `${side === 0 ? 'left' : 'right'} operand of jsonpath operator ${node.operator} is not a single numeric value`;
          throw new PgError('singleton_sql_json_item_required', message);
        });
        return ARITHMETIC[node.operator](left, right);
      }
      default:
        return this.test(node, focus);
    }
  }

  private operands(node: PathNode, focus: Focus): Item[] {
    const items = this.collect(node, focus);
    return this.lax && items.some(isJsonArray) ? items.flat() : items;
  }

  private follow(item: Item, accessors: readonly Accessor[], index: number, focus: Focus, receive: Receiver): boolean {
    if (index === accessors.length) return receive(item);
    const accessor = accessors[index];
    const onward = accessor.kind === 'descendants' ? { ...focus, forgiving: true } : focus;
    const subjects: readonly Item[] = this.lax && isJsonArray(item) && !takesArrays(accessor) ? item : [item];
    for (const subject of subjects) {
      for (const result of this.access(accessor, subject, focus)) {
        if (this.follow(result, accessors, index + 1, onward, receive)) return true;
      }
    }
    return false;
  }

  private access(accessor: Accessor, item: Item, focus: Focus): Iterable<Item> {
    const array = isJsonArray(item) ? item : this.lax ? [item] : undefined;
    const wrongKind = (condition: Condition, name: string, wanted: string) =>
      misfit(focus, condition, `jsonpath ${name} accessor can only be applied to an ${wanted}`);
    switch (accessor.kind) {
      case 'member': {
        if (!isJsonObject(item)) return wrongKind('sql_json_member_not_found', 'member', 'object');
        const value = memberOf(item, accessor.key);
        return value !== undefined
          ? [value]
          : misfit(focus, 'sql_json_member_not_found', `JSON object does not contain key "${accessor.key}"`);
      }
      case 'anyMember':
        return isJsonObject(item) ? item.values : wrongKind('sql_json_object_not_found', 'wildcard member', 'object');
      case 'anyElement':
        return array ?? wrongKind('sql_json_array_not_found', 'wildcard array', 'array');
      case 'elements':
        return array
          ? this.elements(array, accessor.subscripts, focus)
          : wrongKind('sql_json_array_not_found', 'array', 'array');
      case 'descendants':
        return descendants(item, accessor.first, accessor.last);
      case 'filter':
        return this.test(accessor.condition, { current: item, last: focus.last, forgiving: focus.forgiving })
          ? [item]
          : [];
      case 'method':
        if (accessor.name !== 'size') return this.method(accessor, item);
        return array
          ? [numericOf(array.length)]
          : misfit(focus, 'sql_json_array_not_found', onlyFor('size', 'an array'));
    }
  }

  private method(method: Method, item: Item): Item[] {
    if (method.name === 'type') return [typeNameOf(item)];
    if (method.name !== 'keyvalue') return [applyMethod(this.environment, method, item)];
    if (!isJsonObject(item)) throw new PgError('sql_json_object_not_found', onlyFor('keyvalue', 'an object'));
    this.objectIds ??= new ObjectIds(this.root);
    const id = this.objectIds.of(item);
    return entriesOf(item).map(([key, value]) => objectOf(Object.entries({ id: numericOf(id), key, value })));
  }

  private *elements(array: readonly Item[], subscripts: readonly PathSubscript[], focus: Focus): Iterable<Item> {
    const invalid = (problem: string) =>
      new PgError('invalid_sql_json_subscript', `jsonpath array subscript is ${problem}`);
    const indexOf = (node: PathNode) => {
      const [item, ...others] = this.collect(node, { ...focus, last: array.length - 1 });
      if (others.length > 0 || !isJsonNumber(item)) throw invalid('not a single numeric value');
      const index = Number(truncateNumeric(item, 0).digits);
      if (!fitsInt32(index)) throw invalid('out of integer range');
      return index;
    };
    for (const { from, to } of subscripts) {
      const first = indexOf(from);
      const last = to ? indexOf(to) : first;
      if (!focus.forgiving && (first < 0 || first > last || last >= array.length)) throw invalid('out of bounds');
      yield* array.slice(Math.max(first, 0), Math.max(last + 1, 0));
    }
  }

  private test(node: Predicate, focus: Focus): Truth {
    switch (node.kind) {
      case 'logic': {
        const deciding = node.operator === '||';
        const left = this.test(node.left, focus);
        if (left === deciding) return left;
        const right = this.test(node.right, focus);
        return right === !deciding ? left : right;
      }
      case 'not': {
        const truth = this.test(node.operand, focus);
        return truth === null ? null : !truth;
      }
      case 'isUnknown':
        return this.test(node.operand, focus) === null;
      case 'exists':
        return this.orUnknown(() => this.exists(node.operand, focus));
      case 'comparison':
        return this.orUnknown(() => {
          const lefts = this.operands(node.left, focus);
          const rights =
            node.operator === 'starts with' ? this.collect(node.right, focus) : this.operands(node.right, focus);
          return this.some(lefts, (left) => this.some(rights, (right) => this.compare(node.operator, left, right)));
        });
      case 'likeRegex': {
        const regex =
          regexes.get(node) ??
          compilePathRegex(node.pattern, node.flags, collatorOf(this.environment.session, 0).characters);
        regexes.set(node, regex);
        return this.orUnknown(() =>
          this.some(this.operands(node.operand, focus), (item) => (typeof item === 'string' ? regex.test(item) : null)),
        );
      }
    }
  }

  private orUnknown(test: () => Truth): Truth {
    const truth = attempt(test);
    return truth instanceof PgError ? null : truth;
  }

  /** In lax mode a true outweighs an unknown, and in strict mode the reverse. */
  private some(items: readonly Item[], test: (item: Item) => Truth): Truth {
    let result: Truth = false;
    for (const item of items) {
      const truth = test(item);
      if (truth === (this.lax ? true : null)) return truth;
      if (truth !== false) result = truth;
    }
    return result;
  }

  private compare(operator: ComparisonOperator | 'starts with', left: Item, right: Item): Truth {
    if (operator === 'starts with')
      return typeof left === 'string' && typeof right === 'string' ? left.startsWith(right) : null;
    if (left === null || right === null) return left === right ? COMPARISONS[operator](0) : operator === '!=';
    const order = this.order(left, right);
    return order === undefined ? null : COMPARISONS[operator](order);
  }

  private order(left: Item, right: Item): number | undefined {
    if (typeof left === 'string' && typeof right === 'string') return compareCodePoints(left, right);
    if (typeof left === 'boolean' && typeof right === 'boolean') return Number(left) - Number(right);
    if (isJsonNumber(left) && isJsonNumber(right)) return compareNumerics(left, right);
    return isTemporal(left) && isTemporal(right) ? compareTemporals(this.environment, left, right) : undefined;
  }
}
