/** The keys of indexes and of partitioned tables: an expression, its collation and its operator class. */

import { type IndexElem, type Node, stringsOf } from '../../../sql/index.ts';
import { isCollatable, requireCollatable, resolveCollation } from '../../binder/collation.ts';
import { columnOf } from '../../bound/build.ts';
import { type Expression, OWN_ROW } from '../../bound/expression.ts';
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Catalog } from '../../schema/catalog.ts';
import type { AccessMethod } from '../../schema/object.ts';
import type { IndexKey, KeyPart, Relation } from '../../schema/relation.ts';
import { findAllInPath } from '../../schema/search-path.ts';
import type { OperatorClass } from '../../schema/signature.ts';
import { SYSTEM_COLUMNS } from '../../schema/system-columns.ts';
import { findColumn } from '../../schema/table-info.ts';
import { baseType, defaultOperatorClass, isBinaryCoercible } from '../../schema/type-info.ts';
import type { Oid } from '../../types/datum.ts';
import { formatType } from '../../types/format-type.ts';
import { describeOperator } from '../describe.ts';
import { isImmutable } from '../immutability.ts';
import { lookupForMethod } from '../lookup.ts';
import { checkParameters, editParameters, operatorClassParameters } from '../storage-parameters.ts';
import { bindStored } from '../stored-expression.ts';
import { requireFeature } from './access-methods.ts';

export const MAXIMUM_INDEX_COLUMNS = 32;

export function findKeyColumn(table: Relation, name: string): Expression | undefined {
  const column = findColumn(table, name) ?? SYSTEM_COLUMNS.find((system) => system.name === name);
  return column && columnOf(OWN_ROW, column.attnum, column);
}

export function resolveOperatorClass(
  session: Session,
  names: readonly string[],
  type: Oid,
  method: AccessMethod,
): OperatorClass {
  const { catalog } = session;
  const typeName = () => formatType(session, type);
  if (names.length === 0) {
    const found = defaultOperatorClass(catalog, type, method.oid);
    if (found) return found;
    throw new PgError(
      'undefined_object',
      `data type ${typeName()} has no default operator class for access method "${method.name}"`,
      {
        hint: 'You must specify an operator class or define a default operator class for the data type.',
      },
    );
  }
  const named = lookupForMethod(session, 'operatorClass', names, method);
  if (isBinaryCoercible(catalog, type, named.inputType)) return named;
  throw new PgError('datatype_mismatch', `operator class "${names.join('.')}" does not accept data type ${typeName()}`);
}

/** A COLLATE around the whole expression becomes the key's collation. */
export function completeKeyPart(
  session: Session,
  written: Expression,
  element: { readonly collation?: Node[]; readonly opclass?: Node[] },
  method: AccessMethod,
  purpose: 'index' | 'partition',
): KeyPart {
  let expression = written;
  while (expression.kind === 'collate') expression = expression.operand;
  const { type } = written;
  const collation = element.collation ? resolveCollation(session, stringsOf(element.collation)) : written.collation;
  if (collation) requireCollatable(session, type);
  else if (isCollatable(session.catalog, type)) {
    throw new PgError(
      'indeterminate_collation',
      `could not determine which collation to use for ${purpose} expression`,
      {
        hint: 'Use the COLLATE clause to set the collation explicitly.',
      },
    );
  }
  return {
    expression,
    collation,
    operatorClass: resolveOperatorClass(session, stringsOf(element.opclass), type, method).oid,
  };
}

export function indexedColumn(table: Relation, name: string, inConstraint: boolean): Expression {
  const column = findKeyColumn(table, name);
  if (column) return column;
  throw new PgError('undefined_column', `column "${name}" ${inConstraint ? 'named in key ' : ''}does not exist`);
}

export function bindIndexKey(
  session: Session,
  table: Relation,
  element: IndexElem,
  method: AccessMethod,
  inConstraint: boolean,
): IndexKey {
  const { catalog } = session;
  const written = element.name
    ? indexedColumn(table, element.name, inConstraint)
    : bindStored(session, element.expr, 'index', table);
  if (!isImmutable(session, written)) {
    throw new PgError('invalid_object_definition', 'functions in index expression must be marked IMMUTABLE');
  }
  const part = completeKeyPart(session, written, element, method, 'index');
  const { ordering = 'SORTBY_DEFAULT', nulls_ordering: nulls = 'SORTBY_NULLS_DEFAULT' } = element;
  if (ordering !== 'SORTBY_DEFAULT') requireFeature(catalog, method, 'ASC/DESC options');
  if (nulls !== 'SORTBY_NULLS_DEFAULT') requireFeature(catalog, method, 'NULLS FIRST/LAST options');
  const descending = ordering === 'SORTBY_DESC';
  const options = editParameters(undefined, element.opclassopts);
  if (options) {
    const { name } = catalog.get('operatorClass', part.operatorClass);
    const parameters = operatorClassParameters(method.name, name);
    if (!parameters) throw new PgError('invalid_parameter_value', `operator class ${name} has no options`);
    checkParameters(options, parameters);
  }
  const nullsFirst = nulls === 'SORTBY_NULLS_DEFAULT' ? descending : nulls === 'SORTBY_NULLS_FIRST';
  return { ...part, descending, nullsFirst, options };
}

export const familyOf = (catalog: Catalog, { operatorClass }: KeyPart) =>
  catalog.get('operatorFamily', catalog.get('operatorClass', operatorClass).family);

/** The operator of `EXCLUDE (key WITH operator)`. */
export function exclusionOperator(session: Session, key: KeyPart, names: readonly string[]): Oid {
  const { catalog } = session;
  const type = baseType(catalog, key.expression.type);
  const family = familyOf(catalog, key);
  const isMember = ({ oid }: { oid: Oid }) => family.operators.some(({ operator }) => operator === oid);
  const usable = findAllInPath(session, 'operator', names).filter(
    ({ left, right }) =>
      left !== 0 && isBinaryCoercible(catalog, type, left) && isBinaryCoercible(catalog, type, right),
  );
  const alike = usable.filter(({ left, right }) => left === right);
  const operator = alike.find(({ left }) => left === type) ?? alike.find(isMember) ?? alike[0] ?? usable[0];
  if (!operator) {
    const typeName = formatType(session, key.expression.type);
    throw new PgError('undefined_function', `operator does not exist: ${typeName} ${names.join('.')} ${typeName}`);
  }
  if (operator.commutator !== operator.oid) {
    throw new PgError('wrong_object_type', `operator ${describeOperator(session, operator)} is not commutative`, {
      detail: 'Only commutative operators can be used in exclusion constraints.',
    });
  }
  if (isMember(operator)) return operator.oid;
  const message = `operator ${describeOperator(session, operator)} is not a member of operator family "${family.name}"`;
  throw new PgError('wrong_object_type', message, {
    detail: 'The exclusion operator must be related to the index operator class for the constraint.',
  });
}

/** The equality or the overlap test of a WITHOUT OVERLAPS key. */
export function temporalOperator(session: Session, key: KeyPart, name: '=' | '&&'): Oid {
  const { catalog } = session;
  const { inputType } = catalog.get('operatorClass', key.operatorClass);
  const member = familyOf(catalog, key).operators.find(
    ({ left, right, operator }) =>
      left === inputType && right === inputType && catalog.get('operator', operator).name === name,
  );
  if (member) return member.operator;
  const what = name === '=' ? 'an equality' : 'an overlaps';
  throw new PgError(
    'undefined_object',
    `could not identify ${what} operator for type ${formatType(session, inputType)}`,
  );
}
