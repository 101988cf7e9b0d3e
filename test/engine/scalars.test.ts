import t from 'tap';
import { decryptMessage } from '../../src/engine/extensions/pgcrypto/openpgp.ts';
import { vectorObjects } from '../../src/engine/extensions/vector/objects.ts';
import { Regex } from '../../src/engine/functions/regex/regex.ts';
import { FUNCTION_FAMILIES } from '../../src/engine/functions/registry.ts';
import { builtinObjects } from '../../src/engine/schema/builtin-objects.ts';
import { formatFloat4, formatFloat8, nearestFloat4 } from '../../src/engine/types/numbers/float-text.ts';

const OPTIONS = {
  flavor: 'advanced',
  ignoreCase: false,
  expanded: false,
  newlineStops: false,
  newlineAnchors: false,
  characters: 'ascii',
};

t.test('no two families claim the same function', async (t) => {
  const keys = FUNCTION_FAMILIES.flatMap(Object.keys).sort();
  t.same(
    keys.filter((key, index) => key === keys[index - 1]),
    [],
  );
});

t.test("vector's fixed OIDs are its own", async (t) => {
  const objects = vectorObjects();
  t.equal(new Set(objects.map(({ oid }) => oid)).size, objects.length);
  for (const kind of new Set(objects.map((object) => object.kind))) {
    const listed = [...builtinObjects(kind).byOid.values()].filter(({ unlisted }) => !unlisted);
    t.ok(
      listed.every(({ oid }) => oid < objects[0].oid),
      kind,
    );
  }
});

t.test('patterns that make a backtracking matcher hang finish', async (t) => {
  const text = 'a'.repeat(20_000);
  t.notOk(new Regex('(a*)*b', OPTIONS).test(text));
  t.notOk(new Regex('^(a|aa)+b', OPTIONS).test(text));
  t.same(new Regex('^(a|aa)*$', OPTIONS).first(text)?.spans()[1], [19_998, 20_000]);
});

t.test('a pattern with more states than the cache holds still matches', async (t) => {
  const text = Array.from({ length: 3000 }, (_, n) => n.toString(2)).join('');
  const regex = new Regex('1.{13}$', OPTIONS);
  t.ok(regex.test(`${text}1${'0'.repeat(13)}`));
  t.notOk(regex.test(text + '0'.repeat(14)));
});

t.test('floats of every size read back from their text', async (t) => {
  const wrong = [];
  for (let exponent = -149; exponent < 127; exponent++) {
    for (const mantissa of [1, 1.1, Math.SQRT2, 2 - 2 ** -23]) {
      const single = Math.fround(mantissa * 2 ** exponent);
      const double = mantissa * 2 ** (7 * exponent);
      const text = formatFloat4(single);
      if (nearestFloat4(Number(text), text) !== single || Number(formatFloat8(double)) !== double) wrong.push(single);
    }
  }
  t.same(wrong, []);
});

t.test("messages that PostgreSQL's pgp_sym_encrypt made decrypt", async (t) => {
  const plain =
    'c30d040703027c86caeeb11c2ae77cd23a01ebfc5d3cd84bdbfff4646301e37d3e2a7e3db903317e12d0670f6b517734cc3551743a244503c43773fb4b1f22c88457d2c47ef29976fb6fb1';
  const compressedWithSessionKey =
    'c32e04090302aaf5ca23e9a143b1755bcacbd12cfe3790e0c0f11e649bc16c35b5037ed84993b5b844af7a70cf8f9593d23f01ffb1a041e8e474f90558691d534128929c8a0e3981706d3bfe6103d7202e8acfaf43f0762bd6a49284978eda7e462eea1d368ed9d4d31319002563b42043';
  for (const message of [plain, compressedWithSessionKey]) {
    t.equal(decryptMessage(Buffer.from(message, 'hex'), 'key').data.toString(), 'Secret é');
    t.throws(() => decryptMessage(Buffer.from(message, 'hex'), 'other'), { sqlstate: '39000' });
  }
});
