/** The catalog objects of pgvector's `vector` type. They are built in, so they have fixed OIDs below the users'. */
import { ACCESS_METHOD, LANGUAGE, TYPE } from '../../facts/oids.ts';
import type { SchemaObject } from '../../schema/object.ts';
import { BOOTSTRAP_SUPERUSER, PG_CATALOG } from '../../schema/object-base.ts';
import { type Cast, castName, type Operator, type Routine, type Type } from '../../schema/signature.ts';
import type { Oid } from '../../types/datum.ts';

const VECTOR = 16000;
const VECTOR_ARRAY = 16001;
const FIRST_ROUTINE = 16010;
const FIRST_OPERATOR = 16100;
const FIRST_CAST = 16130;
const FIRST_ACCESS_METHOD = 16150;
const FIRST_FAMILY = 16160;
const OIDS_PER_FAMILY = 10;

const ARRAY_SUPPORT = { input: 750, output: 751, receive: 2400, send: 2401, analyze: 3816, subscript: 6179 };
const FLOAT_BTREE_FAMILY = 1970;
const INDEX_METHODS = ['ivfflat', 'hnsw'];
const PLACE = { namespace: PG_CATALOG, owner: BOOTSTRAP_SUPERUSER };

const PAIR = [VECTOR, VECTOR];
const COMPARISONS = { lt: '<', le: '<=', eq: '=', ge: '>=', gt: '>', ne: '<>' };
const ARRAY_SOURCES = [TYPE._int4, TYPE._float4, TYPE._float8, TYPE._numeric];

/** A name, the argument types, the result type, and the symbol if it is not the name. New ones go at the end. */
type Signature = readonly [string, readonly Oid[], Oid, string?];

const FUNCTIONS: readonly Signature[] = [
  ['vector_in', [TYPE.cstring, TYPE.oid, TYPE.int4], VECTOR],
  ['vector_out', [VECTOR], TYPE.cstring],
  ['vector_typmod_in', [TYPE._cstring], TYPE.int4],
  ['vector_recv', [TYPE.internal, TYPE.oid, TYPE.int4], VECTOR],
  ['vector_send', [VECTOR], TYPE.bytea],
  ['l2_distance', PAIR, TYPE.float8],
  ['l1_distance', PAIR, TYPE.float8],
  ['cosine_distance', PAIR, TYPE.float8],
  ['inner_product', PAIR, TYPE.float8],
  ['vector_negative_inner_product', PAIR, TYPE.float8],
  ['vector_l2_squared_distance', PAIR, TYPE.float8],
  ['vector_dims', [VECTOR], TYPE.int4],
  ['vector_norm', [VECTOR], TYPE.float8],
  ['l2_normalize', [VECTOR], VECTOR],
  ['binary_quantize', [VECTOR], TYPE.bit],
  ['subvector', [VECTOR, TYPE.int4, TYPE.int4], VECTOR],
  ['vector_add', PAIR, VECTOR],
  ['vector_sub', PAIR, VECTOR],
  ['vector_mul', PAIR, VECTOR],
  ['vector_concat', PAIR, VECTOR],
  ...Object.keys(COMPARISONS).map((name): Signature => [`vector_${name}`, PAIR, TYPE.bool]),
  ['vector_cmp', PAIR, TYPE.int4],
  ['vector_accum', [TYPE._float8, VECTOR], TYPE._float8],
  ['vector_avg', [TYPE._float8], VECTOR],
  ['vector', [VECTOR, TYPE.int4, TYPE.bool], VECTOR],
  ...ARRAY_SOURCES.map((source): Signature => ['array_to_vector', [source, TYPE.int4, TYPE.bool], VECTOR]),
  ['vector_to_float4', [VECTOR, TYPE.int4, TYPE.bool], TYPE._float4],
  ['hamming_distance', [TYPE.bit, TYPE.bit], TYPE.float8],
  ['jaccard_distance', [TYPE.bit, TYPE.bit], TYPE.float8],
  ...INDEX_METHODS.map((method): Signature => [`${method}handler`, [TYPE.internal], TYPE.index_am_handler]),
  ['sum', [VECTOR], VECTOR, 'aggregate_dummy'],
  ['avg', [VECTOR], VECTOR, 'aggregate_dummy'],
];

/** An operator, its function, its commutator and its negator. */
const OPERATORS: readonly (readonly [string, string, string?, string?])[] = [
  ['<->', 'l2_distance', '<->'],
  ['<#>', 'vector_negative_inner_product', '<#>'],
  ['<=>', 'cosine_distance', '<=>'],
  ['<+>', 'l1_distance', '<+>'],
  ['+', 'vector_add', '+'],
  ['-', 'vector_sub'],
  ['*', 'vector_mul', '*'],
  ['||', 'vector_concat'],
  ['<', 'vector_lt', '>', '>='],
  ['<=', 'vector_le', '>=', '>'],
  ['=', 'vector_eq', '=', '<>'],
  ['<>', 'vector_ne', '<>', '='],
  ['>=', 'vector_ge', '<=', '<'],
  ['>', 'vector_gt', '<', '<='],
  ['<~>', 'hamming_distance', '<~>'],
  ['<%>', 'jaccard_distance', '<%>'],
];

const DISTANCE_CLASSES = { vector_l2_ops: '<->', vector_ip_ops: '<#>', vector_cosine_ops: '<=>', vector_l1_ops: '<+>' };

const routineOid = (wanted: string): Oid => FIRST_ROUTINE + FUNCTIONS.findIndex(([name]) => name === wanted);
const operatorOid = (wanted?: string): Oid =>
  wanted ? FIRST_OPERATOR + OPERATORS.findIndex(([name]) => name === wanted) : 0;

function types(): Type[] {
  const vector: Type = {
    kind: 'type',
    oid: VECTOR,
    name: 'vector',
    ...PLACE,
    form: 'base',
    defined: true,
    category: 'U',
    preferred: false,
    length: -1,
    byValue: false,
    alignment: 'i',
    storage: 'e',
    delimiter: ',',
    collation: 0,
    element: 0,
    array: VECTOR_ARRAY,
    relation: 0,
    input: routineOid('vector_in'),
    output: routineOid('vector_out'),
    receive: routineOid('vector_recv'),
    send: routineOid('vector_send'),
    modifierInput: routineOid('vector_typmod_in'),
    modifierOutput: 0,
    analyze: 0,
    subscript: 0,
  };
  return [
    vector,
    {
      ...vector,
      oid: VECTOR_ARRAY,
      name: '_vector',
      category: 'A',
      storage: 'x',
      element: VECTOR,
      array: 0,
      ...ARRAY_SUPPORT,
    },
  ];
}

function asAggregate(routine: Routine): Routine {
  const steps =
    routine.name === 'sum'
      ? { stateType: VECTOR, transition: routineOid('vector_add'), final: 0 }
      : {
          stateType: TYPE._float8,
          transition: routineOid('vector_accum'),
          final: routineOid('vector_avg'),
          initial: '{0}',
        };
  const unused = {
    directArguments: 0,
    stateSpace: 0,
    finalExtra: false,
    combine: 0,
    serialize: 0,
    deserialize: 0,
    sortOperator: 0,
  };
  const aggregate = { form: 'n', finalModify: 'r', ...unused, ...steps } as const;
  return { ...routine, form: 'aggregate', strict: false, language: LANGUAGE.internal, library: undefined, aggregate };
}

function routines(): Routine[] {
  return FUNCTIONS.map(([name, argumentTypes, resultType, source = name], index) => {
    const routine: Routine = {
      kind: 'routine',
      oid: FIRST_ROUTINE + index,
      name,
      ...PLACE,
      form: 'function',
      argumentTypes,
      variadic: 0,
      resultType,
      returnsSet: false,
      strict: true,
      volatility: 'i',
      parallel: 's',
      leakproof: false,
      securityDefiner: false,
      cost: 1,
      rows: 0,
      support: 0,
      language: LANGUAGE.c,
      source,
      library: '$libdir/vector',
    };
    return source === name ? routine : asAggregate(routine);
  });
}

function operators(): Operator[] {
  return OPERATORS.map(([name, routineName, commutator, negator]) => {
    const routine = routineOid(routineName);
    const [, [left, right], resultType] = FUNCTIONS[routine - FIRST_ROUTINE];
    return {
      kind: 'operator',
      oid: operatorOid(name),
      name,
      ...PLACE,
      left,
      right,
      resultType,
      routine,
      commutator: operatorOid(commutator),
      negator: operatorOid(negator),
      canMerge: false,
      canHash: false,
      restrictEstimator: 0,
      joinEstimator: 0,
    };
  });
}

function casts(): Cast[] {
  const castFunctions = routines().filter(({ argumentTypes }) => argumentTypes[2] === TYPE.bool);
  return castFunctions.map(({ oid, argumentTypes: [source], resultType: target }, index) => ({
    kind: 'cast',
    oid: FIRST_CAST + index,
    name: castName(source, target),
    source,
    target,
    context: source === VECTOR ? 'implicit' : 'assignment',
    method: 'function',
    routine: oid,
  }));
}

interface ClassDefinition {
  readonly name: string;
  readonly accessMethod: Oid;
  readonly isDefault: boolean;
  /** By strategy number. */
  readonly members: readonly string[];
}

/** A class, and the family that holds only it. */
function operatorClass({ name, accessMethod, isDefault, members }: ClassDefinition, index: number): SchemaObject[] {
  const family = FIRST_FAMILY + OIDS_PER_FAMILY * index;
  const operands = { left: VECTOR, right: VECTOR };
  const sorts = accessMethod === ACCESS_METHOD.btree;
  const operators = members.map((operator, place) => ({
    oid: family + 3 + place,
    ...operands,
    strategy: place + 1,
    operator: operatorOid(operator),
    sortFamily: sorts ? undefined : FLOAT_BTREE_FAMILY,
  }));
  const support = sorts ? [{ oid: family + 2, ...operands, number: 1, routine: routineOid('vector_cmp') }] : [];
  return [
    { kind: 'operatorFamily', oid: family, name, ...PLACE, accessMethod, operators, routines: support },
    {
      kind: 'operatorClass',
      oid: family + 1,
      name,
      ...PLACE,
      accessMethod,
      family,
      inputType: VECTOR,
      keyType: 0,
      isDefault,
    },
  ];
}

function indexSupport(): SchemaObject[] {
  const methods = INDEX_METHODS.map(
    (name, index) =>
      ({
        kind: 'accessMethod',
        oid: FIRST_ACCESS_METHOD + index,
        name,
        form: 'index',
        handler: routineOid(`${name}handler`),
      }) as const,
  );
  const classes = methods.flatMap((method) =>
    Object.entries(DISTANCE_CLASSES).map(([name, operator]) => ({
      name,
      accessMethod: method.oid,
      isDefault: method.name === 'ivfflat' && operator === '<->',
      members: [operator],
    })),
  );
  const btree = {
    name: 'vector_ops',
    accessMethod: ACCESS_METHOD.btree,
    isDefault: true,
    members: Object.values(COMPARISONS).slice(0, 5),
  };
  return [...methods, ...[btree, ...classes].flatMap(operatorClass)];
}

let objects: readonly SchemaObject[] | undefined;

export function vectorObjects(): readonly SchemaObject[] {
  objects ??= [...types(), ...routines(), ...operators(), ...casts(), ...indexSupport()];
  return objects;
}
