/**
 * The binder turns a parse tree into a bound tree by PostgreSQL's documented rules. It keeps one Scope for each query
 * level, which knows the names in sight there, and one Binding for the whole statement. The two recursive steps, binding
 * an expression and binding a query, are reached through the scope, so each construct's file stands on its own.
 */
import type { Node, WindowDef } from 'libpg-query';
import { type Expression, FIRST_FREE_RANGE, type RangeId, type Typed } from '../bound/expression.ts';
import type { CommonTable, Query, Range, RangeColumn, Target } from '../bound/query.ts';
import type { Session } from '../runtime/session.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Oid } from '../types/datum.ts';
import type { BindEnvironment } from './environment.ts';
import { Parameters } from './parameters.ts';
import type { Place } from './place.ts';

/** A name that can qualify columns: a table, an alias, or a join. */
export interface NameItem {
  readonly name: string;
  /** Set when a schema may qualify the name too. */
  readonly relation?: Oid;
  /** The table's own name, where an alias hides it. */
  readonly hiddenName?: string;
  readonly columns: readonly Target[];
  /** How many of them `*` stands for, if not all. */
  readonly starWidth?: number;
  /** The range whose system columns the name offers. */
  readonly systemColumnsOf?: RangeId;
  readonly wholeRow: Expression;
  readonly range?: RangeId;
  readonly nameVisible: boolean;
  /** Its columns can be named without it. */
  readonly columnsVisible: boolean;
  /** Only LATERAL items see it; `forbidden` ones then fail for using it. */
  readonly lateralOnly?: 'allowed' | 'forbidden';
}

export interface CommonTableName {
  readonly id: RangeId;
  readonly name: string;
  /** Absent for a modification without RETURNING. */
  columns: readonly RangeColumn[] | undefined;
  /** The number of columns without those of SEARCH and CYCLE. */
  ownWidth?: number;
  /** Absent while its own query is being bound. */
  bound?: CommonTable;
}

export interface QueryOptions {
  /** Leaves untyped literals in the output for the enclosing INSERT or UNION to type. */
  readonly keepUnknown?: boolean;
  /** Runs between the two halves of a recursive UNION. */
  readonly afterFirstOperand?: (columns: readonly RangeColumn[]) => void;
}

export interface Steps {
  expression(scope: Scope, node: Node): Expression;
  query(scope: Scope, node: Node, options: QueryOptions): Query;
}

export class Binding {
  readonly parameters: Parameters;
  readonly ranges = new Map<RangeId, { readonly scope: Scope; readonly range?: Range }>();
  readonly commonTables = new Map<RangeId, CommonTableName>();
  /** What VALUE means in a domain's check. */
  domainValue: Typed | undefined;
  /** A rule's actions stand one level down, below OLD and NEW. */
  statementDepth = 0;
  private lastId = FIRST_FREE_RANGE - 1;

  constructor(
    readonly session: Session,
    readonly environment: BindEnvironment,
    readonly steps: Steps,
  ) {
    this.parameters = new Parameters(session, environment);
  }

  newId(): RangeId {
    return ++this.lastId;
  }
}

export class Scope {
  readonly id: RangeId;
  readonly depth: number;
  readonly session: Session;
  readonly catalog: Catalog;
  /** The names in sight. */
  items: readonly NameItem[] = [];
  /** Every name that this level has had, to explain why one is out of sight. */
  readonly everyItem: NameItem[] = [];
  readonly commonTables: CommonTableName[] = [];
  /** WITH items that come later than the one being bound. */
  laterCommonTables: readonly string[] = [];
  readonly windows: WindowDef[] = [];
  place: Place = 'select';
  lateralActive = false;
  hasAggregates = false;
  hasWindowCalls = false;
  /** The latest call that returns a set, so that an enclosing construct can tell that it holds one. */
  lastSetCall: Expression | undefined;

  constructor(
    readonly binding: Binding,
    readonly parent?: Scope,
  ) {
    this.id = binding.newId();
    this.depth = parent ? parent.depth + 1 : 0;
    this.session = binding.session;
    this.catalog = binding.session.catalog;
  }

  /** Binds an operand of the expression at hand. */
  bind(node: Node | undefined): Expression {
    if (!node) throw new Error('an operand is missing from the parse tree');
    return this.binding.steps.expression(this, node);
  }

  bindAt(place: Place, node: Node | undefined): Expression {
    return this.at(place, () => this.bind(node));
  }

  at<T>(place: Place, action: () => T): T {
    const outerPlace = this.place;
    this.place = place;
    const result = action();
    this.place = outerPlace;
    return result;
  }

  /** Runs an action with other names in sight. */
  seeing<T>(items: readonly NameItem[], action: () => T): T {
    const outerItems = this.items;
    this.items = items;
    const result = action();
    this.items = outerItems;
    return result;
  }

  bindSubquery(node: Node | undefined, options: QueryOptions = {}): Query {
    if (!node) throw new Error('a subquery is missing from the parse tree');
    return this.binding.steps.query(new Scope(this.binding, this), node, options);
  }

  addRange<R extends Range>(range: R): R {
    this.binding.ranges.set(range.id, { scope: this, range });
    return range;
  }

  /** This level and those around it, innermost first. */
  levels(): Scope[] {
    return this.parent ? [this, ...this.parent.levels()] : [this];
  }
}
