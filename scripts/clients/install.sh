#!/bin/sh
# Installs the real clients on Debian 12. Run it as root.
set -eu
cd "$(dirname "$0")"

apt-get update
DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
  postgresql postgresql-client pgbouncer pgcli default-jdk-headless libpostgresql-jdbc-java \
  python3-psycopg python3-psycopg2 python3-asyncpg python3-sqlalchemy python3-alembic python3-django \
  ruby-activerecord ruby-pg

# Prisma's install script downloads programs from outside npm, and its driver does without them.
npm ci --ignore-scripts
