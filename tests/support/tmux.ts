import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT, TEST_ENV, type Workspace } from "./workspace.ts";

const PATIENCE_MS = 30_000;

/** A real terminal with an interactive bash in it, on a tmux server of its own. */
export class Tmux implements Disposable {
  readonly #socket: string;

  constructor(workspace: Workspace, columns = 80, rows = 25) {
    this.#socket = workspace.path("tmux");
    const size = ["-x", String(columns), "-y", String(rows)];
    const shell = "PS1='$ ' HISTFILE= exec bash --norc --noprofile";
    this.command("-f", "/dev/null", "new-session", "-d", "-c", workspace.dir, ...size, shell);
  }

  [Symbol.dispose](): void {
    this.command("kill-server");
  }

  command(...args: string[]): string {
    const PATH = `${join(ROOT, "shim")}:${join(ROOT, "launcher")}:${TEST_ENV.PATH}`;
    const env = { ...TEST_ENV, PATH, SHELL: "/bin/sh", LC_ALL: "C.UTF-8" };
    const { status, stdout, stderr } = spawnSync("tmux", ["-S", this.#socket, ...args], {
      env,
      encoding: "utf8",
    });
    if (status !== 0) throw new Error(`tmux ${args.join(" ")}: ${stderr}`);
    return stdout;
  }

  /** Presses keys, by tmux's names for them. */
  press(...keys: string[]): void {
    this.command("send-keys", ...keys);
  }

  type(text: string): void {
    this.command("send-keys", "-l", "--", text);
  }

  enter(line: string): void {
    this.type(`${line}\r`);
  }

  /** The visible text; `flags` are those of capture-pane. */
  screen(...flags: string[]): string {
    return this.command("capture-pane", "-p", ...flags);
  }

  /** Expands a tmux format, such as `#{alternate_on}`. */
  format(format: string): string {
    return this.command("display-message", "-p", format).trim();
  }

  async until(condition: () => boolean, what = String(condition)): Promise<void> {
    for (const deadline = Date.now() + PATIENCE_MS; !condition();) {
      if (Date.now() > deadline) throw new Error(`never saw ${what} in:\n${this.screen()}`);
      await new Promise((resolve) => setTimeout(resolve, 15));
    }
  }

  see(pattern: RegExp): Promise<void> {
    return this.until(() => pattern.test(this.screen()), String(pattern));
  }
}
