/** Reads affix files in the formats of Ispell and of Hunspell. */
import { PgError } from '../../errors.ts';

/** Where in a compound a word or an affix may stand. */
export type CompoundRole = 'begin' | 'middle' | 'end' | 'only' | 'permit' | 'forbid';

export interface Affix {
  readonly flag: string;
  readonly isSuffix: boolean;
  /** It combines with an affix at the word's other end. */
  readonly crosses: boolean;
  /** What it takes off the stem, and what it adds in that place. */
  readonly removed: string;
  readonly added: string;
  readonly condition: RegExp;
  readonly roles: readonly CompoundRole[];
}

export interface AffixFile {
  readonly affixes: readonly Affix[];
  /** From what follows the slash in a dictionary's entry. */
  flagsOf(written: string): string[];
  rolesOf(flags: readonly string[]): CompoundRole[];
}

const ANYWHERE: readonly CompoundRole[] = ['begin', 'middle', 'end'];
const COMPOUND_DIRECTIVES = new Map<string, readonly CompoundRole[]>([
  ['COMPOUNDFLAG', ANYWHERE],
  ['COMPOUNDBEGIN', ['begin']],
  ['COMPOUNDMIDDLE', ['middle']],
  ['COMPOUNDLAST', ['end']],
  ['COMPOUNDEND', ['end']],
  ['ONLYINCOMPOUND', ['only']],
  ['COMPOUNDPERMITFLAG', ['permit']],
  ['COMPOUNDFORBIDFLAG', ['forbid']],
]);

function conditionOf(mask: string, isSuffix: boolean): RegExp {
  try {
    return new RegExp(isSuffix ? `(?:${mask})$` : `^(?:${mask})`, 'i');
  } catch {
    throw new PgError('invalid_regular_expression', `invalid regular expression: ${mask}`);
  }
}

/** A word that is only for compounds, and says no more, may stand anywhere in one. */
function rolesBy(byFlag: ReadonlyMap<string, readonly CompoundRole[]>): AffixFile['rolesOf'] {
  return (flags) => {
    const roles = flags.flatMap((flag) => byFlag.get(flag) ?? []);
    const isOpen =
      roles.some((role) => role === 'only' || role === 'permit') && !roles.some((role) => ANYWHERE.includes(role));
    return isOpen ? [...roles, ...ANYWHERE] : roles;
  };
}

function readIspell(lines: readonly string[]): AffixFile {
  const affixes: Affix[] = [];
  const byFlag = new Map<string, readonly CompoundRole[]>();
  let group = { flag: '', isSuffix: false, crosses: false, roles: [] as readonly CompoundRole[] };
  for (const line of lines.map((text) => text.replace(/#.*/, ''))) {
    const [, compoundFlag] = /^compoundwords\s+controlled\s+(\S)/i.exec(line) ?? [];
    const [, mark, flag] = /^flag\s+([*~]?)\\?(\S)/i.exec(line) ?? [];
    const [, mask, removed = '', added] =
      /^([^>]*)>(?:-([^,]*),)?(.*)/.exec(line.replace(/\s/g, '').toLowerCase()) ?? [];
    if (compoundFlag) byFlag.set(compoundFlag, ANYWHERE);
    else if (/^(?:suf|pre)fixes/i.test(line)) group = { ...group, isSuffix: /^s/i.test(line) };
    else if (flag) group = { ...group, flag, crosses: mark === '*', roles: mark === '~' ? ['only', ...ANYWHERE] : [] };
    else if (mask)
      affixes.push({
        ...group,
        removed,
        added: added.replace(/^-$/, ''),
        condition: conditionOf(mask, group.isSuffix),
      });
  }
  return { affixes, flagsOf: (written) => [...written], rolesOf: rolesBy(byFlag) };
}

function splitFlags(written: string, mode: string | undefined): string[] {
  if (mode === 'long' && written.length % 2 === 1)
    throw new PgError('config_file_error', `invalid affix flag "${written}" with "long" flag value`);
  if (mode === 'num' && !/^[\d,]*$/.test(written))
    throw new PgError('config_file_error', `invalid affix flag "${written}"`);
  return written.match(mode === 'long' ? /../g : mode === 'num' ? /\d+/g : /./gu) ?? [];
}

function readHunspell(lines: readonly string[]): AffixFile {
  const entries = lines.map((line) => line.split(/\s+/));
  const valuesOf = (directive: string) => entries.filter(([name]) => name === directive).map(([, value]) => value);
  const [mode] = valuesOf('FLAG');
  // The first AF line is their count, so the aliases are numbered from 1.
  const aliases = valuesOf('AF');
  const flagsOf = (written: string) => {
    if (aliases.length === 0 || written === '') return splitFlags(written, mode);
    if (!(Number(written) in aliases)) throw new PgError('config_file_error', `invalid affix alias "${written}"`);
    return splitFlags(aliases[Number(written)], mode);
  };
  const rolesOf = rolesBy(
    new Map([...COMPOUND_DIRECTIVES].flatMap(([name, roles]) => valuesOf(name).map((flag) => [flag, roles] as const))),
  );
  const text = (written: string) => (written === '0' ? '' : written.toLowerCase());
  const affixes: Affix[] = [];
  let crosses = false;
  for (const [kind, flag, removed, replacement = '', mask] of entries.filter(
    ([name]) => name === 'PFX' || name === 'SFX',
  )) {
    const isSuffix = kind === 'SFX';
    const [added, flags = ''] = replacement.split('/');
    if (mask === undefined || mask.startsWith('#')) crosses = removed === 'Y';
    else
      affixes.push({
        flag,
        isSuffix,
        crosses,
        removed: text(removed),
        added: text(added),
        condition: conditionOf(mask, isSuffix),
        roles: rolesOf(flagsOf(flags)),
      });
  }
  return { affixes, flagsOf, rolesOf };
}

export const readAffixFile = (lines: readonly string[]): AffixFile =>
  lines.some((line) => /^(?:PFX|SFX|COMPOUNDFLAG)\s/.test(line)) ? readHunspell(lines) : readIspell(lines);
