/** Fills in column defaults, and guards identity and generated columns. */

import { coerce } from '../binder/coerce.ts';
import { constant, typed } from '../bound/build.ts';
import type { Expression } from '../bound/expression.ts';
import type { Assignment, Insert, Modification, Overriding, ValuesRange } from '../bound/query.ts';
import { PgError, required } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { findIdentitySequence } from '../schema/identity-sequence.ts';
import type { Column, Relation } from '../schema/relation.ts';
import { liveColumns } from '../schema/table-info.ts';
import { baseType } from '../schema/type-info.ts';
import { columnObstacle } from './view-updatability.ts';

function assignable(session: Session, value: Expression, column: Column): Expression {
  return required(coerce(session, value, column.type, column.typmod, 'assignment'), 'the cast of a default');
}

/** The column's own default, its identity, or its domain's default. A generated column has none. */
export function columnDefault(session: Session, relation: Relation, column: Column): Expression | undefined {
  const { catalog } = session;
  if (column.generated) return undefined;
  if (column.identity) {
    const options = {
      sequence: required(findIdentitySequence(catalog, relation, column.name), 'an identity sequence').oid,
    };
    return assignable(
      session,
      { kind: 'intrinsic', name: 'next_identity', args: [], volatility: 'v', options, ...typed(TYPE.int8) },
      column,
    );
  }
  const { domain, defaultText } = catalog.get('type', column.type);
  const ofType = defaultText === undefined ? domain?.default : constant(defaultText, TYPE.unknown);
  const value = column.default?.expression ?? ofType;
  return value && assignable(session, value, column);
}

/** A null that still meets its domain's constraints. */
export function nullFor(session: Session, column: Column): Expression {
  const base = baseType(session.catalog, column.type);
  return base === column.type ? constant(null, column) : assignable(session, constant(null, base), column);
}

function refuseValue(column: Column, event: 'insert' | 'update'): PgError {
  const { name } = column;
  const message =
    event === 'insert'
      ? `cannot insert a non-DEFAULT value into column "${name}"`
      : `column "${name}" can only be updated to DEFAULT`;
  return new PgError('generated_always', message, {
    detail: `Column "${name}" is ${column.generated ? 'a generated column' : 'an identity column defined as GENERATED ALWAYS'}.`,
    hint: event === 'insert' && !column.generated ? 'Use OVERRIDING SYSTEM VALUE to override.' : undefined,
  });
}

class Defaults {
  constructor(
    private readonly session: Session,
    private readonly relation: Relation,
    /** A view that passes the statement on leaves its table's defaults to be filled in there. */
    private readonly passesOn: boolean,
  ) {}

  private isWritable({ attnum }: Column): boolean {
    return this.relation.form !== 'view' || !columnObstacle(this.relation.query.targets[attnum - 1]);
  }

  forUpdate(assignments: readonly Assignment[]): Assignment[] {
    return assignments.flatMap(({ attnum, value }) => {
      const column = this.relation.columns[attnum - 1];
      if (value.kind !== 'default' && (column.generated || column.identity === 'always'))
        throw refuseValue(column, 'update');
      if (column.generated) return [];
      if (value.kind !== 'default') return { attnum, value };
      return { attnum, value: columnDefault(this.session, this.relation, column) ?? nullFor(this.session, column) };
    });
  }

  /** `writtenValues` gives what the user wrote for a value: itself, or a column of a VALUES list. */
  forInsert(
    assignments: readonly Assignment[],
    overriding: Overriding | undefined,
    writtenValues = (value: Expression): readonly Expression[] => [value],
  ): Assignment[] {
    return liveColumns(this.relation).flatMap((column) => {
      const { attnum } = column;
      const ignoresValue = column.identity && overriding === 'user';
      const value = ignoresValue ? undefined : assignments.find((assignment) => assignment.attnum === attnum)?.value;
      if (value && writtenValues(value).some((written) => written.kind !== 'default')) {
        if (column.generated || (column.identity === 'always' && !overriding)) throw refuseValue(column, 'insert');
        return { attnum, value };
      }
      const filled = columnDefault(this.session, this.relation, column);
      if (filled) return { attnum, value: filled };
      if (this.passesOn && value?.kind === 'default' && !this.isWritable(column)) return { attnum, value };
      const isChecked = !this.passesOn && !column.generated && this.session.catalog.get('type', column.type).domain;
      return isChecked ? { attnum, value: nullFor(this.session, column) } : [];
    });
  }

  forInsertStatement(query: Insert): Insert {
    const values = query.from.findLast((item): item is ValuesRange => item.kind === 'values');
    const indexOf = (value: Expression) =>
      value.kind === 'column' && value.range === values?.id ? value.attnum - 1 : -1;
    const writtenValues = (value: Expression) =>
      values && indexOf(value) >= 0 ? values.rows.map((row) => row[indexOf(value)]) : [value];
    const assignments = this.forInsert(query.assignments, query.overriding, writtenValues);
    const fill = (value: Expression, index: number): Expression => {
      if (value.kind !== 'default') return value;
      const assignment = assignments.find((candidate) => indexOf(candidate.value) === index);
      if (!assignment) return constant(null, value);
      const column = this.relation.columns[assignment.attnum - 1];
      return (
        columnDefault(this.session, this.relation, column) ?? (this.passesOn ? value : nullFor(this.session, column))
      );
    };
    const from = query.from.map((item) =>
      item === values ? { ...values, rows: values.rows.map((row) => row.map(fill)) } : item,
    );
    const { onConflict } = query;
    const update = onConflict?.update && {
      ...onConflict.update,
      assignments: this.forUpdate(onConflict.update.assignments),
    };
    return { ...query, from, assignments, onConflict: onConflict && { ...onConflict, update } };
  }
}

export function fillDefaults(
  session: Session,
  query: Modification,
  relation: Relation,
  passesOn: boolean,
): Modification {
  const defaults = new Defaults(session, relation, passesOn);
  switch (query.kind) {
    case 'insert':
      return defaults.forInsertStatement(query);
    case 'update':
      return { ...query, assignments: defaults.forUpdate(query.assignments) };
    case 'delete':
      return query;
    case 'merge': {
      const clauses = query.clauses.map((clause) => {
        const { action, assignments, overriding } = clause;
        return {
          ...clause,
          assignments:
            action === 'insert' ? defaults.forInsert(assignments, overriding) : defaults.forUpdate(assignments),
        };
      });
      return { ...query, clauses };
    }
  }
}
