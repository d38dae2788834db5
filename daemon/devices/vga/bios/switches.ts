/** Functions 12h and 1Ah: what the card is, and the BIOS's own settings. */
import { CallTable } from "../../../guest/call_table.ts";
import type { Adapter } from "../adapter.ts";
import { VideoControl, VideoFlag } from "../data_area.ts";
import { Sequencer } from "../registers.ts";

export const COLOUR_VGA = 0x08;
export const MEMORY_256K = 3;
const SUPPORTED = 0x12;
const SCREEN_OFF = 0x20;
const MEMORY_ENABLED = 0x02;

function withBit(value: number, bit: number, on: boolean): number {
  return (value & ~bit) | (on ? bit : 0);
}

function describeEga({ regs, data }: Adapter): void {
  regs.bh = data.crtcPort === 0x3b4 ? 1 : 0;
  regs.bl = MEMORY_256K;
  regs.ch = data.videoSwitches >> 4;
  regs.cl = data.videoSwitches & 15;
}

/** A setting whose choices AL numbers from 0. */
function setting(choices: number, apply: (bios: Adapter, choice: number) => void): (bios: Adapter) => void {
  return (bios) => {
    if (bios.regs.al >= choices) return;
    apply(bios, bios.regs.al);
    bios.regs.al = SUPPORTED;
  };
}

const selectScanLines = setting(3, ({ data }, choice) => {
  data.videoFlags = withBit(
    withBit(data.videoFlags, VideoFlag.LINES_200, choice === 0),
    VideoFlag.LINES_400,
    choice === 2,
  );
  data.videoSwitches = withBit(data.videoSwitches, 1, choice !== 0);
});

const setPaletteLoading = setting(2, ({ data }, off) => {
  data.videoFlags = withBit(data.videoFlags, VideoFlag.KEEP_PALETTE, off === 1);
});

const setGreySumming = setting(2, ({ data }, off) => {
  data.videoFlags = withBit(data.videoFlags, VideoFlag.GREY, off === 0);
});

const setCursorEmulation = setting(2, ({ data }, off) => {
  data.videoControl = withBit(data.videoControl, VideoControl.NO_CURSOR_EMULATION, off === 1);
});

const setRefresh = setting(2, ({ card }, off) => {
  const { sequencer } = card.registers;
  sequencer[Sequencer.CLOCKING] = withBit(sequencer[Sequencer.CLOCKING], SCREEN_OFF, off === 1);
  card.changed = true;
});

const setAddressing = setting(2, ({ card: { registers } }, off) => {
  registers.miscellaneous = withBit(registers.miscellaneous, MEMORY_ENABLED, off === 0);
});

const ALTERNATE_CALLS = new CallTable<Adapter>("bios", "10/12", [
  [0x10, "describe_ega", describeEga],
  [0x30, "select_scan_lines", selectScanLines],
  [0x31, "set_palette_loading", setPaletteLoading],
  [0x32, "set_addressing", setAddressing],
  [0x33, "set_grey_summing", setGreySumming],
  [0x34, "set_cursor_emulation", setCursorEmulation],
  [0x36, "set_refresh", setRefresh],
]);

export function alternateSelect(bios: Adapter): void {
  ALTERNATE_CALLS.dispatch(bios.vdm, bios.regs.bl, bios);
}

/** There is one combination, so setting it changes nothing. */
export function displayCombination({ regs }: Adapter): void {
  if (regs.al === 0) regs.bx = COLOUR_VGA;
  if (regs.al <= 1) regs.al = 0x1a;
}
