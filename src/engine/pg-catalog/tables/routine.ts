import { inputParameters } from '../../binder/routine-match.ts';
import { TYPE } from '../../facts/oids.ts';
import type { Parameter, Routine } from '../../schema/signature.ts';
import { namedObjects, objectByOid, objectsOf, partsOf, type SystemTables, systemTable } from '../system-table.ts';
import { aclArray, arrayOrNull, oidArray, oidvector, textArray } from '../values.ts';

/** The parameters, if any is more than a plain input. */
const withModes = ({ parameters }: Routine) => (parameters?.some(({ mode }) => mode !== 'i') ? parameters : undefined);

const defaulted = (routine: Routine): Parameter[] =>
  inputParameters(routine).filter((parameter) => parameter.default ?? parameter.defaultLiteral);

const pg_proc = systemTable(namedObjects('routine', 'proname'), {
  oid: ({ oid }) => oid,
  proname: ({ name }) => name,
  pronamespace: ({ namespace }) => namespace,
  proowner: ({ owner }) => owner,
  prolang: ({ language }) => language,
  procost: ({ cost }) => cost,
  prorows: ({ rows }) => rows,
  provariadic: ({ variadic }) => variadic,
  prosupport: ({ support }) => support,
  prokind: ({ form }) => form[0],
  prosecdef: ({ securityDefiner }) => securityDefiner,
  proleakproof: ({ leakproof }) => leakproof,
  proisstrict: ({ strict }) => strict,
  proretset: ({ returnsSet }) => returnsSet,
  provolatile: ({ volatility }) => volatility,
  proparallel: ({ parallel }) => parallel,
  pronargs: ({ argumentTypes }) => argumentTypes.length,
  pronargdefaults: (routine) => defaulted(routine).length,
  prorettype: ({ resultType }) => resultType,
  proargtypes: ({ argumentTypes }) => oidvector(argumentTypes),
  proallargtypes: (routine) => (routine.omitsAllTypes ? null : oidArray(withModes(routine)?.map(({ type }) => type))),
  proargmodes: (routine) =>
    arrayOrNull(
      TYPE.char,
      withModes(routine)?.map(({ mode }) => mode),
    ),
  proargnames: ({ parameters }) =>
    parameters?.some(({ name }) => name) ? textArray(parameters.map(({ name }) => name ?? '')) : null,
  proargdefaults(routine) {
    const values = defaulted(routine).map((parameter) => parameter.default ?? parameter.defaultLiteral);
    return values.length > 0 ? values : null;
  },
  protrftypes: null,
  prosrc: ({ source }) => source,
  probin: ({ library }) => library,
  prosqlbody: ({ body }) => body,
  proconfig: ({ settings }) => textArray(settings),
  proacl: ({ acl }) => aclArray(acl),
});

const pg_aggregate = systemTable(
  partsOf(objectsOf('routine', { aggfnoid: objectByOid('routine') }), 0.05, ({ oid, aggregate }) =>
    aggregate ? [{ oid, ...aggregate }] : [],
  ),
  {
    aggfnoid: ({ oid }) => oid,
    aggkind: ({ form }) => form,
    aggnumdirectargs: ({ directArguments }) => directArguments,
    aggtransfn: ({ transition }) => transition,
    aggfinalfn: ({ final }) => final,
    aggcombinefn: ({ combine }) => combine,
    aggserialfn: ({ serialize }) => serialize,
    aggdeserialfn: ({ deserialize }) => deserialize,
    aggmtransfn: ({ moving }) => moving?.transition ?? 0,
    aggminvtransfn: ({ moving }) => moving?.inverse ?? 0,
    aggmfinalfn: ({ moving }) => moving?.final ?? 0,
    aggfinalextra: ({ finalExtra }) => finalExtra,
    aggmfinalextra: ({ moving }) => moving?.finalExtra ?? false,
    aggfinalmodify: ({ finalModify }) => finalModify,
    aggmfinalmodify: ({ moving, finalModify }) => moving?.finalModify ?? finalModify,
    aggsortop: ({ sortOperator }) => sortOperator,
    aggtranstype: ({ stateType }) => stateType,
    aggtransspace: ({ stateSpace }) => stateSpace,
    aggmtranstype: ({ moving }) => moving?.stateType ?? 0,
    aggmtransspace: ({ moving }) => moving?.stateSpace ?? 0,
    agginitval: ({ initial }) => initial,
    aggminitval: ({ moving }) => moving?.initial,
  },
);

export const routineTables: SystemTables = { pg_proc, pg_aggregate };
