/** Operators and casts, and the classes and families that tell access methods about them. */
import { nameColumns, namespacedColumns } from '../identity.ts';
import { namedObjects, objectByOid, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';

const pg_operator = systemTable(namedObjects('operator', 'oprname'), {
  ...namespacedColumns('opr'),
  oprkind: ({ left }) => (left ? 'b' : 'l'),
  oprcanmerge: ({ canMerge }) => canMerge,
  oprcanhash: ({ canHash }) => canHash,
  oprleft: ({ left }) => left,
  oprright: ({ right }) => right,
  oprresult: ({ resultType }) => resultType,
  oprcom: ({ commutator }) => commutator,
  oprnegate: ({ negator }) => negator,
  oprcode: ({ routine }) => routine,
  oprrest: ({ restrictEstimator }) => restrictEstimator,
  oprjoin: ({ joinEstimator }) => joinEstimator,
});

const CAST_METHODS = { function: 'f', binary: 'b', text: 'i' };

const pg_cast = systemTable(objectsOf('cast'), {
  oid: ({ oid }) => oid,
  castsource: ({ source }) => source,
  casttarget: ({ target }) => target,
  castfunc: ({ routine }) => routine,
  castcontext: ({ context }) => context[0],
  castmethod: ({ method }) => CAST_METHODS[method],
});

const pg_am = systemTable(namedObjects('accessMethod', 'amname'), {
  ...nameColumns('am'),
  amhandler: ({ handler }) => handler,
  amtype: ({ form }) => form[0],
});

const pg_opclass = systemTable(namedObjects('operatorClass', 'opcname'), {
  ...namespacedColumns('opc'),
  opcmethod: ({ accessMethod }) => accessMethod,
  opcfamily: ({ family }) => family,
  opcintype: ({ inputType }) => inputType,
  opcdefault: ({ isDefault }) => isDefault,
  opckeytype: ({ keyType }) => keyType,
});

const pg_opfamily = systemTable(namedObjects('operatorFamily', 'opfname'), {
  ...namespacedColumns('opf'),
  opfmethod: ({ accessMethod }) => accessMethod,
});

const pg_amop = systemTable(
  partsOf(objectsOf('operatorFamily', { amopfamily: objectByOid('operatorFamily') }), 6, (family) =>
    family.operators.map((member) => ({ ...member, family })),
  ),
  {
    oid: ({ oid }) => oid,
    amopfamily: ({ family }) => family.oid,
    amoplefttype: ({ left }) => left,
    amoprighttype: ({ right }) => right,
    amopstrategy: ({ strategy }) => strategy,
    amoppurpose: ({ sortFamily }) => (sortFamily ? 'o' : 's'),
    amopopr: ({ operator }) => operator,
    amopmethod: ({ family }) => family.accessMethod,
    amopsortfamily: ({ sortFamily }) => sortFamily ?? 0,
  },
);

const pg_amproc = systemTable(
  partsOf(objectsOf('operatorFamily', { amprocfamily: objectByOid('operatorFamily') }), 5, (family) =>
    family.routines.map((member) => ({ ...member, family })),
  ),
  {
    oid: ({ oid }) => oid,
    amprocfamily: ({ family }) => family.oid,
    amproclefttype: ({ left }) => left,
    amprocrighttype: ({ right }) => right,
    amprocnum: ({ number }) => number,
    amproc: ({ routine }) => routine,
  },
);

export const operatorTables: SystemTables = {
  pg_am,
  pg_amop,
  pg_amproc,
  pg_cast,
  pg_opclass,
  pg_operator,
  pg_opfamily,
};
