/** The host's clipboard, as the desktop's own tools or the terminal reach it. */
import { closeDescriptor } from "../host/descriptors.ts";
import {
  ABSOLUTE,
  createMemoryFile,
  Open,
  openAt,
  readFileAt,
  statusOf,
  writeFileAt,
} from "../host/files.ts";
import { Errno } from "../host/libc.ts";
import { encodeHost } from "../host/text.ts";
import type { Machine } from "../machine/machine.ts";

export const MAX_TEXT_BYTES = 16 << 20;

const POWERSHELL = ["powershell.exe", "-NoProfile", "-Command"];
const POWERSHELL_UTF_8 = "[Console]::InputEncoding = [Console]::OutputEncoding = [Text.UTF8Encoding]::new();";

/** In the order of preference, each with the variable that shows its desktop. */
const TOOLS = [
  {
    variable: "WAYLAND_DISPLAY",
    copy: ["wl-copy", "--type", "text/plain;charset=utf-8"],
    paste: ["wl-paste", "--no-newline", "--type", "text"],
  },
  {
    variable: "DISPLAY",
    copy: ["xclip", "-selection", "clipboard", "-in"],
    paste: ["xclip", "-selection", "clipboard", "-out"],
  },
  {
    variable: "DISPLAY",
    copy: ["xsel", "--clipboard", "--input"],
    paste: ["xsel", "--clipboard", "--output"],
  },
  {
    variable: "WSL_DISTRO_NAME",
    copy: [...POWERSHELL, `${POWERSHELL_UTF_8} Set-Clipboard ([Console]::In.ReadToEnd())`],
    paste: [...POWERSHELL, `${POWERSHELL_UTF_8} [Console]::Out.Write((Get-Clipboard -Raw))`],
  },
];

export class Desktop {
  /** What the program has copied to a terminal, which does not give it back. */
  #copied = "";

  constructor(readonly machine: Machine) {}

  get exists(): boolean {
    return this.#tools.length > 0 || this.machine.caller.terminal() >= 0;
  }

  /** False if nothing took it. */
  copy(text: string): boolean {
    const bytes = encodeHost(text), { machine } = this;
    if (this.#tools.some(({ copy }) => this.#run(copy, bytes).status === 0)) return true;
    const terminal = machine.caller.terminal();
    if (terminal < 0) return false;
    this.#copied = text;
    machine.service("console").flush();
    return machine.caller.write(terminal, encodeHost(`\x1b]52;c;${bytes.toBase64()}\x07`)) > 0;
  }

  /** The tools fail when the clipboard has no text. */
  paste(): string {
    for (const { paste } of this.#tools) {
      const { status, output } = this.#run(paste);
      if (status === 0) return new TextDecoder().decode(output);
    }
    return this.#copied;
  }

  get #tools(): typeof TOOLS {
    return TOOLS.filter(({ variable }) => this.machine.caller.env(variable));
  }

  /** A tool that copies stays behind to serve the text, so it must not get the caller's streams. */
  #run(argv: string[], input?: Uint8Array): { status: number; output?: Uint8Array } {
    const file = createMemoryFile("dosd-clipboard"), nothing = openAt(ABSOLUTE, "/dev/null", Open.READ_WRITE);
    try {
      if (file < 0 || (input && writeFileAt(file, input, 0) !== input.length)) {
        return { status: -Errno.ENOMEM };
      }
      const fds: [number, number, number] = input ? [file, nothing, nothing] : [nothing, file, nothing];
      const status = this.machine.caller.run({ argv, cwd: "/", fds }), written = statusOf(file);
      if (input || typeof written === "number" || written.size > MAX_TEXT_BYTES) return { status };
      const output = new Uint8Array(written.size);
      readFileAt(file, output, 0);
      return { status, output };
    } finally {
      [file, nothing].forEach(closeDescriptor);
    }
  }
}
