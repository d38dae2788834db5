/** Functions 1Bh and 1Ch, and VBE's 04h: describing, saving and restoring the card's state. */
import { struct } from "../../../guest/struct.ts";
import type { Adapter } from "../adapter.ts";
import { fieldAddress, isTextMode, MODE_CONTROL_BLINK, VideoControl } from "../data_area.ts";
import { STANDARD_MODES } from "../mode_table.ts";
import { romDirectory, romPointer, Vector } from "../rom.ts";
import { COLOUR_VGA, MEMORY_256K } from "./switches.ts";
import { extensionFor, fitExtension, VBE_MODES } from "./vbe_modes.ts";

const STATE_INFO_SIZE = 64;
const StateInfo = struct({
  functionality: [0x00, "u32"],
  dataArea: [0x04, 30],
  rows: [0x22, "u8"],
  characterHeight: [0x23, "u16"],
  display: [0x25, "u8"],
  colours: [0x27, "u16"],
  pages: [0x29, "u8"],
  scanLinesCode: [0x2a, "u8"],
  flags: [0x2d, "u8"],
  memoryCode: [0x31, "u8"],
});

const MODE_FIELDS_SIZE = 30;
const EGA_FIELDS_SIZE = 7;
const CURSOR_EMULATION_ON = 0x10;

export function describeState({ vdm: { memory }, regs, data }: Adapter): void {
  if (regs.bx !== 0) return;
  const address = regs.linear("es", regs.di), mode = STANDARD_MODES[data.videoMode];
  const lines = (data.lastRow + 1) * data.characterHeight;
  memory.fill(address, STATE_INFO_SIZE, 0);
  const info = StateInfo.at(memory, address);
  info.functionality = romPointer(romDirectory(memory).functionality);
  info.dataArea = memory.text(fieldAddress("videoMode"), MODE_FIELDS_SIZE, -1);
  info.rows = data.lastRow + 1;
  info.characterHeight = data.characterHeight;
  info.display = COLOUR_VGA;
  info.colours = mode?.colours ?? 256;
  info.pages = mode?.pages ?? 1;
  info.scanLinesCode = lines <= 200
    ? 0
    : lines <= 350
    ? 1
    : lines <= 400 || isTextMode(data.videoMode)
    ? 2
    : 3;
  info.flags = 1 | (data.videoFlags & 0x0e) | (data.modeControl & MODE_CONTROL_BLINK) |
    (data.videoControl & VideoControl.NO_CURSOR_EMULATION ? 0 : CURSOR_EMULATION_ON);
  info.memoryCode = MEMORY_256K;
  regs.al = 0x1b;
}

/** One of the kinds of state that a program can ask for. Its layout in the buffer is the BIOS's own affair. */
interface Part {
  readonly size: number;
  save(bios: Adapter, address: number): void;
  restore(bios: Adapter, address: number): void;
}

/** A part that consists of byte arrays. */
function arrays(size: number, of: (bios: Adapter) => Uint8Array[]): Part {
  const each = (bios: Adapter, address: number, move: (array: Uint8Array, address: number) => void) => {
    for (const array of of(bios)) {
      move(array, address);
      address += array.length;
    }
  };
  return {
    size,
    save: (bios, address) => each(bios, address, (array, at) => bios.vdm.memory.write(at, array)),
    restore: (bios, address) =>
      each(bios, address, (array, at) => array.set(bios.vdm.memory.view(at, array.length))),
  };
}

const indexedRegisters = arrays(60, ({ card: { registers } }) => [
  registers.sequencer,
  registers.crtc,
  registers.graphics,
  registers.attribute,
]);

const hardware: Part = {
  size: indexedRegisters.size + 1,
  save(bios, address) {
    bios.vdm.memory.setU8(address, bios.card.registers.miscellaneous);
    indexedRegisters.save(bios, address + 1);
  },
  restore(bios, address) {
    bios.card.registers.miscellaneous = bios.vdm.memory.u8(address);
    bios.card.registers.extension = undefined;
    indexedRegisters.restore(bios, address + 1);
  },
};

const biosData = arrays(MODE_FIELDS_SIZE + EGA_FIELDS_SIZE + 8, ({ vdm: { memory } }) => [
  memory.writable(fieldAddress("videoMode"), MODE_FIELDS_SIZE),
  memory.writable(fieldAddress("lastRow"), EGA_FIELDS_SIZE),
  memory.writable(Vector.UPPER_FONT * 4, 4),
  memory.writable(Vector.GRAPHICS_FONT * 4, 4),
]);

const dac = arrays(768, ({ card }) => [card.registers.dac]);

const SavedExtension = struct({
  mode: [0, "u16"],
  linear: [2, "u8"],
  dacBits: [3, "u8"],
  pitch: [4, "u32"],
  start: [8, "u32"],
  bank: [12, "u16"],
});

const extended: Part = {
  size: 14,
  save({ vdm, card: { registers: { extension, dacBits } } }, address) {
    const { mode = 0, linear = false, pitch = 0, start = 0, bank = 0 } = extension ?? {};
    Object.assign(SavedExtension.at(vdm.memory, address), {
      mode,
      linear: +linear,
      dacBits,
      pitch,
      start,
      bank,
    });
  },
  restore(bios, address) {
    const { mode, linear, dacBits, pitch, start, bank } = SavedExtension.at(bios.vdm.memory, address);
    const { registers } = bios.card, known = VBE_MODES.get(mode);
    registers.dacBits = dacBits === 8 ? 8 : 6;
    registers.extension = known && extensionFor(known, linear !== 0);
    if (!registers.extension) return;
    fitExtension(registers.extension, { pitch, start, bank });
    bios.usedFrameBuffer = true;
  },
};

/** In the order of the bits that ask for them. */
const PARTS = [hardware, biosData, dac, extended];
const Request = { SIZE: 0, SAVE: 1, RESTORE: 2 } as const;
const BLOCK_SIZE = 64;

/** The buffer is at ES:BX, and its size is returned in BX. False for an unknown request. */
export function transferState(bios: Adapter, request: number, wanted: number): boolean {
  const { regs } = bios, parts = PARTS.filter((_, bit) => wanted & (1 << bit));
  if (request > Request.RESTORE) return false;
  if (request === Request.SIZE) {
    regs.bx = Math.ceil(parts.reduce((sum, { size }) => sum + size, 0) / BLOCK_SIZE);
    return true;
  }
  bios.card.followDataArea();
  let address = regs.linear("es", regs.bx);
  for (const part of parts) {
    part[request === Request.SAVE ? "save" : "restore"](bios, address);
    address += part.size;
  }
  if (request === Request.RESTORE) bios.card.reconfigure();
  return true;
}

export function saveOrRestoreState(bios: Adapter): void {
  if (transferState(bios, bios.regs.al, bios.regs.cx & 7)) bios.regs.al = 0x1c;
}
