/** The functions with which a dump restores statistics. The catalogs show them, and the optimizer does not need them. */

import { lookupColumn } from '../../ddl/lookup.ts';
import { requireKind } from '../../ddl/relation-kinds.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { FunctionFamily, Implementation } from '../../functions/implementation.ts';
import { waiting } from '../../functions/implementation.ts';
import type { Notice, Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { isOwner, requirePrivilege } from '../../schema/privileges.ts';
import type { Column, ColumnStatistics, Relation } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { liveColumns } from '../../schema/table-info.ts';
import { baseType, elementTypeOf } from '../../schema/type-info.ts';
import { changingCatalog } from '../../server/catalog-claims.ts';
import type { ArrayValue, Datum, Oid, Row } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { behaviourOf } from '../../types/registry.ts';
import { stateSize } from '../measurements.ts';
import { statisticsOfTable } from '../tables/statistics.ts';

const SIZE_FIELDS = {
  relpages: 'pages',
  reltuples: 'rows',
  relallvisible: 'visiblePages',
  relallfrozen: 'frozenPages',
};

const RELATION_NAMES = { schemaname: TYPE.text, relname: TYPE.text };
const SIZE_TYPES = { relpages: TYPE.int4, reltuples: TYPE.float4, relallvisible: TYPE.int4, relallfrozen: TYPE.int4 };
const COLUMN_NAMES = { ...RELATION_NAMES, attname: TYPE.text, attnum: TYPE.int2, inherited: TYPE.bool };
const STATISTIC_TYPES = {
  null_frac: TYPE.float4,
  avg_width: TYPE.int4,
  n_distinct: TYPE.float4,
  most_common_vals: TYPE.text,
  most_common_freqs: TYPE._float4,
  histogram_bounds: TYPE.text,
  correlation: TYPE.float4,
  most_common_elems: TYPE.text,
  most_common_elem_freqs: TYPE._float4,
  elem_count_histogram: TYPE._float4,
  range_length_histogram: TYPE.text,
  range_empty_frac: TYPE.float4,
  range_bounds_histogram: TYPE.text,
};
/** Neither means anything without the other. */
const PAIRS = [
  ['most_common_vals', 'most_common_freqs'],
  ['most_common_elems', 'most_common_elem_freqs'],
  ['range_length_histogram', 'range_empty_frac'],
];

const invalid = (message: string) => new PgError('invalid_parameter_value', message);

/** One call. A faulty statistic is a warning and is left out, so that the rest of a dump is restored. */
class Import {
  readonly given = new Map<string, Datum>();
  isComplete = true;

  constructor(readonly session: Session) {}

  skip(names: readonly string[], message: string, condition?: Notice['condition']): void {
    this.session.notice(message, { severity: 'WARNING', condition });
    this.isComplete = false;
    for (const name of names) this.given.delete(name);
  }

  /** The arguments are names and values in turn. */
  readPairs(args: Row, types: readonly Oid[], known: Readonly<Record<string, Oid>>): void {
    const { session } = this;
    if (args.length % 2 !== 0) throw new PgError('internal_error', 'variadic arguments must be name/value pairs');
    const typeAt = (position: number) => (types[position] === TYPE.unknown ? TYPE.text : types[position]);
    for (let position = 0; position < args.length; position += 2) {
      if (args[position] === null || typeAt(position) !== TYPE.text)
        throw new PgError('internal_error', `name at variadic position ${position + 1} must be text, and not null`);
      const [name, value, type] = [String(args[position]).toLowerCase(), args[position + 1], typeAt(position + 1)];
      if (value === null || name === 'version') continue;
      if (!Object.hasOwn(known, name)) this.skip([], `unrecognized argument name: "${name}"`);
      else if (type === known[name]) this.given.set(name, value);
      else {
        const expected = formatType(session, known[name]);
        this.skip([], `argument "${name}" has type ${formatType(session, type)}, expected type ${expected}`);
      }
    }
  }

  required(name: string): Datum {
    const value = this.given.get(name) ?? null;
    if (value === null) throw invalid(`argument "${name}" must not be null`);
    return value;
  }

  /** Makes the change, with the relation locked as ANALYZE locks it. */
  run(change: (call: Import) => void): Task<void> {
    function* locked(call: Import): Task<void> {
      yield* call.session.transaction.lockRelation(call.relation().oid, 'shareUpdateExclusive');
      change(call);
    }
    return changingCatalog(this.session, 'a change of statistics', locked(this));
  }

  relation(): Relation {
    const { session } = this;
    const { catalog } = session;
    const [schemaname, relname] = Object.keys(RELATION_NAMES).map((name) => String(this.required(name)));
    const relation = lookupRelation(session, { schemaname, relname });
    const table = relation.form === 'index' ? catalog.get('relation', relation.table) : relation;
    requireKind(catalog, table, 'rpmf', `cannot modify statistics for relation "${relation.name}"`);
    if (!isOwner(session, catalog.get('database', session.database))) requirePrivilege(session, table, 'm');
    return relation;
  }

  column(relation: Relation): Column {
    const [name, attnum] = [this.given.get('attname'), this.given.get('attnum')];
    if ((name === undefined) === (attnum === undefined))
      throw invalid('must specify either "attname" or "attnum", and not both');
    if (name !== undefined) return lookupColumn(relation, String(name), 'modify statistics on');
    const column = liveColumns(relation).find((candidate) => candidate.attnum === attnum);
    if (!column)
      throw new PgError('undefined_column', `column ${attnum} of relation "${relation.name}" does not exist`);
    return column;
  }

  /** Turns a list that came as text into an array. `type` is undefined if the column has no such statistic. */
  parseList(name: string, type: Oid | undefined, companion = name): void {
    const { session } = this;
    const text = this.given.get(name);
    if (typeof text !== 'string') return;
    try {
      const array = type && session.catalog.get('type', type).array;
      if (!array) throw invalid(`the column's type does not suit "${name}"`);
      const list = behaviourOf(session, array).parse(text, -1) as ArrayValue;
      if (list.elements.includes(null)) throw invalid(`"${name}" array must not contain null values`);
      this.given.set(name, list);
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      this.skip([name, companion], error.message, error);
    }
  }
}

function restoreSize(call: Import): void {
  const relation = call.relation();
  if (Number(call.given.get('reltuples')) < -1)
    call.skip(['reltuples'], 'argument "reltuples" must not be less than -1.0', 'invalid_parameter_value');
  const given = Object.entries(SIZE_FIELDS).filter(([name]) => call.given.has(name));
  stateSize(call.session, relation, Object.fromEntries(given.map(([name, field]) => [field, call.given.get(name)])));
}

function stateColumn(
  call: Import,
  compute: (relation: Relation, column: Column, inherited: boolean) => ColumnStatistics | null,
): void {
  const relation = call.relation();
  const column = call.column(relation);
  const inherited = call.required('inherited') === true;
  const statedStatistics = {
    ...column.statedStatistics,
    [inherited ? 'inherited' : 'own']: compute(relation, column, inherited),
  };
  const columns = relation.columns.with(column.attnum - 1, { ...column, statedStatistics });
  call.session.catalog.put({ ...relation, columns });
}

function restoreColumn(call: Import): void {
  const { session, given } = call;
  const { catalog } = session;
  stateColumn(call, (relation, column, inherited) => {
    const type = catalog.get('type', baseType(catalog, column.type));
    const range = type.range ? type.oid : type.rangeType;
    for (const pair of PAIRS) {
      const [present, missing] = given.has(pair[0]) ? pair : pair.toReversed();
      if (given.has(present) && !given.has(missing))
        call.skip(
          pair,
          `argument "${missing}" must be specified when argument "${present}" is specified`,
          'invalid_parameter_value',
        );
    }
    // The values of an array column cannot be the elements of another array, so they stay in their text form.
    const listed = type.array ? column.type : TYPE.text;
    call.parseList('most_common_vals', listed, 'most_common_freqs');
    call.parseList('histogram_bounds', listed);
    call.parseList(
      'most_common_elems',
      type.oid === TYPE.tsvector ? TYPE.text : elementTypeOf(catalog, type.oid),
      'most_common_elem_freqs',
    );
    call.parseList('range_length_histogram', range && TYPE.float8, 'range_empty_frac');
    call.parseList('range_bounds_histogram', range);
    const earlier = statisticsOfTable(relation, session).find(
      (entry) => entry.column === column && entry.inherited === inherited,
    );
    const stated = Object.fromEntries([...given].filter(([name]) => name in STATISTIC_TYPES));
    return { null_frac: 0, avg_width: 0, n_distinct: 0, ...earlier?.values, ...stated };
  });
}

const restoring = (known: Readonly<Record<string, Oid>>, restore: (call: Import) => void): Implementation =>
  waiting(
    ({ session, argumentTypes }) =>
      function* (...args: Row) {
        const call = new Import(session);
        call.readPairs(args, argumentTypes, known);
        yield* call.run(restore);
        return call.isComplete;
      },
  );

const clearing = (names: readonly string[], clear: (call: Import) => void): Implementation =>
  waiting(
    ({ session }) =>
      function* (...args: Row) {
        const call = new Import(session);
        for (const [position, name] of names.entries()) call.given.set(name, args[position]);
        for (const name of names) call.required(name);
        yield* call.run(clear);
        return '';
      },
  );

export const statisticsImportFunctions: FunctionFamily = {
  pg_restore_relation_stats: restoring({ ...RELATION_NAMES, ...SIZE_TYPES }, restoreSize),
  pg_restore_attribute_stats: restoring({ ...COLUMN_NAMES, ...STATISTIC_TYPES }, restoreColumn),
  pg_clear_relation_stats: clearing(['schemaname', 'relname'], (call) =>
    stateSize(call.session, call.relation(), { pages: 0, rows: -1, visiblePages: 0, frozenPages: 0 }),
  ),
  pg_clear_attribute_stats: clearing(['schemaname', 'relname', 'attname', 'inherited'], (call) =>
    stateColumn(call, () => null),
  ),
};
