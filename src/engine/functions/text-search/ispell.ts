/** The `ispell` template: the dictionary words that a token can be a form of, or a compound of. */
import type { Affix, AffixFile, CompoundRole } from './affix-file.ts';

type Place = 'begin' | 'middle' | 'end' | 'alone';

interface Entry {
  readonly flags: readonly string[];
  readonly roles: readonly CompoundRole[];
}

/** Splitting is exponential at worst. */
const LONGEST_WORD = 256;
const MOST_COMPOUNDS = 1024;

function fits({ roles, isSuffix }: Affix, place: Place): boolean {
  if (place === 'alone') return !roles.includes('only');
  if (roles.includes('forbid')) return false;
  return roles.includes(place) || place === (isSuffix ? 'end' : 'begin');
}

export class Ispell {
  private readonly entries = new Map<string, Entry>();
  /** By what they add. */
  private readonly prefixes = new Map<string, Affix[]>();
  private readonly suffixes = new Map<string, Affix[]>();

  constructor(lines: readonly string[], { affixes, flagsOf, rolesOf }: AffixFile) {
    for (const line of lines) {
      const [word, written = ''] = line.split(/\s/)[0].split('/');
      const flags = [...(this.entries.get(word.toLowerCase())?.flags ?? []), ...flagsOf(written)];
      this.entries.set(word.toLowerCase(), { flags, roles: rolesOf(flags) });
    }
    for (const affix of affixes) {
      const byText = affix.isSuffix ? this.suffixes : this.prefixes;
      if (!byText.get(affix.added)?.push(affix)) byText.set(affix.added, [affix]);
    }
  }

  /** Each reading is one stem, or the stems of a compound's parts. */
  readings(word: string): string[][] {
    if (word.length > LONGEST_WORD) return [];
    return [...this.stems(word, 'alone').map((stem) => [stem]), ...this.compounds(word, 'begin', new Map())];
  }

  private compounds(word: string, place: Place, known: Map<string, string[][]>): string[][] {
    const found = known.get(word) ?? [];
    if (known.has(word)) return found;
    for (let length = 1; length < word.length; length++) {
      const rest = word.slice(length);
      for (const stem of this.stems(word.slice(0, length), place)) {
        const tails = [...this.stems(rest, 'end').map((last) => [last]), ...this.compounds(rest, 'middle', known)];
        found.push(...tails.slice(0, MOST_COMPOUNDS - found.length).map((tail) => [stem, ...tail]));
      }
    }
    known.set(word, found);
    return found;
  }

  private stems(word: string, place: Place): string[] {
    const found = new Set<string>();
    const offer = (stem: string, flag?: string) => {
      const { flags, roles } = this.entries.get(stem) ?? {};
      if (!flags || !roles || (flag && !flags.includes(flag))) return;
      if (place === 'alone' ? !roles.includes('only') : roles.includes(place)) found.add(stem);
    };
    offer(word);
    for (const [prefix, stem] of this.stripped(word, false, place)) offer(stem, prefix.flag);
    for (const [suffix, stem] of this.stripped(word, true, place)) {
      offer(stem, suffix.flag);
      for (const [prefix, inner] of this.stripped(stem, false, place))
        offer(inner, prefix.crosses && suffix.crosses ? undefined : prefix.flag);
    }
    return [...found];
  }

  /** What is left without each affix that the word could carry at one end, the shortest affix first. */
  private *stripped(word: string, isSuffix: boolean, place: Place): Iterable<[Affix, string]> {
    for (let length = 0; length <= word.length; length++) {
      const cut = isSuffix ? word.length - length : length;
      const [head, tail] = [word.slice(0, cut), word.slice(cut)];
      for (const affix of (isSuffix ? this.suffixes.get(tail) : this.prefixes.get(head)) ?? []) {
        const stem = isSuffix ? head + affix.removed : affix.removed + tail;
        if (fits(affix, place) && affix.condition.test(stem)) yield [affix, stem];
      }
    }
  }
}
