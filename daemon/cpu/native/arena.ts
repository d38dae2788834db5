import { Assembler, RBP } from "./assembler.ts";
import { emitGateway, type Gateway } from "./gateway.ts";
import { CODE_SIZE, HOLD } from "./layout.ts";

const COLD_START = CODE_SIZE / 4 * 3;
/** More than one trace takes, and more than the stubs of all the links of an image. */
const MARGIN = 2 << 20;

/** The space for machine code. It only grows, until everything is forgotten at once. */
export class Arena {
  readonly hot: Assembler;
  /** For code that runs at most once. */
  readonly cold: Assembler;
  gateway: Gateway;

  constructor(code: Uint8Array) {
    this.hot = new Assembler(code, 0);
    this.cold = new Assembler(code, COLD_START);
    this.gateway = emitGateway(this.hot);
  }

  get isFull(): boolean {
    return this.hot.position > COLD_START - MARGIN || this.cold.position > CODE_SIZE - MARGIN;
  }

  clear(): void {
    this.hot.position = 0;
    this.cold.position = COLD_START;
    this.gateway = emitGateway(this.hot);
  }

  /** Makes the jump at `site` leave native code when it is taken, to ask for a link to `ip`. */
  unlink(site: number, ip: number): void {
    const { cold } = this;
    cold.land(site, cold.position);
    cold.movImmediate(4, RBP, ip);
    cold.movImmediate(4, HOLD, site);
    cold.jump(this.gateway.leave);
  }
}
