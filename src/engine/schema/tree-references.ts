import { type Expression, OLD_ROW, OWN_ROW, type RangeId } from '../bound/expression.ts';
import type { FromItem, FunctionRange, Query } from '../bound/query.ts';
import { TYPE } from '../facts/oids.ts';
import type { Oid } from '../types/datum.ts';
import type { ObjectKind } from './object.ts';

/** An object that a bound tree names. With a relation or a composite type, `attnum` is one of its columns. */
export interface Reference {
  readonly kind: ObjectKind;
  readonly oid: Oid;
  readonly attnum?: number;
}

type TreeNode = Expression | FromItem | Query;

const CONSTANT_KINDS = new Map<Oid, ObjectKind>([
  [TYPE.regclass, 'relation'],
  [TYPE.regtype, 'type'],
  [TYPE.regproc, 'routine'],
  [TYPE.regprocedure, 'routine'],
  [TYPE.regoper, 'operator'],
  [TYPE.regoperator, 'operator'],
  [TYPE.regnamespace, 'namespace'],
  [TYPE.regcollation, 'collation'],
  [TYPE.regconfig, 'textSearchConfiguration'],
  [TYPE.regdictionary, 'textSearchDictionary'],
]);

/** Bound trees are plain data, so this reaches every node without knowing their shapes. */
function* nodesOf(tree: object): Iterable<TreeNode> {
  const pending = [tree];
  for (let item = pending.pop(); item; item = pending.pop()) {
    if ('kind' in item) yield item as TreeNode;
    if ('kind' in item && item.kind === 'constant') continue;
    // A join's outputs only repeat its inputs, whether or not the query uses them.
    const parts = 'kind' in item && item.kind === 'join' ? { ...item, outputs: undefined } : item;
    for (const value of Object.values(parts)) if (typeof value === 'object' && value !== null) pending.push(value);
  }
}

function queryReferences(query: Query): Reference[] {
  if (query.kind === 'select') return (query.grouping?.constraints ?? []).map((oid) => ({ kind: 'constraint', oid }));
  if (query.kind !== 'insert' && query.kind !== 'update') return [];
  const { relation: oid } = query.target;
  const assigned = query.assignments.map(({ attnum }): Reference => ({ kind: 'relation', oid, attnum }));
  const constraint = query.kind === 'insert' && query.onConflict?.constraint;
  return constraint ? [...assigned, { kind: 'constraint', oid: constraint }] : assigned;
}

/** A column of a function in FROM is a field of the composite type that the function returns. */
function functionColumn({ functions }: FunctionRange, attnum: number): Reference[] {
  const columns = functions.flatMap(
    ({ call, fields }) => fields?.map((field) => ({ oid: call.type, attnum: field.attnum })) ?? undefined,
  );
  const column = columns[attnum - 1];
  return column && column.oid !== TYPE.record ? [{ kind: 'type', ...column }] : [];
}

function nodeReferences(
  node: TreeNode,
  relations: ReadonlyMap<RangeId, Oid>,
  functions: readonly FunctionRange[],
): Reference[] {
  switch (node.kind) {
    case 'relation':
      return [{ kind: 'relation', oid: node.relation }];
    case 'column': {
      const source = functions.find(({ id }) => id === node.range);
      if (source) return functionColumn(source, node.attnum);
      const oid = relations.get(node.range);
      return oid && node.attnum !== 0 ? [{ kind: 'relation', oid, attnum: node.attnum }] : [];
    }
    case 'constant': {
      const kind = CONSTANT_KINDS.get(node.type);
      const named: Reference[] = kind && typeof node.value === 'number' ? [{ kind, oid: node.value }] : [];
      return [{ kind: 'type', oid: node.type }, { kind: 'collation', oid: node.collation }, ...named];
    }
    case 'call':
    case 'aggregate':
    case 'window':
      return [{ kind: 'routine', oid: node.routine }];
    case 'operator':
    case 'distinct':
    case 'nullIf':
    case 'arrayComparison':
      return [{ kind: 'operator', oid: node.operator }];
    case 'rowComparison':
      return node.steps.map(({ operator }) => ({ kind: 'operator', oid: operator }));
    case 'field':
    case 'fieldUpdate':
      return [{ kind: 'type', oid: node.operand.type, attnum: node.attnum }];
    case 'collate':
      return [{ kind: 'collation', oid: node.collation }];
    case 'parameter':
    case 'row':
    case 'relabel':
    case 'textCast':
    case 'arrayCast':
    case 'rowCast':
    case 'domainCast':
      return [{ kind: 'type', oid: node.type }];
    case 'function':
      return node.functions.flatMap(({ defined, fields = [] }) =>
        defined ? fields.map(({ type }): Reference => ({ kind: 'type', oid: type })) : [],
      );
    case 'select':
    case 'insert':
    case 'update':
      return 'from' in node ? queryReferences(node) : [];
    default:
      return [];
  }
}

const cache = new WeakMap<object, readonly Reference[]>();

/** What a stored expression or query names. Columns of OWN_ROW and OLD_ROW have the OID -1: see `OWN_RELATION`. */
export function referencesOf(tree: object): readonly Reference[] {
  let references = cache.get(tree);
  if (!references) {
    const nodes = [...nodesOf(tree)];
    const relations = new Map([
      [OWN_ROW, OWN_RELATION],
      [OLD_ROW, OWN_RELATION],
    ]);
    for (const node of nodes) if (node.kind === 'relation') relations.set(node.id, node.relation);
    const functions = nodes.filter((node) => node.kind === 'function');
    references = nodes.flatMap((node) => nodeReferences(node, relations, functions)).filter(({ oid }) => oid !== 0);
    cache.set(tree, references);
  }
  return references;
}

/** Stands for the table that a check, an index, a policy or a rule belongs to. */
export const OWN_RELATION: Oid = -1;
