import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import t from 'tap';
import { parse } from 'yaml';
import { readReport, startTarget } from '../../src/index.ts';
import { shrink } from '../../src/minimize/shrink.ts';
import { packageRoot } from '../../src/package-root.ts';
import { cell, startLyingRelay } from './lying-relay.ts';
import { cli, file, folder, startCli } from './workbench.ts';

const postgres = await startTarget('postgres');
const admin = new pg.Client(postgres.url);
await admin.connect();
const wrong = cell(0, 0, 'wrong');
const relay = await startLyingRelay(postgres.url, {
  wrong,
  hang: () => 'hang',
  'if any': (all) => (all[1]?.kind === 'DataRow' ? wrong(all) : all),
});
t.teardown(async () => {
  relay.stop();
  await admin.end();
  await postgres.stop();
});

const read = (name) => readFileSync(join(folder, name), 'utf8');
const execute = promisify(execFile);

t.test('the recipe for GitHub Actions works, and shards merge to the report of one run', async (t) => {
  mkdirSync(join(folder, 'parity'));
  file('parity/a.sql', 'select 1; select 2 /* wrong */;');
  file('parity/b.sql', 'select 3;');
  const whole = await cli(
    'run',
    'parity',
    '--candidate',
    relay.url,
    '--jobs',
    '2',
    '--baseline',
    'parity/baseline.yaml',
    '--update-baseline',
    '--out',
    'whole',
  );
  t.match(whole, { status: 0, stdout: /- reference 2\n {4}\+ candidate wrong.*Score 66.66%/s });
  t.notMatch(whole.stdout, '\u001b');

  const { jobs } = parse(/```yaml\n(name: .*?)```/s.exec(readFileSync(join(packageRoot, 'docs/ci.md'), 'utf8'))[1]);
  const runJob = ({ steps }, variables) => {
    const commands = steps.flatMap(({ run }) => (run && run !== 'npm ci' ? [run] : [])).join(' && ');
    const env = { ...process.env, ...variables, CANDIDATE: relay.url, GITHUB_STEP_SUMMARY: 'summary.md' };
    return execute(
      'sh',
      ['-c', commands.replaceAll('npx pgparity', `"${process.execPath}" "${packageRoot}/dist/cli.js"`)],
      { cwd: folder, env },
    );
  };
  await Promise.all(jobs.replay.strategy.matrix.shard.map((SHARD) => runJob(jobs.replay, { SHARD })));
  await runJob(jobs.report);
  t.strictSame(await readReport(join(folder, 'parity-report')), await readReport(join(folder, 'whole')));
  t.match(read('summary.md'), '66.66%');
  t.match(await cli('report', 'shards/1'), { status: 2, stderr: /shard 2\/2 is missing/ });
  t.match(await cli('report', 'whole', 'parity-report'), { status: 0, stdout: /Overall +66.66% +66.66%/ });
});

t.test('a slip on the command line is pointed out', async (t) => {
  const filtered = await cli(
    'run',
    file('any.sql', 'select 1'),
    '--tag',
    'absent',
    '--reference',
    postgres.url,
    '--candidate',
    postgres.url,
  );
  t.match(filtered, { status: 1, stdout: 'No session is left after' });
  const undivided = await cli('record', '--upstream', postgres.url, '--out', 'a.jsonl', 'psql', '-l');
  t.match(undivided, { status: 2, stderr: /unknown option '-l'.* -- psql/s });
});

t.test('a run that cannot be made ends with one message and status 2', async (t) => {
  file('one.sql', 'select 1');
  file('bad.yaml', 'ignore:\n  - sql: x\n');
  const faults = [
    [['absent.sql'], /cannot read absent.sql/],
    [
      ['one.sql', '--reference', postgres.url, '--candidate', postgres.url.replace('postgres@', 'nobody:hunter2@')],
      /role "nobody" does not exist/,
    ],
    [['one.sql', '--reference', postgres.url, '--candidate', 'exec:exit 3 {port}'], /did not start/],
    [['one.sql', '--config', 'bad.yaml'], /bad.yaml:2: reason: this is required/],
  ];
  for (const [index, { status, stderr }] of (
    await Promise.all(faults.map(([args]) => cli('run', ...args)))
  ).entries()) {
    t.match({ status, stderr }, { status: 2, stderr: faults[index][1] });
    t.notMatch(stderr, /hunter2|\n +at /);
  }
});

t.test('Ctrl-C leaves no scratch database behind', async (t) => {
  const count = async (from) => Number((await admin.query(`select count(*) from ${from}`)).rows[0].count);
  const running = startCli(
    'run',
    file('slow.sql', 'select pg_sleep(60)'),
    '--reference',
    postgres.url,
    '--candidate',
    postgres.url,
  );
  while ((await count("pg_stat_activity where wait_event = 'PgSleep'")) === 0)
    await admin.query('select pg_sleep(0.02)');
  running.child.kill('SIGINT');
  t.equal((await running.ended).status, 130);
  t.equal(await count("pg_database where datname like 'pgparity%'"), 0);
});

t.test('500 steps with a fault that needs two earlier ones shrink to those three', async (t) => {
  const steps = Array.from({ length: 500 }, (_, index) =>
    index % 50 === 0 ? `create table noise${index} (a int);` : `select ${index};`,
  );
  const needed = {
    61: 'create table t (a int);',
    287: 'insert into t values (1);',
    433: 'select a from t /* if any */;',
  };
  const { status } = await cli(
    'minimize',
    file('long.sql', Object.assign(steps, needed).join('\n')),
    '--candidate',
    relay.url,
    '--out',
    'small',
  );
  t.equal(status, 0);
  t.same(parse(read('small/minimal.yaml')).cases[0].steps, Object.values(needed));
  t.same(read('small/minimal.sql').match(/^[^-\n].*/gm), Object.values(needed));
});

t.test(
  'psql works through a mirror, whatever the candidate does',
  { skip: spawnSync('psql', ['-V']).error && 'psql is not installed' },
  async (t) => {
    await admin.query('create database twin strategy file_copy');
    const candidate = await startLyingRelay(postgres.url.replace('/postgres?', '/twin?'), {
      wrong,
      hang: () => 'hang',
    });
    const mirror = startCli(
      'mirror',
      '--reference',
      postgres.url,
      '--candidate',
      candidate.url,
      '--timeout',
      '600',
      '--out',
      'mirrored',
    );
    const [url] = await mirror.printed(/postgres:\/\/[^;]+/);
    const psql = async (...commands) =>
      (await execute('psql', ['-XAtq', url, ...commands.flatMap((command) => ['-c', command])])).stdout;
    await psql(
      'create table t (id uuid default gen_random_uuid(), at timestamptz default now())',
      'insert into t default values returning *',
      '\\d t',
      'table t',
    );
    t.equal(await psql('select 42 /* wrong */'), '42\n');
    t.ok(await mirror.printed(/- reference 42\n {4}\+ candidate wrong/));
    t.equal(await psql('select 1 /* hang */', 'select 2'), '1\n2\n');
    candidate.stop();
    t.equal(await psql('select 3'), '3\n');
    mirror.child.kill('SIGINT');
    t.match(await mirror.ended, { status: 1, stdout: /dead or too slow: [23]/ });
    const { summary, causes } = await readReport(join(folder, 'mirrored'));
    t.ok(summary.match >= 10);
    t.same(
      causes.filter(({ kind }) => kind !== 'crash').map(({ differ }) => differ),
      [1],
    );
  },
);

t.test('shrinking needs no guess', async (t) => {
  const needed = [61, 287, 433];
  let trials = 0;
  const kept = await shrink(
    [...Array(500).keys()],
    async (items) => ++trials > 0 && needed.every((item) => items.includes(item)),
  );
  t.same(kept, needed);
  t.ok(trials < 70);
});
