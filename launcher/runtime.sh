# Finds Deno and runs dosd's TypeScript on it. Sourced, with $root set to the checkout or installation.
# shellcheck shell=sh disable=SC2154

# Every Deno argument and V8 flag of the daemon and of `dos --no-daemon`.
# With any other --node-modules-dir, Deno refuses TypeScript that npm has put under node_modules.
deno_flags="--allow-all --quiet --no-check --no-config --no-lock --node-modules-dir=none"
# Without lazy source positions, the first error that a function makes does not have V8 parse it again.
v8_flags="--no-flush-bytecode,--expose-gc,--max-semi-space-size=4,--no-enable-lazy-source-positions"
# A change of mind about where objects are allocated would throw optimised code away.
v8_flags="$v8_flags,--no-allocation-site-pretenuring"
# Peeled loops only cost compile time and cache.
v8_flags="$v8_flags,--no-wasm-loop-peeling"
clean_environment=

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

# Says on a terminal what is taking time. A log or a pipe gets only the program's own output.
announce() {
  [ ! -t 2 ] || echo "dos: $*" >&2
}

# Arguments go to npm.
install_npm_packages() {
  command -v npm >/dev/null || die "npm is needed once, to install Deno; install Node.js and npm"
  announce "installing Deno and the other npm packages in $root/node_modules; this happens once"
  (cd "$root" && npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier --loglevel=error "$@") \
    </dev/null >/dev/null
}

find_deno() {
  locate_deno && return
  (flock 8 2>/dev/null; locate_deno || install_npm_packages --omit=dev) 8>"$build/npm.lock"
  locate_deno || die "cannot install Deno; run npm ci in $root"
}

# Sets $build, this user's folder for the compiled shim and for Deno's cache.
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

run_compiler() {
  "${CC:-cc}" -O2 -s -ffreestanding -fno-stack-protector -DDOSD_ROOT="\"$quoted\"" -DDOSD_VERSION="\"$version\"" \
    -o "$output" "$@" 2>/dev/null
}

# Compiles the shim of the installation in $2 as $1, statically where the C library allows it.
compile_shim() {
  command -v "${CC:-cc}" >/dev/null || return
  version=$(sed -n 's/^ *"version": "\(.*\)",$/\1/p' "$root/package.json")
  quoted=$(printf %s "$2" | sed 's/[\\"]/\\&/g')
  output=$1.$$
  quick="-static -DQUICK_START -Wl,-e,quick_start"
  target=$1
  set -- "$root"/shim/*.c "$root"/shim/bare/*.c
  # The first link proves that this compiler has put no call to the C library into shim/bare.
  # shellcheck disable=SC2086
  {
    { run_compiler $quick -nostdlib -Wl,--defsym=_start=0 "$root"/shim/bare/*.c &&
      run_compiler $quick "$@"; } || run_compiler -static "$@" || run_compiler "$@"
  } && mv -f "$output" "$target"
}

# Whether the file $1 says that what lies beside it was made for this $root, and not copied along.
is_stamped() {
  [ -f "$1" ] && IFS= read -r built_for <"$1" && [ "$built_for" = "$root" ]
}

# Whether $build/dos was made for this $root from the present sources.
shim_is_current() {
  [ -f "$build/dos" ] && is_stamped "$build/root" || return
  for source in "$root"/shim/*.? "$root"/shim/bare/* "$root/package.json"; do
    [ "$source" -nt "$build/dos" ] && return 1
  done
  return 0
}

# Makes $build/dos if it can. Of many callers at once, one does the work.
prepare_shim() {
  locate_deno && shim_is_current && return
  (
    flock 9 2>/dev/null
    find_deno
    if [ "$root/package-lock.json" -nt "$root/node_modules/.package-lock.json" ] && command -v npm >/dev/null; then
      (cd "$root" && npm ls --omit=dev >/dev/null 2>&1) || install_npm_packages
    fi
    shim_is_current || { compile_shim "$build/dos" "$root" && printf '%s\n' "$root" >"$build/root"; }
  ) 9>"$build/lock" </dev/null
  case $? in 0) ;; 125) exit 125 ;; *) return 1 ;; esac
}

# Raises the soft limit of `ulimit -$1` to $hard, which must be at least $2. $hard counts in units of 1/$3.
raise_limit() {
  [ "$hard" = unlimited ] || hard=$((hard / $3))
  if [ "$hard" != unlimited ] && [ "$hard" -lt "$2" ]; then
    die "the hard limit on $4 (ulimit -H$1) is $hard, and dosd needs $2; raise it, or set only the soft limit"
  fi
  ulimit -S "-$1" "$hard"
}

# Ends with one line where Deno would crash. V8 reserves much address space, and uses little of it.
check_surroundings() {
  [ -e /proc/self/exe ] || die "Deno needs /proc, which is not mounted here; mount it"
  while read -r _ first second third hard _; do
    case "$first $second" in
      "address space") raise_limit v 40000000 1024 "virtual memory" ;;
      "data size") raise_limit d 5000000 1024 "data size" ;;
      "open files") raise_limit n 64 1 "open files" ;;
      # The soft limit is also the size of a thread's stack, so it must be neither small nor huge.
      "stack size") ulimit -S -s 8192 2>/dev/null || raise_limit s 2048 1024 "stack size" ;;
      # This name has one word, and shells differ in the letter.
      "processes "*) { ulimit -S -u "$third" || ulimit -S -p "$third"; } 2>/dev/null ;;
    esac
  done </proc/self/limits
}

# Replaces this process with Deno running the file $1.
exec_deno() {
  check_surroundings
  # A write past the limit on file size is one program's full disk, not the end of the process.
  trap '' XFSZ
  export DENO_DIR="$build/deno" DENO_NO_UPDATE_CHECK=1
  # shellcheck disable=SC2086
  exec ${clean_environment:+env -i HOME="${HOME-}" PATH="$PATH" XDG_CONFIG_HOME="${XDG_CONFIG_HOME-}"} \
    ${clean_environment:+TMPDIR="${TMPDIR-}" NO_COLOR=1 DENO_DIR="$DENO_DIR" DENO_NO_UPDATE_CHECK=1} \
    "$deno" run $deno_flags --v8-flags="$v8_flags" "$@"
}

# An installation changes only as a whole.
bundle_is_current() {
  stamp=$build/bundle/root
  is_stamped "$stamp" || return
  if [ -f "$root/installed.json" ]; then
    [ ! "$root/installed.json" -nt "$stamp" ]
  else
    [ -z "$(LC_ALL=C find "$root/daemon" "$root/launcher" "$root/package.json" -cnewer "$stamp")" ]
  fi
}

# Of many callers at once, one does the work. The stamp is older than any source that was read.
make_bundle() (
  flock 9 2>/dev/null
  bundle_is_current && exit
  mkdir -p "$build/bundle" && printf '%s\n' "$root" >"$build/bundle/root.new" &&
    (exec_deno "$root/launcher/bundle.ts" "$build/bundle") && mv "$build/bundle/root.new" "$build/bundle/root"
) 9>"$build/lock" </dev/null >/dev/null 2>&1 3>&-

# Replaces this process with the program $1.ts: its bundle or, failing that, its sources.
# With DOSD_BACKTRACE it is the sources, so that stack traces name them.
exec_bundled() {
  find_build
  find_deno
  entry=$root/$1.ts
  if [ -z "${DOSD_BACKTRACE-}" ] && { bundle_is_current || make_bundle; }; then entry=$build/bundle/${1##*/}.js; fi
  shift
  exec_deno "$entry" "$@"
}

exec_dosd() {
  find_build
  find_deno
  exec_deno "$root/launcher/main.ts" "$@"
}

# Runs the daemon, which keeps next to nothing of its first caller's environment. This shell stays behind, to
# write into the log what a daemon that is killed or crashes cannot.
run_daemon() {
  clean_environment=yes
  (exec_bundled daemon/server/main "$@") &
  daemon=$!
  # Only the daemon may hold the socket, or its callers would never learn of its death.
  exec 3>&-
  wait $daemon 2>/dev/null
  status=$?
  case $status in
    0) return ;;
    137) cause="was killed by SIGKILL: by a command, or by the kernel for want of memory" ;;
    129 | 1[3-9]?) cause="was killed by SIG$(kill -l $status)" ;;
    *) cause="failed with status $status" ;;
  esac
  echo "$(date -u +%FT%TZ) dosd: the daemon (pid $daemon) $cause"
}

# Replaces this process with the TypeScript client.
exec_client() {
  [ -z "${DENO_DIR+set}" ] || export DOSD_CLIENT_OWN_DENO_DIR="$DENO_DIR"
  export DOSD_CLIENT_ARGC=0 DOSD_CLIENT_CLOSED="" DOSD_CLIENT_CWD=""
  # Deno changes what some signals do before any code of ours runs.
  while read -r field mask; do
    [ "$field" != SigIgn: ] || export DOSD_CLIENT_IGNORED="$mask"
  done 2>/dev/null </proc/$$/status
  for argument; do
    export "DOSD_CLIENT_$DOSD_CLIENT_ARGC=$argument"
    DOSD_CLIENT_ARGC=$((DOSD_CLIENT_ARGC + 1))
  done
  for fd in 0 1 2; do [ -e /proc/$$/fd/$fd ] || DOSD_CLIENT_CLOSED=$DOSD_CLIENT_CLOSED$fd; done
  if cd -P . 2>/dev/null && [ "$PWD" -ef . ]; then DOSD_CLIENT_CWD=$PWD; fi
  cd / || exit
  PWD=$DOSD_CLIENT_CWD
  exec_bundled launcher/client
}

# Runs one program on a daemon of its own, after which Deno has all the compiled code in its cache.
warm_cache() {
  scratch=$(mktemp -d) || return
  export DOSD_SOCKET="$scratch/socket" XDG_CONFIG_HOME="$scratch" DOSD_OPTIONS=""
  (exec_client "$root/examples/hello.com")
  (exec_dosd stop)
  rm -rf "$scratch"
}
