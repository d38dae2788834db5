/** A small seeded generator, for tests that build long inputs by hand. */
export class Random {
  constructor(private state: number) {}

  /** 32 bits. */
  next(): number {
    let mixed = this.state = (this.state + 0x9e37_79b9) | 0;
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x21f0_aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a_2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  }

  below(limit: number): number {
    return this.next() % limit;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  bytes(count: number): number[] {
    return Array.from({ length: count }, () => this.below(256));
  }

  /** 32 bits that are often small, or at the edge of a byte, word or dword. */
  operand(): number {
    const edge = this.pick([0, 0x80, 0x100, 0x8000, 0x10000, 0x8000_0000]) + this.below(3) - 1;
    return this.pick([edge, -edge, this.below(40), this.next(), this.next()]) >>> 0;
  }
}
