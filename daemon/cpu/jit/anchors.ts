import type { Code } from "../wasm/code.ts";
import { Expr, LateConstant, type Local, Type, type Val } from "../wasm/expr.ts";

/** A value that is a register plus a constant. A version ends when anything else is done to the register. */
export interface Relation {
  readonly register: number;
  readonly version: number;
  readonly delta: number;
}

/** One check that stands for several accesses through one register and segment. */
export class Anchor {
  /** The range of the accesses, from the first one's offset. They grow as code is emitted. */
  readonly low: LateConstant = new LateConstant(0);
  readonly length: LateConstant;

  constructor(readonly key: number, readonly first: Relation, readonly linear: Local, size: number) {
    this.length = new LateConstant(size);
  }

  /** The address of an access, which the check now covers too. */
  reach({ delta }: Relation, size: number): AnchoredAddress {
    const distance = delta - this.first.delta;
    const high = Math.max(this.low.value + this.length.value, distance + size);
    this.low.value = Math.min(this.low.value, distance);
    this.length.value = high - this.low.value;
    return new AnchoredAddress(this.linear, distance);
  }
}

const I32_ADD = 0x6a;

/** A sum that cannot wrap, so the distance can go into a load's or store's static offset. */
export class AnchoredAddress extends Expr {
  constructor(readonly linear: Local, readonly distance: number) {
    super(Type.I32, I32_ADD, [linear, distance]);
  }
}

const MAX_ANCHORS = 4;
/** Further from the first access, the range might well wrap round or cross the limit, and the check fail. */
export const MAX_DISTANCE = 0x400;

/**
 * Stack frames and structures are read a field at a time. Along a path without joins, this follows what is added to
 * each register, so that those accesses share one limit check and one linear address.
 */
export class Anchors {
  #relations: Relation[] = Array.from({ length: 8 }, (_, register) => ({ register, version: 0, delta: 0 }));
  #versions = 0;
  readonly #locals: Local[] = [];
  #anchors: (Anchor | undefined)[] = [];

  constructor(readonly code: Code) {}

  /** At a join, and when a segment register changes. */
  clear(): void {
    this.#anchors = [];
  }

  /** The result brings back what is known now, for a block that is reached only from here. */
  save(): () => void {
    const relations = this.#relations.slice(), anchors = this.#anchors.slice();
    return () => {
      this.#relations = relations;
      this.#anchors = anchors;
    };
  }

  current(register: number): Relation {
    return this.#relations[register];
  }

  isCurrent({ register, version }: Relation): boolean {
    return version === this.#relations[register].version;
  }

  assigned(register: number, value: Relation | undefined): void {
    const follows = value?.register === register && this.isCurrent(value);
    this.#relations[register] = follows ? value : { register, version: ++this.#versions, delta: 0 };
  }

  find(key: number, { register, version, delta }: Relation): Anchor | undefined {
    return this.#anchors.find((anchor) =>
      anchor?.key === key && anchor.first.register === register && anchor.first.version === version &&
      Math.abs(delta - anchor.first.delta) < MAX_DISTANCE
    );
  }

  /** Undefined if all are in use. */
  create(key: number, first: Relation, address: Val, size: number): Anchor | undefined {
    for (let index = 0; index < MAX_ANCHORS; index++) {
      const old = this.#anchors[index];
      if (old && this.isCurrent(old.first)) continue;
      const linear = this.#locals[index] ??= this.code.local();
      this.code.set(linear, address);
      return this.#anchors[index] = new Anchor(key, first, linear, size);
    }
  }
}
