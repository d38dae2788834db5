/** Builds Free Pascal's two DOS cross compilers, and their units, from Debian's packages. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { mustRun } from "./process.ts";

export interface Target {
  /** Free Pascal's names for the system and the processor. */
  readonly os: "go32v2" | "msdos";
  readonly cpu: "i386" | "i8086";
  readonly options: readonly string[];
}

const BINUTILS = "i586-pc-msdosdjgpp-";

export const TARGETS: readonly Target[] = [
  { os: "go32v2", cpu: "i386", options: [`-XP${BINUTILS}`, "-Xs"] },
  { os: "msdos", cpu: "i8086", options: ["-WmLarge"] },
];

/** Where units and their include files are, under the source tree. */
const UNIT_FOLDERS = ({ os, cpu }: Target) => [
  ...[os, cpu, "inc", "x86", "objpas", "objpas/sysutils", "objpas/classes", "charmaps"].map((name) =>
    `rtl/${name}`
  ),
  ...["rtl-objpas", "rtl-extra", "rtl-console", "rtl-unicode", "graph"].flatMap((name) =>
    [os, cpu, "inc", "common"].map((part) => `packages/${name}/src/${part}`)
  ),
  "tests/tstunits",
];

const COMMON_UNITS =
  "uuchar objpas strings dos sysutils math types typinfo fgl classes macpas iso7185 extpas " +
  "ctypes getopts heaptrc lnfodwrf cpu ports msmouse charset objects strutils dateutils variants matrix " +
  "ucomplex crt graph erroru popuperr";
const UNITS = {
  go32v2: `${COMMON_UNITS} go32 dpmiexcp lineinfo mmx cpall fpwidestring character unicodeducet`,
  msdos: COMMON_UNITS,
};

export class Toolchain {
  readonly source: string;

  constructor(readonly cache: string) {
    this.source = join(cache, "source/fpcsrc");
  }

  /** The command that compiles a program, given its source file and `-FE<folder>`. */
  compiler(target: Target): string[] {
    const folder = join(this.cache, target.os);
    const options = ["-n", `-T${target.os}`, `-Fu${folder}/units`, "-CX", "-XX", ...target.options];
    return [join(folder, "ppc"), ...options];
  }

  async build(): Promise<void> {
    await this.#once("source", (folder) => this.#fetchSource(folder));
    for (const target of TARGETS) {
      await this.#once(target.os, async (folder) => {
        await this.#buildCompiler(target, folder);
        await this.#buildUnits(target, join(folder, "units"));
      });
    }
  }

  async #once(name: string, make: (folder: string) => Promise<void>): Promise<void> {
    const folder = join(this.cache, name), stamp = join(folder, "complete");
    if (existsSync(stamp)) return;
    console.log(`preparing ${folder}`);
    if (existsSync(folder)) Deno.removeSync(folder, { recursive: true });
    Deno.mkdirSync(folder, { recursive: true });
    await make(folder);
    Deno.writeTextFileSync(stamp, "");
  }

  /** Asks the system's own mirrors for the source package, with lists of our own: it needs no root. */
  async #fetchSource(cwd: string): Promise<void> {
    const apt = join(cwd, "apt"), system = "/etc/apt/sources.list";
    for (const folder of ["sources", "lists/partial"]) Deno.mkdirSync(join(apt, folder), { recursive: true });
    const files = [system, `${system}.d/debian.sources`].filter(existsSync);
    for (const file of files) {
      const text = Deno.readTextFileSync(file).replace(/^(Types: )?deb( deb-src)?(?=\s)/gm, "$1deb-src");
      Deno.writeTextFileSync(join(apt, "sources", file === system ? "debian.list" : "debian.sources"), text);
    }
    const settings = [
      "Etc::sourcelist=/dev/null",
      `Etc::sourceparts=${apt}/sources`,
      `State::lists=${apt}/lists`,
      `Cache=${apt}`,
    ];
    const aptGet = ["apt-get", ...settings.flatMap((setting) => ["-o", `Dir::${setting}`])];
    await mustRun([...aptGet, "update"], { cwd: apt });
    await mustRun([...aptGet, "source", "--download-only", "fpc"], { cwd: apt });
    const archive = readdirSync(apt).find((name) => name.includes(".orig.tar"))!;
    await mustRun(["tar", "xf", join(apt, archive), "--strip-components=1"], { cwd });
    Deno.removeSync(apt, { recursive: true });

    // The compiler writes a pointer-sized offset, which in the large model is not a SizeInt. Unmended,
    // every program that uses SysUtils follows wild pointers as it ends.
    const rtti = join(this.source, "rtl/inc/rttidecl.inc");
    Deno.writeTextFileSync(
      rtti,
      Deno.readTextFileSync(rtti).replace(" Offset: SizeInt;", " Offset: PtrInt;"),
    );

    const compiler = join(this.source, "compiler");
    await mustRun(["fpc", `-FE${cwd}`, "utils/msg2inc.pp"], { cwd: compiler });
    await mustRun([join(cwd, "msg2inc"), "msg/errore.msg", "msg", "msg"], { cwd: compiler });
  }

  async #buildCompiler({ cpu }: Target, folder: string): Promise<void> {
    const objects = join(folder, "objects");
    Deno.mkdirSync(objects);
    const paths = [cpu, "x86", "systems"].flatMap((name) => [`-Fu${name}`, `-Fi${name}`]);
    await mustRun(["fpc", "-O2", "-Sg", `-d${cpu}`, ...paths, `-FU${objects}`, `-o${folder}/ppc`, "pp.pas"], {
      cwd: join(this.source, "compiler"),
    });
    Deno.removeSync(objects, { recursive: true });
  }

  async #buildUnits(target: Target, units: string): Promise<void> {
    Deno.mkdirSync(units);
    const cwd = join(this.source, "rtl", target.os);
    if (target.os === "msdos") {
      await mustRun(["nasm", "-f", "obj", "-o", `${units}/prt0l.o`, "prt0l.asm"], { cwd });
    } else {
      for (const [object, source] of [["prt0", "v2prt0"], ["exceptn", "exceptn"], ["fpu", "fpu"]]) {
        await mustRun([`${BINUTILS}as`, "-o", `${units}/${object}.o`, `${source}.as`], { cwd });
      }
    }
    const folders = UNIT_FOLDERS(target).map((name) => join(this.source, name));
    const paths = folders.flatMap((folder) => [`-Fu${folder}`, `-Fi${folder}`]);
    const compile = [...this.compiler(target), "-Sg", "-Ur", `-d${target.cpu}`, `-FE${units}`, ...paths];
    await mustRun([...compile, "-Us", "system.pp"], { cwd });
    for (const unit of UNITS[target.os].split(" ")) {
      const file = folders.flatMap((folder) => [`${folder}/${unit}.pp`, `${folder}/${unit}.pas`]).find(
        existsSync,
      );
      await mustRun([...compile, file ?? unit], { cwd });
    }
  }
}
