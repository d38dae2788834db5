import type { LaunchWorkspace } from "./launching.ts";

/**
 * Makes the checkout's files, as they are now, the git repository `source`. It borrows the checkout's
 * packages, so that `npm pack` need not install them.
 */
export function commitSource(workspace: LaunchWorkspace): void {
  workspace.expect(
    `[ -d source ] && exit; mkdir source; cd source
    (cd "$ROOT"; tar c --exclude={./node_modules,./.build,./.git,./dist} .) | tar x
    git init -q; git add -A; git -c user.name=test -c user.email=test@example.org commit -qm all
    ln -s "$ROOT/node_modules" .`,
    "",
  );
}

/** What npm needs to reach its registry. */
export function npmSettings(): Record<string, string> {
  return Object.fromEntries(
    Object.entries(Deno.env.toObject()).filter(([name]) => /^(npm_|node_)|_proxy$/i.test(name)),
  );
}
