import { Cr0 } from "../cpu/layout.ts";
import { linear } from "../cpu/memory.ts";
import type {} from "../dos/services.ts";
import { Psp } from "../dos/structures.ts";
import type { Machine } from "../machine/machine.ts";
import { VECTOR_TABLE_SIZE } from "../guest/vectors.ts";
import { releaseBlock } from "./blocks.ts";
import { GDT_SIZE, LDT_ENTRIES, LDT_SIZE, Rights } from "./descriptors.ts";
import { DpmiError, Failure } from "./errors.ts";
import type { DpmiServer } from "./server.ts";
import { closeSharedBlocksOf } from "./shared_blocks.ts";
import { type Client, Coprocessor, LOCKED_STACK_SIZE, PrivateArea, type ServerState } from "./state.ts";
import { MAX_CLIENTS } from "./stubs.ts";
import { releaseRealVector, unhookCallback } from "./vectors.ts";

const ENVIRONMENT_LIMIT = 0x7fff;

/** The state of a server with no client yet, or undefined if there is no memory for its tables. */
export function createServerState(machine: Machine): ServerState | undefined {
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

export function disposeServerState(machine: Machine, state: ServerState): void {
  machine.extended.free(state.tables);
  machine.cpu.a20 = state.a20;
  machine.cpu.cr0 = state.cr0;
}

function createClient(server: DpmiServer): Client {
  let id = 0;
  while (server.clientWithId(id)) id++;
  if (id === MAX_CLIENTS) throw new DpmiError(Failure.NO_HANDLE);
  const address = server.machine.extended.allocate(LOCKED_STACK_SIZE);
  if (address === undefined) throw new DpmiError(Failure.NO_PHYSICAL_MEMORY);
  return {
    id,
    is32: (server.regs.ax & 1) !== 0,
    psp: server.machine.service("dos").currentPsp,
    pspSelector: 0,
    privateSegment: server.regs.es,
    lockedStack: { address, selector: 0 },
    realTop: PrivateArea.STACK_TOP,
    lockedTop: LOCKED_STACK_SIZE,
    nextReturnSlot: 0,
    resident: false,
    firstVectors: server.memory.view(0, VECTOR_TABLE_SIZE).slice(),
    interrupts: new Map(),
    exceptions: new Map(),
    takenVectors: new Map(),
    blocks: new Map(),
    segmentSelectors: new Map(),
    tiledBlocks: new Map(),
    displaced: new Map(),
    keptCopies: new Map(),
    coprocessor: Coprocessor.ENABLED,
  };
}

function enterFirstTime(server: DpmiServer, client: Client): void {
  const { regs, descriptors } = server;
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

  const psp = Psp.at(server.memory, linear(client.psp));
  const segment = psp.environment;
  const converted = server.state.clients.some((other) => other.psp === client.psp && other.environment);
  if (segment !== 0 && !converted) {
    psp.environment = descriptors.create(client, linear(segment), ENVIRONMENT_LIMIT);
    client.environment = { segment, selector: psp.environment };
  }
  server.current = client;
  applyCoprocessorMode(server);
  server.enterProtected({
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
export function startClient(server: DpmiServer): void {
  const client = createClient(server);
  server.state.clients.push(client);
  try {
    enterFirstTime(server, client);
  } catch (error) {
    if (error instanceof DpmiError) removeClient(server, client);
    throw error;
  }
}

/** Puts the segment, which DOS needs, or the selector, which the client needs, in the PSP's environment field. */
export function showEnvironmentAs(server: DpmiServer, client: Client, form: "segment" | "selector"): void {
  const environment = client.environment, psp = Psp.at(server.memory, linear(client.psp));
  if (environment && psp.environment === environment[form === "segment" ? "selector" : "segment"]) {
    psp.environment = environment[form];
  }
}

/** Sets CR0.EM if the current client emulates the coprocessor itself. */
export function applyCoprocessorMode(server: DpmiServer): void {
  const emulates = ((server.current?.coprocessor ?? 0) & Coprocessor.CLIENT_EMULATES) !== 0;
  const cr0 = (server.cpu.cr0 & ~Cr0.EMULATE) | (emulates ? Cr0.EMULATE : 0);
  if (cr0 !== server.cpu.cr0) server.cpu.cr0 = cr0;
}

function removeClient(server: DpmiServer, client: Client): void {
  const { machine, state } = server;
  for (const vector of [...client.takenVectors.keys()]) releaseRealVector(server, client, vector);
  for (const [index, callback] of state.callbacks) {
    if (callback.clientId !== client.id) continue;
    unhookCallback(server, client, index);
    state.callbacks.delete(index);
  }
  for (const block of client.blocks.values()) releaseBlock(server, block);
  closeSharedBlocksOf(server, client);
  machine.extended.free(client.lockedStack.address);
  server.descriptors.freeAll(client);
  state.clients.splice(state.clients.indexOf(client), 1);
}

/**
 * A program has ended: its clients give back all that they had, unless it stays resident.
 * A resident one can end again, which is how Borland's RTM unloads itself.
 */
export function endClients(server: DpmiServer, psp: number, stayResident: boolean): void {
  const ended = server.state.clients.filter((client) => client.psp === psp);
  if (ended.length === 0) return;
  for (const client of ended.reverse()) {
    server.abandonCalls(client);
    for (const [handle, point] of server.watchpoints.points) {
      if (point.clientId === client.id) server.watchpoints.remove(handle);
    }
    showEnvironmentAs(server, client, "segment");
    if (stayResident) client.resident = true;
    else removeClient(server, client);
  }
  server.current = server.state.clients.findLast((client) => !client.resident);
  applyCoprocessorMode(server);
}
