/** Turns a region's blocks into a WebAssembly module. */
import { Mode, Seg, SegmentField, State } from "../layout.ts";
import { REGION, runCallee } from "../run_loop.ts";
import type { PendingFlags } from "../semantics/flags.ts";
import { segmentState, setState, state } from "../semantics/state.ts";
import type { Code, Label } from "../wasm/code.ts";
import type { Local, Val } from "../wasm/expr.ts";
import { add, and, eq, eqz, leS, or, orAll, shrU, sub, xor } from "../wasm/i32.ts";
import { ModuleBuilder, routine } from "../wasm/module.ts";
import { Anchors } from "./anchors.ts";
import { type BlockEmitter, JitContext } from "./context.ts";
import type { CodeSource } from "./discover.ts";
import { Frame } from "./frame.ts";
import { analyseFlags, type Block, liveness } from "./graph.ts";
import { ipOf, originOf, positionOf } from "./position.ts";
import { arrange, isLoop, type Loop, type Structure } from "./structure.ts";

/** Up to this many targets of an indirect transfer are simply compared in turn. */
const LONGEST_CHAIN = 3;

/** The shift and mask that spread IPs over a table with the fewest sharing a position. */
function chooseHash(ips: readonly number[]): [shift: number, mask: number] {
  let best: [number, number] = [0, 0], bestSpread = 0;
  const leastBits = 32 - Math.clz32(ips.length - 1);
  for (let bits = leastBits; bits <= leastBits + 3; bits++) {
    for (let shift = 0; shift < 5; shift++) {
      const mask = (1 << bits) - 1;
      const spread = new Set(ips.map((ip) => (ip >>> shift) & mask)).size;
      if (spread > bestSpread) [best, bestSpread] = [[shift, mask], spread];
    }
  }
  return best;
}

class RegionEmitter implements BlockEmitter {
  readonly bytes: Uint8Array;
  readonly base: number;
  readonly known = new Map<string, Val>();
  readonly anchors: Anchors;
  readonly #code: Code;
  /** The label of the block that a jump into a loop is heading for. */
  readonly #destination: Local;
  /** The branch to each item that is still ahead, and to the header of each open loop. */
  readonly #branches = new Map<Block | Loop, Label>();
  /** What a block with one way in knows from there. */
  readonly #inherited = new Map<
    Block,
    { pending: PendingFlags | undefined; inLocals: number; restoreAnchors: () => void }
  >();
  /** CS's base before a call or a far transfer. */
  readonly #codeBase: Local;
  #block!: Block;

  constructor(readonly frame: Frame, source: CodeSource, readonly structure: Structure) {
    this.bytes = source.bytes;
    this.base = source.base;
    this.anchors = new Anchors(frame.code);
    this.#code = frame.code;
    this.#codeBase = frame.code.local();
    this.#destination = frame.code.params[0];
  }

  emitLoop(loop: Loop, start?: Label): void {
    const code = this.#code, { items, labelled } = loop;
    for (const item of items.toReversed()) this.#branches.set(item, code.openBlock());
    const labelOf = this.structure.labelOf;
    const dispatch = (): void => {
      const branches = labelled.map((block) => this.#branches.get(this.#reachable(block))!);
      code.brTable(sub(this.#destination, labelOf.get(labelled[0])!), branches, branches[0]);
    };
    if (!start) dispatch();
    else if (labelled.length > 1) code.ifRarely(this.#destination, dispatch);

    for (const item of items) {
      code.end();
      this.#branches.delete(item);
      if (isLoop(item)) code.loop((start) => this.emitLoop(item, start));
      else {
        if (labelOf.has(item)) code.set(this.#destination, 0);
        if (start && item === items[0]) {
          this.#branches.set(item, start);
          code.ifRarely(leS(this.frame.budget, 0), () => this.frame.leave(item.ip, false));
        }
        this.#emitBlock(item);
      }
    }
    this.#branches.delete(items[0]);
  }

  /** The block itself, or the outermost loop round it that has not begun. */
  #reachable(block: Block): Block | Loop {
    if (this.#branches.has(block)) return block;
    let loop = this.structure.loopOf.get(block)!;
    while (!this.#branches.has(loop)) loop = loop.parent!;
    return loop;
  }

  #emitBlock(block: Block): void {
    const { frame } = this, { flags } = frame;
    this.#block = block;
    this.known.clear();
    this.anchors.clear();
    const inherited = this.#inherited.get(block);
    inherited?.restoreAnchors();
    flags.pending = inherited?.pending;
    frame.inLocals = inherited?.inLocals ?? 0;
    frame.blockDepth = this.#code.depth;
    this.#code.set(frame.budget, sub(frame.budget, block.steps.length));
    const live = liveness(block);
    block.steps.forEach((step, index) => {
      flags.liveAfter = live[index + 1];
      if (block.exits && step === block.last && block.targets.size > 0) {
        this.#code.set(this.#codeBase, frame.segmentBase(Seg.CS));
      }
      if (step.instruction) return this.#code.scope(() => new JitContext(this, step, live[index]).emit());
      flags.materialize();
      frame.leave(ipOf(step.position), true);
    });
    const { position, instruction } = block.last;
    if (instruction?.row.flow === "next") this.transfer(ipOf(position) + instruction.length);
  }

  transfer(target: Val): void {
    const flow = this.#block.last.instruction!.row.flow;
    if (typeof target === "number") {
      const block = this.#nearTarget(target);
      if (block) return this.#goTo(block);
    } else {
      this.#goToKnownTarget(target);
      if (flow !== "return") {
        setState(
          this.#code,
          State.INDIRECT_SITE,
          add(this.frame.segmentBase(Seg.CS), ipOf(this.#block.last.position)),
        );
      }
    }
    this.#leave(target);
  }

  #nearTarget(ip: number): Block | undefined {
    return this.#block.targets.get(positionOf(originOf(this.#block.position), ip));
  }

  #knownTargets(): Block[] {
    return [...this.#block.targets.values()].filter((block) => block !== this.#block.afterCall);
  }

  transferFar(target: Val): void {
    const { frame } = this, { position, last } = this.#block, { row } = last.instruction!;
    frame.reloadSegment(Seg.CS);
    this.anchors.clear();
    for (const block of this.#knownTargets()) {
      const base = add(this.#codeBase, originOf(block.position) - originOf(position));
      const differs = orAll(
        xor(target, block.ip),
        xor(frame.segmentBase(Seg.CS), base),
        row.attends ? state(State.ATTENTION) : 0,
      );
      this.#code.if(eqz(differs), () => this.#goTo(block));
    }
    this.#leave(target);
  }

  #leave(target: Val): void {
    const { frame } = this, code = this.#code, { afterCall } = this.#block;
    frame.flags.materialize();
    if (!afterCall) return frame.leave(target, false);
    frame.flags.pending = undefined;
    setState(code, State.EIP, target);
    frame.lend(() => {
      code.call(runCallee);
      const elsewhere = or(
        xor(state(State.EIP), afterCall.ip),
        xor(segmentState(Seg.CS, SegmentField.BASE), this.#codeBase),
      );
      code.ifRarely(
        orAll(elsewhere, xor(state(State.MODE), frame.mode), state(State.ATTENTION)),
        () => code.return(),
      );
    });
    this.#goTo(afterCall);
  }

  branch(condition: Val, taken: number, next: number): void {
    if (this.#nearTarget(taken)) this.#code.if(condition, () => this.transfer(taken));
    else this.#code.ifRarely(condition, () => this.transfer(taken));
    this.transfer(next);
  }

  #goToKnownTarget(target: Val): void {
    const code = this.#code, blocks = this.#knownTargets();
    const compare = (candidates: readonly Block[]): void => {
      for (const block of candidates) code.if(eq(target, block.ip), () => this.#goTo(block));
    };
    if (blocks.length <= LONGEST_CHAIN) return compare(blocks);
    const [shift, mask] = chooseHash(blocks.map((block) => block.ip));
    const buckets = Map.groupBy(blocks, (block) => (block.ip >>> shift) & mask);
    const cases = Array.from({ length: mask + 1 }, (_, index) => {
      const bucket = buckets.get(index);
      return bucket && (() => compare(bucket));
    });
    code.switch(and(shrU(target, shift), mask), cases);
  }

  #goTo(block: Block): void {
    const { flags } = this.frame, { labelOf } = this.structure;
    if (block.predecessors === 1 && !labelOf.has(block)) {
      this.#inherited.set(block, {
        pending: flags.pending,
        inLocals: this.frame.inLocals,
        restoreAnchors: this.anchors.save(),
      });
    } else if (block.liveFlags) flags.materialize();
    const item = this.#reachable(block);
    if (isLoop(item) && item.items[0] !== block) this.#code.set(this.#destination, labelOf.get(block)!);
    this.#code.br(this.#branches.get(item)!);
  }
}

export interface EmittedRegion {
  readonly wasm: Uint8Array<ArrayBuffer>;
  /** The label of each entry, by IP. */
  readonly entries: ReadonlyMap<number, number>;
}

export function emitRegion(
  source: CodeSource,
  blocks: readonly Block[],
  mode: number,
  resident: boolean,
): EmittedRegion {
  analyseFlags(blocks);
  const structure = arrange(blocks);
  const entries = new Map(
    blocks.filter((block) => block.isEntry && originOf(block.position) === 0).map((
      block,
    ) => [block.ip, structure.labelOf.get(block)!]),
  );
  for (let wide = mode & Mode.CODE_32 ? 0xff : 0;;) {
    const assumed = wide;
    const wasm = new ModuleBuilder().build([routine(REGION.name, REGION.params, REGION.results, (code) => {
      const frame = new Frame(code, mode, assumed, resident);
      new RegionEmitter(frame, source, structure).emitLoop(structure.top);
      frame.close();
      wide |= frame.usedWide;
    })]);
    if (wide === assumed) return { wasm, entries };
  }
}
