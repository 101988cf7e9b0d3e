import t from 'tap';
import { characterPosition, keywordKind, loadParser, parseSql, scanSql } from '../../src/sql/index.ts';

await loadParser();

t.test('statements carry their source', async (t) => {
  t.same(
    parseSql("select 'é'; ; select 2").map((statement) => statement.text),
    ["select 'é'", 'select 2'],
  );
  t.same(parseSql(' -- nothing'), []);
});

t.test('positions count characters from 1', async (t) => {
  t.throws(() => parseSql("select 'é😀' from from"), { name: 'SqlSyntaxError', position: 18 });
  t.throws(() => parseSql('selec'), { position: 1 });
  t.equal(characterPosition("select 'é😀', x", 17), 14);
});

t.test('the parser recovers from a stack overflow', async (t) => {
  t.throws(() => parseSql(`select ${'1+'.repeat(50_000)}1`), { name: 'SqlTooComplexError' });
  await loadParser();
  t.equal(parseSql('select 1').length, 1);
});

t.test('the scanner follows the lexical rules', async (t) => {
  const tokens = scanSql(`a<-1.5e3::"x""y" E'\\'' $f$ ' $f$ /* /* */ */ $1 1..2 'open`);
  t.same(
    tokens.map((token) => token.text),
    ['a', '<', '-', '1.5e3', '::', '"x""y"', "E'\\''", "$f$ ' $f$", '/* /* */ */', '$1', '1', '..', '2', "'open"],
  );
  t.ok(tokens.at(-1)?.unterminated);
  t.same(['select', 'int', 'left', 'abort', 'foo'].map(keywordKind), [
    'reserved',
    'column-name',
    'type-or-function-name',
    'unreserved',
    'none',
  ]);
});
