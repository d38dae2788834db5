import assert from "node:assert/strict";
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { cString } from "../../daemon/host/text.ts";
import { Picture, wordsOf } from "./pictures.ts";
import { ROOT, TEST_ENV, Workspace } from "./workspace.ts";

const PATIENCE_MS = 30_000;

/** Repeats `attempt` until it does not throw. */
export async function soon<T>(attempt: () => T): Promise<T> {
  for (const deadline = Date.now() + PATIENCE_MS;; await new Promise((done) => setTimeout(done, 20))) {
    try {
      return attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** A `dos` command that runs beside the test. */
export class Running {
  readonly child: ChildProcess;
  /** Settles once the command has ended and nothing holds its pipes. */
  readonly status: Promise<number | string>;
  readonly #output: number[] = [];
  stderr = "";

  constructor(workspace: Workspace, args: string[], env: Record<string, string>) {
    this.child = spawn(join(ROOT, "shim/dos"), ["--timeout", "100", ...args], {
      cwd: workspace.dir,
      env: { ...TEST_ENV, ...env },
      stdio: ["ignore", "pipe", "pipe"],
      detached: true,
    });
    this.child.stdout!.on("data", (data) => this.#output.push(...data));
    this.child.stderr!.on("data", (data) => this.stderr += data);
    this.status = once(this.child, "close").then(([status, signal]) => status ?? signal);
  }

  /** What it has written with the `report` macro. */
  get words(): number[] {
    return wordsOf(Uint8Array.from(this.#output.slice(0, this.#output.length & ~1)));
  }
}

/** An X server of the test's own, without a window manager. */
export class Display {
  private constructor(readonly server: ChildProcess, readonly name: string, readonly workspace: Workspace) {}

  static async start(): Promise<Display> {
    const workspace = new Workspace();
    const args = [
      "-displayfd",
      "1",
      "-screen",
      "0",
      "1400x600x24",
      "-fbdir",
      workspace.dir,
      "-noreset",
      "-nolisten",
      "tcp",
    ];
    const server = spawn("Xvfb", args, { stdio: ["ignore", "pipe", "ignore"] });
    const [number] = await once(server.stdout!, "data");
    return new Display(server, `:${parseInt(number)}`, workspace);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.server.kill();
    await once(this.server, "close");
  }

  run(...args: string[]): Running {
    return new Running(this.workspace, args, { DISPLAY: this.name });
  }

  xdotool(...args: (string | number)[]): string {
    const env = { ...TEST_ENV, DISPLAY: this.name };
    return spawnSync("xdotool", args.map(String), { env, encoding: "utf8" }).stdout.trim();
  }

  find(title: string): string {
    return this.xdotool("search", "--onlyvisible", "--name", `^${title}`);
  }

  /** Waits until the window shows something, and returns its id. */
  window(title: string): Promise<string> {
    return soon(() => {
      const id = this.find(title);
      assert.ok(id && this.picture(id).lit > 0, `no picture in a window ${title}`);
      return id;
    });
  }

  /** Cuts a window out of the server's frame buffer, which is an XWD file. */
  picture(window: string): Picture {
    const [, left, top, width, height] = this.xdotool("getwindowgeometry", "--shell", window).match(/\d+/g)!
      .map(Number);
    const file = Deno.readFileSync(this.workspace.path("Xvfb_screen0")), header = new DataView(file.buffer);
    const start = header.getUint32(0) + header.getUint32(76) * 12, pitch = header.getUint32(48);
    const rgb = new Uint8Array(width * height * 3);
    for (let i = 0; i < width * height; i++) {
      const at = start + (top + Math.floor(i / width)) * pitch + (left + i % width) * 4;
      for (let part = 0; part < 3; part++) rgb[i * 3 + part] = file[at + 2 - part];
    }
    return new Picture(width, height, rgb, width * 3);
  }

  /** Does what a window manager does for the close button. */
  requestClose(window: string): void {
    const library = Deno.dlopen("libX11.so.6", {
      XOpenDisplay: { parameters: ["buffer"], result: "pointer" },
      XInternAtom: { parameters: ["pointer", "buffer", "i32"], result: "u64" },
      XSendEvent: { parameters: ["pointer", "u64", "i32", "i64", "buffer"], result: "i32" },
      XCloseDisplay: { parameters: ["pointer"], result: "i32" },
    });
    const x = library.symbols, display = x.XOpenDisplay(cString(this.name));
    const atom = (name: string) => x.XInternAtom(display, cString(name), 0);
    const clientMessage = new BigUint64Array(24);
    clientMessage.set([33n, 0n, 0n, 0n, BigInt(window), atom("WM_PROTOCOLS"), 32n, atom("WM_DELETE_WINDOW")]);
    x.XSendEvent(display, BigInt(window), 0, 0n, clientMessage);
    x.XCloseDisplay(display);
    library.close();
  }
}
