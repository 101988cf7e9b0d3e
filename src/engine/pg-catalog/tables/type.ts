import { deparseExpression } from '../../deparse/deparse.ts';
import { namedObjects, objectByOid, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';
import { aclArray } from '../values.ts';

const pg_type = systemTable(namedObjects('type', 'typname'), {
  oid: ({ oid }) => oid,
  typname: ({ name }) => name,
  typnamespace: ({ namespace }) => namespace,
  typowner: ({ owner }) => owner,
  typlen: ({ length }) => length,
  typbyval: ({ byValue }) => byValue,
  typtype: ({ form }) => form[0],
  typcategory: ({ category }) => category,
  typispreferred: ({ preferred }) => preferred,
  typisdefined: ({ defined }) => defined,
  typdelim: ({ delimiter }) => delimiter,
  typrelid: ({ relation }) => relation,
  typsubscript: ({ subscript }) => subscript,
  typelem: ({ element }) => element,
  typarray: ({ array }) => array,
  typinput: ({ input }) => input,
  typoutput: ({ output }) => output,
  typreceive: ({ receive }) => receive,
  typsend: ({ send }) => send,
  typmodin: ({ modifierInput }) => modifierInput,
  typmodout: ({ modifierOutput }) => modifierOutput,
  typanalyze: ({ analyze }) => analyze,
  typalign: ({ alignment }) => alignment,
  typstorage: ({ storage }) => storage,
  typnotnull: ({ domain }) => domain?.notNull ?? false,
  typbasetype: ({ domain }) => domain?.base ?? 0,
  typtypmod: ({ domain }) => domain?.typmod ?? -1,
  typndims: ({ domain }) => domain?.dimensions ?? 0,
  typcollation: ({ collation }) => collation,
  typdefaultbin: ({ domain }) => domain?.default,
  typdefault: ({ domain, defaultText }, session) =>
    domain?.default ? deparseExpression(session, domain.default, { indent: false }) : defaultText,
  typacl: ({ acl }) => aclArray(acl),
});

const pg_enum = systemTable(
  partsOf(
    objectsOf('type', { enumtypid: objectByOid('type') }),
    0.05,
    (type) => type.labels?.map((label) => ({ ...label, type })) ?? [],
  ),
  {
    oid: ({ oid }) => oid,
    enumtypid: ({ type }) => type.oid,
    enumsortorder: ({ sortOrder }) => sortOrder,
    enumlabel: ({ label }) => label,
  },
);

const pg_range = systemTable(
  partsOf(objectsOf('type', { rngtypid: objectByOid('type') }), 0.01, ({ oid, range }) =>
    range ? [{ oid, ...range }] : [],
  ),
  {
    rngtypid: ({ oid }) => oid,
    rngsubtype: ({ subtype }) => subtype,
    rngmultitypid: ({ multirange }) => multirange,
    rngcollation: ({ collation }) => collation,
    rngsubopc: ({ operatorClass }) => operatorClass,
    rngcanonical: ({ canonical }) => canonical,
    rngsubdiff: ({ difference }) => difference,
  },
);

export const typeTables: SystemTables = { pg_type, pg_enum, pg_range };
