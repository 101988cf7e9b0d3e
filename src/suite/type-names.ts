/** The built-in types that a suite may name in place of an OID, with the OID of each and of its array. */
const BUILT_IN = {
  bool: [16, 1000],
  bytea: [17, 1001],
  char: [18, 1002],
  name: [19, 1003],
  int8: [20, 1016],
  int2: [21, 1005],
  int4: [23, 1007],
  text: [25, 1009],
  oid: [26, 1028],
  json: [114, 199],
  xml: [142, 143],
  point: [600, 1017],
  float4: [700, 1021],
  float8: [701, 1022],
  money: [790, 791],
  inet: [869, 1041],
  bpchar: [1042, 1014],
  varchar: [1043, 1015],
  date: [1082, 1182],
  time: [1083, 1183],
  timestamp: [1114, 1115],
  timestamptz: [1184, 1185],
  interval: [1186, 1187],
  timetz: [1266, 1270],
  bit: [1560, 1561],
  varbit: [1562, 1563],
  numeric: [1700, 1231],
  regclass: [2205, 2210],
  regtype: [2206, 2211],
  record: [2249, 2287],
  uuid: [2950, 2951],
  jsonb: [3802, 3807],
} as const;

export type TypeName = keyof typeof BUILT_IN | `${keyof typeof BUILT_IN}[]`;

const NAMED = Object.entries(BUILT_IN).flatMap(([name, [oid, arrayOid]]): [TypeName, number][] => [
  [name as TypeName, oid],
  [`${name}[]` as TypeName, arrayOid],
]);
const OID_BY_NAME = new Map<string, number>(NAMED);
const NAME_BY_OID = new Map(NAMED.map(([name, oid]) => [oid, name]));

export function typeOidOf(name: string): number | undefined {
  return OID_BY_NAME.get(name);
}

export function typeNameOf(oid: number): TypeName | undefined {
  return NAME_BY_OID.get(oid);
}
