// pgcli on a terminal: it reads the catalogs for its completions, and has its own backslash commands.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';

const home = mkdtempSync(join(tmpdir(), 'pgparity-pgcli-'));
mkdirSync(join(home, 'pgcli'));
writeFileSync(join(home, 'pgcli', 'config'), '[main]\nenable_pager = False\nkeyring = False\ntiming = True\n');

// `script` supplies the terminal.
const pgcli = spawn('script', ['-qec', 'stty cols 200 rows 50; pgcli --less-chatty', '/dev/null'], {
  env: { ...process.env, XDG_CONFIG_HOME: home, TERM: 'xterm', PROMPT_TOOLKIT_NO_CPR: '1' },
  stdio: ['pipe', 'pipe', 'inherit'],
});
process.on('exit', () => {
  pgcli.kill();
  rmSync(home, { recursive: true, force: true });
});
let screen = '';
pgcli.stdout.setEncoding('utf8').on('data', (text) => {
  screen += text;
});

async function type(keys, pattern) {
  screen = '';
  pgcli.stdin.write(keys);
  for (const deadline = Date.now() + 20_000; !pattern.test(stripVTControlCharacters(screen)); await sleep(50)) {
    assert.ok(
      Date.now() < deadline,
      `${keys} should show ${pattern}, and showed:\n${stripVTControlCharacters(screen)}`,
    );
  }
}

const enter = (line, pattern) => type(`${line}\r`, new RegExp(`${pattern.source}[\\s\\S]*Time: [\\s\\S]*>\\s`));

await type('', />\s/);
await enter('\\dt', /order_lines/);
await enter('\\d books', /books_in_stock/);
await enter('\\d+ orders', /orders_status_changed/);
await enter('\\dv', /order_summaries/);
await enter('\\di', /customers_lower_name/);
await enter('\\df', /order_total/);
await enter('\\dT', /order_status/);
await enter('\\dn', /audit/);
await enter('\\sf order_total', /coalesce/);
await enter('select title, tags, price from books order by id', /The Patient Index/);
await enter("insert into customers (name, email) values ('Dee', 'dee@example.com')", /INSERT 0 1/);
await enter('select * from absent', /does not exist/);
// Only the catalog queries can have told pgcli of this column.
await type('select * from order_lines where unit_p', /unit_price/);
await type('\x03', />\s/);
pgcli.stdin.write('\\q\r');
assert.deepEqual(await once(pgcli, 'exit'), [0, null]);
