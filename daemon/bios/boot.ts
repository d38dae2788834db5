/** What the power-on test leaves behind: the ROM, the vectors and the data area. */
import { farPointer, linear, type Memory } from "../cpu/memory.ts";
import { EQUIPMENT_BYTE } from "../devices/board/cmos.ts";
import { BIOS_ROM_SEGMENT, CONVENTIONAL_END_SEGMENT } from "../guest/memory_map.ts";
import { readRom } from "../guest/rom.ts";
import { writeVector } from "../guest/vectors.ts";
import { biosData } from "./data_area.ts";

export const BIOS_SEGMENT = 0xf000;

/** The fixed addresses of `roms/bios.asm`. */
export const RomAddress = {
  RESTART: 0xe05b,
  CONFIGURATION: 0xe6f5,
  CLOCK: 0xe800,
  CASCADE: 0xe820,
  COPROCESSOR: 0xe840,
  DISKETTE_PARAMETERS: 0xefc7,
  TIMER: 0xfea5,
} as const;

const ROM_VECTORS = [
  [0x08, RomAddress.TIMER],
  [0x18, RomAddress.RESTART],
  [0x19, RomAddress.RESTART],
  [0x1e, RomAddress.DISKETTE_PARAMETERS],
  [0x70, RomAddress.CLOCK],
  [0x71, RomAddress.CASCADE],
  [0x75, RomAddress.COPROCESSOR],
];

/** Pointers to tables that do not exist, and the vectors among which programs look for a free one. */
const NULL_VECTORS = [[0x1d, 0x1d], [0x1f, 0x1f], [0x41, 0x41], [0x46, 0x46], [0x60, 0x66], [0x78, 0xff]];

const POINTING_DEVICE = 1 << 2;
const ONE_SERIAL_PORT = 1 << 9;
const ONE_PRINTER = 1 << 14;
const GAME_PORT = 1 << 12;

export function bootBios(memory: Memory): void {
  memory.write(linear(BIOS_ROM_SEGMENT), readRom("bios"));
  for (const [vector, offset] of ROM_VECTORS) writeVector(memory, vector, farPointer(BIOS_SEGMENT, offset));
  for (const [first, last] of NULL_VECTORS) {
    for (let vector = first; vector <= last; vector++) writeVector(memory, vector, 0);
  }
  Object.assign(biosData(memory), {
    com1Port: 0x3f8,
    lpt1Port: 0x378,
    equipment: EQUIPMENT_BYTE | POINTING_DEVICE | ONE_SERIAL_PORT | ONE_PRINTER | GAME_PORT,
    memoryKb: CONVENTIONAL_END_SEGMENT / 64,
    lpt1Timeout: 20,
    com1Timeout: 1,
  });
}
