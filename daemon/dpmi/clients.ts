import { linear } from "../cpu/memory.ts";
import type {} from "../dos/services.ts";
import { Psp } from "../dos/structures.ts";
import type { Machine } from "../machine/machine.ts";
import { GDT_SIZE, LDT_ENTRIES, LDT_SIZE, Rights } from "./descriptors.ts";
import { DpmiError, Failure } from "./errors.ts";
import type { Host } from "./host.ts";
import { closeSharedBlocksOf } from "./shared_blocks.ts";
import { type Client, type HostState, LOCKED_STACK_SIZE, PrivateArea } from "./state.ts";
import { MAX_CLIENTS } from "./stubs.ts";
import { releaseRealVector, unhookCallback, VECTOR_TABLE_SIZE } from "./vectors.ts";

const ENVIRONMENT_LIMIT = 0x7fff;

export const Cr0 = { MONITOR: 0x02, EMULATE: 0x04, TASK_SWITCHED: 0x08, NATIVE_ERRORS: 0x20 } as const;

/** The state of a host with no client yet, or undefined if there is no memory for its tables. */
export function createHostState(machine: Machine): HostState | undefined {
  const tables = machine.extended.allocate(LDT_SIZE + GDT_SIZE);
  if (tables === undefined) return undefined;
  const { a20, cr0 } = machine.cpu;
  return {
    tables,
    owners: new Uint8Array(LDT_ENTRIES),
    clients: [],
    callbacks: new Map(),
    sharedHandles: new Map(),
    nextHandle: 1,
    a20,
    cr0,
  };
}

export function disposeHostState(machine: Machine, state: HostState): void {
  machine.extended.free(state.tables);
  machine.cpu.a20 = state.a20;
  machine.cpu.cr0 = state.cr0;
}

function createClient(host: Host): Client {
  let id = 0;
  while (host.clientWithId(id)) id++;
  if (id === MAX_CLIENTS) throw new DpmiError(Failure.NO_HANDLE);
  const address = host.machine.extended.allocate(LOCKED_STACK_SIZE);
  if (address === undefined) throw new DpmiError(Failure.NO_PHYSICAL_MEMORY);
  return {
    id,
    is32: (host.regs.ax & 1) !== 0,
    psp: host.machine.service("dos").currentPsp,
    pspSelector: 0,
    privateSegment: host.regs.es,
    lockedStack: { address, selector: 0 },
    realTop: PrivateArea.STACK_TOP,
    lockedTop: LOCKED_STACK_SIZE,
    nextReturnSlot: 0,
    resident: false,
    firstVectors: host.memory.view(0, VECTOR_TABLE_SIZE).slice(),
    interrupts: new Map(),
    exceptions: new Map(),
    takenVectors: new Map(),
    blocks: new Map(),
    segmentSelectors: new Map(),
    tiledBlocks: new Map(),
    coprocessor: 1,
  };
}

function enterFirstTime(host: Host, client: Client): void {
  const { regs, descriptors } = host;
  const data = Rights.DATA | (client.is32 ? Rights.BIG : 0);
  const cs = descriptors.create(client, linear(regs.cs), 0xffff, Rights.CODE);
  const ds = descriptors.create(client, linear(regs.ds), 0xffff, data);
  const ss = regs.ss === regs.ds ? ds : descriptors.create(client, linear(regs.ss), 0xffff, data);
  client.pspSelector = descriptors.create(client, linear(client.psp), 0xff);
  client.lockedStack.selector = descriptors.create(
    client,
    client.lockedStack.address,
    LOCKED_STACK_SIZE - 1,
    data,
  );

  const psp = Psp.at(host.memory, linear(client.psp));
  const segment = psp.environment;
  const converted = host.state.clients.some((other) => other.psp === client.psp && other.environment);
  if (segment !== 0 && !converted) {
    psp.environment = descriptors.create(client, linear(segment), ENVIRONMENT_LIMIT);
    client.environment = { segment, selector: psp.environment };
  }
  host.current = client;
  applyCoprocessorMode(host);
  host.enterProtected({
    cs,
    eip: regs.ip,
    ss,
    esp: regs.sp,
    ds,
    es: client.pspSelector,
    fs: 0,
    gs: 0,
    flags: regs.flags,
  });
}

/** The first switch to protected mode. The far return has been made. */
export function startClient(host: Host): void {
  const client = createClient(host);
  host.state.clients.push(client);
  try {
    enterFirstTime(host, client);
  } catch (error) {
    if (error instanceof DpmiError) removeClient(host, client);
    throw error;
  }
}

/** Puts the segment, which DOS needs, or the selector, which the client needs, in the PSP's environment field. */
export function showEnvironmentAs(host: Host, client: Client, form: "segment" | "selector"): void {
  const environment = client.environment, psp = Psp.at(host.memory, linear(client.psp));
  if (environment && psp.environment === environment[form === "segment" ? "selector" : "segment"]) {
    psp.environment = environment[form];
  }
}

/** Sets CR0.EM if the current client emulates the coprocessor itself. */
export function applyCoprocessorMode(host: Host): void {
  const emulates = ((host.current?.coprocessor ?? 0) & 2) !== 0;
  const cr0 = (host.cpu.cr0 & ~Cr0.EMULATE) | (emulates ? Cr0.EMULATE : 0);
  if (cr0 !== host.cpu.cr0) host.cpu.cr0 = cr0;
}

function removeClient(host: Host, client: Client): void {
  const { machine, state } = host;
  for (const vector of [...client.takenVectors.keys()]) releaseRealVector(host, client, vector);
  for (const [index, callback] of state.callbacks) {
    if (callback.clientId !== client.id) continue;
    unhookCallback(host, client, index);
    state.callbacks.delete(index);
  }
  for (const block of client.blocks.values()) machine.extended.free(block.address);
  closeSharedBlocksOf(host, client);
  machine.extended.free(client.lockedStack.address);
  host.descriptors.freeAll(client);
  state.clients.splice(state.clients.indexOf(client), 1);
}

/** A program has ended: its clients give back all that they had, unless it stays resident. */
export function endClients(host: Host, psp: number, stayResident: boolean): void {
  const ended = host.state.clients.filter((client) => client.psp === psp && !client.resident);
  if (ended.length === 0) return;
  for (const client of ended.reverse()) {
    host.abandonCalls(client);
    for (const [handle, point] of host.watchpoints.points) {
      if (point.clientId === client.id) host.watchpoints.remove(handle);
    }
    showEnvironmentAs(host, client, "segment");
    if (stayResident) client.resident = true;
    else removeClient(host, client);
  }
  host.current = host.state.clients.findLast((client) => !client.resident);
  host.beforeRawSwitch = undefined;
  applyCoprocessorMode(host);
}
