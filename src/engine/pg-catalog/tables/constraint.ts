import type { Session } from '../../runtime/session.ts';
import { referencedPartitionCopies } from '../../schema/implied-objects.ts';
import type { Constraint, ForeignKey } from '../../schema/relation.ts';
import { constraintsOf } from '../../schema/table-info.ts';
import type { Datum, Oid } from '../../types/datum.ts';
import { type ItemSource, mappedKey, objectByOid, type SystemTables, systemTable } from '../system-table.ts';
import { attnumArray, oidArray } from '../values.ts';

const FORMS = {
  check: 'c',
  notNull: 'n',
  primaryKey: 'p',
  unique: 'u',
  exclusion: 'x',
  foreignKey: 'f',
  trigger: 't',
} as const;
const ACTIONS = { noAction: 'a', restrict: 'r', cascade: 'c', setNull: 'n', setDefault: 'd' } as const;

const ofForeignKey =
  (read: (key: ForeignKey, session: Session) => Datum, otherwise: Datum = null) =>
  (constraint: Constraint, session: Session) =>
    constraint.form === 'foreignKey' ? read(constraint, session) : otherwise;

/** The equality between two values on one side of the key, from the family of the operator between the sides. */
const sameSideOperators = (side: 'left' | 'right') =>
  ofForeignKey(({ equalityOperators }, { catalog }) =>
    oidArray(
      equalityOperators.map((oid) => {
        const across = catalog.get('operator', oid);
        return (
          catalog.named('operator', across.name).find(({ left, right }) => left === across[side] && right === left)
            ?.oid ?? oid
        );
      }),
    ),
  );

const withCopies = ({ catalog }: Session, stored: readonly Constraint[]): Constraint[] =>
  stored.flatMap((constraint) => [constraint, ...referencedPartitionCopies(catalog, constraint)]);

const allConstraints = (session: Session): Constraint[] =>
  session.catalog.deriveShared(allConstraints, () => withCopies(session, session.catalog.all('constraint')));

export const constraintsOn = (session: Session, subject: Oid): Constraint[] =>
  withCopies(session, constraintsOf(session.catalog, subject));

/** 0 stands for every constraint of the other kind of subject. */
const bySubject = {
  rows: 4,
  find: (session: Session, oid: Oid) => (oid ? constraintsOn(session, oid) : allConstraints(session)),
};

export const everyConstraint: ItemSource<Constraint> = {
  items: allConstraints,
  estimate: ({ catalog }) => catalog.estimateCount('constraint'),
  keys: {
    oid: objectByOid('constraint'),
    conname: mappedKey(allConstraints, 1, ({ name }) => name),
    contype: mappedKey(allConstraints, 500, ({ form }) => FORMS[form]),
    conrelid: bySubject,
    contypid: bySubject,
    confrelid: mappedKey(allConstraints, 2, (constraint) =>
      constraint.form === 'foreignKey' ? constraint.referencedTable : 0,
    ),
    conindid: mappedKey(allConstraints, 2, (constraint) => ('index' in constraint ? constraint.index : 0)),
  },
};

const pg_constraint = systemTable(everyConstraint, {
  oid: ({ oid }) => oid,
  conname: ({ name }) => name,
  connamespace: ({ subject, onDomain }, { catalog }) => catalog.get(onDomain ? 'type' : 'relation', subject).namespace,
  contype: ({ form }) => FORMS[form],
  condeferrable: ({ deferrable }) => deferrable,
  condeferred: ({ initiallyDeferred }) => initiallyDeferred,
  conenforced: ({ enforced }) => enforced,
  convalidated: ({ validated }) => validated,
  conrelid: ({ subject, onDomain }) => (onDomain ? 0 : subject),
  contypid: ({ subject, onDomain }) => (onDomain ? subject : 0),
  conindid: (constraint) => ('index' in constraint ? constraint.index : 0),
  conparentid: ({ parent }) => parent ?? 0,
  confrelid: ofForeignKey(({ referencedTable }) => referencedTable, 0),
  confupdtype: ofForeignKey(({ onUpdate }) => ACTIONS[onUpdate], ' '),
  confdeltype: ofForeignKey(({ onDelete }) => ACTIONS[onDelete], ' '),
  confmatchtype: ofForeignKey(({ match }) => match[0], ' '),
  conislocal: ({ local }) => local,
  coninhcount: ({ inheritCount }) => inheritCount,
  connoinherit: ({ noInherit }) => noInherit,
  conperiod: (constraint) =>
    Boolean('period' in constraint ? constraint.period : 'withoutOverlaps' in constraint && constraint.withoutOverlaps),
  conkey: ({ attnums }) => attnumArray(attnums),
  confkey: ofForeignKey(({ referencedAttnums }) => attnumArray(referencedAttnums)),
  conpfeqop: ofForeignKey(({ equalityOperators }) => oidArray(equalityOperators)),
  conppeqop: sameSideOperators('left'),
  conffeqop: sameSideOperators('right'),
  confdelsetcols: ofForeignKey(({ deleteSetAttnums }) => attnumArray(deleteSetAttnums)),
  conexclop(constraint, { catalog }) {
    const index =
      'index' in constraint && constraint.form !== 'foreignKey' ? catalog.get('relation', constraint.index) : undefined;
    return index?.form === 'index' ? oidArray(index.exclusionOperators) : null;
  },
  conbin: (constraint) => (constraint.form === 'check' ? constraint.expression : null),
});

export const constraintTables: SystemTables = { pg_constraint };
