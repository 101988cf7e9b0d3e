#!/usr/bin/env bash
# Usage: npm run scorecard
# Scores the engine, Debian's PostgreSQL server (15) and PGlite on the captures of real clients, and writes reports/.
set -euo pipefail
cd "$(dirname "$0")/.."
out=pgparity-out/scorecard

# score FOLDER LABEL FLAG...
score() {
  echo "== $2"
  node dist/cli.js run fixtures --out "$out/$1" --label "$2" --min-score 0 "${@:3}" | grep '^Score'
}

score engine 'pgparity engine'
score postgres-15 'PostgreSQL 15' --candidate 'exec:exec scripts/clients/debian-postgres.sh {port}'
score pglite PGlite --candidate 'exec:exec node_modules/.bin/pglite-server --port {port}' --in-place --timeout 3

node dist/cli.js report "$out/engine" "$out/postgres-15" "$out/pglite" --out reports
cp "$out/engine/badge.svg" reports/
