/** Arguments that overflow the command tail, for the compilers that read any number of them from `@FILE`. */
import { closeFile, Open, writeFileAt } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import { failure } from "../../request/outcome.ts";
import { bytesOf } from "../../common/bytes_of.ts";
import type { Kernel } from "../kernel.ts";
import { programName } from "../process/loader.ts";
import { MAX_TAIL } from "./arguments.ts";
import { PrivateTmp } from "./private_tmp.ts";

/** Borland's and Watcom's. Linkers give a line end a meaning, so they are not here. */
const COMPILERS = /^(TCC|BCC|BCC32|(WCC|WPP|WCL)(386)?)$/;
const NAME = "ARGS.RSP";
const PRIVATE = 0o600;

export function takesResponseFile(dosPath: string): boolean {
  return COMPILERS.test(programName(dosPath));
}

/** A tail that names a file with the words of `tail`, if that is too long. Response files do not nest. */
export function fittedTail(kernel: Kernel, tail: string): string {
  const directory = kernel.part(PrivateTmp).dosPath;
  if (tail.length <= MAX_TAIL || directory === undefined || tail.includes(" @")) return tail;
  const dosPath = `${directory}\\${NAME}`, { drive, path } = kernel.paths.resolve(dosPath, "short");
  const text = tail.match(/(?:"[^"]*"|[^ ])+/g)!.map((word) => `${word}\r\n`).join("");
  const fd = drive.volume.open(path, Open.WRITE | Open.CREATE | Open.TRUNCATE, PRIVATE);
  const count = fd < 0 ? fd : writeFileAt(fd, bytesOf(text), 0);
  if (fd >= 0) closeFile(fd);
  if (count === text.length) return ` @${dosPath}`;
  throw failure(`cannot write the arguments to TMP: ${describeErrno(count < 0 ? count : Errno.ENOSPC)}`);
}
