/** What every new type needs: a free name, and an array type beside it. */
import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { initialAcl } from '../../schema/default-privileges.ts';
import type { Type } from '../../schema/signature.ts';
import type { Oid } from '../../types/datum.ts';
import { composeName } from '../default-names.ts';

export interface Place {
  readonly namespace: Oid;
  readonly name: string;
}

const findType = (catalog: Catalog, { namespace, name }: Place): Type | undefined =>
  catalog.named('type', name).find((type) => type.namespace === namespace);

export const isImplicitArray = (catalog: Catalog, type: Type): boolean =>
  type.element !== 0 && catalog.find('type', type.element)?.array === type.oid;

export function builtinRoutine(catalog: Catalog, name: string): Oid {
  return catalog.named('routine', name)[0].oid;
}

/** The input and output routines `PREFIX_in`, `PREFIX_out`, `PREFIX_recv` and `PREFIX_send`. */
export function ioRoutines(catalog: Catalog, prefix: string): Pick<Type, 'input' | 'output' | 'receive' | 'send'> {
  const [input, output, receive, send] = ['in', 'out', 'recv', 'send'].map((suffix) =>
    builtinRoutine(catalog, `${prefix}_${suffix}`),
  );
  return { input, output, receive, send };
}

export function chooseArrayName(catalog: Catalog, { namespace, name }: Place): string {
  for (let attempt = 0; ; attempt++) {
    const candidate = composeName('', name, attempt > 0 ? String(attempt) : undefined);
    if (!findType(catalog, { namespace, name: candidate })) return candidate;
  }
}

/** An array type that has the name makes way. Gives the shell type that has it, if any. */
export function freeTypeName(catalog: Catalog, place: Place, hint?: string): Type | undefined {
  const existing = findType(catalog, place);
  if (!existing?.defined) return existing;
  if (!isImplicitArray(catalog, existing)) {
    throw new PgError('duplicate_object', `type "${place.name}" already exists`, { hint });
  }
  catalog.put({ ...existing, name: chooseArrayName(catalog, place) });
  return undefined;
}

const BLANK_TYPE = {
  kind: 'type',
  form: 'base',
  defined: true,
  category: 'U',
  preferred: false,
  length: -1,
  byValue: false,
  alignment: 'i',
  storage: 'x',
  delimiter: ',',
  collation: 0,
  element: 0,
  array: 0,
  relation: 0,
  input: 0,
  output: 0,
  receive: 0,
  send: 0,
  modifierInput: 0,
  modifierOutput: 0,
  analyze: 0,
  subscript: 0,
} as const;

export function createShellType(session: Session, place: Place): Type {
  const { catalog, currentUser: owner } = session;
  const input = builtinRoutine(catalog, 'shell_in');
  const output = builtinRoutine(catalog, 'shell_out');
  const shell = { form: 'pseudo', defined: false, category: 'P', length: 4, byValue: true, storage: 'p' } as const;
  return catalog.put({ ...BLANK_TYPE, ...shell, ...place, oid: catalog.newOid(), owner, input, output });
}

function arrayOf(catalog: Catalog, element: Type): Type {
  const { namespace, owner, delimiter, collation, modifierInput, modifierOutput } = element;
  return {
    ...BLANK_TYPE,
    ...ioRoutines(catalog, 'array'),
    ...{ namespace, owner, delimiter, collation, modifierInput, modifierOutput },
    oid: element.array,
    name: chooseArrayName(catalog, element),
    category: 'A',
    alignment: element.alignment === 'd' ? 'd' : 'i',
    element: element.oid,
    analyze: builtinRoutine(catalog, 'array_typanalyze'),
    subscript: builtinRoutine(catalog, 'array_subscript_handler'),
  };
}

/** Creates a type, or fills in the shell of that name, and its array type. */
export function createType(session: Session, { namespace, name }: Place, fields: Partial<Type>, hint?: string): Type {
  const { catalog } = session;
  const shell = freeTypeName(catalog, { namespace, name }, hint);
  const array = catalog.newOid();
  const oid = shell?.oid ?? fields.oid ?? catalog.newOid();
  const owner = fields.owner ?? session.currentUser;
  const acl = initialAcl(catalog, 'type', owner, namespace);
  const type = catalog.put<Type>({ ...BLANK_TYPE, acl, ...fields, oid, namespace, name, owner, array });
  catalog.put(arrayOf(catalog, type));
  return type;
}
