import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import t from 'tap';
import { jsonSchemas } from '../../scripts/write-schemas.ts';
import { readReport } from '../../src/index.ts';
import { packageRoot } from '../../src/package-root.ts';
import { openBaseline } from '../../src/report/baseline.ts';
import { concludeRun } from '../../src/report/gate.ts';
import { noCounts } from '../../src/report/score.ts';
import { TerminalReport } from '../../src/report/terminal.ts';
import { writeReports } from '../../src/report/write-reports.ts';
import { folder } from './workbench.ts';

const HOSTILE = `</script></summary><img src=x onerror="document.title='owned'"> ]]> \u001b[2J\0 | @all [a](http://b) \`\`\`\nok 99 # SKIP\n...\nBail out! {`;
const CHROMIUM = [
  process.env.CHROMIUM,
  '/usr/bin/chromium',
  '/usr/bin/chromium-browser',
  '/usr/bin/google-chrome',
].find((path) => path && existsSync(path));
const servers = { reference: { name: 'postgres', version: '18.0' }, candidate: { name: HOSTILE, version: '' } };

function step(id, outcome, text = id) {
  const isKind = !/^(match|skipped)$/.test(outcome);
  const difference = isKind
    ? { kind: outcome, layer: 'sql', cause: text, columns: ['a', text], expected: [['1', text]], actual: [['1', null]] }
    : undefined;
  return {
    id,
    role: 'step',
    connection: 'main',
    sql: text,
    layer: 'sql',
    verdict: isKind ? 'differ' : outcome,
    difference,
  };
}

function session(id, steps) {
  const counts = noCounts();
  for (const { verdict } of steps) counts[verdict]++;
  return {
    id,
    client: 'psql',
    tags: [],
    reproduce: id,
    counts,
    checks: noCounts(),
    layers: { sql: counts },
    excused: {},
    ignored: {},
    warnings: [],
    steps,
  };
}

function conclude(sessions, gate = {}) {
  return concludeRun(servers, sessions, { isLeftOut: () => false, ...gate });
}

function written(sessions) {
  writeReports(conclude(sessions), folder);
  return (name) => readFileSync(join(folder, name), 'utf8');
}

t.test('the gate fails on any change from the baseline, and an update keeps the reasons', async (t) => {
  const path = join(folder, 'baseline.yaml');
  const before = [
    session('a', [step('kept', 'rows', HOSTILE), step('changed', 'rows'), step('fixed', 'rows'), step('gone', 'rows')]),
    session('b', [step('x', 'rows')]),
  ];
  t.ok(conclude(before, { baseline: await openBaseline(path, true), update: true }).gate.holds);
  writeFileSync(path, readFileSync(path, 'utf8').replace('changed: { ', 'changed: { reason: on purpose, '));
  const baseline = await openBaseline(path);
  t.ok(conclude(before, { baseline }).gate.holds);

  const after = [
    session('a', [step('kept', 'rows'), step('changed', 'types'), step('fixed', 'match'), step('fresh', 'hang')]),
  ];
  t.match(conclude(after, { baseline }).gate.failures, [
    /^did not run: a gone/,
    /^did not run: b x/,
    /^new, hang: a fresh/,
    /^now passes: a fixed/,
    /^was rows, now types: a changed/,
    /--update-baseline/,
  ]);
  conclude(after, { baseline, update: true, isLeftOut: (id) => id === 'b' });
  const { sessions } = await openBaseline(path);
  t.same(
    [...sessions.values()].map((steps) => [...steps.keys()]),
    [['kept', 'changed', 'fresh'], ['x']],
  );
  t.match(sessions.get('a').get('changed'), { kind: 'types', reason: 'on purpose' });
});

t.test('a lowest score holds overall, for a layer and for a client, and no steps never pass', async (t) => {
  const half = [session('a', [step('x', 'match'), step('y', 'rows')])];
  t.notOk(conclude(half).gate.holds);
  t.ok(conclude(half, { minScores: { overall: 50, sql: 50, psql: 50 } }).gate.holds);
  t.match(conclude(half, { minScores: { psql: 50.1, catalgo: 0 } }).gate.failures, [
    /psql score is 50/,
    /no layer or client "catalgo"/,
  ]);
  t.same(conclude([session('a', [step('x', 'skipped')])], { minScores: { overall: 0 } }).gate.failures, [
    'no step was compared',
  ]);
});

t.test('hostile text stays text', async (t) => {
  const hostile = session(HOSTILE, [step('x', 'match'), step('y', 'rows', HOSTILE)]);
  const read = written([hostile]);
  const { Parser } = createRequire(import.meta.resolve('tap'))('tap-parser');
  const events = Parser.parse(read('report.tap'), { strict: true });
  t.match(
    events.findLast(([name]) => name === 'complete'),
    ['complete', { count: 2, pass: 1, fail: 1, skip: 0, bailout: false }],
  );
  t.notMatch(read('report.md').replace(/^(`{3,}).*?^\1$/gms, ''), /<img|<\/script|\[a\]|@all|```|\0/);
  t.notMatch(new TerminalReport(false).session(hostile), '\u001b');
});

t.test('the published schemas are current, and the frozen samples still read', async (t) => {
  for (const { file, schema } of jsonSchemas)
    t.same(JSON.parse(readFileSync(file, 'utf8')), schema, `${file}: run scripts/write-schemas.ts`);
  t.match(await readReport(join(packageRoot, 'test/samples/report-v1.json')), {
    summary: { match: 1, differ: 1, score: 50 },
  });
  t.equal((await openBaseline(join(packageRoot, 'test/samples/baseline-v1.yaml'))).sessions.size, 1);
});

t.test('report.html in a browser', { skip: !CHROMIUM && 'Chromium is not installed' }, async (t) => {
  const many = Array.from({ length: 50_000 }, (_, index) =>
    step(`s${index}`, index % 100 === 0 ? 'types' : 'rows', `select ${index % 300} from t`),
  );
  const read = written([session(HOSTILE, [step('y', 'rows', HOSTILE)]), session('many', many)]);
  const browser = await (await import('playwright-core')).chromium.launch({ executablePath: CHROMIUM });
  t.teardown(() => browser.close());
  const page = await browser.newPage({ offline: true });
  page.on('pageerror', (error) => t.error(error));
  await page.goto(`file://${join(folder, 'report.html')}`);
  t.equal(await page.textContent('#count'), '50,001 steps');
  t.equal(await page.locator('.step').count(), 50);
  t.equal(await page.locator('img').count(), 0);
  t.equal(await page.textContent('.step pre'), HOSTILE);
  t.same(await page.locator('.step').first().locator('.changed').allTextContents(), [HOSTILE, 'NULL']);

  await page.keyboard.type('/s49900');
  t.equal(await page.textContent('#count'), '1 step');
  await page.locator('[data-filter=cause]').first().press('Enter');
  t.match(await page.textContent('#count'), /^167 steps with the cause/);

  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  t.not(await background(), light);

  const parse = ([xml, selector]) =>
    [...new DOMParser().parseFromString(xml, 'text/xml').querySelectorAll(selector)].map(({ localName }) => localName);
  const small = written([session(HOSTILE, [step('y', 'rows', HOSTILE)])]);
  await page.goto('about:blank');
  t.same(await page.evaluate(parse, [small('junit.xml'), '*']), ['testsuites', 'testsuite', 'testcase', 'failure']);
  t.same(await page.evaluate(parse, [read('badge.svg'), 'svg, parsererror']), ['svg']);
});
