// Usage: npm run bench -- tpch [--scale 1] [--runs 3] [--queries 1,6] [--peers postgres,engine,duckdb]
// Loads each database in turn, runs each query once to warm up and then --runs times, and prints the medians. Fails
// unless the engine's answers are PostgreSQL's to the character, and DuckDB's are to nine digits.
import { chmodSync } from 'node:fs';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { median, scratchFolder } from '../recorder-processes.js';
import { memoryMiB } from '../server-peers.js';
import { fileOf, generate } from './generate.js';
import { PEERS } from './peers.js';
import { queries } from './queries.js';
import { CREATE_INDEXES, createTable, TABLE_NAMES } from './schema.js';

const text = (initial) => ({ type: 'string', default: initial });
const options = { scale: text('1'), runs: text('3'), queries: text(''), peers: text(Object.keys(PEERS).join()) };
const { values } = parseArgs({ options });
const [scale, runs, peerNames] = [Number(values.scale), Number(values.runs), values.peers.split(',')];
const chosen = Object.entries(queries(scale)).filter(
  ([number]) => !values.queries || values.queries.split(',').includes(number),
);
if (!(scale > 0 && runs >= 1 && chosen.length > 0 && peerNames.every((name) => Object.hasOwn(PEERS, name)))) {
  throw new Error(
    `give a positive --scale and --runs, --queries from 1 to 22, and --peers among ${Object.keys(PEERS)}`,
  );
}

async function timed(action) {
  const startedAt = performance.now();
  const result = await action();
  return { result, milliseconds: performance.now() - startedAt };
}

async function load(peer, folder) {
  for (const table of TABLE_NAMES) await peer.rows(createTable(table));
  const copy = await timed(async () => {
    for (const table of TABLE_NAMES) await peer.load(table, fileOf(folder, table));
  });
  const index = await timed(async () => {
    for (const statement of CREATE_INDEXES) await peer.rows(statement);
  });
  if (peer.afterLoad) await peer.rows(peer.afterLoad);
  return { COPY: copy.milliseconds, indexes: index.milliseconds };
}

async function measure(name, folder) {
  const peer = await PEERS[name]();
  try {
    const [times, answers] = [await load(peer, folder), {}];
    for (const [number, sql] of chosen) {
      answers[number] = await peer.rows(sql);
      const samples = [];
      for (let run = 0; run < runs; run++) samples.push((await timed(() => peer.rows(sql))).milliseconds);
      times[`Q${number}`] = median(samples);
    }
    const logarithms = chosen.map(([number]) => Math.log(times[`Q${number}`]));
    times['geometric mean'] = Math.exp(logarithms.reduce((sum, each) => sum + each) / chosen.length);
    if (name === 'engine') console.log(`the engine's peak memory: ${memoryMiB(peer.processId, 'VmHWM')} MiB`);
    return { times, answers };
  } finally {
    await peer.stop();
  }
}

/** DuckDB pads no char(n), and divides in floating point. */
function nearlyEqual(rows, expected) {
  const isClose = (value, wanted) =>
    value?.trimEnd() === wanted?.trimEnd() || Math.abs(value - wanted) <= 1e-9 * Math.abs(wanted);
  return (
    rows.length === expected.length &&
    rows.every((row, at) => row.every((value, column) => isClose(value, expected[at][column])))
  );
}

function checkAnswers(results) {
  for (const [name, { answers }] of Object.entries(results).filter(([peer]) => peer !== 'postgres')) {
    const isEqual = name === 'engine' ? isDeepStrictEqual : nearlyEqual;
    const wrong = chosen
      .map(([number]) => number)
      .filter((number) => !isEqual(answers[number], results.postgres.answers[number]));
    console.log(
      `${name}: ${chosen.length - wrong.length} of ${chosen.length} answers equal PostgreSQL's`,
      ...wrong.map((number) => `Q${number}`),
    );
    if (wrong.length > 0) process.exitCode = 1;
  }
}

function printTimes(results) {
  const others = results.engine ? peerNames.filter((name) => name !== 'engine') : [];
  const rowOf = (step) => ({
    ...Object.fromEntries(peerNames.map((name) => [`${name}, ms`, Number(results[name].times[step].toFixed(1))])),
    ...Object.fromEntries(
      others.map((name) => [
        `${name} / engine`,
        Number((results[name].times[step] / results.engine.times[step]).toFixed(2)),
      ]),
    ),
  });
  console.table(Object.fromEntries(Object.keys(results[peerNames[0]].times).map((step) => [step, rowOf(step)])));
}

const folder = scratchFolder();
// PostgreSQL reads the files as its own user.
chmodSync(folder, 0o755);
generate(folder, scale);
const results = {};
for (const name of peerNames) results[name] = await measure(name, folder);
printTimes(results);
if (results.postgres) checkAnswers(results);
