/** Values as the keys of a KeyTable or a JoinTable. */
import type { Expression, Typed } from '../bound/expression.ts';
import { TYPE } from '../facts/oids.ts';
import { isColumn } from '../plan/columns.ts';
import { hashKeyOf } from '../runtime/operators/comparators.ts';
import { KeyTable, NULL_KEY } from '../runtime/operators/key-table.ts';
import type { Compiler } from './compiler.ts';
import type { Dictionary, Scope, Value } from './scope.ts';
import { boxed, comparesNatively, isAlwaysNumber } from './values.ts';

/** A chunk's cache of groups by dictionary codes may have this many places. */
const MAX_CODE_COMBINATIONS = 1 << 14;

function keyOf(compiler: Compiler, value: Value, domain: Typed, intern: string): string {
  const { code } = compiler;
  const ofValue = () => {
    if (isAlwaysNumber(domain.type)) return value.code;
    if (domain.type === TYPE.bool) return `+${value.code}`;
    if (comparesNatively(compiler, domain))
      return `typeof ${value.code} === 'number' ? ${value.code} : ${intern}(${value.code})`;
    return `${intern}(${code.slot(hashKeyOf(compiler.session, domain))}(${boxed(compiler, value).code}))`;
  };
  return code.constant(value.nullable ? `${value.code} === null ? ${NULL_KEY} : ${ofValue()}` : ofValue(), 'key');
}

/** Code for the entry that a table gives for these values, as it adds them or looks for them. */
export function tableCall(
  compiler: Compiler,
  table: string,
  action: 'add' | 'find',
  values: readonly Value[],
  domains: readonly Typed[],
): string {
  const intern = `${table}.${action === 'add' ? 'intern' : 'interned'}`;
  const keys = values.map((value, position) => keyOf(compiler, value, domains[position], intern)).join(', ');
  if (values.length === 1) return `${table}.${action}One(${keys})`;
  return values.length === 2 ? `${table}.${action}Two(${keys})` : `${table}.${action}Many([${keys}])`;
}

export const newKeyTable = (compiler: Compiler, width: number): string =>
  compiler.state(`new ${compiler.code.slot(KeyTable)}(${compiler.workspace()}, ${width})`, 'groups');

function dictionariesOf(keys: readonly Expression[], scope: Scope): Dictionary[] | undefined {
  const found = keys.map((key) => (isColumn(key) ? scope.find(key)?.dictionary : undefined));
  const areOfOneScan = found.every((dictionary) => dictionary?.perChunk === found[0]?.perChunk);
  return found.length > 0 && areOfOneScan && found.every((dictionary) => dictionary !== undefined) ? found : undefined;
}

/** Calls `lookUp`, which emits a group's lookup, only once for each combination of dictionary codes in a chunk. */
export function cachedByCodes(
  compiler: Compiler,
  keys: readonly Expression[],
  scope: Scope,
  lookUp: () => string,
): string {
  const { code } = compiler;
  const dictionaries = dictionariesOf(keys, scope);
  if (!dictionaries) return lookUp();
  const cache = dictionaries[0].perChunk(() => {
    const size = code.constant(dictionaries.map((dictionary) => dictionary.size()).join(' * '));
    return code.constant(`${size} <= ${MAX_CODE_COMBINATIONS} ? new Int32Array(${size}) : undefined`, 'groupsByCode');
  });
  const combined = dictionaries
    .slice(1)
    .reduce((high, low) => `(${high}) * ${low.size()} + ${low.code()}`, dictionaries[0].code());
  const place = code.constant(`${cache} === undefined ? 0 : ${combined}`);
  const group = code.variable(`${cache} === undefined ? -1 : ${cache}[${place}] - 1`, 'group');
  code.when(`${group} < 0`, () => {
    code.line(`${group} = ${lookUp()};`);
    code.line(`if (${cache} !== undefined) ${cache}[${place}] = ${group} + 1;`);
  });
  return group;
}
