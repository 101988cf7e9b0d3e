/** The place of a row in a table, and of a record in a log. */
import type { TypeBehaviour, TypeFamily } from '../behaviour.ts';
import { exactly, written } from '../binary-form.ts';
import type { Int64 } from '../datum.ts';
import { compareInt64, toInt64 } from '../numbers/int64.ts';
import { xid8 } from '../numbers/integer.ts';
import { invalidSyntax } from '../text-input.ts';

const ROWS_PER_BLOCK = 65536;

const tid: TypeBehaviour<number> = {
  parse(text) {
    const [, block, offset] = (/^[^(,)]*\(((?:\s*[+-]?\d+)?),((?:\s*\+?\d+)?)\)/.exec(text) ?? []).map(Number);
    if (!(block >= -(2 ** 31) && block < 2 ** 32 && offset < ROWS_PER_BLOCK)) throw invalidSyntax('tid', text);
    return (block >>> 0) * ROWS_PER_BLOCK + offset;
  },
  format: (value) => `(${Math.floor(value / ROWS_PER_BLOCK)},${value % ROWS_PER_BLOCK})`,
  receive: (bytes) => exactly(bytes, 6).readUIntBE(0, 6),
  send: (value) => written(6, (buffer) => buffer.writeUIntBE(value, 0, 6)),
  compare: compareInt64,
  hashKey: (value) => value,
};

const logSequenceNumber: TypeBehaviour<Int64> = {
  ...xid8,
  parse(text) {
    const match = /^([\da-f]{1,8})\/([\da-f]{1,8})$/i.exec(text);
    if (!match) throw invalidSyntax('pg_lsn', text);
    return toInt64(BigInt(`0x${match[1]}${match[2].padStart(8, '0')}`));
  },
  format: (value) =>
    `${(BigInt(value) >> 32n).toString(16)}/${BigInt.asUintN(32, BigInt(value)).toString(16)}`.toUpperCase(),
};

export const locationTypes: TypeFamily = { tid, pg_lsn: logSequenceNumber };
