import { Cpu } from "../daemon/cpu/cpu.ts";
import { buildRuntime } from "../daemon/cpu/runtime.ts";

/** Why this host cannot run native code, if it cannot. It tries what the daemon does. */
export function nativeCodeObstacle(): string | undefined {
  const cpu = new Cpu(new WebAssembly.Module(buildRuntime()));
  cpu.configure({ tier: "native", fastFpu: false });
  return cpu.tiers.refusal;
}
