import { closeDescriptor } from "../host/descriptors.ts";
import { Open } from "../host/files.ts";
import { openRaw } from "../host/raw_files.ts";
import { decodeHost } from "../host/text.ts";
import { transfer } from "../host/transfers.ts";

/** As much as the kernel reads to recognise a file. */
const HEAD_BYTES = 256;
const COSMOPOLITAN = /^(MZqFpD|jartsr|APEDBG)='/;

/**
 * dosd's binfmt rules catch native files too, if they are named .com or .bat or start with MZ. Run by its
 * name, such a file would come straight back. This says how to start it past the rules: by its interpreter,
 * or by a descriptor (else -1), which has no name. The caller closes that descriptor.
 */
export function pastBinfmtRules(argv: string[], cwd: string): { argv: string[]; executable: number } {
  const path = argv[0].startsWith("/") ? argv[0] : `${cwd}/${argv[0]}`;
  const fd = argv[0].includes("/") ? openRaw(path, Open.READ | Open.NON_BLOCKING) : -1;
  if (fd < 0) return { argv, executable: -1 };
  const bytes = new Uint8Array(HEAD_BYTES);
  const { isFile, mode } = Deno.statSync(`/proc/self/fd/${fd}`);
  const size = isFile && mode! & 0o111 ? Math.max(0, transfer("read", fd, bytes)) : 0;
  const head = decodeHost(bytes.subarray(0, size));
  const caughtByName = /\.(com|bat)$/i.test(path);
  if (caughtByName && head.startsWith("\x7fELF")) return { argv, executable: fd };
  closeDescriptor(fd);
  const script = caughtByName ? /^#![ \t]*(\S+)[ \t]*([^\n\0]*)/.exec(head) : null;
  const interpreter = COSMOPOLITAN.test(head) ? ["/bin/sh"] : [script?.[1], script?.[2].trimEnd()];
  return { argv: [...interpreter.filter((word): word is string => !!word), ...argv], executable: -1 };
}
