import type { LaunchWorkspace } from "./launching.ts";

/** Makes the checkout's files, as they are now, the git repository `source`. */
export function commitSource(workspace: LaunchWorkspace): void {
  workspace.expect(
    `[ -d source ] && exit; mkdir source; cd source
    (cd "$ROOT"; tar c --exclude={./node_modules,./.build,./.git} .) | tar x
    git init -q; git add -A; git -c user.name=test -c user.email=test@example.org commit -qm all`,
    "",
  );
}

/** What npm needs to reach its registry. */
export function npmSettings(): Record<string, string> {
  return Object.fromEntries(
    Object.entries(Deno.env.toObject()).filter(([name]) => /^(npm_|node_)|_proxy$/i.test(name)),
  );
}
