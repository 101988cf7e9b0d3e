// Mangled values, COPY data and messages must give an ordinary error: no internal exception, no crash and no hang.
// FUZZ_SCALE=100 makes it more than a million inputs.
import t from 'tap';
import { connect } from '../../src/wire/connection.ts';
import { encodeFrontend } from '../../src/wire/frontend.ts';
import type { BackendMessage, FrontendMessage } from '../../src/wire/messages.ts';
import { parseServerUrl } from '../../src/wire/server-address.ts';
import { cases, Random } from '../wire/random-messages.ts';
import { serve } from './engine-process.ts';

const SAMPLES: Record<string, string[]> = {
  bool: ['true'],
  int2: ['-32768'],
  int4: ['0x7fff_ffff'],
  int8: ['9223372036854775807'],
  float4: ['1.5e-10'],
  float8: ['-1.797e308', 'NaN'],
  numeric: ['12345678901234567890.0123e5', '-Infinity'],
  money: ['$1,234.50'],
  text: ['héllo'],
  name: ['a_name'],
  '"char"': ['\\101'],
  bytea: ['\\x00ff', 'a\\134b'],
  varbit: ['101', 'x1f'],
  uuid: ['{a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11}'],
  date: ['2021-02-29 BC', 'January 8, 1999', 'J2451187'],
  time: ['11:59:59.99 PM'],
  timetz: ['04:05:06-08:00'],
  timestamp: ['1999-01-08T04:05:06.789'],
  timestamptz: ['2003-04-12 04:05:06 America/New_York', '20030412 040506 PST8PDT'],
  interval: ['1 year 2 mons -3 days 04:05:06.7 ago', 'P1Y2M3DT4H5M6.5S', '1-2 3 4:05'],
  json: ['{"a": [1, 2e3, "\\u00e9"]}'],
  jsonb: ['{"a": [1.50, null, {"b": "\\ud83d\\ude00"}]}'],
  jsonpath: ['strict $.a[1 to last] ? (@ like_regex "^a+" flag "i" && @.b > 1.5e2).size()'],
  inet: ['192.168.0.1/24', '::ffff:1.2.3.4'],
  cidr: ['10.1/16'],
  macaddr: ['08:00:2b:01:02:03'],
  point: ['(1.5,-2)'],
  box: ['((0,0),(1,1))'],
  path: ['[(0,0),(1,1)]'],
  polygon: ['((0,0),(1,1),(2,0))'],
  circle: ['<(0,0),1>'],
  'int4[]': ['[0:1][1:2]={{1,2},{NULL,4}}'],
  'text[]': ['{"a\\"b", c}'],
  int2vector: ['1 2'],
  pair: ['(1,"a""b")'],
  mood: ['glad'],
  int4range: ['[1,5]'],
  tstzrange: ['["2020-01-01 00:00+00",)'],
  nummultirange: ['{[1.5,2),(3,4]}'],
  tsvector: ["'a':1A,3 b:2"],
  tsquery: ['a:*B & !(b <2> c)'],
  vector: ['[1,2.5,3]'],
  tid: ['(1,2)'],
  pg_lsn: ['16/B374D848'],
  pg_snapshot: ['10:20:12,15'],
  regtype: ['numeric(5,2)[]'],
  regclass: ['pg_catalog."pg_class"'],
  regprocedure: ['sum(int4)'],
};
const SPLICES = [
  '',
  '0',
  '-',
  '.',
  'e',
  '9'.repeat(20),
  '1e999',
  '"',
  "'",
  '\\',
  ',',
  ':',
  '(',
  ')',
  '[',
  ']',
  '{',
  '}',
  ' ',
  '\n',
  '\t',
  '🐘',
];
const BATCH = 100;
const SYNC = { kind: 'Sync' } as const;

const random = new Random();
const server = await serve();
t.teardown(() => server.stop());
t.setTimeout(cases(120_000));

/** Gives a function that sends exchanges, each of which ends in one ReadyForQuery, and gives their answers. */
async function converse() {
  const connection = await connect(parseServerUrl(server.url));
  let receive: (message?: BackendMessage) => void = () => {};
  connection.listen({ message: (message) => receive(message), close: () => receive() });
  const ask = (exchanges: FrontendMessage[][]) =>
    new Promise<BackendMessage[][]>((resolve, reject) => {
      const answers: BackendMessage[][] = [[]];
      receive = (message) => {
        if (!message) reject(new Error(`the connection was lost: ${JSON.stringify(answers.at(-1))} ${server.log()}`));
        else if (message.kind !== 'ReadyForQuery') answers.at(-1).push(message);
        else if (answers.push([]) > exchanges.length) resolve(answers.slice(0, -1));
      };
      connection.send(exchanges.flat());
    });
  return Object.assign(ask, { connection });
}

function mangle(bytes: Buffer): Buffer {
  if (bytes.length > 0 && random.below(3) === 0) return random.damage(bytes);
  const at = random.below(bytes.length + 1);
  const insert = random.below(4) ? Buffer.from(random.pick(SPLICES)) : bytes.subarray(random.below(bytes.length + 1));
  const mangled = Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + random.below(3))]);
  return random.below(3) === 0 ? mangle(mangled) : mangled;
}

const errorOf = (answer: BackendMessage[]) => answer.find((message) => message.kind === 'ErrorResponse')?.fields;

/** One example of each internal error. */
async function internalErrors(count: number, next: () => { label: string; messages: FrontendMessage[] }) {
  const found = new Map<string, string>();
  for (let sent = 0; sent < count; sent += BATCH) {
    const inputs = Array.from({ length: BATCH }, next);
    for (const [index, answer] of (await ask(inputs.map(({ messages }) => messages))).entries()) {
      const error = errorOf(answer);
      if (error?.M.startsWith('internal error'))
        found.set(`${error.M} ${error.W}`.replace(/\d+/g, 'N'), inputs[index].label);
    }
  }
  return [...found];
}

const query = (sql: string): FrontendMessage[] => [{ kind: 'Query', sql }];
const call = (statement: string, value: Buffer, format: number): FrontendMessage[] => [
  { kind: 'Bind', portal: '', statement, formats: [format], values: [value], resultFormats: [1, 0] },
  { kind: 'Execute', portal: '', maxRows: 0 },
  SYNC,
];

const ask = await converse();
t.teardown(() => ask.connection.close());
await ask([
  query(`create type pair as (a int, b text); create type mood as enum ('glad'); set statement_timeout = '20s'`),
]);

t.test('the text and binary input of types', async (t) => {
  const seeds = [];
  for (const [type, texts] of Object.entries(SAMPLES)) {
    await ask([[{ kind: 'Parse', statement: type, sql: `select $1::${type}, $1`, types: [] }, SYNC]]);
    for (const text of texts) {
      const [answer] = await ask([call(type, Buffer.from(text), 0)]);
      const row = answer.find((message) => message.kind === 'DataRow');
      if (!row) t.fail(`the sample of ${type} is refused: ${errorOf(answer)?.M}`);
      else seeds.push([type, Buffer.from(text), 0], [type, Buffer.from(row.values[0]), 1]);
    }
  }
  const next = () => {
    const [type, bytes, format] = random.pick(seeds);
    const value = mangle(bytes);
    return { label: `${type} ${format ? value.toString('hex') : value}`, messages: call(type, value, format) };
  };
  t.same(await internalErrors(cases(8000), next), []);
});

t.test('COPY in each format', async (t) => {
  await ask([
    query(
      `create table c (a int, b text, d int[]); insert into c values (1, e'x"\\t,\\n\\\\', '{1}'), (null, '', null)`,
    ),
  ]);
  const seeds = [];
  for (const options of ['format text', 'format csv, header match', `format csv, escape '\\'`, 'format binary']) {
    const [answer] = await ask([query(`copy c to stdout (${options.replace('match', 'true')})`)]);
    seeds.push([
      options,
      Buffer.concat(answer.flatMap((message) => (message.kind === 'CopyData' ? message.data : []))),
    ]);
  }
  const next = () => {
    const [options, bytes] = random.pick(seeds);
    const data = mangle(bytes);
    const pieces = random.chunks(data).map((piece) => ({ kind: 'CopyData', data: piece }) as const);
    return {
      label: `${options} ${data.toString('hex')}`,
      messages: [...query(`copy c from stdin (${options})`), ...pieces, { kind: 'CopyDone' } as const],
    };
  };
  t.same(await internalErrors(cases(1500), next), []);
});

t.test('messages with damaged bodies, in any order', async (t) => {
  const sqls = [
    'begin',
    'commit',
    'savepoint s',
    'rollback to s',
    'select $1::int',
    'select * from c limit 3',
    'fetch p',
    'close all',
    'discard all',
    '',
  ];
  const name = () => random.pick(['', '', 'p']);
  const target = () => random.pick(['statement', 'portal'] as const);
  const makers: (() => FrontendMessage)[] = [
    () => ({
      kind: 'Parse',
      statement: name(),
      sql: random.pick(sqls),
      types: random.list(() => random.pick([0, 23, 705, 2249, 1]), 1),
    }),
    () => ({
      kind: 'Bind',
      portal: name(),
      statement: name(),
      formats: [],
      values: random.list(random.value, 1),
      resultFormats: random.list(() => random.below(3), 1),
    }),
    () => ({ kind: 'Bind', portal: name(), statement: name(), formats: [], values: [], resultFormats: [] }),
    () => ({ kind: 'Execute', portal: name(), maxRows: random.below(3) }),
    () => ({ kind: 'Execute', portal: '', maxRows: 0 }),
    () => ({ kind: random.pick(['Describe', 'Close'] as const), target: target(), name: name() }),
  ];
  const message = (): FrontendMessage => {
    const whole = random.pick(makers)();
    const frame = encodeFrontend([whole]);
    return random.below(12) ? whole : { kind: 'Raw', type: frame[0], body: mangle(frame.subarray(5)) };
  };
  const next = () => {
    const messages = random.below(4) ? [...random.list(message, 5), SYNC] : query(random.pick([...sqls, 'rollback']));
    return { label: JSON.stringify(messages), messages };
  };
  t.same(await internalErrors(cases(2000), next), []);
});
