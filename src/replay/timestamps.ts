// Timestamps as microseconds since 2000, which is how the binary format has them, so that one instant has one key
// however a client spells it when sending it back.

const EPOCH_MS = Date.UTC(2000, 0, 1);
export const TIMESTAMP = /(\d{4}-\d\d-\d\d)([ T])(\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?( ?(?:Z|[+-]\d\d(?::?\d\d)?))?/g;

export interface WrittenTimestamp {
  readonly micros: bigint;
  /** Writes another instant in the same manner and zone. */
  respell(micros: bigint): string;
}

export function parseTimestamp(text: string): WrittenTimestamp | undefined {
  const [match] = text.matchAll(TIMESTAMP);
  if (match?.[0] !== text) return undefined;
  const [, date, separator, time, fraction = '', zone = ''] = match;
  const ms = Date.parse(`${date}T${time}Z`);
  if (Number.isNaN(ms)) return undefined;
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  const offset = BigInt((Number(hours) * 60 + Number(minutes)) * (sign === '-' ? -60e6 : 60e6));
  return {
    micros: BigInt(ms - EPOCH_MS) * 1000n + BigInt(fraction.padEnd(6, '0').slice(0, 6)) - offset,
    respell: (micros) => `${formatTimestamp(micros + offset)?.replace(' ', separator)}${zone}`,
  };
}

/** Undefined outside the years 1 to 9999. */
export function formatTimestamp(micros: bigint): string | undefined {
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const date = new Date(EPOCH_MS + Number((micros - fraction) / 1000n));
  if (!(date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999)) return undefined;
  const decimals = `.${String(fraction).padStart(6, '0')}`.replace(/\.?0*$/, '');
  return date.toISOString().slice(0, 19).replace('T', ' ') + decimals;
}
