// A working session in psql: queries, errors, transactions, \copy, cursors, encodings and large objects.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkInPsql } from './run-program.js';

const folder = mkdtempSync(join(tmpdir(), 'pgparity-psql-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
process.chdir(folder);
writeFileSync('reviews.csv', 'book_id,stars,body\n1,5,"Thorough, and ""fun"""\n1,4,\n3,2,"Two\nlines"\n');
writeFileSync('blurb.txt', 'A book about indexes.\n');

const errors = checkInPsql([
  ['CREATE TABLE reviews (id serial PRIMARY KEY, book_id int REFERENCES books, stars int, body text);', /CREATE TABLE/],
  ["INSERT INTO reviews (book_id, stars, body) VALUES (2, 3, 'Fine') RETURNING id;", /^id\n1\n/],
  ['\\dt reviews', /public\|reviews\|table/],
  ["\\copy reviews (book_id, stars, body) from 'reviews.csv' with (format csv, header)", /COPY 3/],
  ['COPY reviews (book_id, stars, body) FROM stdin;\n2\t1\t\\N\n\\.', /COPY 1/],
  ['\\copy (select * from reviews order by id) to stdout with csv header', /2,1,5,"Thorough, and ""fun"""/],
  ["\\copy reviews to 'reviews.bin' with (format binary)", /COPY 5/],
  ['TRUNCATE reviews;', /TRUNCATE/],
  ["\\copy reviews from 'reviews.bin' with (format binary)", /COPY 5/],
  ['COPY reviews (stars) FROM stdin;\nmany\n\\.', /^$/],
  [
    'SELECT b.title, round(avg(r.stars), 1) FROM books b JOIN reviews r ON r.book_id = b.id GROUP BY 1 ORDER BY 1;',
    /Index\|4.5/,
  ],
  ['SELECT * FROM order_summaries ORDER BY id;', /1\|Ada Quill\|paid\|66.50/],
  ['SELECT * FROM customers ORDER BY id;', /\("1 Mill Lane",Leeds,"LS1 4AB"\)/],
  ['SELECT tableoid::regclass, page FROM visits ORDER BY visited_on;', /visits_other\|\/about/],
  ['SELECT * FROM absent;\n\\echo :SQLSTATE', /42P01/],
  ['SELECT title, price, tags FROM books \\gdesc', /tags\|text\[\]/],
  ['SELECT max(id) AS newest FROM books \\gset\nSELECT title FROM books WHERE id = :newest;', /Gardener's Year/],
  [
    "SELECT format('SELECT count(*) FROM %I', name) FROM unnest('{books,orders}'::text[]) name \\gexec",
    /3\n[\s\S]*2\n/,
  ],
  ['SELECT 1 AS one \\; SELECT 2 AS two;', /two\n2/],
  ['\\set ON_ERROR_ROLLBACK on\nBEGIN;', /BEGIN/],
  ["UPDATE orders SET status = 'shipped' WHERE id = 1;", /UPDATE 1/],
  ['UPDATE books SET stock = -1;\n\\echo :SQLSTATE', /23514/],
  ['COMMIT;\n\\set ON_ERROR_ROLLBACK off\nTABLE audit.status_changes;', /1\|paid\|shipped/],
  ['BEGIN; DELETE FROM order_lines; ROLLBACK; SELECT order_total(1);', /66.50/],
  ['CALL restock(2, 5); SELECT stock FROM books WHERE id = 2;', /stock\n5/],
  ['\\set FETCH_COUNT 2\nSELECT n FROM generate_series(1, 5) n;\n\\unset FETCH_COUNT', /5 rows/],
  ["LISTEN news; NOTIFY news, 'sale';", /notification "news" with payload "sale"/],
  ['\\encoding LATIN1\nSELECT name, length(name) FROM customers WHERE id = 2;\n\\encoding UTF8', /kesson\|13/],
  ["\\lo_import blurb.txt\n\\set blurb :LASTOID\n\\lo_export :blurb 'copy.txt'\n\\lo_unlink :blurb", /lo_export/],
  ['DROP TABLE reviews;', /DROP TABLE/],
]);
assert.equal(errors.length, 3, errors.join('\n'));
assert.match(errors[0], /invalid input syntax for type integer/);
assert.equal(readFileSync('copy.txt', 'utf8'), 'A book about indexes.\n');
