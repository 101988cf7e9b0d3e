import type { Node, WindowDef } from 'libpg-query';
import { nodesOf } from '../../sql/index.ts';
import { sameExpression } from '../bound/equal.ts';
import type { Expression, OrderedExpression } from '../bound/expression.ts';
import type { FrameBound, Window } from '../bound/query.ts';
import { PgError } from '../errors.ts';
import { ACCESS_METHOD, TYPE } from '../facts/oids.ts';
import { btreeMeanings, defaultOperatorClass } from '../schema/type-info.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { canCoerce } from './cast-path.ts';
import { coerceArgument, withKnownType } from './coerce.ts';
import { requireNoOwnColumns } from './limit.ts';
import { startOf } from './location.ts';
import { orderBy, requireGroupable } from './ordering.ts';
import type { Scope } from './scope.ts';

/** The bits of the parse tree's `frameOptions`. */
const FRAME = { written: 0x1, rows: 0x4, groups: 0x8, between: 0x10 };
const START_BITS = {
  unboundedPreceding: 0x20,
  unboundedFollowing: 0x80,
  currentRow: 0x200,
  preceding: 0x800,
  following: 0x2000,
};
const END_BITS = {
  unboundedPreceding: 0x40,
  unboundedFollowing: 0x100,
  currentRow: 0x400,
  preceding: 0x1000,
  following: 0x4000,
};
const EXCLUDE_BITS = { currentRow: 0x8000, group: 0x10000, ties: 0x20000 };

const IN_RANGE_SUPPORT_NUMBER = 3;

function flagOf<Name extends string>(bits: Record<Name, number>, options: number): Name | undefined {
  return (Object.keys(bits) as Name[]).find((name) => options & bits[name]);
}

function inRangeRoutinesOf(scope: Scope, key: OrderedExpression) {
  const { catalog } = scope;
  const [meaning] = key.operator ? btreeMeanings(catalog, key.operator) : [];
  const operatorClass = defaultOperatorClass(catalog, key.expression.type, ACCESS_METHOD.btree);
  const family = meaning?.family ?? catalog.get('operatorFamily', operatorClass?.family ?? 0);
  const input = meaning?.left ?? operatorClass?.inputType ?? key.expression.type;
  return {
    input,
    routines: family.routines.filter(({ number, left }) => number === IN_RANGE_SUPPORT_NUMBER && left === input),
  };
}

/** The offset of a RANGE frame has whatever type the sort key's operator family can measure distances in. */
function bindRangeOffset(
  scope: Scope,
  written: Expression,
  key: OrderedExpression,
): { offset: Expression; inRangeRoutine: Oid } {
  const { session } = scope;
  const { input, routines } = inRangeRoutinesOf(scope, key);
  const usable = routines.filter(({ right }) => canCoerce(scope.catalog, written.type, right, 'implicit'));
  const preferredType = written.type === TYPE.unknown ? input : written.type;
  const chosen = usable.length === 1 ? usable[0] : usable.find(({ right }) => right === preferredType);
  if (chosen)
    return { offset: coerceArgument(session, written, chosen.right, 'RANGE'), inRangeRoutine: chosen.routine };
  const problem = usable.length > 1 ? 'has multiple interpretations' : 'is not supported';
  const offsetType = routines.length > 0 ? ` and offset type ${formatType(session, written.type)}` : '';
  const message = `RANGE with offset PRECEDING/FOLLOWING ${problem} for column type ${formatType(session, input)}${offsetType}`;
  throw new PgError('feature_not_supported', message, { location: startOf(written) });
}

function bindFrameBound(
  scope: Scope,
  window: Pick<Window, 'unit' | 'orderBy'>,
  kind: FrameBound['kind'],
  node: Node | undefined,
  location: number | undefined,
): FrameBound {
  if (kind !== 'preceding' && kind !== 'following') return { kind };
  const { unit, orderBy: keys } = window;
  if (unit === 'range' && keys.length !== 1) {
    const message = 'RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column';
    throw new PgError('windowing_error', message, { location });
  }
  const written = scope.bindAt(
    ({ rows: 'frameRows', range: 'frameRange', groups: 'frameGroups' } as const)[unit],
    node,
  );
  const construct = unit.toUpperCase();
  const bound =
    unit === 'range'
      ? bindRangeOffset(scope, written, keys[0])
      : { offset: coerceArgument(scope.session, written, TYPE.int8, construct) };
  requireNoOwnColumns(scope, bound.offset, construct);
  return { kind, ...bound };
}

function baseWindowOf({ refname, partitionClause, orderClause, location }: WindowDef, earlier: readonly Window[]) {
  if (refname === undefined) return undefined;
  const base = earlier.find((window) => window.name === refname);
  if (!base) throw new PgError('undefined_object', `window "${refname}" does not exist`, { location });
  const misuse = (message: string) => new PgError('windowing_error', message, { location });
  if (partitionClause) throw misuse(`cannot override PARTITION BY clause of window "${refname}"`);
  if (orderClause && base.orderBy.length > 0) throw misuse(`cannot override ORDER BY clause of window "${refname}"`);
  if (base.writtenFrame) throw misuse(`cannot copy window "${refname}" because it has a frame clause`);
  return base;
}

function bindWindow(scope: Scope, definition: WindowDef, earlier: readonly Window[]): Window {
  const { session } = scope;
  const { name, refname, frameOptions: options = 0, location } = definition;
  if (name !== undefined && earlier.some((window) => window.name === name)) {
    throw new PgError('windowing_error', `window "${name}" is already defined`, { location });
  }
  const base = baseWindowOf(definition, earlier);
  const bindKey = (node: Node | undefined) => withKnownType(session, scope.bindAt('windowDefinition', node));
  const ownOrder = nodesOf(definition.orderClause, 'SortBy').map((sortBy) =>
    orderBy(session, bindKey(sortBy.node), sortBy),
  );
  const partitionBy = (base?.partitionBy ?? definition.partitionClause?.map(bindKey) ?? []).filter(
    (key, index, keys) => !keys.slice(0, index).some((earlier) => sameExpression(earlier, key)),
  );
  for (const key of partitionBy) requireGroupable(session, key);
  const frame = {
    unit: flagOf({ rows: FRAME.rows, groups: FRAME.groups }, options) ?? ('range' as const),
    orderBy: ownOrder.length > 0 ? ownOrder : (base?.orderBy ?? []),
  };
  if (frame.unit === 'groups' && frame.orderBy.length === 0) {
    throw new PgError('windowing_error', 'GROUPS mode requires an ORDER BY clause', { location });
  }
  const writtenFrame = options & FRAME.between ? 'between' : 'start';
  return {
    partitionBy,
    ...frame,
    start: bindFrameBound(
      scope,
      frame,
      flagOf(START_BITS, options) ?? 'unboundedPreceding',
      definition.startOffset,
      location,
    ),
    end: bindFrameBound(scope, frame, flagOf(END_BITS, options) ?? 'currentRow', definition.endOffset, location),
    exclude: flagOf(EXCLUDE_BITS, options),
    name,
    base: refname === undefined ? undefined : { name: refname, givesOrder: ownOrder.length === 0 },
    writtenFrame: options & FRAME.written ? writtenFrame : undefined,
  };
}

/** The WINDOW clause's definitions, and then those that OVER clauses gave. */
export function bindWindows(scope: Scope): Window[] {
  const windows: Window[] = [];
  for (const definition of scope.windows) windows.push(bindWindow(scope, definition, windows));
  return windows;
}
