/** What earlier checks of a trace have shown, so that neighbouring accesses through one register share a check. */
import { GUEST_SIZE, Seg } from "../layout.ts";
import { type Address, NONE } from "../native/assembler.ts";
import { GUEST_SP, HOST_REGISTERS } from "../native/layout.ts";
import { Kind } from "../native/plain_steps.ts";
import type { Step } from "../native/trace_reader.ts";
import { runsOnHostFpu, storesFromFpu, x87OperandSize } from "../native/x87_rows.ts";
import { sizeOf } from "../semantics/operands.ts";

/** The bytes from `base + low` to `base + high` lie in the segment, and do not wrap round. */
export interface Proof {
  readonly segment: number;
  /** A register of the host, or NONE. */
  readonly base: number;
  readonly wide: boolean;
  low: number;
  high: number;
  writable: boolean;
  /** The last step that is expected to use it. */
  lastStep: number;
}

/** A wider range would too often reach beyond a segment that the accesses themselves fit in. */
const WIDEST = 256, MOST_STEPS_AHEAD = 16;

/** Widens `proof` to an access of a later step, if it goes the same way. */
function takeIn(proof: Proof, index: number, start: number, bytes: number, writes: boolean): void {
  const low = Math.min(proof.low, start), high = Math.max(proof.high, start + bytes);
  if (proof.base !== NONE && high - low > WIDEST) return;
  Object.assign(proof, { low, high, lastStep: index, writable: proof.writable || writes });
}

function takeInOperand(proof: Proof, index: number, step: Step, stackMove: number): void {
  const { row, address, address32, segmentOverride, size, displacement, immediate } = step.instruction;
  const isX87 = runsOnHostFpu(row),
    spec = isX87 ? "M" : row.operands.find((spec) => spec[0] === "E" || spec[0] === "O");
  if (!spec || (!address && spec[0] !== "O") || address?.index !== undefined || address32 !== proof.wide) {
    return;
  }
  const base = address?.base === undefined ? NONE : HOST_REGISTERS[address.base];
  if (base !== proof.base || (segmentOverride ?? address?.segment ?? Seg.DS) !== proof.segment) return;
  if (step.variedDisplacement || step.variedImmediate || row.name === "nop") return;
  const offset = address ? displacement : immediate,
    start = base === NONE && !address32 ? offset & 0xffff : offset;
  if (base === NONE && (start < 0 || start >= GUEST_SIZE)) return;
  const writes = isX87 ? storesFromFpu(row) : spec === row.operands[0] && row.targets > 0;
  takeIn(proof, index, start + stackMove, isX87 ? x87OperandSize(row) : sizeOf(spec, size), writes);
}

export class Proofs {
  #proofs: Proof[] = [];

  get isEmpty(): boolean {
    return this.#proofs.length === 0;
  }

  clear(): void {
    if (!this.isEmpty) this.#proofs = [];
  }

  covers(segment: number, sum: Address, wide: boolean, bytes: number, writes: boolean): boolean {
    if (sum.index !== NONE) return false;
    for (const proof of this.#proofs) {
      if (proof.segment !== segment || proof.base !== sum.base || proof.wide !== wide) continue;
      if (
        sum.displacement >= proof.low && sum.displacement + bytes <= proof.high && (proof.writable || !writes)
      ) return true;
    }
    return false;
  }

  /**
   * Widens the proof for an access of a step to those that follow, and keeps it if there are any. The caller must
   * then check all of it. Looking ahead is only a guess at what will be wanted: nothing depends on its being right.
   */
  propose(proof: Proof, steps: readonly Step[], first: number, wideStack: boolean): boolean {
    const isStack = proof.base === GUEST_SP && proof.segment === Seg.SS && proof.wide === wideStack;
    const register = proof.base === NONE ? 0 : 1 << HOST_REGISTERS.indexOf(proof.base);
    let moved = 0;
    for (let index = first + 1; index < steps.length && index <= first + MOST_STEPS_AHEAD; index++) {
      const before = steps[index - 1].effects, step = steps[index], { row, size } = step.instruction;
      if (before.kind === Kind.OTHER || before.registers & register || step.isTarget) break;
      // A branch often guards a pointer.
      if (before.kind === Kind.BRANCH && proof.segment !== Seg.SS && proof.base !== NONE) break;
      if (before.stackMove && proof.base === GUEST_SP && !isStack) break;
      if (isStack) moved += before.stackMove;
      takeInOperand(proof, index, step, moved);
      if (!isStack) continue;
      const far = row.flow === "farCall" || row.flow === "farReturn" ? 2 : 1;
      if (row.name === "push" || row.name.startsWith("call")) {
        takeIn(proof, index, moved - size * far, size * far, true);
      }
      if (row.name === "pop" || row.name.startsWith("ret")) takeIn(proof, index, moved, size * far, false);
    }
    if (proof.lastStep > first) this.#proofs.push(proof);
    return proof.lastStep > first;
  }

  /** To be called whenever code moves SP, in the width of the stack. */
  noteStackMove(bytes: number, wide: boolean): void {
    if (this.isEmpty) return;
    this.#proofs = this.#proofs.filter((proof) => proof.base !== GUEST_SP || proof.wide === wide);
    for (const proof of this.#proofs) {
      if (proof.base !== GUEST_SP) continue;
      proof.low -= bytes;
      proof.high -= bytes;
    }
  }

  /** Keeps what is still true after a step, and still wanted. */
  afterStep({ effects: { kind, registers } }: Step, index: number): void {
    if (this.isEmpty) return;
    this.#proofs = this.#proofs.filter(({ base, lastStep }) =>
      kind !== Kind.OTHER && lastStep > index &&
      (base === NONE || !(registers & 1 << HOST_REGISTERS.indexOf(base)))
    );
  }
}
