/** Who has which part of the guest's address space. Segments are real-mode paragraphs. */

export const CONVENTIONAL_END_SEGMENT = 0xa000;
export const VIDEO_ROM_SEGMENT = 0xc000;
export const UMB_START_SEGMENT = 0xc800;
export const UMB_END_SEGMENT = 0xe000;
export const EMS_FRAME_SEGMENT = 0xe000;
/** `roms/traps.asm`; the other ROMs follow, and the BIOS has F000:C000 to the end. */
export const TRAP_SEGMENT = 0xf000;
export const DPMI_ROM_SEGMENT = 0xf100;
export const MEMORY_ROM_SEGMENT = 0xf200;
export const DOS_ROM_SEGMENT = 0xf400;
export const BIOS_ROM_SEGMENT = 0xfc00;

/** The first address past the HMA. */
export const EXTENDED_START = 0x11_0000;
/** The last 16 MiB are the video card's. */
export const LINEAR_FRAME_BUFFER = 0x3f00_0000;

/** The offset in `TRAP_SEGMENT` of the stub that leads to a vector's `hookInterrupt` handlers. */
export function interruptTrap(vector: number): number {
  return vector * 8;
}

export const RETURN_TRAPS = 0x800;
export const MAX_CALL_DEPTH = 256;

/** The first BOP code of each part, which has the codes up to the next part's. */
export const Bop = {
  RETURN: 0x00,
  INTERRUPT: 0x01,
  BIOS: 0x10,
  MEMORY: 0x20,
  CONSOLE: 0x30,
  VIDEO: 0x38,
  DOS: 0x40,
  SHELL: 0x54,
  VDD: 0x58,
  DPMI: 0x60,
} as const;
