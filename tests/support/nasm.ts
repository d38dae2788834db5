import { spawnSync } from "node:child_process";

/** Assembles source into a flat binary. */
export function assemble(source: string): Uint8Array {
  const dir = Deno.makeTempDirSync({ prefix: "dosd-nasm-" });
  try {
    Deno.writeTextFileSync(`${dir}/in.asm`, source);
    const { status, stderr } = spawnSync("nasm", ["-f", "bin", "-o", `${dir}/out`, `${dir}/in.asm`]);
    if (status !== 0) throw new Error(`nasm failed: ${stderr}`);
    return Deno.readFileSync(`${dir}/out`);
  } finally {
    Deno.removeSync(dir, { recursive: true });
  }
}
