/** `dosd doctor`. A "problem" keeps programs from running; a "note" is a feature that is not set up. */
import { isCodePage } from "../daemon/console/codepage.ts";
import { landlockVersion } from "../daemon/host/confinement/landlock.ts";
import { confinementObstacle } from "../daemon/host/confinement/mod.ts";
import { configPath, loadConfig } from "../daemon/request/config.ts";
import { ROOT } from "../daemon/server/build.ts";
import packageJson from "../package.json" with { type: "json" };
import { registeredInterpreter } from "./binfmt.ts";
import { nativeCodeObstacle } from "./doctor_cpu.ts";
import { linkStatus, status } from "./files.ts";
import { callRuntime, dosExecutable, manifestOf } from "./installation.ts";
import { report } from "./manage.ts";
import { SDL_LIBRARY } from "./viewer/sdl.ts";
import { FLUIDSYNTH_LIBRARIES } from "./viewer/synthesizer.ts";

type Finding = [level: "ok" | "note" | "problem", text: string];

const variable = (name: string) => Deno.env.get(name);

function runtime(): Finding {
  const wanted = packageJson.dependencies.deno;
  if (Deno.version.deno === wanted) return ["ok", `Deno ${wanted}`];
  return ["problem", `Deno is ${Deno.version.deno}, not ${wanted}; run npm ci in ${ROOT}`];
}

function libraries(): Finding {
  try {
    isCodePage(850);
    return ["ok", "installed"];
  } catch {
    return ["problem", `npm packages are missing; run npm ci in ${ROOT}`];
  }
}

function shim(): Finding {
  const installed = manifestOf(ROOT) && linkStatus(dosExecutable())?.isFile;
  if (installed) return ["ok", `native, ${dosExecutable()}`];
  if (callRuntime(ROOT, "find_build && prepare_shim").success) {
    return ["ok", "native, behind a script that dosd install avoids"];
  }
  return ["note", "no C compiler, so each launch starts Deno; install gcc and libc6-dev"];
}

function path(): Finding {
  const found = variable("PATH")?.split(":").map((folder) => `${folder}/dos`).find((file) =>
    status(file)?.isFile
  );
  if (!found) {
    return ["note", `dos is not on it; add ${dosExecutable().replace(/\/dos$/, "")}, or run dosd install`];
  }
  if (Deno.realPathSync(found) === Deno.realPathSync(dosExecutable())) return ["ok", found];
  return ["note", `${found} comes first and is not this dosd's; put ${dosExecutable()} before it`];
}

function configuration(): Finding {
  const file = configPath(variable);
  const config = file && loadConfig(file, { home: variable("HOME"), isCodePage });
  return ["ok", config ? file : `none${file ? ` (${file})` : ""}`];
}

/** What went wrong, if anything. */
function tryProgram(option: string): string | undefined {
  const args = [option, "--timeout", "30", `${ROOT}/examples/hello.com`];
  const { code, stderr } = new Deno.Command(dosExecutable(), { args, stdin: "null" }).outputSync();
  if (code !== 0) return new TextDecoder().decode(stderr).replace(/^dos: /, "").trim() || `status ${code}`;
}

function launch(): Finding {
  const problem = tryProgram("--separate");
  return problem ? ["problem", problem] : ["ok", `ran a program, on ${report()?.socket ?? "no daemon"}`];
}

function sandbox(): Finding {
  const obstacle = confinementObstacle();
  if (obstacle) {
    return ["note", `${obstacle}, so --sandbox runs inside the daemon, behind dosd's own checks alone`];
  }
  const problem = tryProgram("--sandbox");
  return problem ? ["problem", problem] : ["ok", `confined by seccomp and Landlock ${landlockVersion()}`];
}

function cpu(): Finding {
  const obstacle = nativeCodeObstacle();
  return obstacle ? ["note", `WebAssembly, which is slower: ${obstacle}`] : ["ok", "native x86-64 code"];
}

function searchPath(): Finding {
  const folders = variable("DOSPATH")?.split(":").filter(Boolean) ?? [];
  const missing = folders.find((folder) => !status(folder)?.isDirectory);
  if (missing) return ["note", `${missing} is not a directory; correct DOSPATH`];
  return folders.length
    ? ["ok", folders.join(":")]
    : ["note", "not set; export DOSPATH=DIR to run programs by name"];
}

function binfmt(): Finding {
  const interpreter = registeredInterpreter();
  if (!interpreter) {
    return ["note", "not registered, so ./PROGRAM.EXE needs dos in front; run sudo dosd binfmt register"];
  }
  if (status(interpreter)) return ["ok", interpreter];
  return ["problem", `the rules name ${interpreter}, which is gone; run sudo dosd binfmt register`];
}

function library(names: string[], advice: string): Finding {
  for (const name of names) {
    try {
      Deno.dlopen(name, {}).close();
      return ["ok", name];
    } catch {
      continue;
    }
  }
  return ["note", advice];
}

function display(): Finding {
  const name = variable("WAYLAND_DISPLAY") || variable("DISPLAY");
  return name ? ["ok", name] : ["note", "none, so no windows; set DISPLAY, or use --screenshot"];
}

const CHECKS: Record<string, () => Finding> = {
  runtime,
  libraries,
  shim,
  config: configuration,
  daemon: launch,
  sandbox,
  cpu,
  PATH: path,
  DOSPATH: searchPath,
  binfmt,
  SDL2: () => library([SDL_LIBRARY], "missing, so no windows and no sound; install libsdl2-2.0-0"),
  display,
  MIDI: () =>
    library(
      FLUIDSYNTH_LIBRARIES,
      "no FluidSynth; install fluidsynth, or use --midi-out",
    ),
};

function attempt(check: () => Finding): Finding {
  try {
    return check();
  } catch (error) {
    return ["problem", (error as Error).message];
  }
}

export function doctor(): number {
  let problems = 0;
  for (const [name, check] of Object.entries(CHECKS)) {
    const [level, text] = attempt(check);
    if (level === "problem") problems++;
    console.log("%s", `${level.padEnd(8)} ${name.padEnd(10)} ${text}`);
  }
  return problems > 0 ? 1 : 0;
}
