#!/usr/bin/env bash
# Installs the package outside the checkout in each way that users do, and runs it: from `npm pack` with and without
# install scripts, and from a git URL. As root, each also runs as an ordinary user.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
ORDINARY_USER=65534

as_ordinary_user() {
  setpriv --reuid "$ORDINARY_USER" --regid "$ORDINARY_USER" --clear-groups env HOME="$scratch/home" "$@"
}

# install FOLDER NPM_ARGUMENT...
install() {
  mkdir "$scratch/$1" && cd "$scratch/$1" && shift
  echo '{ "private": true, "type": "module" }' > package.json
  npm install --no-audit --no-fund --loglevel=error "$@"
}

# The bundled psql sessions, against the bundled baseline.
run_installed() {
  if [ "$(id -u)" = 0 ]; then
    mkdir -p "$scratch/home" && chown "$ORDINARY_USER" "$scratch/home"
    as_ordinary_user npx --no-install pgparity run --client psql --out "$scratch/home/out" | tail -n 2
  fi
  npx --no-install pgparity run --client psql | tail -n 2
}

tarball=$scratch/$(cd "$checkout" && npm pack --silent --pack-destination "$scratch" | tail -n 1)

echo '== from npm pack'
install packed "$tarball"
run_installed
node -e "const engine = await (await import('pgparity')).startEngine(); await engine.stop();" --input-type=module
cat > typed.ts <<'END'
import { type Engine, run, startEngine } from 'pgparity';
export const engine: Engine = await startEngine();
export const score: number = (await run({ jobs: 2 })).summary.score;
// @ts-expect-error The types must not have decayed to `any`.
await run({ jobs: 'two' });
END
"$checkout/node_modules/.bin/tsc" --noEmit --strict --module nodenext typed.ts

echo '== from npm pack, without install scripts'
install 'sans scripts é' --ignore-scripts "$tarball"
run_installed

echo '== from a git URL'
install cloned "git+file://$checkout"
run_installed
