/** INT 21h/4Bh for protected-mode callers. */
import { farPointer, linear } from "../../cpu/memory.ts";
import { dosCall } from "../../dos/dispatch.ts";
import { Errors } from "../../dos/errors.ts";
import { MAX_ENVIRONMENT } from "../../dos/process/environment.ts";
import { ExecBlock, LONG_TAIL } from "../../dos/process/exec.ts";
import { Mcb, pspAt, Vector } from "../../dos/structures.ts";
import { struct } from "../../guest/struct.ts";
import { showEnvironmentAs } from "../clients.ts";
import { copyGeneral, saveGeneral } from "../context.ts";
import { DpmiError } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import { type FarAddress, PrivateArea } from "../state.ts";
import { bufferAddress, callWith, input, warnOfRefusal, withDosBlock } from "./buffers.ts";
import { pointedAt } from "./lasting.ts";

const Subfunction = { RUN: 0, LOAD: 1, OVERLAY: 3, ENTER_STATE: 5 } as const;
const PARSE_NAME = dosCall("parse_name"), SKIP_SEPARATORS = 1;

/** A 32-bit client's block has no environment, and 48-bit pointers in eight bytes each. */
const ExecBlock32 = struct({ tailOffset: [0, "u32"], tailSelector: [4, "u16"] });
const OVERLAY_BLOCK_SIZE = 4, EXEC_STATE_SIZE = 18;

/** Where the arguments go in the private area. The program's name comes first. */
const Room = {
  BLOCK: PrivateArea.BUFFER + 0x200,
  TAIL: PrivateArea.BUFFER + 0x220,
  FCBS: PrivateArea.BUFFER + 0x320,
  ENVIRONMENT: PrivateArea.BUFFER + 0x400,
} as const;
const FCB_SPACE = 0x30;

function readBlock(server: DpmiServer): { environment: number; tail: FarAddress } {
  const address = pointedAt(server, "es:bx", ExecBlock.offsetOf("firstFcb"));
  if (server.client.is32) {
    const { tailOffset, tailSelector } = ExecBlock32.at(server.memory, address);
    return { environment: 0, tail: { selector: tailSelector, offset: tailOffset } };
  }
  const { environment, tail } = ExecBlock.at(server.memory, address);
  return { environment, tail: { selector: tail >>> 16, offset: tail & 0xffff } };
}

/** The selector in the current PSP's environment field, or 0 if that holds a segment. Loaders put in their own. */
function inheritedSelector({ machine, memory, descriptors }: DpmiServer): number {
  const psp = machine.service("dos").currentPsp, { environment } = pspAt(memory, psp);
  if (descriptors.ownerOf(environment) < 0) return 0;
  const { kind, owner } = Mcb.at(memory, linear(environment - 1));
  return owner === psp && "MZ".includes(String.fromCharCode(kind)) ? 0 : environment;
}

/** The variables and the zero that ends them. */
function variablesAt({ memory, descriptors }: DpmiServer, selector: number): Uint8Array {
  const length = Math.min(descriptors.limit(selector) + 1, MAX_ENVIRONMENT);
  const bytes = memory.view(descriptors.resolve(selector, 0, length), length);
  const end = bytes.findIndex((byte, at) => byte === 0 && (at === 0 || bytes[at - 1] === 0));
  if (end < 0) throw new DpmiError(Errors.badEnvironment.code);
  return Uint8Array.of(...bytes.subarray(0, end), 0, 0);
}

/** Runs `action` with the segment of a copy of the environment, or with 0 if DOS can find it by itself. */
function withEnvironment(server: DpmiServer, given: number, action: (segment: number) => void): void {
  const selector = server.descriptors.ownerOf(given) >= 0 ? given : inheritedSelector(server);
  if (selector === 0) return action(0);
  const variables = variablesAt(server, selector);
  const through = (segment: number) => {
    server.memory.write(linear(segment), variables);
    action(segment);
  };
  if (variables.length > PrivateArea.END - Room.ENVIRONMENT) withDosBlock(server, variables.length, through);
  else through(bufferAddress(server, Room.ENVIRONMENT) >> 4);
}

/** A length of 7Fh stays, since it says that the whole line is in CMDLINE. */
function copyTail(server: DpmiServer, { selector, offset }: FarAddress): void {
  const { memory } = server,
    tail = selector < 4 ? undefined : server.descriptors.resolve(selector, offset, 1);
  const length = tail === undefined ? 1 : Math.min(memory.u8(tail) + 1, LONG_TAIL);
  memory.write(bufferAddress(server, Room.TAIL), tail === undefined ? [0] : memory.view(tail, length));
  memory.setText(bufferAddress(server, Room.TAIL + length), "\r");
}

/** Fills in the two default FCBs from the command tail, as COMMAND.COM does. */
function parseDefaultFcbs(server: DpmiServer): void {
  server.memory.fill(bufferAddress(server, Room.FCBS), 2 * FCB_SPACE, 0);
  server.query(({ regs, machine }) => {
    regs.si = Room.TAIL + 1;
    for (const fcb of [Room.FCBS, Room.FCBS + FCB_SPACE]) {
      regs.ax = PARSE_NAME | SKIP_SEPARATORS;
      regs.di = fcb;
      machine.callInterrupt(Vector.DOS);
    }
  });
}

function loadAndRun(server: DpmiServer): void {
  const { regs, client } = server, general = saveGeneral(regs), { environment, tail } = readBlock(server);
  copyTail(server, tail);
  parseDefaultFcbs(server);
  withEnvironment(server, environment, (segment) => {
    Object.assign(ExecBlock.at(server.memory, bufferAddress(server, Room.BLOCK)), {
      environment: segment,
      tail: farPointer(client.privateSegment, Room.TAIL),
      firstFcb: farPointer(client.privateSegment, Room.FCBS),
      secondFcb: farPointer(client.privateSegment, Room.FCBS + FCB_SPACE),
    });
    regs.bx = Room.BLOCK;
    showEnvironmentAs(server, client, "segment");
    callWith(server, Vector.DOS, [input("ds:dx")]);
    showEnvironmentAs(server, client, "selector");
    copyGeneral(regs, { ...general, eax: regs.eax });
  });
}

/** The blocks of an overlay and of a program that the caller has loaded describe real-mode code, in its terms. */
export function exec(server: DpmiServer): void {
  switch (server.regs.al) {
    case Subfunction.RUN:
      return loadAndRun(server);
    case Subfunction.OVERLAY:
      return void callWith(server, Vector.DOS, [input("ds:dx"), input("es:bx", OVERLAY_BLOCK_SIZE)]);
    case Subfunction.ENTER_STATE:
      return void callWith(server, Vector.DOS, [input("ds:dx", EXEC_STATE_SIZE)]);
    case Subfunction.LOAD:
      warnOfRefusal(server, "INT 21h/4B01h", "the child would end into real mode; use INT 31h/0300h");
  }
  throw new DpmiError(Errors.invalidFunction.code);
}
