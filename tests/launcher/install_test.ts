import { LaunchWorkspace } from "../support/launching.ts";
import { commitSource, npmSettings } from "../support/npm.ts";

const work = new LaunchWorkspace("hi", "upcat");

Deno.test("dosd install gives a whole copy; an upgrade lets running programs finish; uninstall undoes it", () => {
  work.expectAlone(
    `prefix="$PWD/my prefix"; dos hi; old=$(daemon_pid); dosd install --prefix "$prefix" >/dev/null
    PATH="$prefix/bin:$PATH"; head -c 4 "$prefix/bin/dos" | tail -c 3; echo
    mkfifo feed; dos upcat <feed & exec 7>feed; await_up; poll 'is_gone $old'; dosd status | grep -c 'my prefix/lib/dosd'
    old=$(daemon_pid); "$ROOT/launcher/dosd" install --prefix "$prefix" >/dev/null 7>&-
    dos --codepage 850 hi; [ $old != $(daemon_pid) ] && echo replaced
    echo finished >&7; exec 7>&-; wait $!; poll 'is_gone $old'
    dosd doctor | grep -c -e '^ok *daemon' -e '^ok *shim' -e '^problem'
    ls "$prefix"/share/man/man1 "$prefix"/share/systemd/user | grep -c ^dos
    dosd uninstall; hash -r; ls "$prefix" run/socket 2>/dev/null`,
    "hi\nELF\n1\nhi\nreplaced\nfinished\n2\n4\nRemoved dosd from ./my prefix",
  );
});

Deno.test("dosd install keeps a file that is not its own", () => {
  work.expect(
    "mkdir -p taken/bin; echo mine > taken/bin/dos; dosd install --prefix taken; cat taken/bin/dos",
    /^dosd: .\/taken\/bin\/dos is not from dosd install.*\nmine$/,
  );
});

Deno.test("dosd doctor names a problem and fails", () => {
  work.expectAlone(
    "echo 'memory = 1' > dosd/config.toml; dosd doctor | grep '^problem *config'; echo ${PIPESTATUS[0]}",
    /config.toml:1: memory: must be.*\n1$/,
  );
});

const PACKAGES = {
  "the packed tarball, with no C compiler": '"$PWD/$(npm pack --silent ./source)"; export CC=/missing',
  "a git URL": '"git+file://$PWD/source"',
};

for (const [what, choice] of Object.entries(PACKAGES)) {
  Deno.test(`npm install -g of ${what}, without scripts, works from a read-only prefix`, () => {
    const readOnly = work.allows("unshare -Urm true")
      ? `unshare -Urm sh -c 'mount -o bind,ro global global && sh use'`
      : "chmod -R a-w global; sh use; chmod -R u+w global";
    work.write(
      "use",
      "dos hi; dos --codepage 850 --no-daemon hi; dosd status | grep -c global/lib; dosd stop",
    );
    commitSource(work);
    work.expectAlone(
      `rm -rf global cache; package=${choice}
      npm install -g --silent --ignore-scripts --prefer-offline --no-audit --prefix global "$package"
      export PATH=$PWD/global/bin:$PATH XDG_CACHE_HOME=$PWD/cache; ${readOnly}; find global -name .build; PATH=\${PATH#*:}`,
      "hi\nhi\n1",
      { env: npmSettings() },
    );
  });
}
