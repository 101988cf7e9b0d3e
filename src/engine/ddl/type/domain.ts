import {
  type AlterDomainStmt,
  type Constraint as ConstraintNode,
  type CreateDomainStmt,
  type Node,
  nodesOf,
  stringsOf,
} from '../../../sql/index.ts';
import { bindExpression } from '../../binder/bind.ts';
import { resolveTypeName, typeNameText } from '../../binder/type-name.ts';
import type { Expression } from '../../bound/expression.ts';
import { compileRowFunction } from '../../codegen/compile.ts';
import { PgError, required } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { requireOwner, requirePrivilege } from '../../schema/privileges.ts';
import type { Constraint } from '../../schema/relation.ts';
import type { Type } from '../../schema/signature.ts';
import { baseType } from '../../schema/type-info.ts';
import { formatType } from '../../types/format-type.ts';
import { tableFields } from '../../writes/row-description.ts';
import { columnsHolding, type StoredColumn } from '../alter-table/row-type-users.ts';
import { constraintsOfForm, findConstraint, newConstraint } from '../constraint/new-constraint.ts';
import { chooseConstraintName } from '../default-names.ts';
import { placeOfNewObject } from '../lookup.ts';
import { lookupDomain } from '../named-object.ts';
import { unwrap } from '../parse-nodes.ts';
import { eachRow } from '../row-work.ts';
import type { SchemaChange } from '../schema-change.ts';
import { asCondition, asDefault, bindStored } from '../stored-expression.ts';
import { collationFor } from '../table/column-definition.ts';
import { builtinRoutine, createType, freeTypeName } from './new-type.ts';

type Definition = NonNullable<Type['domain']>;

const IMPOSSIBLE: Readonly<Record<string, string>> = {
  CONSTR_UNIQUE: 'unique',
  CONSTR_PRIMARY: 'primary key',
  CONSTR_EXCLUSION: 'exclusion',
  CONSTR_FOREIGN: 'foreign key',
};

const definitionOf = (domain: Type): Definition => required(domain.domain, 'domain definition');

function redefine(change: SchemaChange, domain: Type, fields: Partial<Definition>): void {
  change.update(domain, { domain: { ...definitionOf(change.current(domain)), ...fields } });
}

export function bindDomainCheck(session: Session, domain: Type, node: Node): Expression {
  const { base: type, typmod } = definitionOf(domain);
  const domainValue = { type, typmod, collation: session.catalog.get('type', type).collation };
  return asCondition(session, bindExpression(session, node, { place: 'check', domainValue }), 'CHECK');
}

function bindDomainDefault(session: Session, domain: Type, node: Node | undefined): Expression | undefined {
  const { base: type, typmod } = definitionOf(domain);
  const expression =
    node && asDefault(session, bindStored(session, node, 'default'), { name: domain.name, type, typmod, collation: 0 });
  return expression?.kind === 'constant' && expression.value === null ? undefined : expression;
}

function checkPossible(node: ConstraintNode): void {
  const { contype = '', location } = node;
  if (contype in IMPOSSIBLE)
    throw new PgError('syntax_error', `${IMPOSSIBLE[contype]} constraints not possible for domains`, { location });
  if (node.is_no_inherit) {
    const kind = contype === 'CONSTR_CHECK' ? 'check' : 'not-null';
    throw new PgError('invalid_object_definition', `${kind} constraints for domains cannot be marked NO INHERIT`, {
      location,
    });
  }
  if (contype.endsWith('ENFORCED')) {
    throw new PgError('invalid_object_definition', 'specifying constraint enforceability not supported for domains', {
      location,
    });
  }
  const feature = contype.startsWith('CONSTR_ATTR')
    ? 'constraint deferrability'
    : /GENERATED|IDENTITY/.test(contype) && 'GENERATED';
  if (feature)
    throw new PgError('feature_not_supported', `specifying ${feature} not supported for domains`, { location });
}

function addConstraint(change: SchemaChange, domain: Type, node: ConstraintNode): Constraint {
  const { session, catalog } = change;
  if (node.conname && findConstraint(catalog, domain.oid, node.conname)) {
    throw new PgError('duplicate_object', `constraint "${node.conname}" for domain "${domain.name}" already exists`);
  }
  const name = node.conname ?? chooseConstraintName(catalog, domain, [], node.raw_expr ? 'check' : 'not_null');
  const common = { ...newConstraint(catalog, domain.oid, name, []), onDomain: true, validated: !node.skip_validation };
  if (node.raw_expr)
    return catalog.put({ ...common, form: 'check', expression: bindDomainCheck(session, domain, node.raw_expr) });
  redefine(change, domain, { notNull: true });
  return catalog.put({ ...common, form: 'notNull' });
}

function checkClauses(nodes: readonly ConstraintNode[]): void {
  const withType = (type: string) => nodes.filter(({ contype }) => contype === `CONSTR_${type}`);
  for (const node of nodes) checkPossible(node);
  if (withType('DEFAULT').length > 1) throw new PgError('syntax_error', 'multiple default expressions');
  if (withType('NULL').length > 0 && withType('NOTNULL').length > 0)
    throw new PgError('syntax_error', 'conflicting NULL/NOT NULL constraints');
  if (withType('NOTNULL').length > 1)
    throw new PgError('invalid_object_definition', 'redundant NOT NULL constraint definition');
}

export function createDomain(change: SchemaChange, statement: CreateDomainStmt): void {
  const { session, catalog } = change;
  const { typeName = {} } = statement;
  const place = placeOfNewObject(session, stringsOf(statement.domainname));
  freeTypeName(catalog, place);
  const { type, typmod } = resolveTypeName(session, typeName);
  const base = catalog.get('type', type);
  if (base.form === 'pseudo') {
    throw new PgError('datatype_mismatch', `"${typeNameText(typeName)}" is not a valid base type for a domain`, {
      location: typeName.location,
    });
  }
  requirePrivilege(session, base, 'U');
  const collation = collationFor(session, type, statement.collClause);
  const nodes = nodesOf(statement.constraints, 'Constraint');
  checkClauses(nodes);
  const { category, length, byValue, alignment, storage, delimiter, output, send, analyze } = base;
  const domain = createType(session, place, {
    ...{ form: 'domain', category, length, byValue, alignment, storage, delimiter, output, send, analyze, collation },
    input: builtinRoutine(catalog, 'domain_in'),
    receive: builtinRoutine(catalog, 'domain_recv'),
    domain: {
      base: type,
      typmod,
      dimensions: typeName.arrayBounds?.length ?? 0,
      notNull: false,
      default: base.domain?.default,
    },
  });
  for (const node of nodes) {
    if (node.contype === 'CONSTR_DEFAULT')
      redefine(change, domain, { default: bindDomainDefault(session, domain, node.raw_expr) });
    else if (node.contype !== 'CONSTR_NULL') addConstraint(change, domain, node);
  }
}

function* checkColumn(session: Session, { relation, column }: StoredColumn, constraint: Constraint): Task<void> {
  if (relation.form !== 'materializedView' && (relation.form !== 'table' || relation.partitionKey)) return;
  const test = constraint.form === 'check' && compileRowFunction(session, [constraint.expression]);
  const subject = `column "${column.name}" of table "${relation.name}"`;
  const fields = { ...tableFields(session, relation), column: column.name };
  yield* eachRow(session, relation, function* (row) {
    const value = row[column.attnum - 1];
    if (!test && value === null) throw new PgError('not_null_violation', `${subject} contains null values`, fields);
    if (test && (yield* test([value]))[0] === false) {
      throw new PgError('check_violation', `${subject} contains values that violate the new constraint`, fields);
    }
  });
}

/** Values inside an array, a range or a row cannot be reached, so such a column forbids the change. */
function validateValues(change: SchemaChange, domain: Type, constraint: Constraint): void {
  const { session, catalog } = change;
  const isOver = (type: number): boolean =>
    type === domain.oid || (type !== baseType(catalog, type) && isOver(definitionOf(catalog.get('type', type)).base));
  for (const stored of columnsHolding(change, domain.oid)) {
    const { relation, column } = stored;
    if (!isOver(column.type)) {
      const message = `cannot alter type "${formatType(session, domain.oid)}" because column "${relation.name}.${column.name}" uses it`;
      throw new PgError('feature_not_supported', message);
    }
    change.lock(relation.oid, 'share');
    change.afterwards(() => checkColumn(session, stored, constraint));
  }
}

function dropConstraint(change: SchemaChange, domain: Type, constraint: Constraint | undefined): void {
  if (constraint?.form === 'notNull') redefine(change, domain, { notNull: false });
  if (constraint) change.catalog.remove(constraint);
}

function addAndValidate(change: SchemaChange, domain: Type, node: ConstraintNode): void {
  checkPossible(node);
  if (!node.raw_expr && definitionOf(domain).notNull) return;
  const constraint = addConstraint(change, domain, node);
  if (constraint.validated) validateValues(change, domain, constraint);
}

function alterNamedConstraint(
  change: SchemaChange,
  domain: Type,
  { subtype, name, missing_ok: missingOk }: AlterDomainStmt,
): void {
  const constraint = findConstraint(change.catalog, domain.oid, name);
  const subject = `constraint "${name}" of domain "${domain.name}"`;
  if (!constraint && !missingOk) throw new PgError('undefined_object', `${subject} does not exist`);
  if (!constraint) change.session.notice(`${subject} does not exist, skipping`);
  else if (subtype === 'X') dropConstraint(change, domain, constraint);
  else if (constraint.form !== 'check') throw new PgError('wrong_object_type', `${subject} is not a check constraint`);
  else validateValues(change, domain, change.update(constraint, { validated: true }));
}

export function alterDomain(change: SchemaChange, statement: AlterDomainStmt): void {
  const { session, catalog } = change;
  const domain = lookupDomain(session, { List: { items: statement.typeName } });
  requireOwner(session, domain);
  switch (statement.subtype) {
    case 'T':
      redefine(change, domain, { default: bindDomainDefault(session, domain, statement.def) });
      break;
    case 'N':
      dropConstraint(change, domain, constraintsOfForm(catalog, domain.oid, 'notNull')[0]);
      break;
    case 'O':
      addAndValidate(change, domain, { contype: 'CONSTR_NOTNULL' });
      break;
    case 'C':
      addAndValidate(change, domain, unwrap(statement.def, 'Constraint'));
      break;
    default:
      alterNamedConstraint(change, domain, statement);
  }
}
