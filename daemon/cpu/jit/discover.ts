/** Chooses the code of a region: from a hot block outwards, along the paths that have run. */
import { decode, flagsReplaced, type Instruction, relativeTarget } from "../decoder.ts";
import type { Flow } from "../semantics/row.ts";
import { Block, type Step } from "./graph.ts";
import { ipOf, offsetOf, originOf, positionOf } from "./position.ts";

/** One code segment and what is known of its past. */
export interface CodeSource {
  readonly bytes: Uint8Array;
  readonly base: number;
  readonly limit: number;
  readonly code32: boolean;
  /** Whether the mode has `Mode.GENERAL`. */
  readonly general: boolean;
  /** Whether the region takes in other real-mode code segments. */
  readonly followsFar: boolean;
  /** How much a block belongs in the region; 0 leaves it out. */
  weight(position: number): number;
  indirectTargets(position: number): readonly number[];
  /** The `volatileBytes` of an instruction; undefined if even its opcode keeps changing. */
  volatileBytes(position: number, instruction: Instruction): number | undefined;
}

/** Where control can go from an instruction that ends a block. */
interface Ending {
  readonly flow: Flow | "interpreted";
  /** The positions known to be jumped or called to; a return's are filled in later. */
  readonly targets: number[];
  /** Where control comes back to, by way of other code. */
  readonly resumeAt?: number;
}

const MAX_STRAIGHT_RUN = 200;
const MAX_RETURN_TARGETS = 12;

/** Where a far jump, a far call or INT would go now. The compiled code checks that it still does. */
function farTargets({ bytes, base }: CodeSource, instruction: Instruction): number[] {
  const { row, size, immediate, secondImmediate } = instruction;
  const far = (
    segment: number,
    offset: number,
  ) => [positionOf((segment & 0xffff) * 16 - base, offset & 0xffff)];
  if (row.operands[1] === "Iw" && size === 2) return far(secondImmediate, immediate);
  if (row.name !== "int") return [];
  const word = (at: number): number => bytes[at] | bytes[at + 1] << 8, vector = (immediate & 0xff) * 4;
  return far(word(vector + 2), word(vector));
}

class Discovery {
  readonly steps = new Map<number, Step>();
  readonly endings = new Map<number, Ending>();
  readonly leaders = new Set<number>();
  readonly #frontier = new Map<number, number>();

  constructor(readonly source: CodeSource) {}

  explore(root: number, maxInstructions: number): void {
    this.leaders.add(root);
    this.#frontier.set(root, 1);
    while (this.#frontier.size > 0 && this.steps.size < maxInstructions) {
      let best = 0, bestWeight = 0;
      for (const [position, weight] of this.#frontier) {
        if (weight > bestWeight) [best, bestWeight] = [position, weight];
      }
      this.#frontier.delete(best);
      this.#scan(best, bestWeight);
    }
  }

  #offer(position: number, weight: number): void {
    this.leaders.add(position);
    if (weight > 0 && !this.steps.has(position)) this.#frontier.set(position, weight);
  }

  #scan(start: number, weight: number): void {
    const { source } = this;
    let position = start;
    for (let count = 0; count < MAX_STRAIGHT_RUN && !this.steps.has(position); count++) {
      const instruction = decode(source.bytes, source.base + offsetOf(position), source.code32);
      if (!instruction || ipOf(position) + instruction.length - 1 > source.limit) {
        return this.#handOver(position);
      }
      const next = position + instruction.length, { flow, interpreted, direct } = instruction.row;
      const volatileBytes = source.volatileBytes(position, instruction);
      // The interpreter takes the rest of the block: going in and out for each instruction would be slower.
      if (volatileBytes === undefined) return void this.leaders.add(position);
      if (interpreted && !(direct && source.general)) {
        this.#handOver(position, flow === "next" ? next : undefined);
        return flow === "next" ? this.#offer(next, weight) : undefined;
      }
      const kills = volatileBytes && instruction.row.counted ? 0 : flagsReplaced(instruction);
      this.steps.set(position, { position, instruction, volatileBytes, kills });
      if (flow !== "next") return this.#end(position, instruction);
      position = next;
    }
    this.#offer(position, weight);
  }

  #handOver(position: number, resumeAt?: number): void {
    this.steps.set(position, { position, instruction: undefined, volatileBytes: 0, kills: 0 });
    this.endings.set(position, { flow: "interpreted", targets: [], resumeAt });
  }

  #end(position: number, instruction: Instruction): void {
    const { row, length } = instruction;
    const { source } = this, { flow } = row, next = position + length;
    const targets: number[] = [];
    if (row.operands[0]?.startsWith("J")) {
      targets.push(positionOf(originOf(position), relativeTarget(instruction, ipOf(position))));
    }
    if (flow === "branch") targets.push(next);
    if (flow === "indirectJump" || flow === "indirectCall") targets.push(...source.indirectTargets(position));
    if (source.followsFar) targets.push(...farTargets(source, instruction));
    const resumeAt = flow === "call" || flow === "indirectCall" || flow === "farCall" ? next : undefined;
    this.endings.set(position, { flow, targets, resumeAt });
    for (const target of resumeAt === undefined ? targets : [resumeAt, ...targets]) {
      this.#offer(target, ipOf(target) <= source.limit ? source.weight(target) : 0);
    }
  }

  /** Cuts the steps into blocks; a block that just runs into the next gets an ending too. */
  blocks(): Map<number, Block> {
    const blocks = new Map<number, Block>();
    for (const leader of this.leaders) {
      let step = this.steps.get(leader);
      if (!step) continue;
      const block = new Block(leader);
      blocks.set(leader, block);
      for (block.steps.push(step); !this.endings.has(step.position); block.steps.push(step)) {
        const next: number = step.position + step.instruction!.length;
        if (this.leaders.has(next)) {
          this.endings.set(step.position, { flow: "next", targets: [next] });
          break;
        }
        step = this.steps.get(next)!;
      }
    }
    return blocks;
  }
}

/** Tells each return where the calls of its function inside the region go on. */
function linkReturns(
  source: CodeSource,
  blocks: Map<number, Block>,
  endingOf: (block: Block) => Ending,
): void {
  const returnSites = new Map<number, number[]>();
  for (const block of blocks.values()) {
    const { targets, resumeAt } = endingOf(block);
    if (resumeAt === undefined || !blocks.has(resumeAt)) continue;
    for (const callee of targets) returnSites.set(callee, [...returnSites.get(callee) ?? [], resumeAt]);
  }
  for (const [callee, sites] of returnSites) {
    const body = new Set([callee]);
    for (const position of body) {
      const block = blocks.get(position);
      if (!block) continue;
      const { flow, targets, resumeAt } = endingOf(block);
      if (flow === "return" || flow === "farReturn") {
        const reached = sites.filter((site) =>
          flow === "return" ? originOf(site) === originOf(position) : source.followsFar
        );
        targets.push(...reached.slice(0, Math.max(0, MAX_RETURN_TARGETS - targets.length)));
      } else if (resumeAt !== undefined) body.add(resumeAt);
      else for (const target of targets) body.add(target);
    }
  }
}

const CLOSED_FLOWS: readonly string[] = ["next", "branch", "jump", "call"];

/** The blocks of a region, its root first. */
export function discoverRegion(source: CodeSource, root: number, maxInstructions: number): Block[] {
  const discovery = new Discovery(source);
  discovery.explore(root, maxInstructions);
  const blocks = discovery.blocks();
  const endingOf = (block: Block): Ending => discovery.endings.get(block.last.position)!;
  linkReturns(source, blocks, endingOf);

  if (blocks.size === 0) return [];
  blocks.get(root)!.isEntry = true;
  for (const block of blocks.values()) {
    const { flow, targets, resumeAt } = endingOf(block);
    block.exits = !CLOSED_FLOWS.includes(flow);
    for (const position of targets) {
      const target = blocks.get(position);
      if (!target) block.exits = true;
      else {
        block.targets.set(position, target);
        target.predecessors++;
        target.isEntry ||= resumeAt !== undefined;
      }
    }
    const resumed = resumeAt === undefined ? undefined : blocks.get(resumeAt);
    if (!resumed) continue;
    resumed.isEntry = true;
    if (flow !== "interpreted" && block.exits) block.targets.set(resumed.position, block.afterCall = resumed);
  }
  return [...blocks.values()];
}
