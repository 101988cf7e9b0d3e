// The objects of the contributed extensions, in the shapes of the built-in ones. They are created in a transaction
// that is rolled back, and their OIDs are counted from the first user OID so that the files do not vary.
import { compositesQuery, schemaQueries } from './schema-queries.js';

const EXTENSIONS = [
  'btree_gin',
  'btree_gist',
  'citext',
  'fuzzystrmatch',
  'hstore',
  'intarray',
  'ltree',
  'moddatetime',
  'pg_stat_statements',
  'pg_trgm',
  'pgcrypto',
  'tablefunc',
  'unaccent',
  'uuid-ossp',
  'amcheck',
  'cube',
  'dblink',
  'earthdistance',
  'file_fdw',
  'insert_username',
  'lo',
  'pageinspect',
  'pg_buffercache',
  'pg_freespacemap',
  'pg_prewarm',
  'pg_visibility',
  'pgrowlocks',
  'pgstattuple',
  'postgres_fdw',
  'sslinfo',
  'autoinc',
  'pg_surgery',
  'pg_walinspect',
  'refint',
  'tcn',
  'tsm_system_rows',
  'tsm_system_time',
  'xml2',
];
const KINDS = [
  'extensions',
  'types',
  'routines',
  'operators',
  'casts',
  'operator-families',
  'operator-classes',
  'text-search-templates',
  'text-search-dictionaries',
  'composites',
];
const FIRST_USER_OID = 16384;

const QUERIES = { ...schemaQueries, composites: compositesQuery };

/** The facts hold no views, and so not their row types either. */
function withoutViewTypes(files) {
  const all = files.flat();
  const isOfView = ({ kind, relation }) => kind === 'type' && relation && !all.some(({ oid }) => oid === relation);
  const unwanted = new Set(all.filter(isOfView).flatMap(({ oid, array }) => [oid, array]));
  return files.map((rows) => rows.filter(({ oid }) => !unwanted.has(oid)));
}

async function createdObjects(client) {
  await client.query('begin');
  for (const name of EXTENSIONS) await client.query(`create extension "${name}"`);
  const files = [];
  for (const kind of KINDS) {
    const { rows } = await client.query(`select * from (${QUERIES[kind]}) facts where oid >= ${FIRST_USER_OID}`);
    files.push(rows);
  }
  await client.query('rollback');
  return withoutViewTypes(files);
}

/** Pairs of a file's name and its rows. */
export async function extensionFacts(client) {
  const files = await createdObjects(client);
  const [extensions] = files;
  const shift = extensions[0].oid - FIRST_USER_OID;
  const renumber = (_, value) => (typeof value === 'number' && value >= FIRST_USER_OID ? value - shift : value);
  const asMember = (row) => ({
    ...row,
    name: row.kind === 'cast' ? null : row.name,
    extension: extensions.findLast(({ oid }) => oid <= row.oid).oid,
  });
  return files.map((rows, index) => [
    `extension-${KINDS[index]}`,
    JSON.parse(JSON.stringify(rows === extensions ? rows : rows.map(asMember)), renumber),
  ]);
}
