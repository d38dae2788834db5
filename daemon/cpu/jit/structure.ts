/**
 * Arranges any control-flow graph as nested loops with forward branches, which is all that WebAssembly has.
 * A cycle becomes a loop with one header. A block that is reached from outside its loop other than at the
 * header gets a label: the jump sets a variable, and each loop on the way in passes it on.
 */
import type { Block } from "./graph.ts";

export interface Loop {
  /** In the order of emission. In all but the outermost, which is no real loop, the header comes first. */
  readonly items: (Block | Loop)[];
  readonly parent: Loop | undefined;
  /** The labelled blocks inside, at any depth, in the order of their labels. */
  readonly labelled: Block[];
}

export interface Structure {
  readonly top: Loop;
  readonly loopOf: ReadonlyMap<Block, Loop>;
  /** Labels count from 1; 0 means that no jump is under way. */
  readonly labelOf: ReadonlyMap<Block, number>;
}

export function isLoop(item: Block | Loop): item is Loop {
  return "items" in item;
}

/** The strongly connected components in topological order, each with the block first reached in front. */
function components(blocks: readonly Block[], header: Block | undefined): Block[][] {
  const UNSEEN = 0, DONE = Infinity;
  const order = new Map(blocks.map((block) => [block, UNSEEN]));
  const stack: Block[] = [], found: Block[][] = [];
  let count = 0;
  const visit = (block: Block): number => {
    const number = ++count, depth = stack.push(block) - 1;
    let lowest = number;
    order.set(block, number);
    for (const target of block.targets.values()) {
      const seen = target === header ? undefined : order.get(target);
      if (seen !== undefined) lowest = Math.min(lowest, seen === UNSEEN ? visit(target) : seen);
    }
    if (lowest === number) {
      const component = stack.splice(depth);
      for (const member of component) order.set(member, DONE);
      found.push(component);
    }
    return lowest;
  };
  for (const block of blocks) if (order.get(block) === UNSEEN) visit(block);
  return found.reverse();
}

export function arrange(blocks: readonly Block[]): Structure {
  const loopOf = new Map<Block, Loop>();
  const nest = (members: readonly Block[], parent: Loop | undefined): Loop => {
    const loop: Loop = { items: [], parent, labelled: [] };
    const header = parent ? members[0] : undefined;
    // The budget runs out at headers, so the run loop must be able to come back there.
    if (header) header.isEntry = true;
    for (const component of components(members, header)) {
      const [first] = component;
      loopOf.set(first, loop);
      const cycles = component.length > 1 || (first !== header && first.targets.has(first.position));
      loop.items.push(cycles ? nest(component, loop) : first);
    }
    return loop;
  };
  const top = nest(blocks, undefined);

  const needLabels = new Set(blocks.filter((block) => block.isEntry));
  for (const block of blocks) {
    for (const target of block.targets.values()) {
      let around = loopOf.get(block);
      while (around && around !== loopOf.get(target)) around = around.parent;
      if (!around) needLabels.add(target);
    }
  }
  const labelOf = new Map<Block, number>();
  const number = (loop: Loop): void => {
    for (const item of loop.items) {
      if (isLoop(item)) {
        number(item);
        loop.labelled.push(...item.labelled);
      } else if (needLabels.has(item)) {
        labelOf.set(item, labelOf.size + 1);
        loop.labelled.push(item);
      }
    }
  };
  number(top);
  return { top, loopOf, labelOf };
}
