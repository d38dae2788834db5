import { runAll } from "../../common/run_all.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { warden } from "../../host/warden.ts";
import type { Readiness } from "../../request/caller.ts";
import type { Outcome } from "../../request/outcome.ts";
import type { Ports, SerialPort } from "../../vdd/services/ports.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import { reportLoss } from "../ports/host_output.ts";
import { CONNECT_MS, type Endpoints, needsEndpoint, openEndpoints } from "./endpoints.ts";
import { Line } from "./line.ts";
import { openMedium } from "./media/mod.ts";
import { powerOn } from "./registers.ts";
import { Uart } from "./uart.ts";

/** Of COM1 to COM4. */
const IRQS = [4, 3, 4, 3];

function endpointsFor({ options, host }: Vdm): Endpoints | string {
  if (warden) {
    const fds = warden.run("serial");
    return typeof fds === "string" ? fds : { fds, release: () => fds.forEach(closeDescriptor) };
  }
  return openEndpoints(options, (fd) => {
    const answer: Readiness = { fd, event: "write", ready: false }, end = performance.now() + CONNECT_MS;
    while (!answer.ready && performance.now() < end) host.wait([answer], end - performance.now());
    return answer.ready;
  });
}

/** A request's serial ports. */
export class SerialPorts implements Ports<SerialPort> {
  readonly #uarts = new Map<number, Uart>();
  /** The ports that ask for an interrupt. */
  readonly #requesting = new Set<number>();
  #endpoints?: Endpoints;

  constructor(readonly vdm: Vdm) {
    vdm.on("finish", (outcome) => this.#finish(outcome));
  }

  /** Opens what a peer may be waiting for. Files, terminals and commands can wait for the first access. */
  connect(): void {
    const { vdm } = this, targets = [...vdm.options.serialPorts];
    const endpoints = targets.some(([, target]) => needsEndpoint(target)) ? endpointsFor(vdm) : undefined;
    this.#endpoints = typeof endpoints === "string" ? vdm.fail(endpoints) : endpoints;
    const fds = [...this.#endpoints?.fds ?? []];
    for (const [index, target] of targets) {
      if (needsEndpoint(target) || "stdio" in target) {
        this.#open(index, needsEndpoint(target) ? fds.shift() : -1);
      }
    }
  }

  has(index: number): boolean {
    const { serialPorts, sandbox } = this.vdm.options, target = serialPorts.get(index);
    return target !== undefined && !(sandbox && "command" in target);
  }

  uart(index: number): Uart | undefined {
    return this.#uarts.get(index) ?? (this.has(index) ? this.#open(index) : undefined);
  }

  port(index: number): SerialPort | undefined {
    return this.uart(index)?.line;
  }

  #open(index: number, endpoint = -1): Uart {
    const { vdm } = this,
      line = new Line(vdm, openMedium(vdm, vdm.options.serialPorts.get(index)!, endpoint));
    const uart = new Uart(vdm, line, vdm.state(powerOn, `COM${index + 1}`), (on) => this.#setIrq(index, on));
    this.#uarts.set(index, uart);
    return uart;
  }

  #setIrq(index: number, isRequesting: boolean): void {
    if (isRequesting) this.#requesting.add(index);
    else this.#requesting.delete(index);
    if ([...this.#requesting].some((other) => IRQS[other] === IRQS[index])) this.vdm.raiseIrq(IRQS[index]);
    else this.vdm.lowerIrq(IRQS[index]);
  }

  #finish(outcome: Outcome): void {
    const { vdm } = this, steps = [];
    for (const [index, { line }] of this.#uarts) {
      steps.push(() => {
        const left = line.drain(outcome);
        if (left > 0) vdm.warn(`COM${index + 1}: nobody took the last ${left} bytes`);
      }, () => {
        const problem = line.medium.close(outcome);
        if (problem) reportLoss(vdm, outcome, problem);
      });
    }
    runAll([...steps, () => this.#endpoints?.release()]);
  }
}
