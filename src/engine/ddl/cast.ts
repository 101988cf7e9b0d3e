import type { CreateCastStmt, TypeName } from '../../sql/index.ts';
import { typeNameText } from '../binder/type-name.ts';
import { PgError } from '../errors.ts';
import { TYPE } from '../facts/oids.ts';
import type { Session } from '../runtime/session.ts';
import { requirePrivilege, requireSuperuser } from '../schema/privileges.ts';
import { type Cast, castName, type Routine, type Type } from '../schema/signature.ts';
import { isBinaryCoercible } from '../schema/type-info.ts';
import { formatType } from '../types/format-type.ts';
import { requireControl } from './named-object.ts';
import { lookupRoutine, lookupTypeOrShell } from './routine-lookup.ts';
import type { SchemaChange } from './schema-change.ts';

const CONTEXTS: Readonly<Record<string, Cast['context']>> = {
  COERCION_IMPLICIT: 'implicit',
  COERCION_ASSIGNMENT: 'assignment',
};

const invalid = (message: string) => new PgError('invalid_object_definition', message);

function castType(session: Session, typeName: TypeName | undefined, side: string): Type {
  const type = session.catalog.get('type', lookupTypeOrShell(session, typeName ?? {}));
  if (type.form !== 'pseudo') return type;
  throw new PgError('wrong_object_type', `${side} data type ${typeNameText(typeName ?? {})} is a pseudo-type`);
}

function checkFunction({ catalog }: Session, routine: Routine, source: Type, target: Type): void {
  const [value, typmod = TYPE.int4, isExplicit = TYPE.bool, ...rest] = routine.argumentTypes;
  if (!value || rest.length > 0) throw invalid('cast function must take one to three arguments');
  if (!isBinaryCoercible(catalog, source.oid, value)) {
    throw invalid('argument of cast function must match or be binary-coercible from source data type');
  }
  if (typmod !== TYPE.int4) throw invalid('second argument of cast function must be type integer');
  if (isExplicit !== TYPE.bool) throw invalid('third argument of cast function must be type boolean');
  if (!isBinaryCoercible(catalog, routine.resultType, target.oid)) {
    throw invalid('return data type of cast function must match or be binary-coercible to target data type');
  }
  if (routine.form !== 'function') throw invalid('cast function must be a normal function');
  if (routine.returnsSet) throw invalid('cast function must not return a set');
}

function checkBinary(session: Session, source: Type, target: Type): void {
  requireSuperuser(session, 'must be superuser to create a cast WITHOUT FUNCTION');
  if (source.length !== target.length || source.byValue !== target.byValue || source.alignment !== target.alignment) {
    throw invalid('source and target data types are not physically compatible');
  }
  for (const { form, element } of [source, target]) {
    if (form !== 'base' || element) throw invalid(`${element ? 'array' : form} data types are not binary-compatible`);
  }
}

export function createCast({ session, catalog }: SchemaChange, statement: CreateCastStmt): void {
  const source = castType(session, statement.sourcetype, 'source');
  const target = castType(session, statement.targettype, 'target');
  const cast: Cast = {
    ...{
      kind: 'cast',
      oid: catalog.newOid(),
      name: castName(source.oid, target.oid),
      source: source.oid,
      target: target.oid,
    },
    context: CONTEXTS[statement.context ?? ''] ?? 'explicit',
    method: statement.func ? 'function' : statement.inout ? 'text' : 'binary',
    routine: 0,
  };
  requireControl(session, cast);
  for (const type of [source, target]) requirePrivilege(session, type, 'U');
  if (source.domain || target.domain) {
    const message = `cast will be ignored because the ${source.domain ? 'source' : 'target'} data type is a domain`;
    session.notice(message, { severity: 'WARNING', condition: 'wrong_object_type' });
  }
  const routine = statement.func && lookupRoutine(session, statement.func);
  if (routine) checkFunction(session, routine, source, target);
  if (cast.method === 'binary') checkBinary(session, source, target);
  if (source.oid === target.oid && (routine?.argumentTypes.length ?? 0) < 2) {
    throw invalid('source data type and target data type are the same');
  }
  if (catalog.named('cast', cast.name).length > 0) {
    const message = `cast from type ${formatType(session, source.oid)} to type ${formatType(session, target.oid)} already exists`;
    throw new PgError('duplicate_object', message);
  }
  catalog.put({ ...cast, routine: routine?.oid ?? 0 });
}
