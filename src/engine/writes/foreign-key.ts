/**
 * Enforces one foreign key. A referencing row is checked by locking the row that it refers to, so that no other
 * transaction can remove that key until this one ends. Removing a key looks at the very latest state of the referencing
 * table, whatever the isolation level.
 */
import { parseSql } from '../../sql/index.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import { forcingOf, isRowSecurityActive } from '../rewrite/row-security.ts';
import { callStackOf } from '../routines/call-stack.ts';
import { triggerNesting } from '../routines/trigger-call.ts';
import type { Session } from '../runtime/session.ts';
import type { PreparedStatement } from '../runtime/statement.ts';
import type { Task } from '../runtime/task.ts';
import { partitionsInOrder } from '../schema/partition-bounds.ts';
import { hasPrivilege } from '../schema/privileges.ts';
import type { Column, ForeignKey, ReferentialAction, Table } from '../schema/relation.ts';
import type { Heap, IndexEntries, Snapshot } from '../storage/storage.ts';
import type { Oid, Row } from '../types/datum.ts';
import { type EventQueue, offerCause } from './after-events.ts';
import { ForeignKeyQueries, type KeySide } from './foreign-key-queries.ts';
import { describeColumns, keyText, plainAttnum, tableFields } from './row-description.ts';
import { convertAttnums } from './row-layout.ts';

const INTEGER_TYPES: readonly Oid[] = [TYPE.int2, TYPE.int4, TYPE.int8];
const STRING_TYPES: readonly Oid[] = [TYPE.text, TYPE.varchar];

const sharesValues = (left: Oid, right: Oid): boolean =>
  left === right || [INTEGER_TYPES, STRING_TYPES].some((types) => types.includes(left) && types.includes(right));

/** The referenced index, where a referencing key can be looked up in it as it is. */
interface DirectLookup {
  readonly heap: Heap;
  readonly entries: IndexEntries;
  /** For each key of the index, its place in the foreign key. */
  readonly order: readonly number[];
}

interface Request {
  readonly text: string;
  readonly types: readonly Column[];
  readonly values: Row;
  /** The statement runs as the owner of this side's table, or else as the current user. */
  readonly on?: KeySide;
  readonly snapshot?: Snapshot;
}

function* firstRow(
  session: Session,
  statement: PreparedStatement,
  { values, snapshot }: Request,
): Task<Row | undefined> {
  const forcing = forcingOf(session);
  forcing.suspended = true;
  try {
    yield* statement.describe();
  } finally {
    forcing.suspended = false;
  }
  const { output } = yield* statement.execute(values, { snapshot });
  const rows = output && (yield* output.rows.read(1));
  output?.rows.close();
  return rows?.at(0);
}

class ForeignKeyEnforcer {
  readonly queries: ForeignKeyQueries;
  private readonly lookup: DirectLookup | undefined;
  private readonly prepared = new Map<string, PreparedStatement>();

  constructor(
    private readonly session: Session,
    readonly key: ForeignKey,
  ) {
    this.queries = new ForeignKeyQueries(session, key);
    this.lookup = this.directLookup();
  }

  /** Checks a key of the referencing table. */
  *check(values: Row): Task<void> {
    if (values.includes(null)) {
      if (this.key.match === 'full' && values.some((value) => value !== null)) throw this.missingKey(values);
      return;
    }
    const found =
      (this.lookup && (yield* this.lockDirectly(this.lookup, values))) ??
      (yield* this.isPresent(values, this.queries.referencing));
    if (!found) throw this.missingKey(values);
  }

  /** Checks every row of the referencing table with one query. False if the user could not see all that it reads. */
  *validateAtOnce(): Task<boolean> {
    const { queries, session } = this;
    const { catalog, currentUser } = session;
    const isOpen = ({ table }: KeySide) =>
      hasPrivilege(catalog, currentUser, table, 'r') && !isRowSecurityActive(session, table, currentUser);
    if (this.key.period || !isOpen(queries.referencing) || !isOpen(queries.referenced)) return false;
    const snapshot = session.transaction.snapshot('latest');
    const orphan = yield* this.run({ text: queries.findOrphan(), types: [], values: [], snapshot });
    if (orphan) throw this.missingKey(orphan);
    return true;
  }

  /** Answers the loss of a key from `table`, which is the referenced table or one of its partitions. */
  *react(table: Table, action: ReferentialAction, oldKey: Row, newKey: Row | undefined, queue: EventQueue): Task<void> {
    const { queries, key } = this;
    if (action === 'cascade' && newKey) return yield* this.modify(queries.cascadeUpdate(), [newKey, oldKey], queue);
    if (action === 'cascade') return yield* this.modify(queries.deleteReferencing(), [oldKey], queue);
    if (action === 'setNull' || action === 'setDefault') {
      const attnums = !newKey && key.deleteSetAttnums?.length ? key.deleteSetAttnums : key.attnums;
      yield* this.modify(queries.resetReferencing(action === 'setNull' ? 'NULL' : 'DEFAULT', attnums), [oldKey], queue);
      // A default that equals the lost key changes no row, so nothing else would notice it.
      if (action === 'setNull') return;
    }
    const restricts = action === 'restrict';
    if (!restricts && !key.period && (yield* this.isPresent(oldKey, queries.referenced))) return;
    if (yield* this.isReferenced(oldKey)) throw this.stillReferenced(table, oldKey, restricts);
  }

  *isReferenced(values: Row): Task<boolean> {
    const { queries } = this;
    const text = queries.findReferencing();
    const snapshot = this.session.transaction.snapshot('latest');
    return !!(yield* this.run({ text, types: queries.referenced.columns, values, on: queries.referencing, snapshot }));
  }

  /** PostgreSQL derives a numbered constraint for each referenced partition, and its errors name that one. */
  nameFor(partition: Table): string {
    const { session, key } = this;
    if (partition.oid === key.referencedTable) return key.name;
    const below = (table: Table): Table[] =>
      table.partitionKey ? partitionsInOrder(session, table).flatMap((child) => [child, ...below(child)]) : [];
    const age = ({ oid }: Table) => Math.max(oid, key.oid);
    const partitions = below(this.queries.referenced.table).sort((left, right) => age(left) - age(right));
    return `${key.name}_${partitions.findIndex(({ oid }) => oid === partition.oid) + 1}`;
  }

  private directLookup(): DirectLookup | undefined {
    const { session, key } = this;
    const { referenced, referencing } = this.queries;
    const index = session.catalog.get('relation', key.index);
    const comparable = referenced.columns.every(({ type }, part) => sharesValues(type, referencing.columns[part].type));
    if (key.period || referenced.table.partitionKey || !comparable || index.form !== 'index') return undefined;
    const order = index.keys.map(({ expression }) => key.referencedAttnums.indexOf(plainAttnum(expression) ?? 0));
    return { heap: session.storage.heap(referenced.table), entries: session.storage.index(index), order };
  }

  /** Undefined if the row changed while this waited for it, which the general query handles. */
  private *lockDirectly({ heap, entries, order }: DirectLookup, values: Row): Task<boolean | undefined> {
    const { transaction, catalog } = this.session;
    const { version } = catalog;
    yield* transaction.lockRelation(this.key.referencedTable, 'rowShare');
    if (catalog.version !== version) return undefined;
    const snapshot = transaction.snapshot();
    const id = entries.equal(order.map((place) => values[place])).find((row) => heap.isVisible(row, snapshot));
    if (id === undefined) return undefined;
    const result = yield* heap.lock(id, 'keyShare', 'wait', snapshot);
    return result.kind === 'locked' && result.row === id ? true : undefined;
  }

  private *isPresent(values: Row, side: KeySide): Task<boolean> {
    const { queries } = this;
    const text = queries.findReferenced(side);
    const snapshot = side === queries.referenced ? this.session.transaction.snapshot('latest') : undefined;
    return !!(yield* this.run({ text, types: side.columns, values, on: queries.referenced, snapshot }));
  }

  private *modify(text: string, keys: readonly Row[], queue: EventQueue): Task<void> {
    const { session, queries } = this;
    const { transaction } = session;
    const keepsSnapshot = transaction.isolation === 'repeatable read' || transaction.isolation === 'serializable';
    const types = keys.flatMap(() => queries.referenced.columns);
    offerCause(session, { queue, crossCheck: keepsSnapshot ? transaction.snapshot() : undefined });
    // In PostgreSQL the action is itself a trigger.
    triggerNesting(session).depth++;
    try {
      const snapshot = keepsSnapshot ? transaction.snapshot('latest') : undefined;
      yield* this.run({ text, types, values: keys.flat(), on: queries.referencing, snapshot });
    } finally {
      triggerNesting(session).depth--;
      offerCause(session, undefined);
    }
  }

  /** Gives the first row, if the statement has one. */
  private *run(request: Request): Task<Row | undefined> {
    const { text, types, on } = request;
    const { session } = this;
    const { currentUser } = session;
    let statement = this.prepared.get(text);
    if (!statement) {
      const environment = { parameterTypes: types.map(({ type }) => type) };
      statement = session.prepare({ kind: 'parsed', node: parseSql(text)[0].node, text, environment });
      this.prepared.set(text, statement);
    }
    session.currentUser = on?.table.owner ?? currentUser;
    try {
      return yield* callStackOf(session).within(() => `SQL statement "${text}"`, firstRow(session, statement, request));
    } finally {
      session.currentUser = currentUser;
    }
  }

  private missingKey(values: Row): PgError {
    const { session, key } = this;
    const { table } = this.queries.referencing;
    const described = describeColumns(session, table, key.attnums, values);
    const detail = values.includes(null)
      ? 'MATCH FULL does not allow mixing of null and nonnull key values.'
      : `Key ${described ? `${keyText(described)} ` : ''}is not present in table "${this.queries.referenced.table.name}".`;
    const message = `insert or update on table "${table.name}" violates foreign key constraint "${key.name}"`;
    return new PgError('foreign_key_violation', message, {
      detail,
      ...tableFields(session, table),
      constraint: key.name,
    });
  }

  private stillReferenced(table: Table, values: Row, restricts: boolean): PgError {
    const { session } = this;
    const { referenced, referencing } = this.queries;
    const attnums = convertAttnums(referenced.table, table, this.key.referencedAttnums);
    const described = describeColumns(session, table, attnums, values);
    const constraint = this.nameFor(table);
    const broken = `${restricts ? 'RESTRICT setting of ' : ''}foreign key constraint "${constraint}"`;
    const state = restricts ? 'referenced' : 'still referenced';
    return new PgError(
      restricts ? 'restrict_violation' : 'foreign_key_violation',
      `update or delete on table "${table.name}" violates ${broken} on table "${referencing.table.name}"`,
      {
        detail: `Key ${described ? `${keyText(described)} ` : ''}is ${state} from table "${referencing.table.name}".`,
        ...tableFields(session, referencing.table),
        constraint,
      },
    );
  }
}

export function enforcerOf(session: Session, key: ForeignKey): ForeignKeyEnforcer {
  return session.catalog.derive(`foreign key ${key.oid}`, () => new ForeignKeyEnforcer(session, key));
}
