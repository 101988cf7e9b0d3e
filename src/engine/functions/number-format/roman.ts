const NUMERALS = Object.entries({
  M: 1000,
  CM: 900,
  D: 500,
  CD: 400,
  C: 100,
  XC: 90,
  L: 50,
  XL: 40,
  X: 10,
  IX: 9,
  V: 5,
  IV: 4,
  I: 1,
});

export const LONGEST_ROMAN = 15;

/** Undefined outside 1 to 3999. */
export function toRoman(value: number): string | undefined {
  if (!(value >= 1 && value <= 3999)) return undefined;
  let rest = value;
  let text = '';
  for (const [numeral, worth] of NUMERALS) {
    text += numeral.repeat(Math.floor(rest / worth));
    rest %= worth;
  }
  return text;
}

/** Takes only the standard spelling of each number. */
export function fromRoman(text: string): number | undefined {
  let value = 0;
  let position = 0;
  for (const [numeral, worth] of NUMERALS) {
    for (; text.startsWith(numeral, position); position += numeral.length) value += worth;
  }
  return toRoman(value) === text ? value : undefined;
}
