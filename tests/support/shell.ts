import { type RunOptions, Workspace } from "./workspace.ts";

/** Ends with the errorlevel that its argument's digit gives. */
const STATUS = "mov al, [82h]\nsub al, '0'\nmov ah, 4Ch\nint 21h";

/** Copies standard input to standard output, with the letters in capitals. */
const UPPER = `
next:   mov ah, 3Fh
        xor bx, bx
        mov cx, 1
        mov dx, 80h
        int 21h
        test ax, ax
        jz done
        cmp byte [80h], 'a'
        jb put
        sub byte [80h], 20h
put:    mov ah, 40h
        inc bx
        int 21h
        jmp next
done:   ret`;

/** A workspace with STATUS.COM and UPPER.COM, whose results have LF line ends. */
export class ShellWorkspace extends Workspace {
  constructor(files: Record<string, string | Uint8Array> = {}) {
    super();
    this.assemble("status.com", STATUS);
    this.assemble("upper.com", UPPER);
    for (const name in files) this.write(name, files[name]);
  }

  shell(args: string[], options?: RunOptions) {
    const { status, stdout, stderr } = this.dos(["--timeout", "100", ...args], options);
    return { status, out: stdout.replaceAll("\r\n", "\n"), err: stderr.replaceAll("\r\n", "\n") };
  }

  line(line: string, options?: RunOptions) {
    return this.shell(["-c", line], options);
  }

  /** Runs `text` as a batch file, with echo off. */
  batch(text: string, ...args: string[]) {
    this.write("test.bat", `@echo off\n${text}\n`.replaceAll("\n", "\r\n"));
    return this.shell(["test.bat", ...args]);
  }

  /** The names in the directory, but for the programs and batch files. */
  names(directory = "."): string[] {
    const names = [...Deno.readDirSync(this.path(directory))].map(({ name }) => name);
    return names.filter((name) => !/\.(com|bat)$/.test(name)).sort();
  }
}

/** The result of a run that printed these lines and succeeded. */
export function printed(...lines: string[]) {
  return { status: 0, out: lines.map((line) => `${line}\n`).join(""), err: "" };
}
