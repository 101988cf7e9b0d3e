/** What the text and the structured formats say about each operator. */
import type { Expression } from '../bound/expression.ts';
import type { Profile } from '../codegen/compiler.ts';
import { Estimator } from '../optimizer/estimator.ts';
import type { Computed, Subplan } from '../plan/columns.ts';
import type { Access, Branch, Join, Operator, Scan } from '../plan/operators.ts';
import { methodOf } from '../plan/properties.ts';
import { expressionsOf, inputsOf, subplansOf } from '../plan/traverse.ts';
import type { Session } from '../runtime/session.ts';
import { PlanText } from './plan-text.ts';

export interface Description {
  readonly plan: Operator;
  readonly operator: string;
  readonly physicalOperator: string;
  /** The lines that are always shown. */
  readonly heading: readonly string[];
  /** Lists for VERBOSE, by their name in JSON. */
  readonly details: Readonly<Record<string, readonly string[]>>;
  readonly estimate: number;
  readonly rows?: number;
  readonly milliseconds?: number;
  readonly inputs: readonly Description[];
  readonly subqueries: readonly { readonly name: string; readonly plan: Description }[];
}

type Wording = Pick<Description, 'operator'> & Partial<Pick<Description, 'physicalOperator' | 'heading' | 'details'>>;

const JOIN_TYPES = {
  inner: 'inner',
  left: 'leftouter',
  full: 'fullouter',
  semi: 'leftsemi',
  anti: 'leftanti',
  single: 'single',
};

function indexLines(access: Access | undefined): string[] {
  if (access?.kind === 'indexUnion') return [...new Set(access.arms.flatMap(indexLines))];
  return access?.kind === 'index' ? access.indexes.map(({ name }) => `using index ${name}`) : [];
}

const lookupOf = (plan: Operator): Access | undefined =>
  plan.kind === 'scan' ? plan.access : 'input' in plan ? lookupOf(plan.input) : undefined;

export class Describer {
  readonly text: PlanText;
  private readonly estimator: Estimator;
  private readonly subplanNames = new Map<Operator, string>();

  constructor(
    session: Session,
    private readonly profile: Profile | undefined,
  ) {
    this.estimator = new Estimator(session);
    this.text = new PlanText(session, false, (subplan) => this.subplanText(subplan));
  }

  describe(plan: Operator): Description {
    const estimate = Math.round(this.estimator.rows(plan));
    const inputs = (plan.kind === 'lock' ? [plan.source.plan] : inputsOf(plan)).map((input) => this.describe(input));
    // A join's keys and an index's bounds repeat conditions, and their subqueries with them.
    const written =
      plan.kind === 'join' ? plan.conditions : plan.kind === 'scan' ? plan.restrictions : expressionsOf(plan);
    const subqueries = subplansOf(written).map((subplan) => ({
      name: this.nameOf(subplan),
      plan: this.describe(subplan.plan),
    }));
    const { operator, physicalOperator = operator, heading = [operator], details = {} } = this.wordingOf(plan);
    return {
      plan,
      operator,
      physicalOperator,
      heading,
      details,
      estimate,
      ...this.profile?.get(plan),
      inputs,
      subqueries,
    };
  }

  private nameOf({ plan }: Subplan): string {
    const name = this.subplanNames.get(plan) ?? `subquery ${this.subplanNames.size + 1}`;
    this.subplanNames.set(plan, name);
    return name;
  }

  private subplanText(subplan: Subplan): string {
    const form =
      subplan.form === 'exists' || subplan.form === 'array' || subplan.form === 'any' || subplan.form === 'all'
        ? subplan.form
        : '';
    return `${form}(${this.nameOf(subplan)}${subplan.test ? `: ${this.text.of(subplan.test)}` : ''})`;
  }

  private wordingOf(plan: Operator): Wording {
    const { text } = this;
    const list = (expressions: readonly Expression[]) => expressions.map(text.of);
    const defined = (items: readonly Computed[]) =>
      items.map(({ column, expression }) => text.defining(column, text.of(expression)));
    const calls = (items: readonly { column: Computed['column']; call: Expression }[]) =>
      defined(items.map(({ column, call }) => ({ column, expression: call })));
    const branches = (items: readonly Branch[]) => items.map(({ outputs }) => list(outputs).join(', '));
    switch (plan.kind) {
      case 'scan':
        return this.ofScan(plan);
      case 'join':
        return this.ofJoin(plan);
      case 'values':
        return { operator: 'tableconstruction', heading: ['values'], details: { columns: list(plan.columns) } };
      case 'suppliedRows':
      case 'sharedScan': {
        const source =
          plan.kind === 'sharedScan'
            ? text.nameOf(plan.table)
            : typeof plan.source === 'string'
              ? plan.source
              : 'returning';
        return {
          operator: 'tempscan',
          heading: ['tempscan', source],
          details: { columns: list(plan.columns.map(({ column }) => column)) },
        };
      }
      case 'share':
        return {
          operator: 'temp',
          heading: ['temp', text.nameOf(plan.table)],
          details: { columns: branches([plan.definition]) },
        };
      case 'filter':
        return { operator: 'select', details: { conditions: list(plan.conditions) } };
      case 'map':
        return { operator: 'map', details: { values: defined(plan.computed) } };
      case 'expand':
        return { operator: 'tablefunction', details: { values: calls(plan.calls) } };
      case 'barrier':
        return { operator: 'securitybarrier', heading: ['security barrier'] };
      case 'groupBy': {
        const groupingSets =
          plan.groupingSets?.sets.map((set) => `(${list(set.map((key) => plan.keys[key].column)).join(', ')})`) ?? [];
        const details = {
          aggregates: calls(plan.aggregates),
          key: defined(plan.keys),
          carried: defined(plan.carried),
          groupingSets,
        };
        return { operator: 'groupby', heading: ['group by'], details };
      }
      case 'distinct':
        return { operator: 'distinct', details: { key: list(plan.keys) } };
      case 'window':
        return {
          operator: 'window',
          details: {
            values: plan.functions.map(({ column, call }) => text.defining(column, text.windowCall(call, plan.window))),
          },
        };
      case 'sort': {
        const details = { order: [`order by ${plan.keys.map((key) => text.ordering(key)).join(', ')}`] };
        return plan.bound
          ? { operator: 'sort', physicalOperator: 'topn', heading: ['sort', 'top-n'], details }
          : { operator: 'sort', details };
      }
      case 'limit': {
        const clauses = [
          plan.count && `limit ${text.of(plan.count)}`,
          plan.offset && `offset ${text.of(plan.offset)}`,
          plan.ties && 'with ties',
        ];
        return { operator: 'limit', details: { clauses: clauses.filter((clause) => clause !== undefined) } };
      }
      case 'append':
        return { operator: 'unionall', heading: ['union all'], details: { columns: list(plan.columns) } };
      case 'setOperation':
        return {
          operator: plan.operation + (plan.all ? 'all' : ''),
          heading: [plan.operation + (plan.all ? ' all' : '')],
          details: { columns: list(plan.columns) },
        };
      case 'recursion':
        return {
          operator: 'iteration',
          heading: ['iteration', text.nameOf(plan.table)],
          details: { columns: list(plan.columns) },
        };
      case 'lock':
        return { operator: 'lockrows', heading: ['lock rows'] };
    }
  }

  private ofScan({ relation, tables, columns, restrictions, access, earlyProbes = [], sample }: Scan): Wording {
    const { text } = this;
    const physicalOperator =
      access?.kind === 'rowId' ? 'tidscan' : access ? 'indexscan' : sample ? 'samplescan' : 'tablescan';
    const isFamily = tables.length !== 1 || tables[0] !== relation;
    const details = {
      columns: columns.toSorted((left, right) => left.attnum - right.attnum).map(({ column }) => text.of(column)),
      tables: isFamily ? tables.map(({ name }) => name) : [],
      restrictions: restrictions.map(text.of),
      earlyProbes: earlyProbes.map(({ keys }) => keys.map(text.of).join(', ')),
      indexes: indexLines(access),
    };
    const heading = ['tablescan', relation.name, ...(physicalOperator === 'tablescan' ? [] : [physicalOperator])];
    return { operator: 'tablescan', physicalOperator, heading, details };
  }

  private ofJoin(join: Join): Wording {
    const method = methodOf(join);
    const stored = method.kind === 'hash' && (method.keys.length > 0 ? 'hashjoin' : 'bnljoin');
    const physicalOperator = stored || (method.kind === 'index' ? 'indexnljoin' : 'dependentjoin');
    const title = join.type === 'inner' ? 'join' : `join (${JOIN_TYPES[join.type]})`;
    const details = {
      conditions: join.conditions.map(this.text.of),
      build: method.kind === 'hash' && method.keys.length > 0 ? [`build ${method.build}`] : [],
      indexes: method.kind === 'index' ? indexLines(lookupOf(join.right)) : [],
    };
    const operator = join.type === 'inner' ? 'join' : `${JOIN_TYPES[join.type]}join`;
    return {
      operator,
      physicalOperator,
      heading: join.method || !stored ? [title, physicalOperator] : [title],
      details,
    };
  }
}
