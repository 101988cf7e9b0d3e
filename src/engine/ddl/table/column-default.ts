/** Where a column's values come from: a default, a generation expression or a sequence. */

import type { Node } from '../../../sql/index.ts';
import { constant, typed } from '../../bound/build.ts';
import type { Expression } from '../../bound/expression.ts';
import { findExpression } from '../../bound/walk.ts';
import { PgError } from '../../errors.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Session } from '../../runtime/session.ts';
import { isPinned } from '../../schema/dependencies.ts';
import type { Column, Relation, Sequence } from '../../schema/relation.ts';
import { creationNamespace } from '../../schema/search-path.ts';
import { chooseName, relationExists } from '../default-names.ts';
import { isImmutable } from '../immutability.ts';
import type { RelationPlace } from '../new-relation.ts';
import { optionNames, optionsByName } from '../parse-nodes.ts';
import type { SchemaChange } from '../schema-change.ts';
import { defineSequence } from '../sequence.ts';
import { asDefault, attnumsIn, bindStored, mapExpression } from '../stored-expression.ts';
import { builtinRoutine } from '../type/new-type.ts';
import type { ColumnDraft } from './column-definition.ts';

const invalid = (message: string, detail?: string) => new PgError('invalid_object_definition', message, { detail });

const notForVirtual = (message: string, what: string) =>
  new PgError('feature_not_supported', message, {
    detail: `Virtual generated columns that make use of user-defined ${what} are not yet supported.`,
  });

export function checkVirtualColumnType(session: Session, { name, type, generated }: Column): void {
  if (generated !== 'virtual') return;
  if (session.catalog.get('type', type).domain) {
    throw new PgError('feature_not_supported', `virtual generated column "${name}" cannot have a domain type`);
  }
  if (!isPinned(type))
    throw notForVirtual(`virtual generated column "${name}" cannot have a user-defined type`, 'types');
}

function checkGenerationExpression(session: Session, table: Relation, column: Column, expression: Expression): void {
  for (const attnum of attnumsIn(expression)) {
    if (attnum === 0) {
      const detail = 'This would cause the generated column to depend on its own value.';
      throw invalid('cannot use whole-row variable in column generation expression', detail);
    }
    const other = table.columns[attnum - 1];
    if (other?.generated) {
      const detail = 'A generated column cannot reference another generated column.';
      throw invalid(`cannot use generated column "${other.name}" in column generation expression`, detail);
    }
  }
  if (!isImmutable(session, expression)) throw invalid('generation expression is not immutable');
  if (column.generated !== 'virtual') return;
  if (findExpression(expression, (part) => 'routine' in part && !isPinned(part.routine))) {
    throw notForVirtual('generation expression uses user-defined function', 'functions');
  }
  if (findExpression(expression, (part) => !isPinned(part.type))) {
    throw notForVirtual('generation expression uses user-defined type', 'types');
  }
}

export function storeDefault(
  change: SchemaChange,
  table: Relation,
  attnum: number,
  expression: Expression | undefined,
) {
  change.updateColumn(table, attnum, { default: expression && { oid: change.catalog.newOid(), expression } });
}

/** A plain null is no default, except over a domain, whose own default it overrides. */
export function bindDefault(session: Session, table: Relation, column: Column, node: Node): Expression | undefined {
  if (column.generated) {
    const expression = bindStored(session, node, 'generated', table);
    checkGenerationExpression(session, table, column, expression);
    return asDefault(session, expression, column);
  }
  const expression = asDefault(session, bindStored(session, node, 'default'), column);
  return expression.kind === 'constant' && expression.value === null ? undefined : expression;
}

/** Creates a serial or identity column's sequence. It comes before its table, so it has no owner yet. */
export function createColumnSequence(
  change: SchemaChange,
  table: RelationPlace & { readonly owner?: number },
  { column, sequence }: ColumnDraft,
): Sequence {
  const { session, catalog } = change;
  const options = optionsByName(sequence?.options);
  const take = (name: string) => {
    const option = options.get(name);
    options.delete(name);
    return option;
  };
  const [named, logged, unlogged] = ['sequence_name', 'logged', 'unlogged'].map(take);
  if (options.has('as') || (logged && unlogged)) throw new PgError('syntax_error', 'conflicting or redundant options');
  if ((logged || unlogged) && table.persistence === 'temporary') {
    throw new PgError('invalid_table_definition', 'cannot set logged status of a temporary sequence');
  }
  const names = named ? optionNames(named) : [];
  const namespace = names.length > 1 ? creationNamespace(session, names.at(-2)) : table.namespace;
  const name =
    names.at(-1) ?? chooseName(table.name, [column.name], 'seq', (other) => relationExists(catalog, namespace, other));
  const persistence = logged ? 'permanent' : unlogged ? 'unlogged' : table.persistence;
  const details = { owner: table.owner, dataType: column.type, like: sequence?.like };
  return defineSequence(change, { namespace, name, persistence }, options, details);
}

function nextValueOf(session: Session, sequence: Sequence): Expression {
  const invocation = {
    routine: builtinRoutine(session.catalog, 'nextval'),
    args: [constant(sequence.oid, TYPE.regclass)],
  };
  const manner = { syntax: 'call', returnsSet: false, variadicArray: false, inputCollation: 0 } as const;
  return { kind: 'call', ...invocation, ...manner, ...typed(TYPE.int8) };
}

/** Gives a new column its default, and its sequence an owner. */
export function completeColumn(
  change: SchemaChange,
  table: Relation,
  attnum: number,
  draft: ColumnDraft,
  sequence?: Sequence,
) {
  const { session } = change;
  const column = table.columns[attnum - 1];
  const source = draft.default;
  checkVirtualColumnType(session, column);
  if (sequence) change.update(sequence, { ownedBy: { table: table.oid, attnum, identity: !!column.identity } });
  if (source?.kind === 'written') storeDefault(change, table, attnum, bindDefault(session, table, column, source.node));
  if (source?.kind === 'copied')
    storeDefault(change, table, attnum, mapExpression(source.expression, source.relation, table));
  if (source?.kind === 'serial' && sequence) {
    storeDefault(change, table, attnum, asDefault(session, nextValueOf(session, sequence), column));
  }
}
