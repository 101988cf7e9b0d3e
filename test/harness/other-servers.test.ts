import { join } from 'node:path';
import t from 'tap';
import { run } from '../../src/index.ts';
import { packageRoot } from '../../src/package-root.ts';
import { failures, file } from './workbench.ts';

const steps = [
  'create table t (a int primary key)',
  'insert into t values (1), (1)',
  "select 't'::regclass::oid, now()",
];
const paths = [
  file('cases.yaml', {
    cases: [
      { name: 'first', steps },
      { name: 'the same again', steps },
    ],
  }),
];

t.test(
  'PGlite, which has one database and one backend, runs in place',
  { skip: !process.env.PGPARITY_TEST_PGLITE && 'PGlite is slow to start; set PGPARITY_TEST_PGLITE' },
  async (t) => {
    const server = join(packageRoot, 'node_modules/@electric-sql/pglite-socket/dist/scripts/server.js');
    const report = await run({
      paths,
      candidate: `exec:"${process.execPath}" "${server}" --port {port}`,
      inPlace: true,
    });
    t.same(failures(report), []);
    t.equal(report.summary.match, 6);
  },
);

t.test(
  'a container',
  { skip: !process.env.PGPARITY_TEST_IMAGE && 'needs an image; scripts/test-container.sh makes one' },
  async (t) => {
    const candidateOptions = {
      port: 26257,
      user: 'keeper',
      environment: { ZONE: 'Asia/Tokyo' },
      command: ['/start', '26257'],
    };
    const report = await run({ paths, candidate: `docker:${process.env.PGPARITY_TEST_IMAGE}`, candidateOptions });
    t.same(failures(report), []);
    t.equal(report.summary.match, 6);
  },
);
