import type { RangeVar } from '../../../sql/index.ts';
import { visitQuery } from '../../bound/walk.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Commands } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import type { LockMode } from '../../runtime/transaction.ts';
import { hasPrivilege, permissionDenied } from '../../schema/privileges.ts';
import type { Relation, View } from '../../schema/relation.ts';
import { lookupRelation } from '../../schema/search-path.ts';
import { childrenOf, isOptionOn } from '../../schema/table-info.ts';
import { LOCK_MODES, modeIndex } from '../../transaction/lock-table.ts';
import type { Oid } from '../../types/datum.ts';
import { engineSession } from '../engine-session.ts';

const isLockable = (relation: Relation): boolean =>
  relation.form === 'table' ? !relation.foreign : relation.form === 'view' || relation.form === 'system';

/** One LOCK statement. It reaches a table's descendants and, through a view, all that the view reads. */
class TableLocking {
  private readonly visitedViews = new Set<Oid>();

  constructor(
    private readonly session: Session,
    private readonly mode: LockMode,
    private readonly nowait: boolean,
  ) {}

  *lockNamed(name: RangeVar): Task<void> {
    for (;;) {
      const relation = lookupRelation(this.session, name);
      if (!isLockable(relation)) throw new PgError('wrong_object_type', `cannot lock relation "${relation.name}"`);
      this.requirePrivilege(relation, this.session.currentUser);
      yield* this.lockTree(relation, name.inh === true);
      if (lookupRelation(this.session, name).oid === relation.oid) return;
    }
  }

  private *lockTree(relation: Relation, descendants: boolean): Task<void> {
    if (!(yield* this.session.transaction.lockRelation(relation.oid, this.mode, this.nowait ? 'fail' : 'wait'))) {
      throw new PgError('lock_not_available', `could not obtain lock on relation "${relation.name}"`);
    }
    if (relation.form === 'view') yield* this.lockThrough(relation);
    else if (descendants)
      for (const child of childrenOf(this.session.catalog, relation.oid)) yield* this.lockTree(child, true);
  }

  private *lockThrough(view: View): Task<void> {
    if (this.visitedViews.has(view.oid)) return;
    this.visitedViews.add(view.oid);
    const read: { relation: Oid; descendants: boolean }[] = [];
    visitQuery(view.query, { range: (range) => void (range.kind === 'relation' && read.push(range)) });
    const isInvoker = isOptionOn(view, 'security_invoker');
    for (const { relation: oid, descendants } of read) {
      const relation = this.session.catalog.get('relation', oid);
      if (!isLockable(relation)) continue;
      this.requirePrivilege(relation, isInvoker ? this.session.currentUser : view.owner);
      yield* this.lockTree(relation, descendants);
    }
  }

  private requirePrivilege(relation: Relation, role: Oid): void {
    const rank = modeIndex(this.mode);
    const letters = `mwdD${rank <= modeIndex('rowExclusive') ? 'a' : ''}${rank === 0 ? 'r' : ''}`;
    if (![...letters].some((letter) => hasPrivilege(this.session.catalog, role, relation, letter)))
      throw permissionDenied(relation);
  }
}

export const lockCommands: Commands = {
  LockStmt: {
    *run({ relations = [], mode = 1, nowait = false }, { session, topLevel }) {
      if (topLevel) engineSession(session).control.requireBlock('LOCK TABLE', false);
      const locking = new TableLocking(session, LOCK_MODES[mode - 1], nowait);
      for (const node of relations) if ('RangeVar' in node) yield* locking.lockNamed(node.RangeVar);
      return { command: 'LOCK TABLE' };
    },
  },
};
