import { linear } from "../cpu/memory.ts";
import { Vector } from "../dos/structures.ts";
import type { Machine, Part } from "../machine/machine.ts";
import { Bop, DPMI_ROM_SEGMENT } from "../guest/memory_map.ts";
import { readRom } from "../guest/rom.ts";
import type { Program } from "../vdd/vdd.ts";
import { CPU_TYPE, VERSION } from "./calls/server_info.ts";
import { createServerState, disposeServerState, endClients, startClient } from "./clients.ts";
import { handleStub, protectedModeServer, stubIdentity } from "./dispatch.ts";
import { DpmiError, Failure } from "./errors.ts";
import { DpmiServer } from "./server.ts";
import { PrivateArea, type ServerState } from "./state.ts";
import { Entry, Stub, stubOffset } from "./stubs.ts";
import { watchForVcpi } from "./vcpi.ts";

function installationCheck({ regs }: Machine): boolean {
  if (regs.ax !== 0x1687) return false;
  regs.ax = 0;
  regs.bx = 1; // 32-bit clients are welcome
  regs.cl = CPU_TYPE;
  regs.dx = VERSION;
  regs.si = PrivateArea.END >> 4;
  regs.es = DPMI_ROM_SEGMENT;
  regs.di = stubOffset(Stub.ENTRY, Entry.FIRST_SWITCH);
  return true;
}

/** The server exists from the first client's start to the last one's end. */
class Lifetime {
  everStarted = false;
  readonly programs: Program[] = [];
  #server: DpmiServer | undefined;

  constructor(readonly machine: Machine) {}

  get #saved(): { state?: ServerState } {
    return this.machine.state(() => ({}));
  }

  resumeResidents(): void {
    const state = this.#saved.state;
    if (state && !this.#server) this.#open(state);
  }

  onStub(): void {
    const [kind, index] = stubIdentity(this.machine);
    if (kind === Stub.ENTRY && index === Entry.FIRST_SWITCH && !this.machine.cpu.protectedMode) {
      this.#firstSwitch();
    } else if (this.#server) handleStub(this.#server, kind, index);
    else if (kind === Stub.MOUSE || kind === Stub.POINTING_DEVICE) this.#returnFar();
    else this.machine.crash("a call to the DPMI server after its last client has ended");
  }

  onProcessEnd(psp: number, staysResident: boolean): void {
    const index = this.programs.findLastIndex((program) => program.psp === psp);
    if (index >= 0) this.programs.length = index;
    if (!this.#server) return;
    endClients(this.#server, psp, staysResident);
    this.#closeIfUnused();
  }

  #open(state: ServerState): DpmiServer {
    this.#saved.state = state;
    this.#server = new DpmiServer(this.machine, state, this.programs);
    this.machine.setProtectedModeServer(protectedModeServer(this.#server));
    return this.#server;
  }

  #closeIfUnused(): void {
    if (this.#server?.state.clients.length !== 0) return;
    disposeServerState(this.machine, this.#server.state);
    this.machine.setProtectedModeServer(undefined);
    this.#server = this.#saved.state = undefined;
  }

  #returnFar(): void {
    const { regs, cpu } = this.machine;
    regs.ip = cpu.pop(2);
    regs.cs = cpu.pop(2);
  }

  #firstSwitch(): void {
    const regs = this.machine.regs;
    this.#returnFar();
    regs.carry = false;
    try {
      const state = this.#server?.state ?? createServerState(this.machine);
      if (!state) throw new DpmiError(Failure.NO_PHYSICAL_MEMORY);
      startClient(this.#server ?? this.#open(state));
      this.everStarted = true;
    } catch (error) {
      if (!(error instanceof DpmiError)) throw error;
      regs.ax = error.code;
      regs.carry = true;
      this.#closeIfUnused();
    }
  }
}

const dpmi: Part = {
  name: "dpmi",
  attach(machine) {
    const lifetime = new Lifetime(machine);
    machine.on("boot", () => machine.memory.write(linear(DPMI_ROM_SEGMENT), readRom("dpmi")));
    machine.on("start", () => lifetime.resumeResidents());
    machine.on("programStart", (program) => lifetime.programs.push(program));
    machine.on("processEnd", (psp, staysResident) => lifetime.onProcessEnd(psp, staysResident));
    machine.hookInterrupt(Vector.MULTIPLEX, () => installationCheck(machine));
    machine.hookBop(Bop.DPMI, () => lifetime.onStub());
    watchForVcpi(machine, () => lifetime.everStarted);
  },
};

export const dpmiParts: readonly Part[] = [dpmi];
