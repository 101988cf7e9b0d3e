import t from 'tap';
import { formatEvent } from '../../src/capture/lines.ts';
import { redactBinary } from '../../src/capture/redact/binary-values.ts';
import { CopyRedactor } from '../../src/capture/redact/copy-stream.ts';
import { Redactor } from '../../src/capture/redact/redactor.ts';
import { Scrambler } from '../../src/capture/redact/scrambler.ts';
import { redactSql } from '../../src/capture/redact/sql-text.ts';
import { TextRedactor } from '../../src/capture/redact/text-values.ts';

const KEY = Buffer.from('a fixed key');
const values = new TextRedactor(new Scrambler(KEY));
const sql = (text: string) => redactSql(text, values).sql;

t.test('a value changes and keeps its shape', async (t) => {
  for (const [text, shape] of [
    ['Ada.Quill@example.com', /^[A-Z][a-z]{2}\.[A-Z][a-z]{4}@[a-z]{7}\.[a-z]{3}$/],
    ['123-45-6789', /^\d{3}-\d\d-\d{4}$/],
    ['4111111111111111', /^[1-9]\d{15}$/],
    ['48.858370', /^48\.\d{4}[1-9]0$/],
    ['2024-02-29T10:30:00+01:00', /^20\d\d-\d\d-\d\dT10:30:00\+01:00$/],
    ['6f1c2a9e-3b7d-4c55-9a10-0d2e4f6a8b1c', /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/],
    ['\\xdeadbeef', /^\\x[\da-f]{8}$/],
    ['192.168.7.0/24', /^(\d+\.){3}0\/24$/],
    ['{"name": "陈伟", "ok": true, "n": null}', /^\{"[a-z]{4}": "\p{sc=Han}{2}", "[a-z]{2}": true, "n": null\}$/u],
  ]) {
    t.not(values.value(text), text);
    t.match(values.value(text), shape);
  }
  for (const kept of ['t', '42', '12.50', '3 days', '-infinity', '\\N']) t.equal(values.value(kept), kept);
});

t.test('different values stay different, and integers stay within their type', async (t) => {
  const pairs = Array.from({ length: 26 * 26 }, (_, n) => String.fromCharCode(97 + (n % 26), 97 + Math.floor(n / 26)));
  t.equal(new Set(pairs.map((word) => values.value(word))).size, pairs.length);
  const numbers = Array.from({ length: 200 }, (_, n) => Number(values.value(`${32767 - n}`)));
  t.equal(new Set(numbers).size, 200);
  t.ok(numbers.every((number) => number >= 10000 && number <= 32767));
  t.equal(values.value('SMITH').toLowerCase(), values.value('smith'));
});

t.test('binary values become what their text becomes', async (t) => {
  const binary = (hex: string, type: number) => redactBinary(Buffer.from(hex, 'hex'), type, values);
  t.equal(binary('0001e240', 23).readInt32BE(), Number(values.value('123456')));
  t.equal(
    binary('00000000', 1082).readInt32BE(),
    (Date.parse(values.value('2000-01-01')) - Date.parse('2000-01-01')) / 86_400_000,
  );
  const numeric = binary('0003000100000002000c0d801388', 1700);
  t.equal(
    `${numeric.readUInt16BE(8) * 10000 + numeric.readUInt16BE(10)}.${numeric.readUInt16BE(12) / 100}`,
    values.value('123456.50'),
  );
  const array = binary(`000000010000000000000019000000010000000100000003${Buffer.from('ada').toString('hex')}`, 1009);
  t.equal(array.subarray(-3).toString(), values.value('ada'));
  t.equal(binary('00010203040506', 600), null);
});

t.test('literals and comments change, wherever they stand', async (t) => {
  const hidden = values.value('hidden');
  for (const text of [
    "insert into t values ('hidden', E'hidden\\n', $x$hidden$x$) -- hidden",
    "create function f() returns text language sql as $$ select 'hidden' from t $$",
    "create function f() returns text language sql as 'select ''hidden'' from t'",
    "select * from pg_class, t where t.a = 'hidden'",
    "select set_config('app.user', 'hidden', false); set app.tenant = 'hidden'",
    "selec 'hidden",
  ]) {
    t.equal(sql(text), text.replaceAll('hidden', hidden));
  }
});

t.test('names, units, settings and catalog queries stay', async (t) => {
  for (const text of [
    "select nextval('my_sequence'), 'my_table'::regclass, date_trunc('quarter', now() at time zone 'Europe/Paris') limit 5000",
    "set search_path = 'shop'",
    "copy t from stdin (format 'csv', null 'none')",
    'create table t (a varchar(2000)) partition by range (a)',
    "select c.oid, 'table' from pg_catalog.pg_class c join unnest(array[1]) n on true where relname = 'orders' and oid > 16384",
  ]) {
    t.equal(sql(text), text);
  }
});

t.test('a parameter stays where a literal would', async (t) => {
  t.same(redactSql('select $1::regclass, $2 from t limit $3', values).keptParameters, [0, 2]);
  t.same(redactSql('select * from pg_type where typname = $1', values).keptParameters, [0]);
});

t.test('COPY data is redacted alike wherever its messages end', async (t) => {
  const text = Buffer.from('1\tQuill\t\\N\n2\tÅkesson\t2024-01-31');
  const binary = Buffer.from(
    `5047434f50590aff0d0a000000000000000000000200000005${text.toString('hex', 2, 7)}ffffffffffff`,
    'hex',
  );
  const expectedBinary = Buffer.from(binary.toString('latin1').replace('Quill', values.value('Quill')), 'latin1');
  for (const [data, expected] of [
    [text, Buffer.from(values.value(text.toString()))],
    [binary, expectedBinary],
  ]) {
    const copy = new CopyRedactor(values);
    t.same(Buffer.concat([...[...data].map((byte) => copy.push(Buffer.of(byte))), copy.finish()]), expected);
  }
});

t.test('a value is replaced alike in set-up, SQL, parameters, rows, errors and notifications', async (t) => {
  const redactor = new Redactor(KEY);
  const on = { connection: 1, at: 0 };
  const bind = {
    kind: 'Bind',
    portal: '',
    statement: '',
    formats: [],
    values: [Buffer.from('Quill')],
    resultFormats: [],
  };
  const events = [
    { kind: 'setup', sql: "copy t from stdin;\nO'Quill\n\\.\ninsert into t values ('Quill');" },
    { kind: 'send', ...on, messages: [{ kind: 'Parse', statement: '', sql: "select 'Quill', $1", types: [] }, bind] },
    {
      kind: 'receive',
      ...on,
      messages: [
        { kind: 'DataRow', values: [Buffer.from('Quill')] },
        { kind: 'ErrorResponse', fields: { C: '23505', D: 'Key (a)=(Quill) exists' } },
        { kind: 'NotificationResponse', processId: 1, channel: 'c', payload: 'Quill' },
      ],
    },
  ];
  const stored = events.map((event) => formatEvent(redactor.redact(event))).join('');
  t.notMatch(stored, /Quill/);
  t.equal(stored.split(values.value('Quill')).length - 1, 7);
  t.match(stored, /insert into t values.*"C":"23505"/s);
});
