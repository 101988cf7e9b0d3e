import type { Expression } from '../bound/expression.ts';
import { FIRST_FREE_RANGE } from '../bound/expression.ts';
import type { Select } from '../bound/query.ts';
import { required } from '../errors.ts';
import type { Session } from '../runtime/session.ts';
import type { PreparedStatement } from '../runtime/statement.ts';
import { runNow, type Task } from '../runtime/task.ts';
import type { Catalog } from '../schema/catalog.ts';
import { baseType, typedAs } from '../schema/type-info.ts';
import type { Datum, Oid } from './datum.ts';

export function isConstrained(catalog: Catalog, type: Oid): boolean {
  const { domain } = catalog.get('type', type);
  if (!domain) return false;
  return (
    domain.notNull || catalog.linked('constraint', 'subject', type).length > 0 || isConstrained(catalog, domain.base)
  );
}

/** `SELECT $1::domain`. Going through the session keeps the types below the compiler. */
function castQuery(catalog: Catalog, type: Oid): Select {
  const operand: Expression = { kind: 'parameter', index: 0, ...typedAs(catalog, baseType(catalog, type)) };
  const expression: Expression = { kind: 'domainCast', operand, syntax: 'implicitCast', ...typedAs(catalog, type) };
  const targets = [{ name: 'value', expression }];
  return { kind: 'select', id: FIRST_FREE_RANGE, with: [], from: [], targets, windows: [], orderBy: [] };
}

function* readAll(statement: PreparedStatement, value: Datum): Task<void> {
  const { output } = yield* statement.execute([value]);
  yield* required(output, 'the result of a domain check').rows.read(Infinity);
}

/** For values that are made inside a container, where no cast sees them. It passes a value that the type allows. */
export function domainCheck(session: Session, type: Oid): <Value extends Datum>(value: Value) => Value {
  if (!isConstrained(session.catalog, type)) return (value) => value;
  let statement: PreparedStatement | undefined;
  return (value) => {
    statement ??= session.prepare({ kind: 'bound', query: castQuery(session.catalog, type) });
    runNow(readAll(statement, value));
    return value;
  };
}
