import type { FunctionFamily } from '../functions/implementation.ts';

/** Letters and marks that Unicode does not decompose, each followed by its plain spelling. */
const SPELLINGS = new Map(
  `ÆAE æae ŒOE œoe ßss ẞSS ØO øo ÐD ðd ĐD đd ÞTH þth ĦH ħh ıi ŁL łl ĿL ŀl ŊN ŋn ŦT ŧt ĸq ƒf ЁЕ ёе ©(C) ®(R) «<< »>>
  ¡! ¿? ×* ÷/ ±+/- ‘' ’' ‚, “" ”" „,, ‐- ‑- –- —- −- …... ‹< ›>`
    .split(/\s+/)
    .map((entry) => [entry[0], entry.slice(1)]),
);

const DECOMPOSABLE = /(?![\xaa\xba])[\p{Script=Latin}\p{Script=Greek}\u2100-\u217f]|[\u0300-\u036f]/u;

function plainSpelling(character: string): string {
  const base = DECOMPOSABLE.test(character) ? character.normalize('NFKD').replace(/\p{M}/gu, '') : character;
  return SPELLINGS.get(character) ?? base;
}

export const unaccent = (text: string): string => text.replace(/\P{ASCII}/gu, plainSpelling);

export const unaccentFunctions: FunctionFamily = {
  // The dictionary, if one is named, can only have the usual rules.
  unaccent_dict: (...args: (string | number)[]) => unaccent(String(args.at(-1))),
};
