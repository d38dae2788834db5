# Finds Deno and runs dosd's TypeScript on it. Sourced, with $root set to the checkout or installation.
# shellcheck shell=sh disable=SC2154

# Every Deno argument and V8 flag of the daemon and of `dos --no-daemon`.
deno_flags="--allow-all --quiet --no-check --no-config --no-lock --node-modules-dir=manual"
v8_flags="--no-flush-bytecode"

die() {
  echo "dos: $*" >&2
  exit 125
}

# Sets $deno. The binary is taken from its platform package, which needs no install script.
locate_deno() {
  for deno in "$root"/node_modules/@deno/linux-*-glibc/deno "$root"/../@deno/linux-*-glibc/deno; do
    [ -x "$deno" ] && return
  done
  return 1
}

# Installs the npm packages unless they are there; arguments go to npm.
find_deno() {
  locate_deno && return
  command -v npm >/dev/null || die "npm is needed once, to install Deno; install Node.js and npm"
  (cd "$root" && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error "$@") </dev/null >&2
  locate_deno || die "cannot install Deno; run npm ci in $root"
}

# Replaces this process with a TypeScript file under $root.
exec_typescript() {
  entry=$1
  shift
  # shellcheck disable=SC2086
  exec "$deno" run $deno_flags --v8-flags="$v8_flags" "$root/$entry" "$@"
}

# Replaces this process with the TypeScript client.
exec_client() {
  export DOSD_CLIENT_ARGC=0 DOSD_CLIENT_CLOSED="" DOSD_CLIENT_CWD=""
  for argument; do
    export "DOSD_CLIENT_$DOSD_CLIENT_ARGC=$argument"
    DOSD_CLIENT_ARGC=$((DOSD_CLIENT_ARGC + 1))
  done
  for fd in 0 1 2; do [ -e /proc/$$/fd/$fd ] || DOSD_CLIENT_CLOSED=$DOSD_CLIENT_CLOSED$fd; done
  if cd -P . 2>/dev/null && [ "$PWD" -ef . ]; then DOSD_CLIENT_CWD=$PWD; fi
  cd / || exit
  exec_typescript launcher/client.ts
}
