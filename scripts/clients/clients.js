// The corpus: each real client, the driver that works it, and how to ask for its version.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const PYTHON = process.env.PGPARITY_PYTHON ?? '/usr/bin/python3';
const JDBC_JAR = process.env.PGPARITY_JDBC_JAR ?? '/usr/share/java/postgresql.jar';

function printed(program, ...args) {
  const version = /\d+(?:\.\d+)+/.exec(spawnSync(program, args, { encoding: 'utf8' }).stdout ?? '');
  if (!version) throw new Error(`${program} printed no version; scripts/clients/install.sh installs the clients`);
  return version[0];
}

const node = (file, ...args) => [process.execPath, here(file), ...args];

const program = (title, command) => ({ title, command, version: () => printed(title, '--version') });

const npm = (title, file, name = title) => ({
  title,
  command: node(`node/${file}`),
  version: () => JSON.parse(readFileSync(here(`node_modules/${name}/package.json`))).version,
});

const python = (title, file) => ({
  title,
  command: [PYTHON, '-B', here(`python/${file}`)],
  version: () => printed(PYTHON, '-c', `import ${title.toLowerCase()} as client; print(client.__version__)`),
});

export const jdbc = (title, mainClass, ...args) => ({
  title,
  command: [here('jdbc/run.sh'), JDBC_JAR, mainClass, ...args],
  version: () => printed('java', '-cp', JDBC_JAR, 'org.postgresql.util.PGJDBCMain'),
});

export const clients = {
  'psql-describe': program('psql', node('programs/psql-describe.js')),
  // One capture stays uncompressed, as an example to read.
  'psql-session': { ...program('psql', node('programs/psql-session.js')), isPlain: true },
  pgcli: program('pgcli', node('programs/pgcli.js')),
  // pg_dump refuses a server that is newer than itself.
  'pg-dump': {
    ...program('pg_dump', node('programs/pg-dump.js')),
    server: `exec:exec '${here('debian-postgres.sh')}' {port}`,
    refusesNewerServer: true,
  },
  pgbench: program('pgbench', node('programs/pgbench.js')),
  'node-postgres': npm('node-postgres', 'node-postgres.js', 'pg'),
  'postgres-js': npm('postgres.js', 'postgres-js.js', 'postgres'),
  psycopg: python('psycopg', 'psycopg_session.py'),
  asyncpg: python('asyncpg', 'asyncpg_session.py'),
  jdbc: jdbc('JDBC', 'DriverSession'),
  'jdbc-metadata': jdbc('JDBC', 'MetadataSession'),
  'modelled-on-dbeaver': jdbc('a session modelled on DBeaver, through JDBC', 'BrowserSession'),
  drizzle: npm('Drizzle', 'drizzle.js', 'drizzle-orm'),
  typeorm: npm('TypeORM', 'typeorm.js', 'typeorm'),
  sequelize: npm('Sequelize', 'sequelize.js', 'sequelize'),
  knex: npm('Knex', 'knex.js', 'knex'),
  kysely: npm('Kysely', 'kysely.js', 'kysely'),
  prisma: npm('Prisma', 'prisma.js', '@prisma/client'),
  sqlalchemy: python('SQLAlchemy', 'sqlalchemy_session.py'),
  django: python('Django', 'django_session.py'),
  activerecord: {
    title: 'ActiveRecord',
    command: ['ruby', here('ruby/active_record_session.rb')],
    version: () => printed('ruby', '-e', 'require "active_record"; puts ActiveRecord.version'),
  },
};
