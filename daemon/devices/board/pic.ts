/** The two interrupt controllers, the slave on the master's line 2. They follow Intel's 8259A data sheet. */
import type { Vdd } from "../../vdd/vdd.ts";
import type { InterruptController } from "../../vdd/services/board.ts";

const CASCADE = 2;
const NONE = -1;
/** The bus's IRQ 2 pin is wired to this line. */
const REDIRECTED_IRQ = 9;
const MASTER_PORT = 0x20, SLAVE_PORT = 0xa0;

const Icw1 = { NEEDS_ICW4: 0x01, SINGLE: 0x02, IS_ICW1: 0x10 } as const;
const Icw2 = { BASE_VECTOR: 0xf8 } as const;
const Icw4 = { AUTO_EOI: 0x02 } as const;
const Ocw2 = { LINE: 0x07, END: 0x20, SPECIFIC: 0x40, ROTATE: 0x80 } as const;
const Ocw3 = {
  IN_SERVICE: 0x01,
  SELECTS_REGISTER: 0x02,
  POLL: 0x04,
  IS_OCW3: 0x08,
  SPECIAL_MASK: 0x20,
  SETS_SPECIAL_MASK: 0x40,
} as const;
const POLL_HAS_REQUEST = 0x80;

interface Chip {
  requested: number;
  inService: number;
  masked: number;
  baseVector: number;
  /** The line with the highest priority. */
  first: number;
  /** The initialisation words still to come. */
  awaited: number[];
  autoEoi: boolean;
  rotateOnAutoEoi: boolean;
  specialMask: boolean;
  readsInService: boolean;
  polling: boolean;
}

function newChip(baseVector: number, masked: number): Chip {
  return {
    requested: 0,
    inService: 0,
    masked,
    baseVector,
    first: 0,
    awaited: [],
    autoEoi: false,
    rotateOnAutoEoi: false,
    specialMask: false,
    readsInService: false,
    polling: false,
  };
}

function highest(chip: Chip, lines: number): number {
  if (lines === 0) return NONE;
  let line = chip.first;
  while (!(lines & 1 << line)) line = (line + 1) & 7;
  return line;
}

/** The request that outranks all that is in service. */
function winner(chip: Chip): number {
  const blocking = chip.specialMask ? chip.inService & ~chip.masked : chip.inService;
  const line = highest(chip, chip.requested & ~chip.masked | blocking);
  return line === NONE || blocking & 1 << line ? NONE : line;
}

function accept(chip: Chip): number {
  const line = winner(chip);
  if (line === NONE) return NONE;
  chip.requested &= ~(1 << line);
  if (!chip.autoEoi) chip.inService |= 1 << line;
  else if (chip.rotateOnAutoEoi) chip.first = (line + 1) & 7;
  return line;
}

/** OCW2: the ends of interrupts and the rotations of priority. */
function endOrRotate(chip: Chip, value: number): void {
  const rotate = (value & Ocw2.ROTATE) !== 0, specific = value & Ocw2.SPECIFIC, end = value & Ocw2.END;
  if (!specific && !end) {
    chip.rotateOnAutoEoi = rotate;
    return;
  }
  const line = specific ? value & Ocw2.LINE : highest(chip, chip.inService);
  if (line === NONE) return;
  if (end) chip.inService &= ~(1 << line);
  if (rotate) chip.first = (line + 1) & 7;
}

function writeCommand(chip: Chip, value: number): void {
  if (value & Icw1.IS_ICW1) {
    Object.assign(chip, newChip(chip.baseVector, 0));
    chip.awaited = [2, ...value & Icw1.SINGLE ? [] : [3], ...value & Icw1.NEEDS_ICW4 ? [4] : []];
  } else if (value & Ocw3.IS_OCW3) {
    chip.polling = (value & Ocw3.POLL) !== 0;
    if (value & Ocw3.SELECTS_REGISTER) chip.readsInService = (value & Ocw3.IN_SERVICE) !== 0;
    if (value & Ocw3.SETS_SPECIAL_MASK) chip.specialMask = (value & Ocw3.SPECIAL_MASK) !== 0;
  } else endOrRotate(chip, value);
}

function writeData(chip: Chip, value: number): void {
  const word = chip.awaited.shift();
  if (word === undefined) chip.masked = value;
  else if (word === 2) chip.baseVector = value & Icw2.BASE_VECTOR;
  else if (word === 4) chip.autoEoi = (value & Icw4.AUTO_EOI) !== 0;
}

function maskAllBut(...lines: number[]): number {
  return lines.reduce((mask, line) => mask & ~(1 << line), 0xff);
}

/** As a BIOS leaves them. */
function powerOn(): Chip[] {
  return [newChip(0x08, maskAllBut(0, 1, CASCADE, 6)), newChip(0x70, maskAllBut(0, 1, 4, 5, 6))];
}

class PicPair implements InterruptController {
  readonly #master: Chip;
  readonly #slave: Chip;
  #setLine?: (requesting: boolean) => void;
  #requesting = false;

  constructor(chips: Chip[]) {
    this.#master = chips[0];
    this.#slave = chips[1];
    // What an earlier request left half served has no handler to finish it.
    this.#master.inService =
      this.#slave.inService =
      this.#master.requested =
      this.#slave.requested =
        0;
  }

  raise(irq: number): void {
    if (irq === CASCADE) irq = REDIRECTED_IRQ;
    this.#chipOf(irq).requested |= 1 << (irq & 7);
    this.#update();
  }

  lower(irq: number): void {
    if (irq === CASCADE) irq = REDIRECTED_IRQ;
    this.#chipOf(irq).requested &= ~(1 << (irq & 7));
    this.#update();
  }

  acknowledge(): number {
    const line = accept(this.#master);
    const vector = line === CASCADE
      ? this.#slave.baseVector + (accept(this.#slave) & 7)
      : this.#master.baseVector + (line & 7);
    this.#update();
    return vector;
  }

  endOfInterrupt(irq: number): void {
    const chip = this.#chipOf(irq), bit = 1 << (irq & 7);
    if (!(chip.inService & bit)) return;
    chip.inService &= ~bit;
    if (chip === this.#slave) this.#master.inService &= ~(1 << CASCADE);
    this.#update();
  }

  isBusy(irq: number): boolean {
    const { inService, requested, masked } = this.#chipOf(irq);
    return ((inService | requested & ~masked) & 1 << (irq & 7)) !== 0;
  }

  connect(setLine: (requesting: boolean) => void): void {
    this.#setLine = setLine;
    setLine(this.#requesting);
  }

  readByte(port: number): number {
    const chip = port >= SLAVE_PORT ? this.#slave : this.#master;
    if (!chip.polling) return port & 1 ? chip.masked : chip.readsInService ? chip.inService : chip.requested;
    chip.polling = false;
    const line = accept(chip);
    this.#update();
    return line === NONE ? 0 : POLL_HAS_REQUEST | line;
  }

  writeByte(port: number, value: number): void {
    (port & 1 ? writeData : writeCommand)(port >= SLAVE_PORT ? this.#slave : this.#master, value);
    this.#update();
  }

  #chipOf(irq: number): Chip {
    if (irq !== (irq & 15)) throw new RangeError(`there is no IRQ ${irq}`);
    return irq < 8 ? this.#master : this.#slave;
  }

  #update(): void {
    if (winner(this.#slave) === NONE) this.#master.requested &= ~(1 << CASCADE);
    else this.#master.requested |= 1 << CASCADE;
    const requesting = winner(this.#master) !== NONE;
    if (requesting !== this.#requesting) this.#setLine?.(requesting);
    this.#requesting = requesting;
  }
}

export const pic: Vdd = {
  name: "pic",
  attach(vdm) {
    const pair = new PicPair(vdm.state(powerOn));
    vdm.provide("interruptController", () => pair);
    vdm.hookPorts(MASTER_PORT, MASTER_PORT + 1, pair);
    vdm.hookPorts(SLAVE_PORT, SLAVE_PORT + 1, pair);
  },
};
