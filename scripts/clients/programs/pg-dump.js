// pg_dump of the schema and the rows, with COPY and with INSERT. The server may not be newer than pg_dump.
import assert from 'node:assert/strict';
import { runProgram } from './run-program.js';

const { stdout: dump } = runProgram('pg_dump', []);
assert.match(dump, /CREATE TYPE public.order_status AS ENUM/);
assert.match(dump, /CREATE DOMAIN public.price AS numeric\(8,2\) NOT NULL DEFAULT 0/);
assert.match(dump, /GENERATED ALWAYS AS \(\(\(quantity\)::numeric \* unit_price\)\) STORED/);
assert.match(dump, /ATTACH PARTITION public.visits_other DEFAULT/);
assert.match(dump, /CREATE UNIQUE INDEX orders_one_new .* WHERE \(status = 'new'::public.order_status\)/);
assert.match(dump, /CREATE TRIGGER orders_status_changed AFTER UPDATE OF status/);
assert.match(dump, /COMMENT ON COLUMN public.customers.preferences IS 'Free-form settings'/);
assert.match(dump, /^2\tBjörn Åkesson\tbjorn@example.org\t\\N\t/m);
assert.match(dump, /setval\('public.invoice_number', 5010, true\)/);

const { stdout: inserts } = runProgram('pg_dump', ['--data-only', '--column-inserts', '--table=books']);
assert.match(inserts, /INSERT INTO public.books .* 'A Gardener''s Year'/);
