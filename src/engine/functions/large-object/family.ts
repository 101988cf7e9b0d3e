import { PgError } from '../../errors.ts';
import type { Session } from '../../runtime/session.ts';
import type { Task } from '../../runtime/task.ts';
import { initialAcl } from '../../schema/default-privileges.ts';
import { requireOwner } from '../../schema/privileges.ts';
import type { Datum, Int64, Oid } from '../../types/datum.ts';
import { ServerFile } from '../../writes/copy/server-file.ts';
import { atSite, type FunctionFamily, type Implementation, waiting } from '../implementation.ts';
import { EMPTY_CONTENT, MAXIMUM_SIZE, readContent, truncateContent, writeContent } from './content.ts';
import {
  checksPrivileges,
  closeDescriptors,
  type Descriptor,
  lookupDescriptor,
  lookupLargeObject,
  objectOf,
  openLargeObject,
  READ_MODE,
  registerDescriptor,
  WRITE_MODE,
} from './descriptors.ts';

const MAXIMUM_READ = 2 ** 30 - 5;
const MAXIMUM_INT4 = 2 ** 31 - 1;
const EXPORT_PIECE_BYTES = 1 << 16;

type Action = (session: Session, ...args: never[]) => Datum;

const invalid = (message: string) => new PgError('invalid_parameter_value', message);

function requireReadWrite(session: Session, action: string): void {
  if (session.transaction.readOnly)
    throw new PgError('read_only_sql_transaction', `cannot execute ${action} in a read-only transaction`);
}

const reading = (action: Action): Implementation => atSite(({ session }) => action.bind(undefined, session));

const writing = (name: string, action: Action): Implementation =>
  reading((session, ...args) => {
    requireReadWrite(session, `${name}()`);
    return action(session, ...args);
  });

/** 0 asks for any free OID. */
function create({ catalog, currentUser: owner }: Session, wanted: Oid): Oid {
  let oid = wanted || catalog.newOid();
  while (!wanted && catalog.find('largeObject', oid)) oid = catalog.newOid();
  if (catalog.find('largeObject', oid)) {
    const [table, constraint] = ['pg_largeobject_metadata', 'pg_largeobject_metadata_oid_index'];
    const message = `duplicate key value violates unique constraint "${constraint}"`;
    const detail = `Key (oid)=(${oid}) already exists.`;
    throw new PgError('unique_violation', message, { detail, schema: 'pg_catalog', table, constraint });
  }
  const acl = initialAcl(catalog, 'largeObject', owner);
  return catalog.put({ kind: 'largeObject', oid, name: String(oid), owner, acl, content: EMPTY_CONTENT }).oid;
}

function unlink(session: Session, oid: Oid): number {
  const object = lookupLargeObject(session, oid);
  if (checksPrivileges(session)) requireOwner(session, object);
  closeDescriptors(session, ({ opened }) => opened.oid === oid);
  session.catalog.remove(object);
  return 1;
}

function moveTo(descriptor: Descriptor, position: number): Descriptor {
  if (position < 0 || position > MAXIMUM_SIZE) throw invalid(`invalid large object seek target: ${position}`);
  descriptor.position = position;
  return descriptor;
}

function read(session: Session, descriptor: Descriptor, length: number): Uint8Array {
  const { content } = objectOf(session, descriptor);
  if (Math.min(length, content.size - descriptor.position) > MAXIMUM_READ)
    throw new PgError('program_limit_exceeded', 'large object read request is too large');
  const bytes = readContent(content, descriptor.position, length);
  descriptor.position += bytes.length;
  return bytes;
}

function write(session: Session, descriptor: Descriptor, bytes: Uint8Array): number {
  if (descriptor.position + bytes.length > MAXIMUM_SIZE)
    throw invalid(`invalid large object write request size: ${bytes.length}`);
  const object = objectOf(session, descriptor);
  session.catalog.put({ ...object, content: writeContent(object.content, descriptor.position, bytes) });
  descriptor.position += bytes.length;
  return bytes.length;
}

function writableDescriptor(session: Session, number: number): Descriptor {
  const descriptor = lookupDescriptor(session, number);
  if (descriptor.writable) return descriptor;
  throw new PgError('object_not_in_prerequisite_state', `large object descriptor ${number} was not opened for writing`);
}

function seek(session: Session, number: number, offset: Int64, whence: number): number {
  const descriptor = lookupDescriptor(session, number);
  const origin = [0, descriptor.position, objectOf(session, descriptor).content.size][whence];
  if (origin === undefined) throw invalid(`invalid whence setting: ${whence}`);
  return moveTo(descriptor, origin + Number(offset)).position;
}

const tell = (session: Session, number: number): number => lookupDescriptor(session, number).position;

function asInt4(name: string, number: number, position: number): number {
  if (position <= MAXIMUM_INT4) return position;
  throw new PgError('numeric_value_out_of_range', `${name} result out of range for large-object descriptor ${number}`);
}

function truncate(session: Session, number: number, size: Int64): number {
  const object = objectOf(session, writableDescriptor(session, number));
  if (size < 0 || size > MAXIMUM_SIZE) throw invalid(`invalid large object truncation target: ${size}`);
  session.catalog.put({ ...object, content: truncateContent(object.content, Number(size)) });
  return 0;
}

function* importFile(session: Session, path: string, wanted: Oid = 0): Task<Oid> {
  requireReadWrite(session, 'lo_import()');
  return yield* ServerFile.with(path, 'reading', function* (file) {
    const descriptor = openLargeObject(session, create(session, wanted), WRITE_MODE);
    for (let piece = yield* file.read(); piece; piece = yield* file.read()) write(session, descriptor, piece);
    return descriptor.opened.oid;
  });
}

function* exportFile(session: Session, oid: Oid, path: string): Task<number> {
  const descriptor = openLargeObject(session, oid, READ_MODE);
  yield* ServerFile.with(path, 'writing', function* (file) {
    while (descriptor.position < descriptor.opened.content.size)
      yield* file.write(read(session, descriptor, EXPORT_PIECE_BYTES));
  });
  return 1;
}

export const largeObjectFunctions: FunctionFamily = {
  lo_create: writing('lo_create', create),
  lo_creat: writing('lo_creat', (session) => create(session, 0)),
  lo_unlink: writing('lo_unlink', unlink),
  lo_open: reading((session, oid: Oid, mode: number) => {
    if (mode & WRITE_MODE) requireReadWrite(session, 'lo_open(INV_WRITE)');
    return registerDescriptor(session, openLargeObject(session, oid, mode));
  }),
  lo_close: reading((session, number: number) => {
    const closed = lookupDescriptor(session, number);
    closeDescriptors(session, (descriptor) => descriptor === closed);
    return 0;
  }),
  loread: reading((session, number: number, length: number) =>
    read(session, lookupDescriptor(session, number), length),
  ),
  lowrite: writing('lowrite', (session, number: number, bytes: Uint8Array) =>
    write(session, writableDescriptor(session, number), bytes),
  ),
  lo_lseek: reading((session, number: number, offset: number, whence: number) =>
    asInt4('lo_lseek', number, seek(session, number, offset, whence)),
  ),
  lo_lseek64: reading(seek),
  lo_tell: reading((session, number: number) => asInt4('lo_tell', number, tell(session, number))),
  lo_tell64: reading(tell),
  lo_truncate: writing('lo_truncate', truncate),
  lo_truncate64: writing('lo_truncate64', truncate),
  lo_get: reading((session, oid: Oid, offset: Int64 = 0, length: number = Infinity) => {
    if (length < 0) throw invalid('requested length cannot be negative');
    return read(session, moveTo(openLargeObject(session, oid, READ_MODE), Number(offset)), length);
  }),
  lo_put: writing('lo_put', (session, oid: Oid, offset: Int64, bytes: Uint8Array) => {
    write(session, moveTo(openLargeObject(session, oid, WRITE_MODE), Number(offset)), bytes);
    return '';
  }),
  lo_from_bytea: writing('lo_from_bytea', (session, wanted: Oid, bytes: Uint8Array) => {
    const oid = create(session, wanted);
    write(session, openLargeObject(session, oid, WRITE_MODE), bytes);
    return oid;
  }),
  lo_import: waiting(({ session }) => importFile.bind(undefined, session)),
  lo_export: waiting(({ session }) => exportFile.bind(undefined, session)),
};
