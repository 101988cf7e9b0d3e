/**
 * FORMAT SQL: the plan as a chain of WITH items, one for each operator. Every item passes on all the columns of its
 * input, under names that are unique in the statement. So a correlated part is simply a chain of its own, in a subquery.
 */
import { type Expression, type ExpressionOf, type OrderedExpression, OWN_ROW } from '../bound/expression.ts';
import { attnumsOf } from '../bound/walk.ts';
import { unsupported } from '../errors.ts';
import { overScan } from '../optimizer/restrictions.ts';
import { type Column, newColumn, type Subplan } from '../plan/columns.ts';
import {
  type Branch,
  type GroupBy,
  type Join,
  keepsRight,
  type Operator,
  type OperatorOf,
  type Scan,
  type SetCall,
} from '../plan/operators.ts';
import { isDependent } from '../plan/properties.ts';
import type { Session } from '../runtime/session.ts';
import { SYSTEM_COLUMNS } from '../schema/system-columns.ts';
import { childrenOf } from '../schema/table-info.ts';
import type { Datum } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import type { Explained } from './explained.ts';
import { PlanText } from './plan-text.ts';

/** A WITH item, and the ORDER BY clause that its rows are in, if any. */
interface Item {
  readonly name: string;
  readonly order: string;
}

const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;
const clause = (keyword: string, items: readonly string[], separator = ', ') =>
  items.length > 0 ? ` ${keyword} ${items.join(separator)}` : '';

export function sqlFormat(session: Session, { query, columnNames, writes, parameters }: Explained): string {
  if (!query || writes.length > 0) throw unsupported('EXPLAIN (FORMAT SQL) of a statement that writes');
  return new SqlWriter(session, columnNames, parameters).statement(query);
}

/** An index gives its order without its keys being read, but ORDER BY needs them. */
function withOrderColumns(scan: Scan): Scan {
  const { access, relation, tables } = scan;
  if (access?.kind !== 'index' || !access.order) return scan;
  const keyAttnums = access.indexes[0].keys.flatMap(({ expression }) => [...attnumsOf(expression, OWN_ROW)]);
  const names = keyAttnums.map((attnum) => tables[0].columns[attnum - 1]?.name);
  const missing = relation.columns.filter(
    ({ name, attnum }) => names.includes(name) && !scan.columns.some((source) => source.attnum === attnum),
  );
  const added = missing.map((column) => ({ column: newColumn(column.name, column), attnum: column.attnum }));
  return { ...scan, columns: [...scan.columns, ...added] };
}

/** DISTINCT wants each sort key written exactly as an argument is. */
function sortingByArguments(call: ExpressionOf<'aggregate'>): Expression {
  const orderBy = call.orderBy.map((key) => ({ ...key, expression: call.args[key.argument ?? -1] ?? key.expression }));
  return { ...call, orderBy };
}

class SqlWriter {
  private readonly text: PlanText;
  private items: string[] = [];
  private itemCount = 0;
  private readonly sharedNames = new Map<Column, string>();

  constructor(
    private readonly session: Session,
    private readonly columnNames: readonly string[],
    parameters: readonly Datum[],
  ) {
    const written = new Map<Subplan, string>();
    const writeOnce = (subplan: Subplan) => {
      const text = written.get(subplan) ?? this.subplan(subplan);
      written.set(subplan, text);
      return text;
    };
    this.text = new PlanText(session, true, writeOnce, parameters);
  }

  statement({ plan, outputs }: Branch): string {
    return this.chain(plan, '\n', () =>
      outputs.map((output, position) => `${this.text.of(output)} as ${quoted(this.columnNames[position])}`),
    );
  }

  private chain(plan: Operator, separator: string, targets: () => readonly string[]): string {
    const outer = this.items;
    this.items = [];
    const { name, order } = this.item(plan);
    const select = `select ${targets().join(', ')} from ${name}${order}`;
    const text = `with ${this.items.join(`,${separator}`)}${separator}${select}`;
    this.items = outer;
    return text;
  }

  private nested({ plan, outputs }: Branch): string {
    return `(${this.chain(plan, ' ', () => outputs.map(this.text.of))})`;
  }

  private subplan({ form, plan, outputs, test }: Subplan): string {
    if (form === 'row') return `(${this.chain(plan, ' ', () => [`row(${outputs.map(this.text.of).join(', ')})`])})`;
    const query = this.nested({ plan, outputs: test ? [test] : outputs });
    if (form === 'any' || form === 'all') return `(true = ${form} ${query})`;
    return form === 'exists' || form === 'array' ? `${form}${query}` : query;
  }

  private add(kind: string, select: string, order = '', columns: readonly string[] = []): Item {
    const name = `${kind}_${++this.itemCount}`;
    this.items.push(`${name}${columns.length > 0 ? `(${columns.join(', ')})` : ''} as (${select})`);
    return { name, order };
  }

  private where(conditions: readonly Expression[]): string {
    return clause('where', conditions.map(this.text.of), ' and ');
  }

  private item(plan: Operator): Item {
    const { text } = this;
    switch (plan.kind) {
      case 'scan':
        return this.scan(plan);
      case 'join':
        return this.join(plan);
      case 'groupBy':
        return this.groupBy(plan);
      case 'values':
        return this.values(plan);
      case 'expand':
        return this.expand(plan);
      case 'filter':
      case 'barrier': {
        const { name, order } = this.item(plan.input);
        return this.add(
          'select',
          `select * from ${name}${plan.kind === 'filter' ? this.where(plan.conditions) : ' offset 0'}`,
          order,
        );
      }
      case 'map':
        return this.extended('map', this.item(plan.input), () =>
          plan.computed.map(({ column, expression }) => text.defining(column, text.of(expression))),
        );
      case 'window':
        return this.extended('window', { ...this.item(plan.input), order: '' }, () =>
          plan.functions.map(({ column, call }) => text.defining(column, text.windowCall(call, plan.window))),
        );
      case 'sort':
        return this.sorted(this.item(plan.input), plan.keys);
      case 'limit': {
        const { name, order } = this.item(plan.input);
        const count =
          plan.count &&
          (plan.ties ? ` fetch first (${text.of(plan.count)}) rows with ties` : ` limit ${text.of(plan.count)}`);
        return this.add(
          'limit',
          `select * from ${name}${order}${plan.offset ? ` offset ${text.of(plan.offset)}` : ''}${count ?? ''}`,
          order,
        );
      }
      case 'distinct': {
        const { name, order } = this.item(plan.input);
        const keys = plan.keys.map(text.of).join(', ');
        if (keys === '') return this.add('distinct', `select * from ${name} limit 1`);
        return this.add(
          'distinct',
          `select distinct on (${keys}) * from ${name}${order.replace('order by', `order by ${keys},`)}`,
          order,
        );
      }
      case 'append':
      case 'setOperation': {
        const operation = plan.kind === 'append' ? 'union all' : `${plan.operation}${plan.all ? ' all' : ''}`;
        return this.add(
          'setoperation',
          plan.branches.map((branch) => this.nested(branch)).join(` ${operation} `),
          '',
          plan.columns.map(text.of),
        );
      }
      case 'recursion': {
        const name = `rounds_${++this.itemCount}`;
        this.sharedNames.set(plan.table, name);
        const union = plan.branches.map((branch) => this.nested(branch)).join(plan.all ? ' union all ' : ' union ');
        const positions = plan.columns.map((_, position) => `c${position + 1}`).join(', ');
        return this.add(
          'iteration',
          `with recursive ${name}(${positions}) as (${union}) select * from ${name}`,
          '',
          plan.columns.map(text.of),
        );
      }
      case 'share': {
        const { name, order } = this.item(plan.definition.plan);
        const outputs = plan.definition.outputs.map((output, position) => `${text.of(output)} as c${position + 1}`);
        this.sharedNames.set(plan.table, this.add('temp', `select ${outputs.join(', ')} from ${name}${order}`).name);
        return this.item(plan.input);
      }
      case 'sharedScan': {
        const columns = plan.columns.map(({ column, attnum }) => text.defining(column, `t.c${attnum}`));
        return this.add('scan_temp', `select ${columns.join(', ')} from ${this.sharedNames.get(plan.table)} t`);
      }
      case 'lock':
        return this.extended('lockrows', this.item(plan.source.plan), () =>
          plan.columns.map((column, at) => text.defining(column, text.of(plan.source.outputs[at]))),
        );
      case 'suppliedRows':
        throw unsupported('EXPLAIN (FORMAT SQL) of a query that reads written rows');
    }
  }

  private extended(kind: string, { name, order }: Item, columns: () => readonly string[]): Item {
    return this.add(kind, `select ${['*', ...columns()].join(', ')} from ${name}`, order);
  }

  /** The keys become columns of their own, whose names no result column can hide. */
  private sorted({ name }: Item, keys: readonly OrderedExpression[]): Item {
    const { text } = this;
    const unshadowed = (wanted: string): string =>
      this.columnNames.some((taken) => taken.startsWith(wanted)) ? unshadowed(`${wanted}_`) : wanted;
    const columns = keys.map(({ expression }) => newColumn(unshadowed('sort_key'), expression));
    const definitions = columns.map((column, position) => text.defining(column, text.of(keys[position].expression)));
    const order = clause(
      'order by',
      keys.map((key, position) => text.ordering({ ...key, expression: columns[position] })),
    );
    return this.add('sort', `select *, ${definitions.join(', ')} from ${name}${order}`, order);
  }

  private scan(pruned: Scan): Item {
    const scan = withOrderColumns(pruned);
    const { text } = this;
    const { catalog } = this.session;
    const { relation, tables, sample, access } = scan;
    const nameOf = (attnum: number) =>
      (relation.columns[attnum - 1] ?? SYSTEM_COLUMNS.find((column) => column.attnum === attnum)).name;
    const columns = scan.columns.map(({ column, attnum }) => `${quoted(nameOf(attnum))} as ${text.of(column)}`);
    const isOnly = tables.every((table) => table === relation) && childrenOf(catalog, relation.oid).length > 0;
    const schema = relation.persistence === 'temporary' ? 'pg_temp' : catalog.get('namespace', relation.namespace).name;
    const sampling = sample
      ? ` tablesample ${sample.method} (${text.of(sample.percent)})${sample.seed ? ` repeatable (${text.of(sample.seed)})` : ''}`
      : '';
    const select = `select ${columns.join(', ')} from ${isOnly ? 'only ' : ''}${quoted(schema)}.${quoted(relation.name)}${sampling}`;
    const item = this.add(
      'scan_table',
      scan.restrictions.length > 0 ? `select * from (${select}) s${this.where(scan.restrictions)}` : select,
    );
    if (access?.kind !== 'index' || !access.order) return item;
    const descending = access.order === 'backward';
    const keys = access.indexes[0].keys.map((key) => ({
      expression: overScan(scan, tables[0], key.expression),
      descending,
      nullsFirst: descending,
    }));
    return this.sorted(item, keys);
  }

  private join(join: Join): Item {
    const left = this.item(join.left).name;
    const isLateral = isDependent(join);
    const right = isLateral ? `(${this.chain(join.right, ' ', () => ['*'])}) r` : this.item(join.right).name;
    if (!keepsRight(join.type)) {
      const test = `${join.type === 'anti' ? 'not ' : ''}exists(select 1 from ${right}${this.where(join.conditions)})`;
      return this.add(`join_left${join.type}`, `select * from ${left} where ${test}`);
    }
    const condition = join.conditions.map(this.text.of).join(' and ') || 'true';
    const type = join.type === 'single' ? 'left' : join.type;
    return this.add(
      `join_${join.type}`,
      `select * from ${left} ${type} join ${isLateral ? 'lateral ' : ''}${right} on ${condition}`,
    );
  }

  private groupBy({ input, keys, carried, aggregates, groupingSets }: GroupBy): Item {
    const { text } = this;
    const { name } = this.item(input);
    const keyNames = keys.map(({ column }) => text.of(column));
    const targets = [
      ...keyNames,
      ...carried.map(({ column, expression }) => text.defining(column, `any_value(${text.of(expression)})`)),
      ...aggregates.map(({ column, call }) => text.defining(column, text.of(sortingByArguments(call)))),
    ];
    const source = `(select ${['*', ...keys.map(({ column, expression }) => text.defining(column, text.of(expression)))].join(', ')} from ${name}) s`;
    if (!groupingSets)
      return this.add('groupby', `select ${targets.join(', ')} from ${source} group by ${keyNames.join(', ') || '()'}`);
    const { column, sets } = groupingSets;
    const isSet = (set: readonly number[]) =>
      ['true', ...keyNames.map((key, position) => `grouping(${key}) = ${set.includes(position) ? 0 : 1}`)].join(
        ' and ',
      );
    const number = text.defining(
      column,
      `case ${sets.map((set, position) => `when ${isSet(set)} then ${position}`).join(' ')} end`,
    );
    const lists = sets.map((set) => `(${set.map((position) => keyNames[position]).join(', ')})`);
    return this.add(
      'groupby',
      `select ${[...targets, number].join(', ')} from ${source} group by grouping sets (${lists.join(', ')})`,
    );
  }

  private values({ columns, rows }: OperatorOf<'values'>): Item {
    const { text } = this;
    if (columns.length === 0) return this.add('values', `select from generate_series(1, ${rows.length})`);
    const nulls = columns.map(({ type, typmod }) => `null::${formatType(this.session, type, typmod)}`);
    const select =
      rows.length > 0
        ? `values ${rows.map((row) => `(${row.map(text.of).join(', ')})`).join(', ')}`
        : `select ${nulls.join(', ')} where false`;
    return this.add('values', select, '', columns.map(text.of));
  }

  /** In a select list, set-returning calls run in lockstep and keep a composite result whole. */
  private expand({ input, calls, ordinality }: OperatorOf<'expand'>): Item {
    const { text } = this;
    const { name, order } = this.item(input);
    const results = calls.some((call) => this.needsColumnList(call))
      ? this.withColumnList(calls)
      : `select ${calls.map(({ column, call }) => text.defining(column, text.of(call))).join(', ')}`;
    const numbered = ordinality
      ? `select *, ${text.defining(ordinality, 'row_number() over ()')} from (${results}) s`
      : results;
    return this.add('tablefunction', `select * from ${name}, lateral (${numbered}) f`, order);
  }

  private needsColumnList({ call, fields }: SetCall): boolean {
    if (!fields) return false;
    const parameters = call.kind === 'call' ? this.session.catalog.get('routine', call.routine).parameters : undefined;
    return !parameters?.some(({ mode }) => mode !== 'i' && mode !== 'v');
  }

  private withColumnList([{ column, call, fields = [] }, ...others]: readonly SetCall[]): string {
    if (others.length > 0) throw unsupported('EXPLAIN (FORMAT SQL) of ROWS FROM with a column definition list');
    const list = fields.map(({ name, type, typmod }) => `${quoted(name)} ${formatType(this.session, type, typmod)}`);
    return `select ${this.text.defining(column, '"whole row"')} from ${this.text.of(call)} as "whole row"(${list.join(', ')})`;
  }
}
