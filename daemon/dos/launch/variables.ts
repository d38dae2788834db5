/** The DOS environment of a request. */
import { ABSOLUTE, statusAt } from "../../host/files.ts";
import { failure } from "../../request/outcome.ts";
import { BLASTER } from "../../devices/sound/resources.ts";
import type { Kernel } from "../kernel.ts";
import { MAX_ENVIRONMENT } from "../process/environment.ts";
import { toDosText } from "./arguments.ts";
import { programDirectories } from "./find_program.ts";
import { PrivateTmp } from "./private_tmp.ts";
import { withDosPaths } from "./rewriting.ts";

/** An `autoexec` line that sets a variable. It counts for every request, since the environment is the request's. */
export const SETTING_LINE = /^\s*@?(?:set\s+([^=]+)=|(path|prompt)[\s=]+)(.*)$/i;

function dosDirectory({ drives, machine }: Kernel, path: string): string | undefined {
  const status = statusAt(ABSOLUTE, path.startsWith("/") ? path : `${machine.caller.cwd}/${path}`);
  const location = typeof status !== "number" && status.kind === "directory" &&
    drives.locate(path, "directory");
  return location ? drives.dosPath(location) : undefined;
}

/** Names and values are DOS strings. */
export function requestVariables(kernel: Kernel): Map<string, string> {
  const { drives, machine: { options, caller } } = kernel;
  const privateTmp = kernel.part(PrivateTmp).dosPath;
  const builtIn = drives.dosPath({ drive: drives.builtIn, steps: [] });
  const path = programDirectories(options, caller.env("DOSPATH")).flatMap((directory) =>
    dosDirectory(kernel, directory) ?? []
  );
  const variables = new Map([
    ["COMSPEC", builtIn + "COMMAND.COM"],
    ["PATH", [...path, builtIn].join(";")],
    ["PROMPT", "$P$G"],
    ["BLASTER", BLASTER],
  ]);
  const temporary = options.sandbox ? undefined : dosDirectory(kernel, "/tmp");
  if (temporary) variables.set("TEMP", temporary);
  if (privateTmp) variables.set("TMP", privateTmp);
  for (const line of options.autoexec) {
    const [, name, command, value] = SETTING_LINE.exec(toDosText(kernel, line)) ?? [];
    const expanded = value?.replace(
      /%([^%]+)%/g,
      (_, other: string) => variables.get(other.toUpperCase()) ?? "",
    );
    if (value !== undefined) variables.set((name ?? command).toUpperCase(), expanded);
  }
  for (const [name, value] of options.variables) {
    variables.set(
      toDosText(kernel, name),
      toDosText(kernel, withDosPaths(kernel, value), `the variable ${name}, `),
    );
  }
  return variables;
}

/** As in DOS, a variable with no value does not exist. */
export function environmentText(variables: ReadonlyMap<string, string>): string {
  let text = "";
  for (const [name, value] of variables) if (value !== "") text += `${name}=${value}\0`;
  if (text.length < MAX_ENVIRONMENT) return text;
  throw failure(
    `the DOS variables and arguments take ${text.length} bytes, and DOS has room for ${
      MAX_ENVIRONMENT - 1
    }; ` +
      "use a response file",
  );
}
