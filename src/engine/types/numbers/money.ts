/** Money is a count of cents, written as in the locale C. */
import type { TypeBehaviour, TypeFamily } from '../behaviour.ts';
import type { Int64 } from '../datum.ts';
import { invalidSyntax, valueOutOfRange } from '../text-input.ts';
import { absExact, fitsInt64, toInt64 } from './int64.ts';
import { int8 } from './integer.ts';

const AMOUNT = /^\s*(?:\$\s*)?([-(+]?)\s*(?:\$\s*)?([\d,]*)(?:\.([\d,]*))?([\s)+$-]*)$/;

function parse(text: string): Int64 {
  const match = AMOUNT.exec(text);
  if (!match) throw invalidSyntax('money', text);
  const [, sign, whole, fraction = '', trailer] = match;
  const thousandths = BigInt(`${whole},${fraction.replaceAll(',', '').padEnd(3, '0').slice(0, 3)}`.replaceAll(',', ''));
  const magnitude = (thousandths + 5n) / 10n;
  const cents = /[-(]/.test(sign + trailer) ? -magnitude : magnitude;
  if (!fitsInt64(cents)) throw valueOutOfRange('money', text);
  return toInt64(cents);
}

function format(cents: Int64): string {
  const digits = `${absExact(cents)}`.padStart(3, '0');
  return `${cents < 0 ? '-' : ''}$${digits.slice(0, -2).replace(/\B(?=(?:...)+$)/g, ',')}.${digits.slice(-2)}`;
}

const money: TypeBehaviour<Int64> = { ...int8, parse, format };

export const moneyTypes: TypeFamily = { money };
