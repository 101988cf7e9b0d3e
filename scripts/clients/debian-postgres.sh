#!/bin/sh
# Runs Debian's PostgreSQL server on a throwaway cluster, as the target "exec:exec scripts/clients/debian-postgres.sh {port}".
set -eu
bin=$(ls -d /usr/lib/postgresql/*/bin | tail -n 1)
data=$(mktemp -d -t pgparity-debian-XXXXXX)
as_owner=
if [ "$(id -u)" = 0 ]; then
  chown 65534 "$data"
  as_owner="setpriv --reuid 65534 --regid 65534 --clear-groups"
fi
cd "$data"
trap 'kill -QUIT "${server:-}" 2>/dev/null || true; wait; rm -rf "$data"' EXIT
trap exit INT TERM QUIT
$as_owner "$bin/initdb" -D "$data" -U postgres -A trust -E UTF8 --locale C --no-sync >/dev/null
$as_owner "$bin/postgres" -D "$data" -p "$1" -k "$data" -c listen_addresses=127.0.0.1 -c fsync=off &
server=$!
wait
