# Finds Deno and runs dosd's TypeScript on it. Sourced, with $root set to the checkout or installation.
# shellcheck shell=sh disable=SC2154

# Every Deno argument and V8 flag of the daemon and of `dos --no-daemon`.
# With any other --node-modules-dir, Deno refuses TypeScript that npm has put under node_modules.
deno_flags="--allow-all --quiet --no-check --no-config --no-lock --node-modules-dir=none"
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

# Arguments go to npm.
install_npm_packages() {
  command -v npm >/dev/null || die "npm is needed once, to install Deno; install Node.js and npm"
  (cd "$root" && npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier --loglevel=error "$@") \
    </dev/null >/dev/null
}

find_deno() {
  locate_deno && return
  (flock 8 2>/dev/null; locate_deno || install_npm_packages --omit=dev) 8>"$build/npm.lock"
  locate_deno || die "cannot install Deno; run npm ci in $root"
}

# Sets $build, this user's place for the compiled shim and for Deno's cache.
find_build() {
  for build in "$root/.build" "${XDG_CACHE_HOME:-${HOME:-/dev/null}/.cache}/dosd$root"; do
    [ -O "$build" ] && [ -w "$build" ] && return
    [ ! -e "$build" ] && mkdir -p "$build" 2>/dev/null && return
  done
  build=/tmp/dosd-$(id -u)
  mkdir -m 700 "$build" 2>/dev/null
  [ -O "$build" ] && [ ! -L "$build" ] || die "$build belongs to another user; set XDG_CACHE_HOME"
  build=$build/cache$root
  mkdir -p "$build" || die "cannot create $build; set XDG_CACHE_HOME"
}

# Compiles the shim of the installation in $2 as $1, statically where the C library allows it.
compile_shim() {
  command -v "${CC:-cc}" >/dev/null || return
  version=$(sed -n 's/^ *"version": "\(.*\)",$/\1/p' "$root/package.json")
  quoted=$(printf %s "$2" | sed 's/[\\"]/\\&/g')
  for linking in -static ""; do
    "${CC:-cc}" -O2 -s $linking -DDOSD_ROOT="\"$quoted\"" -DDOSD_VERSION="\"$version\"" \
      -o "$1.$$" "$root"/shim/*.c 2>/dev/null && mv -f "$1.$$" "$1" && return
  done
  return 1
}

# Whether $build/dos was made for this place from the present sources.
shim_is_current() {
  [ -f "$build/dos" ] && [ -f "$build/root" ] && IFS= read -r built_for <"$build/root" &&
    [ "$built_for" = "$root" ] || return
  for source in "$root"/shim/* "$root/package.json"; do [ "$source" -nt "$build/dos" ] && return 1; done
  return 0
}

# Makes $build/dos if it can. Of many callers at once, one does the work.
prepare_shim() {
  locate_deno && shim_is_current && return
  (
    flock 9 2>/dev/null
    find_deno
    shim_is_current || { compile_shim "$build/dos" "$root" && printf '%s\n' "$root" >"$build/root"; }
  ) 9>"$build/lock" </dev/null
  case $? in 0) ;; 125) exit 125 ;; *) return 1 ;; esac
}

# Replaces this process with a TypeScript file under $root.
exec_typescript() {
  find_build
  find_deno
  export DENO_DIR="$build/deno" DENO_NO_UPDATE_CHECK=1
  entry=$1
  shift
  # shellcheck disable=SC2086
  exec "$deno" run $deno_flags --v8-flags="$v8_flags" "$root/$entry" "$@"
}

# Replaces this process with the daemon, which keeps next to nothing of its first caller's environment.
exec_daemon() {
  find_build
  find_deno
  # shellcheck disable=SC2086
  exec env -i HOME="${HOME-}" PATH="$PATH" XDG_CONFIG_HOME="${XDG_CONFIG_HOME-}" NO_COLOR=1 \
    DENO_DIR="$build/deno" DENO_NO_UPDATE_CHECK=1 \
    "$deno" run $deno_flags --v8-flags="$v8_flags" "$root/daemon/server/main.ts" "$@"
}

# Replaces this process with the TypeScript client.
exec_client() {
  [ -z "${DENO_DIR+set}" ] || export DOSD_CLIENT_OWN_DENO_DIR="$DENO_DIR"
  export DOSD_CLIENT_ARGC=0 DOSD_CLIENT_CLOSED="" DOSD_CLIENT_CWD=""
  for argument; do
    export "DOSD_CLIENT_$DOSD_CLIENT_ARGC=$argument"
    DOSD_CLIENT_ARGC=$((DOSD_CLIENT_ARGC + 1))
  done
  for fd in 0 1 2; do [ -e /proc/$$/fd/$fd ] || DOSD_CLIENT_CLOSED=$DOSD_CLIENT_CLOSED$fd; done
  if cd -P . 2>/dev/null && [ "$PWD" -ef . ]; then DOSD_CLIENT_CWD=$PWD; fi
  cd / || exit
  PWD=$DOSD_CLIENT_CWD
  exec_typescript launcher/client.ts
}

# Runs one program on a daemon of its own, after which Deno has all the compiled code in its cache.
warm_cache() {
  scratch=$(mktemp -d) || return
  export DOSD_SOCKET="$scratch/socket" XDG_CONFIG_HOME="$scratch" DOSD_OPTIONS=""
  (exec_client "$root/examples/hello.com")
  (exec_typescript launcher/main.ts stop)
  rm -rf "$scratch"
}
