import type { Session } from '../../runtime/session.ts';
import type { Constraint, ForeignKey, IndexConstraint, ReferentialAction, Relation } from '../../schema/relation.ts';
import { displayName } from '../../schema/search-path.ts';
import { deparseExpression } from '../deparse.ts';
import { indexBody } from './index-definition.ts';
import { columnList } from './parts.ts';

const ACTIONS: Readonly<Record<ReferentialAction, string | undefined>> = {
  noAction: undefined,
  restrict: 'RESTRICT',
  cascade: 'CASCADE',
  setNull: 'SET NULL',
  setDefault: 'SET DEFAULT',
};

/** A clause that does not apply is false or undefined. */
type Clauses = (string | false | undefined)[];

function foreignKeyClauses(session: Session, table: Relation, key: ForeignKey): Clauses {
  const referenced = session.catalog.get('relation', key.referencedTable);
  const columns = (owner: Relation, attnums: readonly number[]) =>
    attnums
      .map(
        (attnum, index) =>
          `${key.period && index === attnums.length - 1 ? 'PERIOD ' : ''}${columnList(owner, [attnum])}`,
      )
      .join(', ');
  return [
    `FOREIGN KEY (${columns(table, key.attnums)})`,
    `REFERENCES ${displayName(session, referenced)}(${columns(referenced, key.referencedAttnums)})`,
    key.match === 'full' && 'MATCH FULL',
    ACTIONS[key.onUpdate] && `ON UPDATE ${ACTIONS[key.onUpdate]}`,
    ACTIONS[key.onDelete] && `ON DELETE ${ACTIONS[key.onDelete]}`,
    key.deleteSetAttnums?.length ? `(${columnList(table, key.deleteSetAttnums)})` : undefined,
  ];
}

function indexClauses(session: Session, table: Relation, constraint: IndexConstraint, pretty: boolean): Clauses {
  const index = session.catalog.get('relation', constraint.index);
  if (index.form !== 'index') throw new Error(`constraint ${constraint.name} has no index`);
  if (constraint.form === 'exclusion') return ['EXCLUDE', indexBody(session, index, pretty, true)];
  return [
    constraint.form === 'primaryKey' ? 'PRIMARY KEY' : 'UNIQUE',
    index.nullsNotDistinct && 'NULLS NOT DISTINCT',
    `(${columnList(table, constraint.attnums)}${constraint.withoutOverlaps ? ' WITHOUT OVERLAPS' : ''})`,
    index.included.length > 0 && `INCLUDE (${columnList(table, index.included)})`,
  ];
}

function ownClauses(session: Session, constraint: Constraint, pretty: boolean): Clauses {
  const table = constraint.onDomain ? undefined : session.catalog.get('relation', constraint.subject);
  const noInherit = constraint.noInherit && 'NO INHERIT';
  if (constraint.form === 'check')
    return [`CHECK (${deparseExpression(session, constraint.expression, { table, pretty })})`, noInherit];
  if (!table) return ['NOT NULL'];
  switch (constraint.form) {
    case 'notNull':
      return ['NOT NULL', columnList(table, constraint.attnums), noInherit];
    case 'trigger':
      return ['TRIGGER'];
    case 'foreignKey':
      return foreignKeyClauses(session, table, constraint);
    default:
      return indexClauses(session, table, constraint, pretty);
  }
}

export function constraintDefinition(session: Session, constraint: Constraint, pretty = false): string {
  const { deferrable, initiallyDeferred, enforced, validated } = constraint;
  const state = [
    deferrable && 'DEFERRABLE',
    initiallyDeferred && 'INITIALLY DEFERRED',
    enforced ? !validated && 'NOT VALID' : 'NOT ENFORCED',
  ];
  return [...ownClauses(session, constraint, pretty), ...state].filter(Boolean).join(' ');
}
