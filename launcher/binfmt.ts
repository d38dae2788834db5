/** `dosd binfmt`: the rules by which the kernel hands DOS programs to `dos`. */
import { failure } from "../daemon/request/outcome.ts";
import { folderOf, namesIn, readText, status } from "./files.ts";
import { dosExecutable } from "./installation.ts";

const FOLDER = "/proc/sys/fs/binfmt_misc";
const MOUNT = ["-t", "binfmt_misc", "binfmt_misc", FOLDER];

const MAGIC_RULES = [{ name: "dosd-mz", type: "M", pattern: "MZ" }, {
  name: "dosd-zm",
  type: "M",
  pattern: "ZM",
}];
/** The kernel compares extensions exactly. */
const NAME_RULES = ["com", "COM", "Com", "bat", "BAT", "Bat"].map((pattern) => ({
  name: `dosd-${pattern}`,
  type: "E",
  pattern,
}));
const RULES = [...MAGIC_RULES, ...NAME_RULES];

function ruleLines(mzOnly: boolean): string[] {
  const interpreter = dosExecutable();
  const separator = [":", "|", ","].find((character) => !interpreter.includes(character));
  if (!separator) throw failure(`the kernel cannot take the path ${interpreter}; install dosd elsewhere`);
  return (mzOnly ? MAGIC_RULES : RULES).map(({ name, type, pattern }) =>
    ["", name, type, "", pattern, "", interpreter, ""].join(separator)
  );
}

function writeControl(name: string, text: string): void {
  try {
    Deno.writeTextFileSync(`${FOLDER}/${name}`, text, { create: false });
  } catch (error) {
    const lacksRights = error instanceof Deno.errors.PermissionDenied || /read-only/i.test(String(error));
    if (!lacksRights) throw failure(`the kernel refused ${text}: ${(error as Error).message}`);
    throw failure(`changing ${FOLDER} needs root; use sudo, or dosd shell-init, which needs no rights`);
  }
}

function mount(): void {
  if (!status(FOLDER)) {
    throw failure("this kernel has no binfmt_misc; try modprobe binfmt_misc, or use dosd shell-init");
  }
  try {
    new Deno.Command("mount", { args: MOUNT }).outputSync();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
  if (status(`${FOLDER}/register`)) return;
  throw failure(
    `binfmt_misc is not mounted, and that needs root: mount ${MOUNT.join(" ")}; or use dosd shell-init`,
  );
}

function removeRules(): void {
  for (const { name } of RULES) if (status(`${FOLDER}/${name}`)) writeControl(name, "-1");
}

function interpreterOf(rule: string): string | undefined {
  return /^interpreter (.*)$/m.exec(readText(`${FOLDER}/${rule}`) ?? "")?.[1];
}

function isReachableByAll(path: string): boolean {
  return ((status(path)?.mode ?? 0) & 0o001) !== 0 && (path === "/" || isReachableByAll(folderOf(path)));
}

export function registeredInterpreter(): string | undefined {
  return interpreterOf(RULES[0].name);
}

function isInForce(rule: string, dos: string): boolean {
  return interpreterOf(rule) === dos && readText(`${FOLDER}/${rule}`)!.startsWith("enabled");
}

/** The rules are the whole machine's, and the kernel looks for `dos` in the root of whoever runs a file. */
function describeReach(dos: string, mzOnly: boolean): string {
  const missing = `In a container or chroot that lacks ${dos}, such files now fail with "not found" (127).`;
  return mzOnly
    ? `The kernel now starts files that begin with MZ with ${dos}\n${missing}`
    : `The kernel now starts .EXE, .COM and .BAT files with ${dos}\n${missing}\n` +
      "So does a host script named like deploy.example.com; dosd binfmt register --mz-only leaves names alone.";
}

export function register(mzOnly: boolean): void {
  if (!status(`${FOLDER}/register`)) mount();
  const dos = dosExecutable();
  const isAsWanted = MAGIC_RULES.every(({ name }) => isInForce(name, dos)) &&
    NAME_RULES.every(({ name }) => mzOnly ? !interpreterOf(name) : isInForce(name, dos));
  if (!isAsWanted) {
    removeRules();
    for (const line of ruleLines(mzOnly)) writeControl("register", line);
  }
  console.log("%s", describeReach(dos, mzOnly));
  if (readText(`${FOLDER}/status`)?.startsWith("disabled")) {
    console.error(`dosd: binfmt_misc is switched off; echo 1 > ${FOLDER}/status switches it on`);
  }
  if (!isReachableByAll(dos)) {
    console.error("%s", `dosd: other users cannot reach ${dos}; sudo dosd install mends that`);
  }
  for (const name of namesIn(FOLDER).filter((name) => !name.startsWith("dosd-"))) {
    if (!/^offset 0\nmagic 4d5a$/m.test(readText(`${FOLDER}/${name}`) ?? "")) continue;
    console.error(
      "%s",
      `dosd: this hides the rule ${name}; set windows-handler = "${interpreterOf(name)}" in config.toml`,
    );
  }
}

export function unregister(): void {
  removeRules();
  console.log("The kernel no longer starts DOS programs");
}

export function printRules(mzOnly: boolean): void {
  console.log("%s", ["# dosd: save as /etc/binfmt.d/dosd.conf", ...ruleLines(mzOnly)].join("\n"));
}
