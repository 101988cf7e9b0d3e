import { readFileSync } from 'node:fs';
import t from 'tap';
import { PAGE, pageText, readGroups } from '../../scripts/write-table-forms.ts';

t.test('the page of forms is what the suites give', async (t) => {
  const withoutPadding = (text: string) => text.replace(/-{3,}/g, '---').replace(/\s+/g, ' ');
  t.equal(withoutPadding(readFileSync(PAGE, 'utf8')), withoutPadding(pageText()), 'run `npm run table-forms` if not');
});

t.test('each form and example has a further step that looks at its effect', async (t) => {
  const groups = readGroups();
  t.ok(groups.length > 100);
  const unchecked = groups.filter(({ sql }) => sql.split(';').filter((statement) => statement.trim()).length < 2);
  t.same(unchecked, []);
});
