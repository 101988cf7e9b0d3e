// pgbench's TPC-B-like transaction in each protocol mode. Its clients wait for each other on the one branch row.
import assert from 'node:assert/strict';
import { runProgram } from './run-program.js';

// The server generates the rows: sent by COPY, they alone would be as large as the rest of the corpus.
runProgram('pgbench', ['--initialize', '--init-steps=dtGvp', '--quiet']);

for (const [seed, protocol] of ['simple', 'extended', 'prepared'].entries()) {
  const flags = [`--protocol=${protocol}`, `--random-seed=${seed}`, '--client=3', '--transactions=4', '--no-vacuum'];
  assert.match(runProgram('pgbench', flags).stdout, /actually processed: 12\/12/);
}
const { stdout } = runProgram('pgbench', ['--select-only', '--random-seed=7', '--transactions=10', '--no-vacuum']);
assert.match(stdout, /actually processed: 10\/10/);

const balanced = `SELECT count(*), sum(delta) = (SELECT sum(abalance) FROM pgbench_accounts)
  AND sum(delta) = (SELECT sum(bbalance) FROM pgbench_branches) FROM pgbench_history`;
assert.equal(runProgram('psql', ['-XAtc', balanced]).stdout, '36|t\n');
