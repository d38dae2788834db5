/** Puts a family's questions to a real DOS, which boots in QEMU from a floppy image. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { Workspace } from "../support/workspace.ts";
import { caseDirectory, collectAnswers, dosLines, pathsUnder, prepareDrive } from "./drive.ts";
import type { Answers, Family } from "./family.ts";

const HEADS = 16, SECTORS = 63, CYLINDERS = 60, SECTOR_SIZE = 512;
/** A zero written to this port ends QEMU with status 1. */
const EXIT_PORT = "0xf4", POWERED_OFF = 1;
const SECONDS_TO_WAIT = Number(Deno.env.get("ORACLE_SECONDS") ?? 180);
const CONFIG = "FILES=60\nFCBS=16,16\nBUFFERS=20\nLASTDRIVE=Z\nSHELL=A:\\COMMAND.COM /P /E:1024";
/** Writes DOS's buffers out, and ends QEMU. */
const POWER_OFF = `mov ah, 0Dh\nint 21h\nmov al, 0\nout ${EXIT_PORT}, al`;
/** The partition, C:, starts on the second track of the disk, D:. */
const MTOOLS = `mtools_skip_check=1
drive a: file="boot.img"
drive c: file="disk.img" offset=${SECTORS * SECTOR_SIZE}
drive d: file="disk.img" partition=1
`;

function mtool(work: Workspace, tool: string, ...args: string[]): void {
  const { status, stderr } = work.run(tool, args, { env: { MTOOLSRC: work.path("mtoolsrc"), TZ: "UTC" } });
  if (status !== 0) throw new Error(`${tool} ${args.join(" ")} failed: ${stderr}`);
}

function makeBootDisk(work: Workspace, image: string, family: Family): void {
  const cases = family.cases.map((_, index) => `RUNCASE ${caseDirectory(index)}`);
  const lines = ["@ECHO OFF", "SHARE", "PATH C:\\TOOLS;A:\\", "C:", ...cases, "A:\\POWEROFF"];
  work.write("boot.img", Deno.readFileSync(image));
  work.write("CONFIG.SYS", dosLines(CONFIG));
  work.write("AUTOEXEC.BAT", dosLines(lines.join("\n")));
  work.assemble("POWEROFF.COM", POWER_OFF);
  mtool(work, "mcopy", "-o", "CONFIG.SYS", "AUTOEXEC.BAT", "POWEROFF.COM", "a:");
}

/** Entries are copied one at a time, so that each directory is sorted, as dosd's listings are. */
function makeHardDisk(work: Workspace, folder: string): void {
  work.write("disk.img", "");
  Deno.truncateSync(work.path("disk.img"), CYLINDERS * HEADS * SECTORS * SECTOR_SIZE);
  const geometry = ["-h", `${HEADS}`, "-s", `${SECTORS}`], size = (CYLINDERS * HEADS - 1) * SECTORS;
  mtool(work, "mpartition", "-I", "d:");
  mtool(work, "mpartition", "-c", "-a", "-t", `${CYLINDERS}`, ...geometry, "d:");
  mtool(work, "mformat", ...geometry, "-T", `${size}`, "-H", `${SECTORS}`, "-c", "4", "-N", "12345678", "c:");
  const empty = work.path("empty");
  Deno.mkdirSync(empty);
  const copies = pathsUnder(folder).map((path) => {
    const source = join(folder, path), target = `c:/${path.toUpperCase()}`;
    return Deno.statSync(source).isDirectory
      ? `touch -r '${source}' empty && mcopy -s -m empty '${target}'`
      : `mcopy -m '${source}' '${target}'`;
  });
  work.write("copy.sh", copies.join("\n"));
  mtool(work, "sh", "-e", "copy.sh");
}

function lowerNames(folder: string): void {
  for (const path of pathsUnder(folder).reverse()) {
    const name = path.slice(path.lastIndexOf("/") + 1);
    Deno.renameSync(join(folder, path), join(folder, dirname(path), name.toLowerCase()));
  }
}

export function askRealDos(family: Family, image: string): Answers {
  const work = new Workspace(), results = work.path("results");
  work.write("mtoolsrc", MTOOLS);
  makeBootDisk(work, image, family);
  makeHardDisk(work, prepareDrive(family).dir);
  const { status, stderr } = spawnSync("qemu-system-i386", [
    ...["-m", "4", "-display", "none", "-nic", "none", "-boot", "a"],
    ...["-drive", "file=boot.img,if=floppy,format=raw", "-drive", "file=disk.img,format=raw,cache=unsafe"],
    ...["-device", `isa-debug-exit,iobase=${EXIT_PORT}`, "-no-reboot"],
    // Without graphics, the BIOS copies what it shows to the serial port.
    ...["-machine", "graphics=off", "-serial", "file:screen", "-debugcon", "file:progress"],
  ], { cwd: work.dir, timeout: SECONDS_TO_WAIT * 1000, encoding: "utf8" });
  Deno.mkdirSync(results);
  mtool(work, "mcopy", "-s", "c:/*", results);
  lowerNames(results);
  const unfinished = family.cases.find((_, index) => !existsSync(join(results, caseDirectory(index))));
  if (unfinished || status !== POWERED_OFF) {
    const screen = stripVTControlCharacters(work.read("screen")).slice(-1000);
    const steps = family.cases.flatMap((one) => "steps" in one ? one.steps : []);
    const [step] = steps[Deno.statSync(work.path("progress")).size] ?? ["none"];
    const where = `${unfinished ? ` in "${unfinished.name}"` : ""} (next step: ${step})`;
    throw new Error(`the real DOS stopped${where}. ${stderr}Its screen ends with:\n${screen}`);
  }
  return collectAnswers(family, results);
}
