import type { FetchStmt } from '../../../sql/index.ts';
import { PgError, required } from '../../errors.ts';
import { requireUnrestricted } from '../../runtime/acting-role.ts';
import type { FetchDirection } from '../../runtime/cursor.ts';
import { streamOf } from '../../runtime/execution.ts';
import type { Commands } from '../../runtime/statement.ts';
import type { Task } from '../../runtime/task.ts';
import { engineSession } from '../engine-session.ts';
import type { Portal } from '../portal.ts';
import { QueryStatement } from '../query-statement.ts';

const OPTION = { binary: 0x01, scroll: 0x02, noScroll: 0x04, insensitive: 0x08, asensitive: 0x10, hold: 0x20 } as const;
/** How the grammar, as compiled for WebAssembly, writes ALL. */
const FETCH_ALL = 2 ** 31 - 1;

const DIRECTIONS: Readonly<Record<NonNullable<FetchStmt['direction']>, FetchDirection>> = {
  FETCH_FORWARD: 'forward',
  FETCH_BACKWARD: 'backward',
  FETCH_ABSOLUTE: 'absolute',
  FETCH_RELATIVE: 'relative',
};

const invalidDefinition = (message: string) => new PgError('invalid_cursor_definition', message);

/** MOVE 0 only tells whether the cursor is on a row, so it works without SCROLL. */
function* rowsMovedOver(portal: Portal, direction: FetchDirection, count: number): Task<number> {
  if (count === 0 && direction !== 'absolute') return Number(portal.isOnRow);
  return (yield* portal.fetch(direction, count)).length;
}

export const cursorCommands: Commands = {
  DeclareCursorStmt: {
    *run({ portalname: name = '', options = 0, query }, context) {
      const session = engineSession(context.session);
      const { text, environment, topLevel, parameters, snapshot, rowSets } = context;
      const has = (option: keyof typeof OPTION) => (options & OPTION[option]) !== 0;
      if (has('scroll') && has('noScroll')) throw invalidDefinition('cannot specify both SCROLL and NO SCROLL');
      if (has('asensitive') && has('insensitive'))
        throw invalidDefinition('cannot specify both ASENSITIVE and INSENSITIVE');
      if (has('hold')) requireUnrestricted(session, 'create a cursor WITH HOLD');
      const node = required(query, "the cursor's query");
      if (has('insensitive') && 'SelectStmt' in node && node.SelectStmt.lockingClause) {
        throw invalidDefinition('DECLARE INSENSITIVE CURSOR ... FOR UPDATE is not valid');
      }
      const statement = new QueryStatement(session, { kind: 'parsed', node, text, environment }, topLevel);
      const scroll = has('scroll') || (has('noScroll') ? false : undefined);
      const cursorOptions = { name, scroll, hold: has('hold'), binary: has('binary'), text, snapshot, rowSets };
      yield* statement.forCursor(cursorOptions).describe();
      if (!has('hold') && topLevel) session.control.requireBlock('DECLARE CURSOR', false);
      yield* session.cursors.open(statement, parameters, cursorOptions);
      return { command: 'DECLARE CURSOR' };
    },
  },

  FetchStmt: {
    *run({ portalname = '', direction = 'FETCH_FORWARD', howMany, ismove }, { session }) {
      const portal = engineSession(session).cursors.get(portalname);
      if (!portal.result) yield* portal.start();
      const count = Number(howMany ?? 0) === FETCH_ALL ? Infinity : Number(howMany ?? 0);
      if (ismove) return { command: 'MOVE', count: yield* rowsMovedOver(portal, DIRECTIONS[direction], count) };
      const rows = yield* portal.fetch(DIRECTIONS[direction], count);
      return { command: 'FETCH', output: { columns: portal.columns ?? [], rows: streamOf(rows) } };
    },
    *describe({ portalname = '', ismove }, { session }) {
      return ismove ? undefined : session.cursors.find(portalname)?.columns;
    },
  },

  ClosePortalStmt: {
    *run({ portalname }, { session }) {
      const { cursors } = engineSession(session);
      if (portalname === undefined) {
        cursors.closeAll();
        return { command: 'CLOSE CURSOR ALL' };
      }
      const portal = cursors.get(portalname);
      if (portal.state === 'running')
        throw new PgError('invalid_cursor_state', `cannot drop active portal "${portalname}"`);
      portal.close();
      return { command: 'CLOSE CURSOR' };
    },
  },
};
