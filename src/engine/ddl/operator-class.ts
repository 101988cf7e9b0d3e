import {
  type AlterOpFamilyStmt,
  type CreateOpClassItem,
  type CreateOpClassStmt,
  type CreateOpFamilyStmt,
  nodesOf,
  stringsOf,
} from '../../sql/index.ts';
import { resolveTypeName } from '../binder/type-name.ts';
import { PgError } from '../errors.ts';
import { ACCESS_METHOD, TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import type { AccessMethod } from '../schema/object.ts';
import { requireSuperuser } from '../schema/privileges.ts';
import type { OperatorClass, OperatorFamily, Routine } from '../schema/signature.ts';
import type { Oid } from '../types/datum.ts';
import { formatType } from '../types/format-type.ts';
import { behaviourName } from './index/access-methods.ts';
import { lookupAccessMethod, lookupForMethod, placeOfNewObject } from './lookup.ts';
import { lookupOperator, lookupOperatorOn, lookupRoutine } from './routine-lookup.ts';
import type { SchemaChange } from './schema-change.ts';
import type { Place } from './type/new-type.ts';

const ITEM = { operator: 1, routine: 2, storage: 3 } as const;

/** The highest strategy and support numbers, and the number of the function that parses options. */
const LIMITS: Readonly<Record<string, { operator: number; function: number; options: number }>> = {
  btree: { operator: 5, function: 6, options: 5 },
  hash: { operator: 1, function: 3, options: 3 },
  gist: { operator: 32767, function: 12, options: 10 },
  gin: { operator: 32767, function: 7, options: 7 },
  spgist: { operator: 32767, function: 7, options: 7 },
  brin: { operator: 32767, function: 15, options: 5 },
};

/** What the support functions of the two methods with fixed signatures look like, by their numbers. */
const SIGNATURES: Readonly<Record<string, { what: string; count: number; result: Oid; right?: number }>> = {
  'btree 1': { what: 'ordering comparison', count: 2, result: TYPE.int4, right: 1 },
  'btree 2': { what: 'ordering sort support', count: 1, result: TYPE.void },
  'btree 3': { what: 'ordering in_range', count: 5, result: TYPE.bool, right: 2 },
  'btree 4': { what: 'ordering equal image', count: 1, result: TYPE.bool },
  'btree 6': { what: 'btree skip support', count: 1, result: TYPE.void },
  'hash 1': { what: 'hash', count: 1, result: TYPE.int4, right: 0 },
  'hash 2': { what: 'extended hash', count: 2, result: TYPE.int8, right: 0 },
};

const invalid = (message: string) => new PgError('invalid_object_definition', message);

/** Adds to and drops from one family, on behalf of one of its classes or of the family itself. */
class Members {
  private readonly methodName: string;

  constructor(
    private readonly change: SchemaChange,
    private readonly family: OperatorFamily,
    private readonly method: AccessMethod,
    private readonly owner?: OperatorClass,
  ) {
    this.methodName = behaviourName(change.catalog, method);
  }

  add(item: CreateOpClassItem, earlier: OperatorFamily): void {
    const family = this.change.current(this.family);
    const common = { oid: this.change.catalog.newOid(), operatorClass: this.owner?.oid };
    const number = this.numberOf(item);
    const member = item.itemtype === ITEM.operator ? this.operatorMember(item) : this.routineMember(item);
    if (this.find(family, item, member)) {
      const subject = this.describe(item, member);
      if (!this.find(earlier, item, member)) throw invalid(`${subject} appears more than once`);
      throw new PgError('duplicate_object', `${subject} already exists in operator family "${family.name}"`);
    }
    if ('operator' in member)
      this.change.update(family, { operators: [...family.operators, { ...common, ...member, strategy: number }] });
    else this.change.update(family, { routines: [...family.routines, { ...common, ...member, number }] });
  }

  drop(item: CreateOpClassItem): void {
    const family = this.change.current(this.family);
    this.numberOf(item);
    const [left, right = left] = this.writtenTypes(item);
    const member = this.find(family, item, { left, right });
    const subject = this.describe(item, { left, right });
    if (!member) throw new PgError('undefined_object', `${subject} does not exist in operator family "${family.name}"`);
    if (member.operatorClass) {
      const { name } = this.change.catalog.get('operatorClass', member.operatorClass);
      throw new PgError(
        'dependent_objects_still_exist',
        `cannot drop ${subject} because operator class ${name} requires it`,
      );
    }
    const stays = (other: object) => other !== member;
    this.change.update(family, { operators: family.operators.filter(stays), routines: family.routines.filter(stays) });
  }

  private numberOf({ itemtype, number = 0 }: CreateOpClassItem): number {
    const word = itemtype === ITEM.operator ? 'operator' : 'function';
    const highest = (LIMITS[this.methodName] ?? LIMITS.brin)[word];
    if (number >= 1 && number <= highest) return number;
    throw invalid(`invalid ${word} number ${number}, must be between 1 and ${highest}`);
  }

  private describe({ itemtype, number }: CreateOpClassItem, { left, right }: { left: Oid; right: Oid }): string {
    const types = [left, right].map((type) => formatType(this.change.session, type)).join(',');
    return `${itemtype === ITEM.operator ? 'operator' : 'function'} ${number}(${types})`;
  }

  private find(family: OperatorFamily, item: CreateOpClassItem, types: { left: Oid; right: Oid }) {
    const numbered =
      item.itemtype === ITEM.operator
        ? family.operators.filter(({ strategy }) => strategy === item.number)
        : family.routines.filter(({ number }) => number === item.number);
    return numbered.find(({ left, right }) => left === types.left && right === types.right);
  }

  private writtenTypes(item: CreateOpClassItem): Oid[] {
    const types = nodesOf(item.class_args, 'TypeName').map((name) => resolveTypeName(this.change.session, name).type);
    if (types.length > 2) throw new PgError('syntax_error', 'one or two argument types must be specified');
    return types;
  }

  private operatorMember({ name = {}, order_family: ordering }: CreateOpClassItem) {
    const { session, catalog } = this.change;
    const implied = this.owner?.inputType;
    if (!name.objargs && !implied) {
      throw new PgError('syntax_error', 'operator argument types must be specified in ALTER OPERATOR FAMILY');
    }
    const operator =
      name.objargs || !implied
        ? lookupOperator(session, name)
        : lookupOperatorOn(session, stringsOf(name.objname), implied, implied);
    const btree = catalog.get('accessMethod', ACCESS_METHOD.btree);
    const sortFamily = ordering && lookupForMethod(session, 'operatorFamily', stringsOf(ordering), btree).oid;
    if (!operator.left) throw invalid('index operators must be binary');
    if (sortFamily && ['btree', 'hash', 'gin', 'brin'].includes(this.methodName)) {
      throw invalid(`access method "${this.method.name}" does not support ordering operators`);
    }
    if (!sortFamily && operator.resultType !== TYPE.bool) throw invalid('index search operators must return boolean');
    return { left: operator.left, right: operator.right, operator: operator.oid, sortFamily };
  }

  /** The operand types that the function's own signature tells, once it has been checked. */
  private impliedTypes({ argumentTypes, resultType }: Routine, number: number | undefined): Oid[] {
    const signature =
      number === LIMITS[this.methodName]?.options
        ? { what: 'operator class options parsing', count: 1, result: TYPE.void, right: undefined }
        : SIGNATURES[`${this.methodName} ${number}`];
    if (!signature) return [];
    const { what, count, result, right } = signature;
    if (argumentTypes.length !== count)
      throw invalid(`${what} functions must have ${count} argument${count > 1 ? 's' : ''}`);
    if (resultType !== result)
      throw invalid(`${what} functions must return ${formatType(this.change.session, result)}`);
    return right === undefined ? [] : [argumentTypes[0], argumentTypes[right]];
  }

  private routineMember(item: CreateOpClassItem) {
    const routine = lookupRoutine(this.change.session, item.name ?? {});
    const written = this.writtenTypes(item);
    const implied = this.impliedTypes(routine, item.number);
    const [left = this.owner?.inputType, right = left] = written.length > 0 ? written : implied;
    if (!left || !right) throw invalid('associated data types must be specified for index support function');
    if (left !== right && implied.length === 0 && item.number !== 2 && this.methodName === 'btree') {
      throw invalid(`support function ${item.number} must not be cross-type`);
    }
    return { left, right, routine: routine.oid };
  }
}

function findAt<Kind extends 'operatorClass' | 'operatorFamily'>(
  session: Session,
  kind: Kind,
  place: Place,
  method: AccessMethod,
) {
  return session.catalog.named(kind, place.name).find((object) => {
    const { namespace, accessMethod } = object as OperatorClass | OperatorFamily;
    return namespace === place.namespace && accessMethod === method.oid;
  });
}

function newFamily(session: Session, place: Place, method: AccessMethod): OperatorFamily {
  const { catalog, currentUser: owner } = session;
  return catalog.put({
    kind: 'operatorFamily',
    oid: catalog.newOid(),
    ...place,
    owner,
    accessMethod: method.oid,
    operators: [],
    routines: [],
  });
}

const duplicate = (noun: string, { name }: Place, method: AccessMethod) =>
  new PgError('duplicate_object', `operator ${noun} "${name}" for access method "${method.name}" already exists`);

export function createOperatorFamily({ session }: SchemaChange, statement: CreateOpFamilyStmt): void {
  const place = placeOfNewObject(session, stringsOf(statement.opfamilyname));
  const method = lookupAccessMethod(session, statement.amname ?? '', 'index');
  requireSuperuser(session, 'must be superuser to create an operator family');
  if (findAt(session, 'operatorFamily', place, method)) throw duplicate('family', place, method);
  newFamily(session, place, method);
}

function storageType(session: Session, items: readonly CreateOpClassItem[], inputType: Oid, method: AccessMethod): Oid {
  const types = items.flatMap(({ storedtype }) => (storedtype ? resolveTypeName(session, storedtype).type : []));
  if (types.length > 1) throw invalid('storage type specified more than once');
  if (types.length === 0 || types[0] === inputType) return 0;
  if (!['btree', 'hash'].includes(behaviourName(session.catalog, method))) return types[0];
  throw invalid(`storage type cannot be different from data type for access method "${method.name}"`);
}

export function createOperatorClass(change: SchemaChange, statement: CreateOpClassStmt): void {
  const { session, catalog } = change;
  const place = placeOfNewObject(session, stringsOf(statement.opclassname));
  const method = lookupAccessMethod(session, statement.amname ?? '', 'index');
  requireSuperuser(session, 'must be superuser to create an operator class');
  const { type: inputType } = resolveTypeName(session, statement.datatype ?? {});
  const family = statement.opfamilyname
    ? lookupForMethod(session, 'operatorFamily', stringsOf(statement.opfamilyname), method)
    : (findAt(session, 'operatorFamily', place, method) ?? newFamily(session, place, method));
  const items = nodesOf(statement.items, 'CreateOpClassItem');
  if (findAt(session, 'operatorClass', place, method)) throw duplicate('class', place, method);
  const isDefault = !!statement.isDefault;
  const rival = catalog
    .linked('operatorClass', 'inputType', inputType)
    .find((other) => other.isDefault && other.accessMethod === method.oid);
  if (isDefault && rival) {
    const message = `could not make operator class "${place.name}" be default for type ${formatType(session, inputType)}`;
    throw new PgError('duplicate_object', message, {
      detail: `Operator class "${rival.name}" already is the default.`,
    });
  }
  const operatorClass = catalog.put<OperatorClass>({
    ...{ kind: 'operatorClass', oid: catalog.newOid(), ...place, owner: session.currentUser },
    ...{ accessMethod: method.oid, family: family.oid, inputType, isDefault },
    keyType: storageType(session, items, inputType, method),
  });
  const members = new Members(change, family, method, operatorClass);
  for (const item of items) if (item.itemtype !== ITEM.storage) members.add(item, family);
}

export function alterOperatorFamily(change: SchemaChange, statement: AlterOpFamilyStmt): void {
  const { session } = change;
  const method = lookupAccessMethod(session, statement.amname ?? '', 'index');
  const family = lookupForMethod(session, 'operatorFamily', stringsOf(statement.opfamilyname), method);
  requireSuperuser(session, 'must be superuser to alter an operator family');
  const members = new Members(change, family, method);
  for (const item of nodesOf(statement.items, 'CreateOpClassItem')) {
    if (item.itemtype === ITEM.storage)
      throw new PgError('syntax_error', 'STORAGE cannot be specified in ALTER OPERATOR FAMILY');
    if (statement.isDrop) members.drop(item);
    else members.add(item, family);
  }
}
