interface Range {
  readonly start: number;
  readonly length: number;
}

function between(start: number, end: number): Range[] {
  return end > start ? [{ start, length: end - start }] : [];
}

function endOf({ start, length }: Range): number {
  return start + length;
}

/** A set of numbers, kept in a plain array as rising ranges that do not touch. */
export class RangeSet {
  constructor(readonly ranges: Range[]) {}

  /** The parts of `range` that are in the set. */
  within(range: Range): Range[] {
    return this.ranges.flatMap((own) =>
      between(Math.max(own.start, range.start), Math.min(endOf(own), endOf(range)))
    );
  }

  /** The parts of `range` that are not. */
  missingFrom(range: Range): Range[] {
    const missing: Range[] = [];
    let next = range.start;
    for (const own of this.within(range)) {
      missing.push(...between(next, own.start));
      next = endOf(own);
    }
    return [...missing, ...between(next, endOf(range))];
  }

  add(range: Range): void {
    this.#replaceTouching(range, (start, end) => between(start, end));
  }

  remove(range: Range): void {
    if (range.length === 0) return;
    this.#replaceTouching(
      range,
      (start, end) => [...between(start, range.start), ...between(endOf(range), end)],
    );
  }

  /** `replace` is given the span of `range` together with all that it touches. */
  #replaceTouching(range: Range, replace: (start: number, end: number) => Range[]): void {
    const { ranges } = this, first = ranges.findLastIndex((own) => endOf(own) < range.start) + 1;
    let start = range.start, end = endOf(range), next = first;
    for (; next < ranges.length && ranges[next].start <= endOf(range); next++) {
      start = Math.min(start, ranges[next].start);
      end = Math.max(end, endOf(ranges[next]));
    }
    ranges.splice(first, next - first, ...replace(start, end));
  }
}
